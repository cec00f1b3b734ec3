"""The modern kernel against Reinsch's equations in 90-digit arithmetic."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from spline.oracles import hat_matrix, noisy_sine, reinsch

from smoothsayer import smoothing_spline

LAMS = [0, 1e-300, *10.0 ** np.arange(-44, 24, 4), 1e300, np.inf]
# Rounding errors add up like a random walk over the points; this allows 500 of them in a row.
ROUNDING = 1e-13
CLOSE = {
    "none": [],
    "pair": [30],
    "first pair": [0],
    "last pair": [58],
    "triple": [30, 31],
    "last triple": [57, 58],
    "every other": list(range(0, 59, 2)),
    "two clusters": [*range(29), *range(30, 59)],
}


def with_close_points(name):
    gaps = np.random.default_rng(1).uniform(0.1, 0.3, 59)
    gaps[CLOSE[name]] *= 1e-11
    return np.append(0, np.cumsum(gaps))


def derivatives(fit, x):
    return np.column_stack([fit(x[:-1], nu) for nu in range(4)])


@pytest.mark.fortran
@pytest.mark.parametrize("name", CLOSE)
def test_values_and_derivatives_for_every_lam(name):
    x, y = with_close_points(name), noisy_sine(60)[1]
    for lam in LAMS:
        fit, exact = smoothing_spline(x, y, lam=lam), reinsch(x, y, lam)
        assert_allclose(fit.fitted, exact[:, 0], rtol=0, atol=ROUNDING)
        # A slope is only as exact as the values that it joins.
        sizes = np.abs(exact).max(axis=0) + np.array([1, 1 / x[-1], 0, 0])
        assert (np.abs(derivatives(fit, x) - exact[:-1]) <= 10 * ROUNDING * sizes).all()
        assert fit(x[-1], 1) == pytest.approx(exact[-1, 1], abs=10 * ROUNDING * sizes[1])


@pytest.mark.fortran
@pytest.mark.parametrize("name", ["pair", "triple"])
def test_without_noise_derivatives_are_as_exact_as_the_last_digit_of_y_allows(name):
    x = with_close_points(name)
    y = np.sin(x)
    nudged = y + 2e-16 * (-1) ** np.arange(60)
    for lam in [0, 1e-30, 1e-18, 1e-9]:
        exact = reinsch(x, y, lam)
        leeway = np.abs(reinsch(x, nudged, lam) - exact).max(axis=0)
        errors = np.abs(derivatives(smoothing_spline(x, y, lam=lam), x) - exact[:-1])
        assert (errors.max(axis=0) <= 10 * leeway).all()


@pytest.mark.fortran
@pytest.mark.parametrize("name", ["pair", "first pair", "triple"])
@pytest.mark.parametrize("lam", [0, 1e-20, 1e-3, 1e12])
def test_pieces_join_up(name, lam):
    x, y = with_close_points(name), noisy_sine(60)[1]
    fit = smoothing_spline(x, y, lam=lam)
    for nu in range(3):
        pieces = fit.ppoly.derivative(nu)
        ends = np.polyval(pieces.c, np.diff(x))
        size = np.polyval(np.abs(pieces.c), np.diff(x)).max()
        assert_allclose(ends, fit(x[1:], nu), rtol=0, atol=ROUNDING * size)
    assert fit(x[0], 2) == fit(x[-1], 2) == 0


@pytest.mark.fortran
@pytest.mark.parametrize("decades", [8, 45])
def test_wildly_unequal_sigma(decades):
    x, y = noisy_sine(60)
    sigma = 10 ** np.random.default_rng(2).uniform(-decades, decades, 60)
    for lam in [0, 1e-60, 1e-12, 1, 1e12, 1e60, np.inf]:
        exact = reinsch(x, y, lam, sigma, digits=400)[:, 0]
        assert_allclose(smoothing_spline(x, y, sigma=sigma, lam=lam).fitted, exact, atol=1e-12)


@pytest.mark.parametrize(("n", "lam"), [(10**5, 1e4), (5000, 1e-14), (5000, np.inf)])
def test_many_random_points(n, lam):
    x, y = noisy_sine(n)
    exact = reinsch(x, y, lam, digits=57)[:, 0]
    assert_allclose(smoothing_spline(x, y, lam=lam).fitted, exact, rtol=0, atol=ROUNDING)


@pytest.mark.fortran
def test_an_offset_in_y_costs_the_residuals_nothing():
    x, y = noisy_sine(60)
    y = np.round(y * 1024) / 1024
    near, far = (smoothing_spline(x, y + level, lam=0.1) for level in (0, 2.0**40))
    assert far.rss == pytest.approx(near.rss, rel=ROUNDING)
    assert_allclose(far(x, 2), near(x, 2), atol=ROUNDING)


@pytest.mark.fortran
def test_interpolant_returns_y_itself():
    x, y = noisy_sine(60)
    fit = smoothing_spline(x, y, lam=0)
    assert_array_equal(fit.fitted, y)
    assert (fit.rss, fit.df, fit.p) == (0, 60, 1)


@pytest.mark.fortran
@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("lam", [1e-3, 1, 100])
def test_statistics_against_the_dense_hat_matrix(lam, tied):
    rng = np.random.default_rng(3)
    x, y = rng.permutation(np.array(noisy_sine(40, even=True)), axis=1)
    x = np.round(x) if tied else x
    sigma = rng.uniform(0.5, 2, 40)
    hat = hat_matrix(x, lam, sigma)
    rss, df = np.sum(((y - hat @ y) / sigma) ** 2), np.trace(hat)
    fit = smoothing_spline(x, y, sigma=sigma, lam=lam)
    close = {"rtol": 1e-9}  # The dense system's condition is up to 1e6.
    assert_allclose(fit.fitted, hat @ y, atol=1e-9)
    assert_allclose(fit.leverages, np.diag(hat), **close)
    assert_allclose([fit.rss, fit.loss, fit.df], [rss, rss, df], **close)
    assert_allclose(fit.gcv, 40 * rss / (40 - df) ** 2, **close)
    known = sigma * np.sqrt(np.diag(hat))
    assert_allclose(fit.standard_errors(scale=1), known, **close)
    assert_allclose(fit.standard_errors(), known * np.sqrt(rss / (40 - df)), **close)
