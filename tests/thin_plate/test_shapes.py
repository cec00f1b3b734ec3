"""``monotone`` and ``at="box"``, against a search and a solver that share nothing with ours."""

import warnings

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.optimize import nnls
from scipy.spatial.distance import cdist
from scipy.special import xlogy
from thin_plate.oracles import greatest_fall, sample

import smoothsayer as ss
from smoothsayer.methods.thin_plate import dual, exchange, proxy, shaped
from smoothsayer.methods.thin_plate.breaches import Box, find_breaches
from smoothsayer.methods.thin_plate.space import Space, Surface


def mesh(x, count):
    sides = np.linspace(x.min(axis=0), x.max(axis=0), count).T
    return np.stack(np.meshgrid(*sides, indexing="ij"), axis=-1)


def by_nnls(x, z, lam, bases, points):
    """The least objective for d = m = 2 with f(points) >= f(bases), and its fitted values.

    Without bases, f(points) >= 0.

    The primal problem is turned into one of least distance, which NNLS solves (Lawson and Hanson).
    """
    knots = np.unique(np.vstack([x, points] if bases is None else [x, bases, points]), axis=0)

    def kernel(at):
        r = cdist(at, knots)
        return xlogy(r * r, r) / (8 * np.pi)

    orthogonal = null_space(np.c_[np.ones(len(knots)), knots].T)
    sizes, vectors = np.linalg.eigh(orthogonal.T @ kernel(knots) @ orthogonal)
    unit = orthogonal @ vectors[:, sizes > 1e-12] / np.sqrt(sizes[sizes > 1e-12])

    def rows(at):
        return np.c_[kernel(at) @ unit, np.ones(len(at)), at]

    size = unit.shape[1]
    design = np.vstack([rows(x) / np.sqrt(len(z)), np.sqrt(lam) * np.eye(size, size + 3)])
    target = np.r_[z / np.sqrt(len(z)), np.zeros(size)]
    q, r = np.linalg.qr(design)
    rises = np.linalg.solve(r.T, (rows(points) - (0 if bases is None else rows(bases))).T)
    forces = nnls(rises, -q.T @ target, maxiter=100 * len(points))[0]
    solution = np.linalg.solve(r, q.T @ target + rises @ forces)
    return np.sum((design @ solution - target) ** 2), rows(x) @ solution


@pytest.mark.parametrize("most_one_by_one", [0, 10**6])
def test_the_optimum_of_an_independent_solver(most_one_by_one, monkeypatch):
    monkeypatch.setattr(dual, "_MOST_CUTS_ONE_BY_ONE", most_one_by_one)
    _, x, z = sample(0, n=25)
    fit = ss.thin_plate_spline(x, z, monotone=(1, 0), lam=3e-4)
    bases, points = fit._enforced.pairs.transpose(1, 0, 2)
    assert len(bases) > 20
    assert (points[:, 0] > bases[:, 0]).all()
    np.testing.assert_array_equal(points[:, 1], bases[:, 1])
    # Any monotone surface meets these constraints, so none has a lower objective.
    objective, fitted = by_nnls(x, z, 3e-4, bases, points)
    assert fit.objective == pytest.approx(objective, rel=1e-6)
    np.testing.assert_allclose(fit.fitted, fitted, atol=1e-5)


def test_a_floor_in_the_whole_box_against_the_independent_solver():
    _, x, z = sample(0, n=25)
    fit = ss.thin_plate_spline(x, z, at="box", lower=0, lam=1e-3)
    objective, fitted = by_nnls(x, z, 1e-3, None, fit._enforced.points)
    assert fit.objective == pytest.approx(objective, rel=1e-6)
    np.testing.assert_allclose(fit.fitted, fitted, atol=1e-5)
    assert 0 < -fit(mesh(x, 150)).min() <= 1.02 * fit.overshoot < 1e-3 * np.ptp(z)


