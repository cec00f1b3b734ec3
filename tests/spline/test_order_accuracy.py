"""The splines of every order against Reinsch's band system in high precision, and against SciPy."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import make_interp_spline
from spline.oracles import noisy_sine, reinsch
from spline.order_oracle import Exact

from smoothsayer import smoothing_spline

each_order = pytest.mark.parametrize("m", [1, 3, 4])
N = 14
# The kernel turns to wide precision where it estimates its own error above 1e-11.
PROMISED = 1e-10
CLOSE = {
    "none": [],
    "first pair": [0],
    "five in the middle": [4, 5, 6, 7],
    "last four": [10, 11, 12],
    "every other": list(range(0, N - 1, 2)),
}


def with_close_points(close, closeness=1e-11):
    gaps = np.random.default_rng(1).uniform(0.5, 1, N - 1)
    gaps[close] *= closeness
    return np.append(0, np.cumsum(gaps)), noisy_sine(N)[1]


def test_the_oracle_agrees_with_the_cubic_one():
    x, y = noisy_sine(N)
    assert_allclose(Exact(x, y, 2, 0.3).taylor * [1, 1, 2, 6], reinsch(x, y, 0.3), atol=1e-15)


@pytest.mark.fortran
@each_order
@pytest.mark.parametrize("name", CLOSE)
def test_values_and_every_derivative(name, m):
    x, y = with_close_points(CLOSE[name])
    for lam in [0, 1e-40, 1e-12, 1, 1e15, np.inf]:
        fit, exact = smoothing_spline(x, y, m=m, lam=lam), Exact(x, y, m, lam).taylor
        assert_allclose(fit.fitted, exact[:, 0], rtol=0, atol=1e-13)
        for nu in range(1, 2 * m):
            wanted = math.factorial(nu) * exact[:-1, nu]
            assert_allclose(fit(x[:-1], nu), wanted, rtol=0, atol=1e-12 * np.abs(wanted).max())


@pytest.mark.fortran
@pytest.mark.parametrize("m", [3, 4])
@pytest.mark.parametrize("long_gaps", [[6], [12], [0, 12], [3, 8]])
def test_fewer_clusters_than_the_polynomial_has_terms(long_gaps, m):
    """Double precision alone is off by up to 1e-2 here."""
    x, y = with_close_points(np.setdiff1d(range(N - 1), long_gaps), 1e-7)
    for lam in [1e-45, 1e-20, 1, np.inf]:
        fitted = smoothing_spline(x, y, m=m, lam=lam).fitted
        assert_allclose(fitted, Exact(x, y, m, lam).fitted, rtol=0, atol=PROMISED)


def test_clusters_too_tight_even_for_wide_precision_are_refused():
    x = np.append(np.arange(10) * 1e-30, 1)
    with pytest.raises(ValueError, match="fewer than 4 values that are clearly apart"):
        smoothing_spline(x, noisy_sine(11)[1], m=4, lam=1)


@each_order
@pytest.mark.parametrize("decades", [6, 45])
def test_wildly_unequal_sigma_with_wildly_unequal_gaps(decades, m):
    rng = np.random.default_rng(2)
    x, y = np.cumsum(10 ** rng.uniform(-6, 0, N)), noisy_sine(N)[1]
    sigma = 10 ** rng.uniform(-decades, decades, N)
    for lam in [0, 1e-40, 1e-12, 1, 1e40, np.inf]:
        exact = Exact(x, y, m, lam, sigma, digits=400).fitted
        fitted = smoothing_spline(x, y, sigma=sigma, m=m, lam=lam).fitted
        assert_allclose(fitted, exact, rtol=0, atol=PROMISED * np.abs(exact).max())


def test_heavy_smoothing_of_many_random_points():
    x, y = noisy_sine(500)
    exact = Exact(x, y, 4, 100, digits=70).fitted
    assert_allclose(smoothing_spline(x, y, m=4, lam=100).fitted, exact, rtol=0, atol=1e-13)


@each_order
def test_infinite_lam_gives_the_least_squares_polynomial(m):
    x, y = noisy_sine(50_000)
    fit, polynomial = (
        smoothing_spline(x, y, m=m, lam=np.inf),
        np.polynomial.Legendre.fit(x, y, m - 1),
    )
    points = np.linspace(-3, 13, 50)
    assert_allclose(fit(points), polynomial(points), rtol=0, atol=PROMISED)
    assert fit.df == pytest.approx(m, abs=PROMISED)


@pytest.mark.parametrize("m", [3, 4])
def test_the_interpolant_is_scipys_natural_spline(m):
    x, y = noisy_sine(30, even=True)
    natural = [(nu, 0.0) for nu in range(m, 2 * m - 1)]
    theirs = make_interp_spline(x, y, 2 * m - 1, bc_type=(natural, natural))
    fit, points = smoothing_spline(x, y, m=m, lam=0), np.linspace(x[0], x[-1], 200)
    assert_array_equal(fit.fitted, y)
    assert_allclose(fit(points), theirs(points), atol=1e-9)  # SciPy's conditions are ill scaled.


@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_objective_pieces_and_extrapolation(m):
    x, y = noisy_sine(N)
    fit, exact = smoothing_spline(x, y, m=m, lam=0.2), Exact(x, y, m, 0.2)
    assert fit.objective == pytest.approx(np.sum((y - exact.fitted) ** 2) + 0.2 * exact.penalty)
    taylor = exact.taylor
    assert_allclose(fit.ppoly.c[::-1].T, taylor[:-1], atol=1e-12)
    inner = np.linspace(x[0], x[-1], 57)
    for nu in range(2 * m + 1):
        assert_allclose(fit(inner, nu), fit.ppoly(inner, nu), atol=1e-12)
        for end, step in (0, -2.5), (-1, 2.5):
            beyond = np.polynomial.Polynomial(taylor[end, :m]).deriv(nu)(step)
            assert fit(x[end] + step, nu) == pytest.approx(beyond, abs=1e-11)
