"""Each quick route against the plain one that it stands for."""

import numpy as np
import pytest
from monotonic.oracles import FAMILIES, draw, every_cut, sections_needed
from scipy.optimize import isotonic_regression

import smoothsayer as ss
from smoothsayer.methods.monotonic import guide
from smoothsayer.wrappers.modern.monotonic import (
    best_turns,
    fit_sections,
    least_sums,
    outline,
    priced_turns,
)

pytestmark = pytest.mark.fortran
ROUNDING = 1e-11  # Sums of a few thousand positive terms, each good to a few roundings.


def assert_as_by_bisection(y, weights, k):
    assert best_turns(y, weights, k).tolist() == best_turns(y, weights, k, patience=0).tolist()


def cases(family, count, longest, shortest=2):
    """Rounded or not, so that ties abound; with even, mild and wild weights."""
    rng = np.random.default_rng(6)
    for trial in range(count):
        n = int(rng.integers(shortest, longest))
        y = draw(family, rng, n) * rng.choice([-1, 1])
        decades = (0, 0, 1, 6)[trial % 4]
        yield rng, (3 * y).round() if trial % 2 else y, 10 ** rng.uniform(-decades, decades, n)


@pytest.mark.parametrize("family", FAMILIES)
def test_rivals_and_bisection_find_the_same_turns(family):
    for rng, y, weights in cases(family, 12, 1500):
        k = int(rng.integers(2, 12))
        assert_as_by_bisection(y, weights, k)
        rivals, bisected = (least_sums(y, weights, k, patience) for patience in (10**6, 0))
        np.testing.assert_allclose(rivals, bisected, rtol=ROUNDING)


def test_a_crowd_of_rivals_under_a_faint_signal():
    rng, t = np.random.default_rng(7), np.linspace(0, 1, 6000)
    for noise in (rng.poisson(2, t.size), rng.uniform(-3, 3, t.size), (-1) ** np.arange(t.size)):
        y, weights = np.sin(20 * t) + noise, np.ones(t.size)
        rivals, bisected = (least_sums(y, weights, 5, patience) for patience in (10**6, 0))
        np.testing.assert_allclose(rivals, bisected, rtol=ROUNDING)
        assert_as_by_bisection(y, weights, 5)


@pytest.mark.parametrize("family", FAMILIES)
def test_windows_from_bins_hold_the_best_turns(family):
    for rng, y, weights in cases(family, 4, 9000, shortest=6200):
        assert_as_by_bisection(y, weights, int(rng.integers(2, 11)))


@pytest.mark.parametrize("k", [4, 6, 7])
def test_a_peak_that_no_bin_shows_is_found(k):
    rng, t = np.random.default_rng(13), np.linspace(0, 1, 8000)
    y = rng.normal(np.sin(2 * np.pi * t) + 0.2 * np.sin(40 * t), 0.01)
    y[3010:3012] += [9, -9]  # Their bin keeps its mean.
    assert 3010 in best_turns(y, np.ones(y.size), k)
    assert_as_by_bisection(y, np.ones(y.size), k)


TIED = {
    "periodic": lambda rng, i: np.resize([0, -0.1, -0.7, -0.3], i.size),
    "sawtooth": lambda rng, i: 0.1 * (i % 17),
    "long teeth": lambda rng, i: 0.37 * (i % 700),
    "partly periodic": lambda rng, i: (
        0.1 * np.where(i < 4000, i**2 % 7, rng.integers(1, 3, i.size))
    ),
    "tenths on a ramp": lambda rng, i: 0.1 * i + 0.3 * rng.integers(0, 3, i.size),
}


@pytest.mark.parametrize("kind", TIED)
def test_ties_that_rounding_decides_do_not_depend_on_the_route(kind):
    y = TIED[kind](np.random.default_rng(14), np.arange(10_000))
    for k in (3, 8, 30):
        bisected = best_turns(y, np.ones(y.size), k, patience=0)
        assert ss.piecewise_monotonic(y, k).turning_points.tolist() == bisected[1:-1].tolist()


@pytest.mark.parametrize("family", FAMILIES)
def test_the_outline_counts_the_sections_and_sees_a_pattern(family):
    y = draw(family, np.random.default_rng(15), 300)
    assert outline(y) == (sections_needed(y), family == "staircase")
    assert outline(np.tile(y, 30))[1]