def test_close_to_the_fit_that_rises_between_all_neighbours_of_a_grid():
    _, x, z = sample(0, n=25)
    fit, grid = ss.thin_plate_spline(x, z, monotone=(1, 0), lam=3e-3), mesh(x, 18)
    objective, fitted = by_nnls(x, z, 3e-3, grid[:-1].reshape(-1, 2), grid[1:].reshape(-1, 2))
    # Each leaves falls of about 1e-3 of the range, in different places.
    assert fit.objective == pytest.approx(objective, rel=3e-3)
    np.testing.assert_allclose(fit.fitted, fitted, atol=3e-3 * np.ptp(z))


@pytest.mark.parametrize(
    ("monotone", "m", "options"),
    [
        ((1,), 1, {"lam": 1e-3}),
        pytest.param((-1,), 2, {}, marks=pytest.mark.fortran),
        ((1,), 3, {"lam": "reml"}),
        ((-1, -1), 2, {"lam": 1e-3, "weights": np.geomspace(1, 30, 30)}),
        ((0, -1), 3, {"lam": 1e-4, "standardize": True}),
        ((1, 0, -1), 2, {"lam": 1e-2}),
        ((0, -1, 0), 3, {"lam": 1e-4}),
    ],
)
def test_no_line_falls_further_than_is_reported(monotone, m, options):
    rng, x, z = sample(1, n=30, d=len(monotone))
    if options.get("standardize"):
        x = x * [1e4, 1e-2] + 50
    fit = ss.thin_plate_spline(x, 7 * z, m=m, monotone=monotone, **options)
    free = ss.thin_plate_spline(x, 7 * z, m=m, **options)
    tolerance = 1e-3 * np.ptp(7 * z)
    assert greatest_fall(free, x, monotone, rng, 20) > 5 * tolerance
    assert greatest_fall(fit, x, monotone, rng) <= fit.fall + 0.02 * tolerance < tolerance
    assert (free.fall, fit.overshoot) == (None, None)


def test_a_fall_within_a_cluster_that_no_grid_resolves():
    rng = np.random.default_rng(0)
    x = np.vstack([rng.random((25, 2)), 0.4 + 1e-3 * rng.random((4, 2))])
    z = x[:, 0] + np.r_[np.zeros(25), 0.01, -0.01, 0.01, -0.01]
    surface = ss.thin_plate_spline(x, z, lam=0)._surface
    box = Box(*surface.space.scaled(np.array([[0.3, 0.3], [0.6, 0.6]])), (1, 0), -np.inf, np.inf)
    seen = greatest_fall(surface.evaluate, x[25:], (1, 0), rng) / surface.scale
    assert find_breaches(surface, box, 1e-3, thorough=True).fall >= seen > 1e-2


@pytest.mark.parametrize("monotone", [(1, 1), (1, -1), (-1, 0, 1)])
def test_small_falls_along_two_coordinates_add_up(monotone):
    _, x, _ = sample(0, d=len(monotone))
    surface = ss.thin_plate_spline(x, -x @ monotone, lam=1.0)._surface
    corners = surface.space.scaled(np.outer([0.2, 0.7], np.ones(len(monotone))))
    found = find_breaches(surface, Box(*corners, monotone, -np.inf, np.inf), 1e-3, thorough=True)
    assert found.fall * surface.scale == pytest.approx(0.5 + 0.5)


def test_a_surface_that_has_the_shape_already_is_left_alone():
    _, x, z = sample(2, n=40)
    z = z + 6 * x[:, 0]
    free, fit = (ss.thin_plate_spline(x, z, monotone=each) for each in (None, (1, 0)))
    assert (fit.lam, fit.fall) == (free.lam, 0)
    np.testing.assert_allclose(fit.fitted, free.fitted, atol=1e-9)


def test_wholly_contrary_data_give_their_mean():
    x = np.linspace(0, 1, 30)
    with pytest.warns(ss.SmoothingWarning, match="upper edge"):
        fit = ss.thin_plate_spline(x, -x + 0.05 * np.sin(40 * x), monotone=1)
    np.testing.assert_allclose(fit.residuals.mean(), 0, atol=1e-9)
    assert np.ptp(fit.fitted) < 1e-3
    assert fit.df == pytest.approx(1, abs=0.01)


