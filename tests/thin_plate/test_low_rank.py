"""The low-rank fit: against a plain solver, against the exact fit, and its choice of knots."""

import pickle
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import null_space
from scipy.spatial.distance import cdist
from thin_plate.on_knots import Plain

import smoothsayer as ss
from smoothsayer.methods.thin_plate.low_rank import choice
from smoothsayer.methods.thin_plate.low_rank.cells import Cells, values_at_many
from smoothsayer.methods.thin_plate.low_rank.engine import LowRankEngine
from smoothsayer.methods.thin_plate.low_rank.uncertainty import LowRankPosterior
from smoothsayer.methods.thin_plate.problem import Bounds, Design, Observations
from smoothsayer.methods.thin_plate.space import Space, Surface

pytestmark = pytest.mark.filterwarnings("ignore:.*knots are too few")


def truth(x):
    return np.sin(5 * x[:, 0]) * np.cos(3 * x[:, -1])


def sample(n, d=2, noise=0.1, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random((n, d))
    return x, truth(x) + noise * rng.standard_normal(n)


def error(fit, x, true=truth):
    return np.sqrt(np.mean((fit.fitted - true(x)) ** 2))


@pytest.mark.fortran
def test_against_the_normal_equations():
    x, z = sample(400)
    x[-20:] = x[:20]
    sigma, new = np.random.default_rng(1).uniform(0.5, 2, 400), sample(30, seed=2)[0]
    fit = ss.thin_plate_spline(x, z, sigma=sigma, knots=40, lam=1e-5)
    plain = Plain(x, z, sigma, fit.knots, 1e-5)
    # The normal equations have a condition of about 1e7.
    assert_allclose(fit.fitted, plain.basis(x) @ plain.best, atol=1e-9)
    assert_allclose(fit(new), plain.basis(new) @ plain.best, atol=1e-9)
    assert fit.objective == pytest.approx(plain.objective(plain.best), rel=1e-10)
    inverse = np.linalg.inv(plain.hessian)
    assert fit.df == pytest.approx(np.trace(plain.design @ inverse @ plain.design.T))
    assert fit.gcv == pytest.approx(
        400 * np.sum((fit.residuals / sigma) ** 2) / (400 - fit.df) ** 2
    )
    variances = np.sum(plain.basis(x) @ inverse * plain.basis(x), axis=1)
    assert_allclose(fit.standard_errors(1.0), np.sqrt(variances), rtol=1e-7)
    step = np.array([0, 1e-6])
    assert_allclose(fit(new, nu=(0, 1)), (fit(new + step) - fit(new - step)) / 2e-6, atol=1e-6)


@pytest.mark.parametrize("count", [60, 1500])  # All at once, and through a working set.
def test_bounds_against_least_distance_programming(count):
    x, z = sample(1500)
    knots, at = sample(40, seed=1)[0], x[:count]
    options = {"knots": knots, "at": at, "lower": -0.3, "upper": 0.5}
    fit = ss.thin_plate_spline(x, z, lam=1e-5, **options)
    plain = Plain(x, z, np.ones(1500), knots, 1e-5)
    rows = plain.basis(at)
    best, forces = plain.above(np.r_[rows, -rows], np.repeat([-0.3, -0.5], count))
    assert_allclose(fit.knots, knots, atol=1e-15)
    assert_allclose(fit.fitted, plain.basis(x) @ best, atol=1e-8)
    assert_allclose(fit.multipliers, forces[:count] - forces[count:], atol=1e-8)
    assert set(fit.active) == {0, 1, 2}
    free = null_space(rows[fit.active > 0])
    design = plain.design @ free
    df = np.trace(np.linalg.solve(free.T @ plain.hessian @ free, design.T @ design))
    assert fit.df == pytest.approx(df)
    assert ss.thin_plate_spline(x, z, df=fit.df, **options).df == pytest.approx(fit.df)


@pytest.mark.parametrize("lam", [1e-5, "gcv", "reml"])
@pytest.mark.parametrize(
    ("d", "m", "pinned"), [(1, 1, 1), (1, 2, 1), (2, 2, 1), (2, 2, 1e-7), (2, 3, 1), (4, 3, 1)]
)
def test_with_every_point_as_a_knot_it_is_the_exact_fit(d, m, pinned, lam):
    """The engine is called directly, since the function would hand such a call to the other."""
    x, z = sample(90, d)
    x[-10:] = x[:10]
    sigma = np.random.default_rng(1).uniform(0.5, 2, 90)
    sigma[20:25] *= pinned
    with warnings.catch_warnings(action="ignore"):
        exact = ss.thin_plate_spline(x, z, m=m, sigma=sigma, lam=lam)
    data = Observations.of(Design.of(x, m), z, sigma)
    low = LowRankEngine(data, lam, None, data.sites).fit(Bounds.none(d))
    assert_allclose(low.fitted, exact.fitted, atol=1e-7)
    found = low.lam, low.df, low.gcv, low.objective()
    assert_allclose(found, [exact.lam, exact.df, exact.gcv, exact.objective], rtol=1e-6)
    new = 1.4 * sample(10, d, seed=2)[0] - 0.2
    errors = LowRankPosterior(exact._call, m, exact.lam, x[:-10]).deviations(new)
    assert_allclose(errors, exact.standard_errors(1.0, at=new), rtol=1e-5)


def test_all_the_points_are_asked_for_by_number_or_by_name():
    x, z = sample(60)
    options = {"at": x[:20] + 0.01, "lower": 0}
    exact = ss.thin_plate_spline(x, z, **options)
    for knots in (60, 1000, x[::-1], "auto"):
        assert_array_equal(ss.thin_plate_spline(x, z, knots=knots, **options).fitted, exact.fitted)


def test_pooling_costs_little_beside_the_noise_and_keeps_a_smooth_signal():
    x, z = sample(24_000)
    fit = ss.thin_plate_spline(x, z, knots=60, lam=1e-7)
    plain = Plain(x, z, np.ones(len(z)), fit.knots, 1e-7)
    assert np.std(fit.fitted - plain.basis(x) @ plain.best) < 0.2 * error(fit, x)
    assert fit.objective == pytest.approx(plain.objective(plain.best), rel=2e-4)
    assert_allclose(fit.fitted[::20], fit(x[::20]), atol=1e-9)
    # The means of the cells alone would be wrong by 3e-4: the cells' variance times f''/2.
    inside = plain.basis(x) @ plain.best
    assert np.abs(ss.thin_plate_spline(x, inside, knots=fit.knots, lam=0).residuals).std() < 1e-4


@pytest.mark.fortran
@pytest.mark.parametrize(("d", "m", "n"), [(1, 2, 500), (2, 2, 4000), (2, 4, 2000), (3, 2, 12_000)])
def test_the_fast_sums_are_the_plain_ones(d, m, n):
    rng = np.random.default_rng(0)
    points = rng.random((n, d)) ** 4 - 0.5
    points[: n // 4, 0] = 0.4  # A flat box,
    points[-n // 8 :] = points[-1]  # and one that is a point.
    space = Space.around(points, m, False)
    trend = rng.standard_normal(space.polynomials(points[:1]).size)
    surface = Surface(space, rng.random((30, d)) - 0.5, rng.standard_normal(30), trend, 0.0, 1.0)
    assert_allclose(values_at_many(surface, points), surface.unscaled(points), atol=1e-9)


@pytest.mark.fortran
def test_cells_part_points_that_differ_in_the_last_bit():
    points = (1 + np.arange(7) * np.finfo(float).eps)[::-1, None]
    cells = Cells(points, np.arange(1.0, 8), 3, 100)
    assert cells.starts(100).tolist() == list(range(7))
    assert_array_equal(cells.points, points[cells.order])
    assert_array_equal(cells.weights, cells.order + 1)


def test_past_the_limit_the_knots_are_chosen_unasked():
    x, z = sample(10_001)
    with warnings.catch_warnings(action="error"):
        fit = ss.thin_plate_spline(x, z)
    assert fit.df < len(fit.knots) < 600
    assert error(fit, x) < 1.2 * 0.1 * np.sqrt(fit.df / 10_001)  # What the noise alone would cause.
    covered = abs(fit.fitted - truth(x))[:1000] < 1.96 * fit.standard_errors(at=x[:1000])
    assert 0.9 < covered.mean() < 1
    assert len(fit.plot(Figure().subplots()).collections[-1].get_offsets()) == 1500


@pytest.mark.filterwarnings("ignore:the problem is ill-conditioned")  # As is the exact fit.
def test_a_wave_that_the_first_knots_take_for_noise_is_found():
    def wave(x):
        return 0.1 * np.sin(800 * x[:, 0])

    x, z = sample(3000, d=1)
    z += wave(x) - truth(x)
    with pytest.warns(ss.SmoothingWarning, match="100 knots are too few: the residuals"):
        assert error(ss.thin_plate_spline(x, z, knots=100), x, wave) > 0.06
    assert error(ss.thin_plate_spline(x, z, knots="auto", lam="gcv"), x, wave) < 0.045


def test_the_most_knots_that_are_chosen_may_be_too_few(monkeypatch):
    monkeypatch.setattr(choice, "MOST_CHOSEN", 120)
    x, z = sample(2000, noise=0.01)
    with pytest.warns(ss.SmoothingWarning, match="120 knots are too few"):
        ss.thin_plate_spline(x, z + np.sin(40 * x[:, 0]), knots="auto")


def test_unequal_noise_is_not_taken_for_detail():
    x, z = sample(25_000, noise=0)
    noise = np.random.default_rng(5).standard_t(3, 25_000) * x[:, 0] ** 6
    rare = np.random.default_rng(6).random(25_000) < 0.003
    with warnings.catch_warnings(action="error"):
        assert len(ss.thin_plate_spline(x, z + noise).knots) < 400
        assert len(ss.thin_plate_spline(x, z + rare).knots) < 400


def peak(x):
    return 2 * np.exp(-((x - 0.7) ** 2).sum(axis=1) / 0.012**2)


def test_a_narrow_peak_draws_knots_or_a_warning_that_says_where():
    x, z = sample(25_000)
    z += peak(x) - truth(x)
    with warnings.catch_warnings(action="error"):
        fit = ss.thin_plate_spline(x, z)
    assert len(fit.knots) < 400
    assert fit([0.7, 0.7]) == pytest.approx(2, abs=0.4)
    with pytest.warns(ss.SmoothingWarning, match=r"too few near \(0.(69|70)\d*, 0.(69|70)"):
        assert ss.thin_plate_spline(x, z, knots=150)([0.7, 0.7]) < 0.5


def test_pooling_follows_knots_that_are_crowded_in_one_place():
    x, z = sample(40_000)
    z += peak(x)
    knots = np.r_[sample(30, seed=1)[0], 0.67 + 0.06 * sample(30, seed=2)[0]]
    fit = ss.thin_plate_spline(x, z, knots=knots, lam=1e-11)
    plain, near = Plain(x, z, np.ones(len(z)), knots, 1e-11), peak(x) > 0.01
    # A fifth of the noise. Even cells are as wide as the peak, and would miss most of it.
    assert np.std(fit.fitted[near] - plain.basis(x[near]) @ plain.best) < 0.02


def test_lam_stops_where_rounding_takes_over():
    x = np.exp(2 * np.random.default_rng(0).standard_normal(3000))
    z = np.sin(np.log(x)) + np.random.default_rng(1).normal(0, 0.1, 3000)
    with pytest.warns(ss.SmoothingWarning) as caught:
        fit = ss.thin_plate_spline(x, z, knots="auto")
    assert "too fine for double precision" in str(caught[0].message)
    assert np.std(fit(x) - np.sin(np.log(x))) < 0.1


def test_copies_of_rows_are_warned_of():
    x, z = sample(300)
    with pytest.warns(ss.SmoothingWarning, match="exact copies"):
        ss.thin_plate_spline(np.r_[x, x], np.r_[z, z], knots=50)
    with warnings.catch_warnings(action="error"):
        ss.thin_plate_spline(np.r_[x, x], np.r_[z, truth(x) + (z - truth(x))[::-1]], knots=100)


def test_a_plane_has_three_degrees_of_freedom():
    x = sample(21_000)[0]
    fit = ss.thin_plate_spline(x, 5 + x @ [1, 2], knots=30)
    assert fit.df == pytest.approx(3, abs=0.01)
    assert np.abs(fit.residuals).max() < 1e-13


def test_standard_errors_between_the_points_are_like_those_at_them():
    """However small lam is, as long as the points are much closer together than the knots."""
    x, z = sample(3000)
    fit = ss.thin_plate_spline(x, z, knots=30, lam=1e-14)
    inner = 0.1 + 0.8 * sample(200, seed=1)[0]
    assert fit.standard_errors(at=inner).max() < fit.standard_errors().max()


def test_knots_follow_clusters_and_not_the_order_of_the_rows():
    rng = np.random.default_rng(0)
    x = np.r_[0.02 * rng.standard_normal((1500, 2)), 1 + 0.02 * rng.standard_normal((1500, 2))]
    z = np.sin(40 * x[:, 0]) + 0.1 * rng.standard_normal(3000)
    fit, order = ss.thin_plate_spline(x, z, knots=80), rng.permutation(3000)
    assert cdist(fit.knots, x).min(axis=1).max() < 0.02
    assert 30 < np.count_nonzero(fit.knots[:, 0] > 0.5) < 50
    assert_array_equal(ss.thin_plate_spline(x[order], z[order], knots=80).knots, fit.knots)


def test_standardized_fits_do_not_depend_on_units():
    x, z = sample(500)
    fit = ss.thin_plate_spline(x, z, knots=40, standardize=True)
    other = ss.thin_plate_spline(x * [1e4, 1e-3] + 5, 1e9 * z, knots=40, standardize=True)
    assert_allclose(other.fitted / 1e9, fit.fitted, atol=1e-8)


def test_equal_bounds_bring_their_own_knots():
    x, z = sample(500)
    fit = ss.thin_plate_spline(x, z, knots=10, at=x[:40], lower=z[:40], upper=z[:40])
    assert len(fit.knots) == 50
    assert_allclose(fit.fitted[:40], z[:40], atol=1e-8)
    assert fit.standard_errors(at=x[:40]).max() < 1e-8 < fit.standard_errors(at=x[40:]).min()


def test_bounds_that_double_precision_cannot_meet():
    x, z = sample(200)
    with pytest.raises(RuntimeError, match="could not be met"):
        ss.thin_plate_spline(
            x, z, knots=20, at=[[0.5, 0.5], [0.5, 0.5 + 1e-15]], lower=[0, 1], upper=[0, 1]
        )


def test_a_shape_holds_in_the_whole_box():
    x, z = sample(1000)
    options = {"monotone": (1, 0), "at": "box", "lower": 0.1}
    fit = ss.thin_plate_spline(x, z + 2 * x[:, 0], knots=50, **options)
    sides = np.linspace(x.min(axis=0), x.max(axis=0), 150).T
    values = fit(np.stack(np.meshgrid(*sides, indexing="ij"), axis=-1))
    tolerance = 1e-3 * np.ptp(z + 2 * x[:, 0])
    assert 0 < max(fit.fall, fit.overshoot) < tolerance
    assert (np.maximum.accumulate(values) - values).max() < tolerance
    assert values.min() > 0.1 - tolerance


def test_a_shape_brings_knots_into_the_gaps_between_clusters():
    rng = np.random.default_rng(2)
    x = rng.random((6, 2))[rng.integers(6, size=2000)] + 0.02 * rng.standard_normal((2000, 2))
    rise = np.tanh(8 * (x[:, 0] - 0.5))
    z = rise + 0.1 * rng.standard_normal(2000)
    fit = ss.thin_plate_spline(x, z, knots=80, monotone=(1, 1))
    assert cdist(fit.knots, x).min(axis=1).max() > 0.2
    assert np.std(fit.fitted - rise) < 0.025  # A quarter of the noise.


@pytest.mark.filterwarnings("ignore:df is")  # It jumps with the active constraints.
def test_df_counts_what_a_shape_takes_away():
    x, z = sample(1000)
    z += np.maximum(x[:, 0] - 0.5, 0) - truth(x)
    fit = ss.thin_plate_spline(x, z, knots=60, monotone=(1, 0), df=25)
    assert fit.df == pytest.approx(25, abs=1)
    assert ss.thin_plate_spline(x, z, knots=60, lam=fit.lam).df > 28


@pytest.mark.parametrize("knots", [30, sample(30, seed=3)[0]])
def test_saving(knots, tmp_path):
    x, z = sample(200)
    fit = ss.thin_plate_spline(x, z, knots=knots, at=x, lower=-0.5)
    fit.save(tmp_path / "fit.json")
    for copy in (ss.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        assert_array_equal(copy.knots, fit.knots)
        assert_array_equal(copy(x + 0.01), fit(x + 0.01))
        assert_array_equal(copy.standard_errors(), fit.standard_errors())
        assert repr(copy) == repr(fit)


def test_a_listener_hears_of_progress_and_can_end_the_fit():
    def stop(stage, done, total):
        if stage == "placing knots":
            raise KeyboardInterrupt

    with ss.progress(stop), pytest.raises(KeyboardInterrupt):
        ss.thin_plate_spline(*sample(200), knots=50)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"knots": 100, "engine": "faithful"}, 'knots needs engine="modern"'),
        ({"engine": "faithful"}, "limit is n \\+ k <= 10000"),
        ({"knots": "many"}, "a count, points or"),
        ({"knots": 10.5}, "must be an integer"),
        ({"knots": True}, "must be an integer"),
        ({"knots": 3}, "needs at least 4"),
        ({"knots": [[0, 0]] * 9}, r"too few distinct knots \(1\)"),
        ({"knots": np.ones((9, 3))}, r"knots has shape \(9, 3\)"),
        ({"knots": [[0, np.nan]] * 9}, "knots.* is NaN"),
        ({"knots": [[0, 1e9]] * 9}, "width away"),
        ({"knots": 5001}, "limit is 5000"),
        ({"knots": 50, "df": 51}, "must not exceed 50"),
        ({"df": 2001}, "must not exceed 2000"),
        ({"m": 40}, "820 polynomial terms"),
        ({"sigma": np.r_[1e-11, np.ones(10_000)]}, "equal bounds"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        ss.thin_plate_spline(*sample(10_001), **options)
