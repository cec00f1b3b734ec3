"""Fits with bounds against the optimality conditions, in 80-digit arithmetic."""

import numpy as np
import pytest
from thin_plate.oracles import sample, solve_on_active_set

import smoothsayer as ss
from smoothsayer.methods.thin_plate import modern

pytestmark = pytest.mark.fortran


def assert_optimal(x, z, *, check_multipliers=True, tolerance=1e-8, **options):
    fit = ss.thin_plate_spline(x, z, **options)
    probes = 0.3 * x[:3] + 0.7 * x[3]
    options["lam"] = min(max(fit.lam, 1e-40), 1e30)  # The oracle takes limits by going far.
    exact = solve_on_active_set(x, z, probes=probes, active=fit.active, **options)
    np.testing.assert_allclose(fit.fitted, exact.fitted, rtol=0, atol=tolerance)
    np.testing.assert_allclose(fit(probes), exact.probe_values, rtol=0, atol=tolerance)
    assert fit.df == pytest.approx(exact.df, abs=10 * tolerance)
    assert fit.gcv == pytest.approx(exact.gcv, rel=10 * tolerance)
    assert np.all(exact.at_values >= options.get("lower", -np.inf) - tolerance)
    assert np.all(exact.at_values <= options.get("upper", np.inf) + tolerance)
    assert np.all(exact.multipliers[fit.active == 1] > 0)
    assert np.all(exact.multipliers[fit.active == 2] < 0)
    if check_multipliers:
        np.testing.assert_allclose(fit.multipliers, exact.multipliers, rtol=1e-6)
    return fit


@pytest.mark.parametrize(
    ("d", "m", "lam"),
    [
        (1, 1, 1e-3),
        (1, 2, 1e-6),
        (1, 4, 1e-9),
        (2, 2, 1e-4),
        (2, 4, 1e-8),
        (3, 2, 1e-4),
        (3, 3, 1e-6),
    ],
)
def test_two_sided_bounds_with_weights(d, m, lam):
    rng, x, z = sample(d + m, d=d)
    bounds = {"at": rng.random((10, d)), "lower": -0.3, "upper": 0.6}
    fit = assert_optimal(x, z, m=m, lam=lam, sigma=rng.uniform(0.5, 2, len(z)), **bounds)
    assert fit.active.any()


def test_dimensions_past_the_reports_table():
    rng, x, z = sample(0, n=12, d=1)
    assert_optimal(np.linspace(0, 1, 12)[:, None], z, m=8, lam=1e-17)
    x = rng.random((130, 7))
    cubic = x[:, 0] * x[:, 3] * x[:, 6] - x[:, 1] ** 3
    np.testing.assert_allclose(ss.thin_plate_spline(x, cubic, m=4, lam=1).fitted, cubic, atol=1e-11)


@pytest.mark.parametrize("bounds", [{"lower": 0.0}, {"upper": 0.2}, {"lower": 0.1, "upper": 0.1}])
def test_one_sided_bounds_and_equalities(bounds):
    rng, x, z = sample(1)
    fit = assert_optimal(x, z, lam=1e-4, at=rng.random((7, 2)), **bounds)
    assert fit.active.all() if len(bounds) == 2 else fit.active.any()


@pytest.mark.parametrize("lam", [None, 0, 1e-14, 1e-4, 1e6, 1e14, np.inf])
def test_bounds_on_and_off_replicated_sites_at_any_lam(lam):
    rng, x, z = sample(2)
    x[-3:] = x[:3]
    at = np.vstack([x[:9], rng.random((5, 2))])
    moderate = lam is None or 0 < lam < 1e9
    assert_optimal(x, z, lam=lam, at=at, lower=-0.4, upper=0.7, check_multipliers=moderate)


@pytest.mark.parametrize("lam", [1e3, 1e12, np.inf])
def test_bounds_that_no_polynomial_meets_at_huge_lam(lam):
    _, x, z = sample(3)
    at = np.column_stack([np.linspace(0, 1, 5), np.full(5, 0.3)])  # In line, so P is singular.
    values = np.array([0, 1, 0, 1, 0.0])
    # The documented limit: here the exact solution itself moves by lam times any rounding of `at`.
    loose = {"check_multipliers": False, "tolerance": 1e-6}
    assert_optimal(x, z, lam=lam, at=at, lower=values, upper=values + 0.2, **loose)


@pytest.mark.parametrize("odd_sigma", [1e-10, 1e10])
@pytest.mark.parametrize("lam", [1e-4, 1e15])
def test_a_few_rows_of_very_different_weight(odd_sigma, lam):
    rng, x, z = sample(4)
    sigma = np.ones(len(z))
    sigma[[5, 11]] = odd_sigma
    bounds = {"at": rng.random((6, 2)), "lower": -0.5, "upper": 0.6}
    assert_optimal(x, z, lam=lam, sigma=sigma, check_multipliers=lam < 1, **bounds)


def test_large_offsets():
    rng, x, z = sample(5)
    offset = np.array([1e9, -4e6])
    assert_optimal(x + offset, z, m=3, lam=1e-6, at=rng.random((8, 2)) + offset, lower=-0.2)


def test_a_multiplier_is_the_slope_of_the_objective():
    _, x, z = sample(6, n=10)
    options = {"lam": 1e-3, "at": x[:2] + 0.05, "lower": np.array([2.0, -9.0])}
    fit = ss.thin_plate_spline(x, z, **options)
    objectives = [
        solve_on_active_set(
            x, z, probes=x[:1], active=fit.active, **options | {"lower": options["lower"] + step}
        ).objective
        for step in (-0.5, 0.5)
    ]
    assert fit.multipliers.tolist() == [pytest.approx(objectives[1] - objectives[0]), 0]


def test_repeated_constraint_points_act_as_their_tightest_bounds():
    _, x, z = sample(7)
    point = [0.5, 0.5]
    alone = ss.thin_plate_spline(x, z, lam=1e-4, at=point, lower=2)
    fit = ss.thin_plate_spline(x, z, lam=1e-4, at=[point] * 3, lower=[1, 2, 2], upper=[3, 9, 4])
    np.testing.assert_array_equal(fit.fitted, alone.fitted)
    assert fit.active.tolist() == [0, 1, 0]
    assert fit.multipliers.tolist() == [0, alone.multipliers[0], 0]


@pytest.mark.parametrize("m", [2, 3, 4])
def test_a_grid_so_fine_that_the_dual_is_singular(m):
    _, x, z = sample(8, n=40, d=1)
    grid = np.linspace(0, 1, 500)
    fit = ss.thin_plate_spline(x, z, m=m, lam=10.0 ** (-2 * m - 1), at=grid, lower=0, upper=0.8)
    assert fit(grid).min() == pytest.approx(0, abs=1e-7)
    assert fit(grid).max() == pytest.approx(0.8, abs=1e-7)


def test_a_score_left_until_asked_is_the_same(monkeypatch):
    _, x, z = sample(9)
    at_once = ss.thin_plate_spline(x, z, lam=1e-4, at=x, lower=0)
    monkeypatch.setattr(modern, "_MOST_SITES_SCORED_AT_ONCE", 0)
    later = ss.thin_plate_spline(x, z, lam=1e-4, at=x, lower=0)
    assert (later.gcv, later.df) == (at_once.gcv, at_once.df)