def test_a_chosen_lam_gives_the_same_fit_again_and_df_is_met():
    _, x, z = sample(3, n=40, d=1)
    fit = ss.thin_plate_spline(x, z, monotone=-1)
    assert fit.fall > 0
    assert fit.lam in fit.gcv_lams
    again = ss.thin_plate_spline(x, z, monotone=-1, lam=fit.lam)
    np.testing.assert_allclose(again.fitted, fit.fitted, atol=1e-9)
    assert ss.thin_plate_spline(x, z, monotone=-1, df=3).df == pytest.approx(3, abs=1e-4)


def test_bounds_in_the_whole_box_with_a_saved_fit_and_its_errors(tmp_path):
    rng, x, z = sample(4, n=40)
    z = np.clip(z, -0.3, 0.8)
    fit = ss.thin_plate_spline(x, z, at="box", lower=-0.3, upper=0.8, monotone=(0, -1), lam=1e-3)
    values = fit(mesh(x, 150))
    passed = max(values.max() - 0.8, -0.3 - values.min())
    assert -1e-4 < passed <= fit.overshoot + 2e-5 < 1.1e-3
    assert greatest_fall(fit, x, (0, -1), rng) < 1.1e-3
    fit.save(tmp_path / "fit.json")
    loaded = ss.load(tmp_path / "fit.json")
    assert (loaded.fall, loaded.overshoot, repr(loaded)) == (fit.fall, fit.overshoot, repr(fit))
    np.testing.assert_array_equal(loaded(x, (0, 1)), fit(x, (0, 1)))
    np.testing.assert_array_equal(loaded.standard_errors(), fit.standard_errors())
    step = [0, 1e-6]
    np.testing.assert_allclose(fit(x, (0, 1)), (fit(x + step) - fit(x - step)) / 2e-6, atol=1e-6)


def test_bounds_at_points_stay_exact_and_have_their_multipliers():
    _, x, z = sample(5, n=25)
    at, lower, upper = [[0.3, 0.5], [0.7, 0.5]], [0.9, -np.inf], [np.inf, 0.95]
    fit = ss.thin_plate_spline(x, z, at=at, lower=lower, upper=upper, monotone=(1, 0), lam=1e-2)
    assert fit(at[0]) == pytest.approx(0.9, abs=1e-9)
    assert 0.9 - fit.fall <= fit(at[1]) <= 0.95 + 1e-9
    assert (fit.active[0], np.sign(fit.multipliers[0])) == (1, 1)


def test_too_small_a_lam_is_raised_with_a_warning():
    x = np.linspace(0, 1, 8)
    rising = ss.thin_plate_spline(x, x > 0.5, monotone=1, lam=1e-12)
    np.testing.assert_allclose(rising.fitted, x > 0.5, atol=1e-3)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        fit = ss.thin_plate_spline(x, [0, 1, 3, 2, 4, 5, 6, 7], monotone=1, lam=0)
    assert ["too small" in str(each.message) for each in said] == [True]
    np.testing.assert_allclose(fit.fitted, [0, 1, 2.5, 2.5, 4, 5, 6, 7], atol=7e-3)


def test_a_shape_that_is_not_reached_is_warned_of(monkeypatch):
    def hurried(solve, watch, effort, start):
        return exchange.settle(solve, watch, exchange.Effort(most_cuts=8), start)

    monkeypatch.setattr(shaped, "settle", hurried)
    _, x, z = sample(0, n=25)
    with pytest.warns(ss.SmoothingWarning, match="still goes against monotone"):
        assert ss.thin_plate_spline(x, z, monotone=(1, 0), lam=1e-4).fall > 1e-3 * np.ptp(z)


