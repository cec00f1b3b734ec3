"""Partial derivatives and standard errors, against the bordered equations solved densely."""

import itertools

import mpmath as mp
import numpy as np
import pytest
from thin_plate.oracles import DIGITS, basis, exact, sample, solve

import smoothsayer as ss

pytestmark = pytest.mark.fortran


def bordered(knots, m, nuggets):
    rows = basis(knots, knots, m)
    size, count = len(knots), rows.shape[1] - len(knots)
    matrix = np.vstack([rows, np.hstack([rows[:, size:].T, np.zeros((count, count), int)])])
    matrix[range(size), range(size)] += nuggets
    return matrix


@pytest.mark.parametrize(("d", "m"), [(1, 2), (1, 4), (2, 2), (2, 3), (3, 3)])
def test_every_derivative_against_differences_in_many_digits(d, m):
    _, x, z = sample(d, n=14, d=d)
    x = x * [3, 2, 1][:d] + 1
    modern = ss.thin_plate_spline(x, z, m=m, lam=1e-3)
    faithful = ss.thin_plate_spline(x, z, m=m, lam=1e-3, engine="faithful")
    points = np.array([x[0], (x[1] + x[2]) / 2])  # On a site, and off.
    with mp.workdps(2 * DIGITS):
        matrix = bordered(exact(x), m, 14 * mp.mpf(1e-3))
        coefficients = solve(matrix, exact(np.r_[z, np.zeros(len(matrix) - 14)][:, None]))[:, 0]

        def surface(*point):
            return (basis(np.array([point]), exact(x), m) @ coefficients)[0]

        for nu in itertools.product(range(2 * m - d), repeat=d):
            if 0 < sum(nu) < 2 * m - d:
                expected = [mp.diff(surface, tuple(p), nu, h=mp.mpf(1e-18)) for p in exact(points)]
                expected = np.array(expected, float)
                np.testing.assert_allclose(modern(points, nu), expected, 0, 1e-8)
                # DSCOMP squares the kernel matrix.
                np.testing.assert_allclose(faithful(points, nu), expected, 0, 1e-6)


def test_derivatives_keep_the_callers_units_and_their_bits_in_any_batch():
    rng, x, z = sample(1, n=30)
    options = {"lam": 1e-3, "standardize": True, "lower": 0}
    plain = ss.thin_plate_spline(x, z, at=x + 0.01, **options)
    wide = ss.thin_plate_spline(x * [1e3, 1], z, at=(x + 0.01) * [1e3, 1], **options)
    points = rng.random((70, 2))
    slopes = plain(points, (1, 0))
    np.testing.assert_allclose(1e3 * wide(points * [1e3, 1], (1, 0)), slopes, atol=1e-8)
    step = [1e-6, 0]
    differences = (plain(points + step) - plain(points - step)) / 2e-6
    np.testing.assert_allclose(slopes, differences, atol=1e-7)  # Rounding over the step.
    np.testing.assert_array_equal([plain(point, (1, 0)) for point in points], slopes)


@pytest.mark.parametrize(
    ("nu", "said"),
    [((1, 1), "m >= 3"), (1, "each of the 2"), ((1, 0, 0), "each of the 2"), ((0.5, 0), "integer")],
)
def test_a_derivative_that_does_not_exist(nu, said):
    _, x, z = sample(0)
    with pytest.raises(ValueError, match=said):
        ss.thin_plate_spline(x, z, lam=1.0)(x, nu)


@pytest.mark.parametrize(
    ("d", "m", "lam", "decades", "fixed"),
    [
        (1, 2, 1e-4, 0, 0),
        (2, 2, 1e-9, 1, 0),
        (2, 3, 1e-4, 4, 0),
        (3, 2, 1e9, 1, 0),
        (2, 2, 0.1, 1, 2),
    ],
)
def test_standard_errors_are_those_of_kriging(d, m, lam, decades, fixed):
    rng, x, z = sample(2, n=16, d=d)
    x[-1] = x[0]
    sigma, at = 10 ** (-decades * rng.random(16)), rng.random((5, d))
    bounds = {"at": at, "lower": 0.2, "upper": np.where(np.arange(5) < fixed, 0.2, 0.3)}
    fit = ss.thin_plate_spline(x, z, m=m, lam=lam, sigma=sigma, **bounds)
    points = np.vstack([x, 2 * rng.random((4, d))])
    with mp.workdps(DIGITS):
        knots, shift = exact(np.vstack([x, at[:fixed]])), 16 * mp.mpf(lam)
        matrix = bordered(knots, m, shift * exact(np.r_[sigma, np.zeros(fixed)]) ** 2)
        columns = basis(exact(points), knots, m).T
        variances = (-(columns * solve(matrix, columns)).sum(axis=0) / shift).astype(float)
    np.testing.assert_allclose(fit.standard_errors(2, at=points), 2 * np.sqrt(variances), 1e-6)
    scale = np.linalg.norm(fit.residuals / sigma) / np.sqrt(16 - fit.df)
    np.testing.assert_allclose(fit.standard_errors(), scale * np.sqrt(variances[:16]), 1e-6)
    assert np.all(fit.standard_errors(1, at=at[:fixed]) < 1e-6)  # The root of rounding error.


@pytest.mark.parametrize("engine", ["modern", "faithful"])
def test_a_loaded_fit_has_both(engine, tmp_path):
    _, x, z = sample(3, n=30)
    fit = ss.thin_plate_spline(x, z, lam=1e-3, at=x / 2, lower=0, standardize=True, engine=engine)
    fit.save(tmp_path / "fit.json")
    loaded, grid = ss.load(tmp_path / "fit.json"), x.reshape(5, 6, 2) * 0.9
    np.testing.assert_array_equal(loaded(grid, (0, 1)), fit(grid, (0, 1)))
    np.testing.assert_allclose(loaded.standard_errors(at=grid), fit.standard_errors(at=grid), 1e-12)
    assert fit.standard_errors(at=grid).shape == (5, 6)


def test_an_interpolant_has_standard_errors_only_at_its_rows_and_for_a_given_scale():
    _, x, z = sample(4)
    fit = ss.thin_plate_spline(x, z, lam=0, sigma=3)
    np.testing.assert_allclose(fit.standard_errors(2), 6)
    with pytest.raises(ValueError, match="scale is needed"):
        fit.standard_errors()
    with pytest.raises(ValueError, match="lam is 0"):
        fit.standard_errors(2, at=x + 0.01)
