"""The generalised Wp against Corollaries 6 and 7 of Mächler (1995)."""

from itertools import product

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from wp.oracles import h_of, objective, psi_of, quadrature, right_side, violations
from wp.problems import true_curve

from smoothsayer import piecewise_monotonic, wp_smooth

pytestmark = pytest.mark.fortran
FAMILY = pytest.mark.parametrize(("nu", "k"), list(product((1, 2, 3), (1, 2))))


def draw(nu, n=45):
    rng = np.random.default_rng(nu)
    x = np.concatenate([[0], np.sort(rng.uniform(size=n - 2)), [1]])
    return x, true_curve(rng, 2, nu)(x) + 0.05 * rng.normal(size=n)


def family_fit(x, y, nu, k, **options):
    options = {"lam": 1e-3 / 100 ** (k - 1), "n_inflections": 2} | options
    fit = wp_smooth(x, y, derivative=nu, penalty_order=k, **options)
    assert fit.converged
    return fit


@FAMILY
@pytest.mark.parametrize("huber", [None, 1.0])
def test_equations_24_to_26(nu, k, huber):
    x, y = draw(nu)
    weights = np.random.default_rng(0).uniform(0.5, 2, x.size)
    fit = family_fit(x, y, nu, k, huber=huber, weights=weights)
    # The sums in (24) cancel to a few digits, which magnifies the 1e-10 in the fitted values.
    assert max(violations(fit, x, y, weights)) < 1e-6
    assert max(violations(fit, x, y, weights[::-1])) > 1e-3


@FAMILY
def test_highest_derivative_obeys_24_between_the_data(nu, k):
    x, y = draw(nu)
    fit = family_fit(x, y, nu, k, n_inflections=0)
    t = quadrature(x, 1)[0]
    f = [fit(t, nu + j) / fit(t, nu) for j in range(2 * k + 1)]
    # Derivatives of a logarithm are cumulants.
    found = f[2] - f[1] ** 2
    if k == 2:
        found = f[4] - 4 * f[3] * f[1] - 3 * f[2] ** 2 + 12 * f[2] * f[1] ** 2 - 6 * f[1] ** 4
    expected = right_side(fit, x, psi_of(fit, y), t)
    # h is resolved to 1e-6 between the nodes, and each differentiation costs a digit or more.
    assert_allclose(found, expected, atol=1e-2 * np.abs(expected).max())


@FAMILY
def test_objective_is_23_and_least_at_the_inflection_points_found(nu, k):
    x, y = draw(nu)
    fit = family_fit(x, y, nu, k, huber=1.5)
    assert fit.objective == pytest.approx(objective(fit, x, y), rel=1e-7)
    held = {"huber": 1.5, "sign": fit.sign}
    again = family_fit(x, y, nu, k, inflections=fit.inflections, **held)
    assert_allclose(again.fitted, fit.fitted, atol=1e-8)
    for move in ([1e-3, 0], [-1e-3, 0], [0, 1e-3], [0, -1e-3]):
        moved = family_fit(x, y, nu, k, inflections=fit.inflections + move, **held)
        assert moved.objective > fit.objective


@FAMILY
@pytest.mark.parametrize("lam", [1e10, 1e300])
def test_corollary_7(nu, k, lam):
    x, y = draw(nu)
    zeros = family_fit(x, y, nu, k).inflections
    fit = family_fit(x, y, nu, k, inflections=zeros, lam=lam)

    def limit(rate):
        # exp(rate x) by its series, which is exact to rounding for the rates tried.
        series = Polynomial(np.cumprod([1, *(rate / np.arange(1, 50))]))
        curved = (Polynomial.fromroots(zeros) * series).integ(nu)
        design = np.column_stack([np.vander(x, nu), curved(x)])
        return design @ np.linalg.lstsq(design, y, rcond=None)[0]

    rate = 0.0
    if k == 2:
        search = {"bounds": (-5, 5), "options": {"xatol": 1e-10}}
        rate = minimize_scalar(lambda rate: np.sum((y - limit(rate)) ** 2), **search).x
    assert_allclose(fit.fitted, limit(rate), atol=1e-6)  # A scalar search gives half the digits.
    assert_allclose(np.diff(h_of(fit, x[[0, -1]])), rate, atol=1e-5)


@FAMILY
def test_exact_fit_and_regression_equivariance(nu, k):
    x, y = draw(nu)
    polynomial = Polynomial([3, -2, 5][:nu])(x)
    exact = family_fit(x, polynomial, nu, k)
    assert (exact.outcome, exact.inflections.size) == ("polynomial", 0)
    assert_allclose(exact.fitted, polynomial, atol=1e-13)
    shifted = family_fit(x, y + polynomial, nu, k)
    assert_allclose(shifted.fitted - polynomial, family_fit(x, y, nu, k).fitted, atol=1e-8)


@FAMILY
def test_each_derivative_is_the_slope_of_the_one_before(nu, k):
    x, y = draw(nu)
    fit = family_fit(x, y, nu, k)
    t, w = quadrature(x)
    for order in range(nu + k):
        gain = np.diff(fit([0, 1], order))[0]
        slopes = fit(t, order + 1)
        assert w @ slopes == pytest.approx(gain, abs=1e-6 * (w @ np.abs(slopes)))


def test_peaks_and_troughs_approach_the_piecewise_monotonic_fit():
    x, y = draw(1)
    least = min(
        piecewise_monotonic(y, 3, first=first).objective for first in ("increasing", "decreasing")
    )
    fits = [family_fit(x, y, 1, 1, lam=lam) for lam in (1e-3, 1e-6, 1e-9)]
    excess = [np.sum((y - fit.fitted) ** 2) / least - 1 for fit in fits]
    assert excess[0] > excess[1] > excess[2] > 0
    assert excess[2] < 0.02
    assert all(np.count_nonzero(np.diff(np.diff(fit.fitted) > 0)) == 2 for fit in fits)