def across_a_gap(gap):
    """The first bound is idle, and the others need a slope of 1 / gap along most of the box."""
    at = [[0.1, 0.9], [0.2, 0.5], [0.8, 0.5 + gap]]
    return {"at": at, "lower": [-9, 1, -np.inf], "upper": [9, np.inf, 0], "monotone": (1, 0)}


def test_a_cliff_is_given_up_early_and_its_bounds_are_named():
    rng, x, z = sample(0, n=25)
    said = r"still goes against .* cliff .* at\[1\] = \[0.2, 0.5\] .* at\[2\] = \[0.8, 0.5001\]"
    with pytest.warns(ss.SmoothingWarning, match=said):
        fit = ss.thin_plate_spline(x, z, lam=1e-3, **across_a_gap(1e-4))
    assert len(fit._enforced.pairs) < 1000  # Thousands would take minutes.
    # The search finds the worst fall to 0.3%.
    assert 1.003 * fit.fall >= greatest_fall(fit, x, (1, 0), rng) > 1e-3 * np.ptp(z)
    np.testing.assert_allclose(fit([[0.2, 0.5], [0.8, 0.5001]]), [1, 0], atol=1e-5)


def test_a_cliff_that_can_be_afforded_is_held():
    rng, x, z = sample(0, n=25)
    fit = ss.thin_plate_spline(x, z, lam=1e-3, **across_a_gap(0.02))
    assert max(fit.fall, greatest_fall(fit, x, (1, 0), rng)) < 1e-3 * np.ptp(z)


@pytest.mark.parametrize("d", [1, 2, 3])
def test_the_stand_in_for_many_knots(d):
    rng = np.random.default_rng(d)
    x = rng.random((600, d)) ** 2
    space = Space.around(x, 2, False)
    knots = space.scaled(x)
    surface = Surface(space, knots, rng.normal(size=600), rng.normal(size=d + 1), 0.0, 1.0)
    low, high = knots.min(axis=0), knots.max(axis=0)
    points = rng.uniform(low, high, (500, d))
    found = proxy._Proxy(surface, low, high, 4).by_cells(points)
    np.testing.assert_allclose(found, surface.unscaled(points), atol=1e-4)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"monotone": 1}, "each of the 2 coordinates"),
        ({"monotone": "increasing"}, "each of the 2 coordinates"),
        ({"monotone": (1, 2)}, r"monotone\[1\] is 2"),
        ({"monotone": (True, False)}, r"monotone\[0\] is True"),
        ({"monotone": (np.nan, 0)}, r"monotone\[0\] is nan"),
        ({"monotone": (1, 0), "engine": "faithful"}, 'monotone needs engine="modern"'),
        ({"at": "box", "lower": 0, "engine": "faithful"}, '"box" needs engine="modern"'),
        ({"at": "hull", "lower": 0}, 'or "box"'),
        ({"at": "box"}, "both missing"),
        ({"at": "box", "lower": [0, 1]}, "one number"),
        ({"at": "box", "lower": 1, "upper": 0}, "must not exceed"),
        (
            {
                "monotone": (1, -1),
                "at": [[0.5, 0.5], [0.6, 0.4], [0.4, 0.6]],
                "lower": [-9, -9, 2],
                "upper": [9, 1, 9],
            },
            r"from at\[2\] = \[0.4, 0.6\] to at\[1\] = \[0.6, 0.4\]",
        ),
        (  # Outside the box, and on one line but for rounding.
            {"monotone": (1, 0), "at": [[0, 0.3], [1, 0.1 * 3]], "lower": [1, 0], "upper": [1, 0]},
            "no monotone surface",
        ),
    ],
)
def test_errors_name_the_cause(options, said):
    _, x, z = sample(0)
    with pytest.raises(ValueError, match=said):
        ss.thin_plate_spline(x, z, **options)


def test_too_many_coordinates_are_refused():
    _, x, z = sample(0, n=40, d=5)
    with pytest.raises(ValueError, match="limited to 4"):
        ss.thin_plate_spline(x, z, m=3, monotone=(1, 0, 0, 0, 0))
