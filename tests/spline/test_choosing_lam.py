"""The bound s, cross-validation, and the parameters of other packages."""

import re

import csaps
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import make_smoothing_spline
from spline.oracles import hat_matrix, noisy_sine

from smoothsayer import SmoothingWarning, smoothing_spline
from smoothsayer.wrappers import smooth

pytestmark = pytest.mark.fortran


def dense_gcv(x, y, lam):
    hat = hat_matrix(x, lam)
    return len(y) * np.sum((y - hat @ y) ** 2) / (len(y) - np.trace(hat)) ** 2


@given(st.integers(3, 300), st.floats(-7, -1e-9), st.booleans(), st.integers(0, 99))
def test_s_is_met(n, decades, tied, seed):
    x, y = noisy_sine(n, seed)
    x = np.append(np.round(x[2:]), [-1, 11]) if tied else x
    sigma = np.random.default_rng(seed).uniform(0.05, 0.2, n)
    least, most = (smoothing_spline(x, y, sigma=sigma, lam=lam).rss for lam in (0, np.inf))
    s = least + (most - least) * 10**decades
    fit = smoothing_spline(x, y, sigma=sigma, s=s)
    assert np.sum(((y - fit.fitted) / sigma) ** 2) == pytest.approx(s, rel=1e-9, abs=0)
    assert_allclose(smoothing_spline(x, y, sigma=sigma, lam=fit.lam).fitted, fit.fitted, atol=1e-14)


def test_limits_of_s():
    x, y = noisy_sine(50)
    assert smoothing_spline(x, y, s=0).lam == 0
    assert smoothing_spline(x, y, s=1e-300).rss == pytest.approx(1e-300, rel=1e-9, abs=0)
    for s in (1e3, np.inf):
        fit = smoothing_spline(x, y, s=s)
        assert (fit.lam, fit.p) == (np.inf, 0)
        assert_allclose(fit.fitted, np.polyval(np.polyfit(x, y, 1), x), atol=1e-14)


@pytest.mark.parametrize("engine", ["modern", "faithful"])
def test_an_unreachable_s_is_refused_with_the_least_possible(engine):
    x, y = [0, 1, 1, 2, 3], [0, 1.1, 2.3, 0, 4]
    with pytest.raises(ValueError, match="tied x") as refusal:
        smoothing_spline(x, y, s=0.7, engine=engine)
    least = float(re.search(r"least possible is (\S+)", str(refusal.value))[1])
    assert least == pytest.approx(2 * 0.6**2, rel=1e-14)
    assert_allclose(smoothing_spline(x, y, s=least, engine=engine).fitted, [0, 1.7, 1.7, 0, 4])


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_gcv_finds_the_least_score(seed, tied):
    x, y = noisy_sine(50, seed, even=True, noise=0.3)
    x = np.round(2 * x) / 2 if tied else x
    fit = smoothing_spline(x, y)
    rivals = [*np.logspace(-6, 5, 45), 0.999 * fit.lam, 1.001 * fit.lam]
    assert fit.gcv == pytest.approx(dense_gcv(x, y, fit.lam), rel=1e-10)
    assert fit.gcv <= min(dense_gcv(x, y, lam) for lam in rivals)


@pytest.mark.parametrize(("ripple", "followed"), [(0.05, False), (0.2, True)])
def test_gcv_takes_the_deeper_of_two_valleys(ripple, followed):
    x, y = noisy_sine(400, even=True, noise=0.15)
    y += ripple * np.sin(25 * x)
    scores = np.array([smoothing_spline(x, y, lam=lam).gcv for lam in np.logspace(-6, 2, 81)])
    fit = smoothing_spline(x, y)
    assert fit.gcv <= scores.min()
    assert (fit.df > 60) == followed
    if followed:
        assert np.sum((scores[1:-1] < scores[:-2]) & (scores[1:-1] < scores[2:])) == 2


@pytest.mark.parametrize("cause", ["a close pair that agrees", "a row entered twice"])
def test_gcv_passes_over_a_chance_minimum_at_interpolation(cause):
    x, y = noisy_sine(200, even=True)
    if cause == "a row entered twice":
        x, y = np.append(x, x[50]), np.append(y, y[50])
    else:
        x[51], y[51] = x[50] + 1e-7, y[50] + 1e-3
    fit = smoothing_spline(x, y)
    assert smoothing_spline(x, y, lam=0).gcv < fit.gcv / 10
    assert np.std(fit.fitted - np.sin(x)) < 0.05  # Half of the noise.


@pytest.mark.parametrize("remote", [[], [5.0]])
def test_gcv_follows_data_without_noise(remote):
    x = np.append(np.linspace(0, 1, 200), remote)
    y = np.sin(150 * x)
    with pytest.warns(SmoothingWarning, match="hands the data back"):
        assert_allclose(smoothing_spline(x, y).fitted, y, atol=1e-3)


@pytest.mark.parametrize("y", [[3.0] * 5, [0.1, 0.4, 0.7, 1.0, 1.3]])
def test_gcv_calls_a_line_a_line(y):
    assert smoothing_spline(range(5), y).lam == np.inf


@pytest.mark.parametrize("choice", [{}, {"s": 80}, {"huber": 1.345}])
@pytest.mark.parametrize(
    ("x_unit", "y_unit"), [(3e-7, 1), (1, 7e11), (-1.7e60, 3e-70), (3e-200, 5e250), (1e307, 1e-300)]
)
def test_the_curve_is_the_same_in_any_units(choice, x_unit, y_unit):
    x, y = noisy_sine(80)
    plain = smoothing_spline(x, y, sigma=0.1, **choice)
    scaled = smoothing_spline(x_unit * (x - 5), y_unit * (y + 3), sigma=0.1 * y_unit, **choice)
    # GCV's parabola divides rounding errors by a stencil of 2e-3 and a curvature of 1e-2.
    assert_allclose(scaled.fitted / y_unit - 3, plain.fitted, atol=1e-9)
    assert scaled(x_unit * 0.5) / y_unit - 3 == pytest.approx(plain(5.5), abs=1e-9)
    assert scaled.df == pytest.approx(plain.df, rel=1e-8)


def test_conversions_to_other_packages():
    """The tolerance is the peers' rounding on these easy data."""
    x, y = noisy_sine(60, even=True)
    sigma = np.linspace(0.05, 0.2, 60)
    published = smooth(x, y, sigma, 60)
    fit = smoothing_spline(x, y, sigma=sigma, lam=(1 - published.p) / published.p)
    assert (fit.p, fit.rss) == pytest.approx((published.p, published.sfp), rel=1e-10)
    for fitted in (
        published.a[:, 0],
        smoothing_spline(x, y, sigma=sigma, s=fit.rss).fitted,
        csaps.csaps(x, y, x, weights=sigma**-2, smooth=fit.p),
        make_smoothing_spline(x, y, w=sigma**-2, lam=fit.lam)(x),
        smoothing_spline(5 * x, 3 * y, sigma=7 * sigma, lam=fit.lam * 5**3 / 7**2).fitted / 3,
    ):
        assert_allclose(fitted, fit.fitted, atol=1e-10)
