"""The robust spline against Corollary 5 of Mächler (1995), which suffices for a minimum."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from spline.oracles import noisy_sine

from smoothsayer import smoothing_spline

pytestmark = pytest.mark.fortran


def contaminated(n, seed=0, size=5.0):
    x, y = noisy_sine(n, seed)
    y[3::10] += size
    return x, y


def psi(residuals, sigma, c):
    """The derivative of the loss by the residual."""
    return 2 * np.clip(residuals / sigma, -c, c) / sigma


@pytest.mark.parametrize(("c", "lam"), [(1.345, 10), (0.01, 0.1), (1.345, 1e5)])
def test_equations_12_and_13(c, lam):
    x, y = contaminated(60)
    sigma = np.linspace(0.05, 0.2, 60)
    fit = smoothing_spline(x, y, sigma=sigma, lam=lam, huber=c)
    pulls = psi(y - fit.fitted, sigma, c)
    assert np.sum(np.abs(y - fit.fitted) > c * sigma) >= 6
    assert_allclose([pulls.sum(), x @ pulls], 0, atol=1e-10)

    t = np.linspace(-2, 12, 57)
    powers = np.maximum(t[:, None] - x, 0) ** 3 @ pulls / (2 * lam * 6)
    assert_allclose(fit(t), fit(0) + fit(0, 1) * t + powers, atol=1e-8)


@given(
    n=st.sampled_from([2, 3, 4, 7, 30, 400]),
    c=st.sampled_from([3, 0.1, 1e-3, 1e-6]),
    lam=st.sampled_from([0, 1e-9, 1e-5, 0.01, 10, 1e6, np.inf]),
    tied=st.booleans(),
    size=st.sampled_from([0, 5, 1e3]),
    seed=st.integers(0, 999),
)
def test_the_shear_at_each_knot_balances_the_clipped_residuals(n, c, lam, tied, size, seed):
    x, y = contaminated(n, seed, size)
    x = np.append(np.round(x[:-1]), 11) if tied else x
    sigma = np.random.default_rng(seed).choice([0.5, 1, 1, 2], n)
    fit = smoothing_spline(x, y, sigma=sigma, lam=lam, huber=c)
    knots, knot_of_row = np.unique(x, return_inverse=True)
    pulls = np.bincount(knot_of_row, psi(y - fit.fitted, sigma, c))
    # Each unclipped residual carries the rounding of its fitted value.
    tolerance = 1e-9 * c + 1e-13 * n * np.abs(fit.fitted).max()
    assert_allclose([pulls.sum(), knots @ pulls / 10], 0, atol=tolerance)
    if lam < np.inf:
        jumps = np.diff([0, *fit(knots[:-1], 3), 0])
        assert_allclose(2 * lam * jumps, pulls, rtol=0, atol=tolerance)


@pytest.mark.parametrize(("choice", "n"), [({"lam": 10}, 200), ({}, 40)])
def test_how_far_out_an_outlier_lies_does_not_matter(choice, n):
    near, far = (
        smoothing_spline(*contaminated(n, size=size), sigma=0.1, huber=1.345, **choice)
        for size in (50, 1e20)
    )
    assert_allclose(far.fitted, near.fitted, atol=1e-9)


@pytest.mark.parametrize("c", [1e6, np.inf])
@pytest.mark.parametrize("choice", [{"lam": 1}, {"s": 20}, {}])
def test_a_threshold_that_clips_nothing_gives_least_squares(choice, c):
    x, y = contaminated(60)
    plain = smoothing_spline(x, y, **choice)
    assert_array_equal(smoothing_spline(x, y, huber=c, **choice).fitted, plain.fitted)


@pytest.mark.parametrize("c", [1.345, 0.001])
@pytest.mark.parametrize("seed", range(2))
def test_cross_validation_ignores_outliers(seed, c):
    x, y = contaminated(200, seed)
    fit = smoothing_spline(x, y, sigma=0.1, huber=c)
    assert np.std(fit.fitted - np.sin(x)) < 0.05  # Half of the noise; the outliers are 50 times it.


def test_cross_validation_ignores_an_outlier_in_data_without_noise():
    x = np.linspace(0, 10, 50)
    y = np.sin(x) + 100 * (np.arange(50) == 20)
    assert_allclose(smoothing_spline(x, y, huber=0.01).fitted, np.sin(x), atol=0.05)


@pytest.mark.parametrize("c", [None, 1.345, 0.01])
def test_standard_errors_are_of_the_size_of_the_errors(c):
    """Bayesian intervals hold on average along the curve. 30 draws of 14 df settle it to 10%."""
    errors, claimed = [], []
    for seed in range(30):
        x, y = noisy_sine(300, seed)
        fit = smoothing_spline(x, y, sigma=0.1, huber=c, lam=20 * min(c or 1, 1))
        errors.append(fit.fitted - np.sin(x))
        claimed.append(fit.standard_errors())
    assert 0.7 < np.linalg.norm(errors) / np.linalg.norm(claimed) < 1.1


def test_s_bounds_the_loss():
    x, y = contaminated(100)
    fit = smoothing_spline(x, y, sigma=0.1, huber=2, s=2100)
    r = np.abs(y - fit.fitted) / 0.1
    assert np.where(r <= 2, r**2, 4 * r - 4).sum() == pytest.approx(2100, rel=1e-9)
    assert (fit.loss, fit.rss) == pytest.approx((2100, np.sum(r**2)), rel=1e-9)


def test_leverages_are_derivatives():
    x, y = contaminated(30)
    fit = smoothing_spline(x, y, lam=0.1, huber=0.15)
    moved = [smoothing_spline(x, y + 1e-6 * unit, lam=0.1, huber=0.15) for unit in np.eye(30)]
    slopes = np.diag([other.fitted - fit.fitted for other in moved]) / 1e-6
    assert_allclose(fit.leverages, slopes, atol=1e-8)


def test_one_of_many_minimisers_is_returned():
    fit = smoothing_spline([0, 0, 1, 1], [0, 10, 2, 30], huber=0.5, lam=1)
    assert fit.loss == pytest.approx(10 + 28 - 4 * 0.5**2, rel=1e-12)


def test_a_threshold_below_rounding_is_refused():
    with pytest.raises(ValueError, match=r"huber is 1e-20.*at least"):
        smoothing_spline(*contaminated(30), lam=1, huber=1e-20)


@pytest.mark.parametrize("m", [2, 3])
def test_one_of_many_minimisers_is_as_exact_as_a_unique_one(m):
    """The least absolute deviations of these four points leave a whole segment of polynomials."""
    x, y = np.arange(4.0), np.array([-0.2, 0.1, 0.3, 98.8])
    fit, mirrored = (smoothing_spline(s * x, y, m=m, lam=np.inf, huber=1.345) for s in (1, -1))
    assert fit.objective == pytest.approx(mirrored.objective, rel=1e-9)
    assert np.abs(np.diff(fit.fitted, m)).max() < 1e-9 * y.max()


@pytest.mark.parametrize("m", [1, 2, 3, 4])
@pytest.mark.parametrize("size", [1e20, 1e37])
def test_a_curve_that_reaches_gross_outliers_balances_them(m, size):
    """With lam in step with 1/size the problem is one and the same, but for the sine's share."""
    x, y = noisy_sine(120)
    gross = np.random.default_rng(1).random(120) < 0.2
    for lam in 10.0 ** np.array([-2 * m - 1, -2 * m + 1]):
        near, far = (
            smoothing_spline(x, y + at * gross, sigma=1, m=m, lam=lam / at, huber=1.345).fitted / at
            for at in (1e9, size)
        )
        assert_allclose(far, near, atol=1e-6)


@pytest.mark.parametrize(("n", "share"), [(8, 1 / 8), (20, 1 / 5), (200, 1 / 4)])
def test_many_gross_outliers_do_not_carry_the_scale_away(n, share):
    x, y = noisy_sine(n, even=True)
    y[2 :: round(1 / share)] = 1e20
    assert 0.05 < smoothing_spline(x, y, lam=1, huber=1.345, scale="auto").scale < 1  # Noise: 0.1.


@pytest.mark.parametrize("rule", ["auto", "reml"])
def test_a_rule_that_would_interpolate_the_good_rows_spares_the_outlier(rule):
    x = np.linspace(0, 6, 12)
    y = np.sin(x) + 100 * (np.arange(12) == 0)
    fit = smoothing_spline(x, y, sigma=0.1, huber=1.345, lam=rule)
    assert np.abs(fit.fitted - np.sin(x)).max() < 3  # Following it would give 100.