def test_weights_over_ninety_decades():
    rng = np.random.default_rng(8)
    for _ in range(6):
        y, weights = rng.normal(size=18), 10.0 ** rng.choice([-90, -45, 0], 18)
        found = least_sums(y, weights, 6)
        np.testing.assert_allclose(found, every_cut(y, weights, 6), rtol=ROUNDING)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_guide_leads_to_the_turns_of_the_whole_table(family):
    for rng, y, weights in cases(family, 12, 300):
        k, guess = int(rng.integers(1, y.size + 1)), rng.choice([None, 1e-3, 50.0])
        whole = best_turns(y, weights, k, patience=0)
        assert guide.many_turns(y, weights, k, guess).tolist() == whole.tolist()


@pytest.mark.parametrize("k", [40, 41])
@pytest.mark.parametrize("period", [[0, 1], [3, 1, 0, 2], [0, 0.1, 0.7, 0.3]])
def test_sections_that_all_gain_alike_are_spliced_past_the_limit(monkeypatch, period, k):
    y = np.tile(period, 60).astype(float)
    least = ss.piecewise_monotonic(y, k).objective
    monkeypatch.setattr(guide, "MAX_TABLE_SIZE", 0)
    monkeypatch.setattr(guide, "turns_within", None)
    fitted, total = fit_sections(y, np.ones(1), 0, 1, guide.many_turns(y, np.ones(y.size), k, None))
    assert sections_needed(fitted) <= k
    assert total == pytest.approx(least, rel=ROUNDING)


def test_a_given_k_may_pass_the_limit_of_the_table():
    y = np.random.default_rng(9).normal(30 * np.sin(np.arange(40_000) * np.pi / 5), 0.1)
    fit = ss.piecewise_monotonic(y, 8001)
    assert (fit.objective, fit.peaks.size, fit.objectives) == (0, 4000, None)
    with pytest.raises(ValueError, match="memory limit"):
        ss.piecewise_monotonic(y, 8001, engine="faithful")


def test_objectives_of_a_guided_fit_come_from_the_whole_table():
    y = draw("walk", np.random.default_rng(10), 2000)
    fit = ss.piecewise_monotonic(y, 60)
    assert fit.objectives[-1] == fit.objective
    assert fit.objectives[7] == pytest.approx(ss.piecewise_monotonic(y, 8).objective, rel=ROUNDING)


def test_the_priced_pass_says_when_it_dropped_rivals():
    t = np.linspace(0, 5, 30_000)
    y = (t - 2) ** 2 / 100 + (-1) ** np.arange(t.size) * (6 - t)
    assert not priced_turns(y, np.ones(t.size), 50.0, (0, 0))[1]


@pytest.mark.parametrize("family", FAMILIES)
def test_pooling_whole_bins_is_isotonic_regression(family):
    rng = np.random.default_rng(11)
    for n in (511, 1025, 2050, 9003):
        y = draw(family, rng, n)
        y[rng.integers(n)] += rng.choice([0, 30, -30]) * y.std()
        for first in ("increasing", "decreasing"):
            fit = ss.piecewise_monotonic(y, 1, first=first)
            expected = isotonic_regression(y, increasing=first == "increasing").x
            np.testing.assert_allclose(fit.fitted, expected, rtol=0, atol=ROUNDING * np.ptp(y))
            assert fit.objective == pytest.approx(np.sum((y - expected) ** 2), rel=ROUNDING)
            assert sections_needed(fit.fitted, first) == 1


@pytest.mark.parametrize("place", range(5))
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
def test_the_one_pass_over_floats_misses_nothing(place, value):
    y = np.arange(5.0)
    y[place] = value
    with pytest.raises(ValueError, match=rf"y\[{place}\] is"):
        ss.piecewise_monotonic(y, 1)


@pytest.mark.parametrize("weights", [[1, 0, 1], [1, -1, 1], [1, np.nan, 1], [1, 1e-101, 1], [1, 1]])
def test_nor_does_the_one_over_weights(weights):
    with pytest.raises(ValueError, match="weights"):
        ss.piecewise_monotonic([1, 3, 2], 1, weights=np.array(weights, float))


def test_the_callers_array_is_neither_kept_nor_frozen():
    y = np.arange(20.0)[::2]
    fit = ss.piecewise_monotonic(y, 1)
    y[0] = 99
    assert not fit.residuals.any()


def test_long_data_that_fall_are_noticed_and_noise_is_not():
    noise = np.random.default_rng(12).normal(size=20_001)
    ss.piecewise_monotonic(noise, 1)
    with pytest.warns(ss.SmoothingWarning, match="the data fall"):
        ss.piecewise_monotonic(noise - np.linspace(0, 0.5, noise.size), 1)
