"""Modules PreSmu, CompPreSmu and PreSmIni."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial
from scipy.optimize import brentq
from wp_port.problems import sigmoid, sine

from smoothsayer.pascal_port import comp_presmu
from smoothsayer.pascal_port.comp_presmu import Drop1Wp, Drop2Wp, NoCurvatureError
from smoothsayer.pascal_port.out import Trace
from smoothsayer.pascal_port.presm_ini import GetPreSmuPar, PreSmooth
from smoothsayer.pascal_port.presmu import (
    CompRobWgts,
    FHaWgts,
    Hubertype,
    HubWgts,
    Inflections,
    LOWRegXp,
    Med3,
    NWpEst,
    OrthPolEv23,
    RunMed,
    WpEst,
)
from smoothsayer.pascal_port.supplied.wp_util import lwpArg

ONE_SWEEP = {"RobIter": 1}
FROM_ABOVE = ONE_SWEEP | {"Deg": 3, "H": 2}  # So that both ends of the good bandwidths are sought.


def test_med3():
    for triple in product(range(3), repeat=3):
        assert Med3(*triple) == sorted(triple)[1]


@given(st.lists(st.integers(-5, 5), min_size=4, max_size=25), st.integers(0, 11))
def test_runmed_is_the_median_of_each_window(values, extra):
    """WP-14: NumPy would refuse the listing's reach past the data."""
    y, n = np.array(values, float), len(values)
    half = min(1 + extra, (n - 1) // 2)
    reaches = [min(i, n - 1 - i, half) for i in range(n)]
    expected = [np.median(y[i - r : i + r + 1]) for i, r in enumerate(reaches)]
    for end, near, far in ((0, 1, 2), (-1, -2, -3)):
        expected[end] = np.median([y[end], expected[near], 3 * expected[near] - 2 * expected[far]])
    assert RunMed(y, 2 * half + 1).tolist() == expected


def test_runmed_averages_the_middle_pair_of_an_even_window():
    assert RunMed(np.array([1.0, 9, 2, 4, 7, 3, 8]), 4)[2:4].tolist() == [3, 5.5]


@pytest.mark.parametrize(("a", "b"), [(1, 4), (2, 4), (4, 8)])
def test_the_weights_are_psi_over_r(a, b):
    r = np.arange(0.5, 20)
    huber, hampel = 3 * r, 3 * r
    HubWgts(huber, 3, a)
    FHaWgts(hampel, 3, a)
    assert huber * r == pytest.approx(np.minimum(r, a))
    assert hampel * r == pytest.approx(np.interp(r, [0, a, b, 2 * b], [0, a, a, 0]))


@pytest.mark.parametrize(("n", "shortfall"), [(12, 0.18), (13, 0.17), (32, 0.07), (108, 0.02)])
def test_the_mad_is_too_low(n, shortfall):
    """WP-2: by one rank.

    Near its median, |N(0, 1)| has density 0.636, so a rank is worth 1 / (0.636 (n + 1) 0.6745).
    """
    ranks = np.arange(1.0, n + 1)
    assert np.median(ranks) - CompRobWgts(ranks, 0 * ranks, Hubertype, 2).MAD == 1
    draws = np.abs(np.random.default_rng(n).normal(size=(300, n)))
    mads = [CompRobWgts(row, 0 * row, Hubertype, 2).MAD for row in draws]
    assert 1 - np.mean(mads) / np.median(draws, axis=1).mean() == pytest.approx(shortfall, rel=0.2)


def test_the_mad_of_mostly_or_only_zeros():
    """WP-15."""
    weights, mad = CompRobWgts(np.array([0, 0, 0, 0, 9.0, 3]), np.zeros(6), Hubertype, 2)
    assert (weights.tolist(), mad) == ([1, 1, 1, 1, 6 / 9, 1], 3)
    weights, mad = CompRobWgts(np.ones(6), np.ones(6), Hubertype, 2)
    assert (weights.tolist(), mad) == ([1] * 6, 0)


@pytest.mark.parametrize(
    ("Deg", "WgtFunc", "RobIter"), [(2, 1, 0), (3, 3, 3), (5, 1, 1), (7, 3, 0)]
)
def test_local_fits_and_horners_scheme_agree_with_numpy(Deg, WgtFunc, RobIter):
    """WP-25."""
    rng = np.random.default_rng(Deg)
    x = np.sort(rng.uniform(size=50))
    y = np.sin(6 * x) + 0.1 * rng.standard_t(2, 50)
    fits = LOWRegXp(True, 3, Deg, 0.3, WgtFunc, x, y, RobIter, 2)
    for j in (0, 3, 25, 49):
        t = np.abs(x - x[j]) / (0.6 - min(0.3, x[j] - x[0], x[-1] - x[j]))
        weights = fits.RobWgts * (t < 1) * ((1 - t**3) ** 3 if WgtFunc == 3 else 1)
        used = weights > 0
        p = Polynomial.fit(x[used], y[used], Deg, w=np.sqrt(weights[used]))
        close = {"rel": 1e-8, "abs": 1e-8}  # NumPy's powers are ill-conditioned at degree 7.
        assert fits.Fx[:, j] == pytest.approx([p.deriv(nu)(x[j]) for nu in range(4)], **close)
        at = x[j] + 0.01
        found = OrthPolEv23(at, Deg, fits.A[j], fits.D0[j], fits.D1[j])
        assert found == pytest.approx((p.deriv(2)(at), p.deriv(3)(at)), **close)


def test_the_last_sweep_rejects_an_outlier_that_the_others_only_damp():
    x, y = sine()
    y[10] += 50
    weights = [LOWRegXp(False, 0, 3, 0.2, 3, x, y, sweeps, 4).RobWgts[10] for sweeps in range(4)]
    assert weights[0] == 1
    assert 0 < weights[1] < 0.05
    assert weights[2:] == [0, 0]


def test_the_most_points_that_the_program_takes():
    """WP-14: at 256 the listing's window index leaves its type."""
    x = np.arange(257.0)
    assert LOWRegXp(False, 1, 1, 5, 1, x[:-1], x[:-1], 0, 1).Fx[1] == pytest.approx(1)
    with pytest.raises(ValueError, match="at most 256"):
        LOWRegXp(False, 1, 1, 5, 1, x, x, 0, 1)


def test_nwpest_stops_counting_past_the_request():
    f2 = np.array([-1, 1, 0, 1, -1, 1, -1.0])
    assert [NWpEst(f2, request) for request in (0, 2, 4, 9)] == [1, 3, 4, 4]


def zeros(x, y, NoIter=4):
    fits = LOWRegXp(True, 3, 4, 0.25, 3, x, y, 0, 1)
    return fits, WpEst(4, x, NoIter, fits.Fx, fits.A, fits.D0, fits.D1)


def test_wpest_finds_the_zeros_sign_and_weights_of_a_polynomial():
    x = np.linspace(0, 1, 20)
    f2 = -Polynomial.fromroots([0.3, 0.8])
    _, w = zeros(x, f2.integ(2)(x))
    assert w.Wp == pytest.approx([0.3, 0.8], abs=1e-8)  # The square of the last step.
    assert (w.SignLwp, w.IndWp.tolist()) == (-1, [5, 15])
    areas = [np.abs(part).sum() for part in np.split(f2(x), [6, 16])]
    assert w.PWp == pytest.approx(np.array(areas[1:]) / sum(areas[1:]))


def test_wpest_misses_the_zero_of_the_true_blend_by_a_little():
    """WP-3: by more than its tolerance, and less than 2% of a gap."""
    misses = []
    for seed in range(6):
        x, y = sine(seed=seed)
        fits, w = zeros(x, y)
        for found, i in zip(w.Wp, w.IndWp, strict=True):

            def blend(t, i=i, x=x, fits=fits):
                at = x[i] + t * (x[i + 1] - x[i])
                left, right = (
                    OrthPolEv23(at, 4, fits.A[j], fits.D0[j], fits.D1[j])[0] for j in (i, i + 1)
                )
                return left + t * t * (3 - 2 * t) * (right - left)

            true = np.clip(brentq(blend, 0, 1), 0.01, 0.99)
            misses.append(abs((found - x[i]) / (x[i + 1] - x[i]) - true))
    assert 1e-4 < np.median(misses) < max(misses) < 0.02


def test_far_from_the_origin_wpest_takes_no_newton_step():
    """WP-6."""
    x, y = sine()
    assert (zeros(x + 1966, y)[1].Wp == zeros(x + 1966, y, NoIter=0)[1].Wp).all()
    assert np.abs(zeros(x, y)[1].Wp - zeros(x, y, NoIter=0)[1].Wp).max() > 1e-4


def lobes(areas):
    """Two data points for each lobe of f'', the last of which is positive."""
    count = len(areas) - 1
    x = np.arange(2.0 * len(areas))
    f2 = np.repeat(np.array(areas, float) * (-1) ** np.arange(count, -1, -1), 2)
    IndWp = 1 + 2 * np.arange(count)
    return x, f2, Inflections(IndWp + 0.5, np.minimum(areas[:-1], areas[1:]), IndWp, 1)


@pytest.mark.parametrize(
    ("drop", "areas", "left"),
    [
        (Drop1Wp, [1, 5, 5, 2], [3.5, 5.5]),
        (Drop1Wp, [2, 5, 5, 1], [1.5, 3.5]),
        (Drop2Wp, [9, 9, 9, 2, 9], [1.5, 3.5]),
        (Drop2Wp, [1, 9, 9, 2, 9], [5.5, 7.5]),  # WP-18: it flattens the area 9, and not 2.
    ],
)
def test_dropping_points_keeps_h_defined(drop, areas, left):
    x, f2, w = lobes(areas)
    drop(w, f2)
    assert w.Wp.tolist() == left
    assert (w.IndWp + 0.5).tolist() == left
    assert (f2 / lwpArg(x, w.Wp, w.SignLwp) > 0).all()


def test_the_pre_smoother_finds_a_sine():
    x, y = sine()
    trace = Trace()
    par, start, _ = PreSmooth(x, y, 3, trace=trace)
    assert start.Wp == pytest.approx([0.25, 0.5, 0.75], abs=0.04)  # About one gap.
    assert start.SignLwp == 1
    assert np.std(start.Ux[:, 0] - np.sin(4 * np.pi * x)) < 0.2  # Twice the noise.
    good = [line.HH for line in trace.bandwidths if line.nWp == 3]
    assert trace.bandwidths[0].HH == par.H
    assert min(good) <= start.H <= max(good)
    slopes = start.Ux[:, 1]
    assert start.PWp == pytest.approx(
        abs(slopes[start.IndWp] + slopes[start.IndWp + 1]) / 2
    )  # WP-26


def test_the_final_bandwidth_is_never_tried():
    """WP-17."""
    trace = Trace()
    start = PreSmooth(*sine(), 3, FROM_ABOVE, trace=trace).start
    good = [line.HH for line in trace.bandwidths if line.nWp == 3]
    assert (min(good) + max(good)) / 2 == start.H
    assert start.H not in good


def test_the_bisections_may_take_more_than_twenty_trials(monkeypatch):
    """WP-16."""
    monkeypatch.setattr(comp_presmu, "RelPrec", 1e-4)
    trace = Trace()
    assert len(PreSmooth(*sine(20), 3, FROM_ABOVE, trace=trace).start.Wp) == 3
    assert len(trace.bandwidths) > comp_presmu.maxSmIter


@pytest.mark.parametrize("kept", [0, 1, 2])
def test_points_are_dropped_on_request(kept):
    start = PreSmooth(*sine(), -1, {"H": 0.25}, nWpKeep=kept).start
    assert len(start.Wp) == kept
    assert np.isfinite(start.Ux).all()


def test_points_are_dropped_if_no_bandwidth_gives_so_few():
    x = np.linspace(-1, 1, 12)
    trace = Trace()
    assert len(PreSmooth(x, x**3, 0, {"Deg": 3, "Pre_CRob": 1e30}, trace=trace).start.Wp) == 0
    assert {line.nWp for line in trace.bandwidths} == {1}


def test_sixteen_inflection_points_and_no_more():
    """WP-16."""
    x = np.linspace(0.5, 17.5, 120)
    narrow = ONE_SWEEP | {"H": 0.8, "Pre_CRob": 1e30}
    with pytest.raises(RuntimeError, match="finds 17 inflection points"):
        PreSmooth(x, np.sin(np.pi * x), -1, narrow)
    assert len(PreSmooth(x, np.sin(np.pi * x), -1, narrow, nWpKeep=16).start.Wp) == 16
    with pytest.raises(ValueError, match="at most 16"):
        PreSmooth(x, np.sin(np.pi * x), 17)


def test_data_without_curvature_are_refused():
    """WP-11."""
    with pytest.raises(NoCurvatureError):
        PreSmooth(np.arange(8.0), np.zeros(8))


def test_the_defaults_are_those_of_section_5_6():
    """WP-27. WP-34: all but Pre_CRob."""
    par = GetPreSmuPar(2, np.linspace(1, 4, 64), {"Deg1": 0})
    assert (par.Deg, par.Deg1, par.WgtFunc, par.WgtFunc1) == (4, 3, 3, 1)
    assert (par.RobIter, par.Pre_CRob) == (3, 4)
    assert (par.H, par.EnlargeH) == pytest.approx((1, 1.05))
    assert (par.HloHfact**11, par.H1Hfact**11) == pytest.approx((3 / 25, 0.6 * 3 / 4))
    assert [GetPreSmuPar(k, np.arange(64.0)).Deg for k in (-1, 0, 3, 9)] == [3, 2, 5, 5]


@pytest.mark.parametrize(
    ("n", "nWpReq", "changes", "message"),
    [
        (3, 0, {}, "at least 4"),
        (12, 6, {}, "takes 0 to 5"),
        (12, 1, {"h": 1}, "must be one of"),
        (12, 1, {"H": -1}, "positive"),
        (12, 1, {"Deg": 1}, "range"),
        (12, 1, {"WgtFunc": 2}, "tricube"),
    ],
)
def test_bad_answers_are_refused(n, nWpReq, changes, message):
    with pytest.raises(ValueError, match=message):
        PreSmooth(*sigmoid(n), nWpReq, changes)


def test_an_even_window_skips_no_value():
    """WP-72: the listing gives 3.5, from (9, 2, 4, 3)."""
    assert RunMed(np.array([1.0, 9, 2, 4, 7, 3, 8]), 4)[3] == np.median([9, 2, 4, 7])
