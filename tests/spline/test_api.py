"""Arguments, results and errors of `smoothing_spline`."""

import dataclasses
import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import PPoly
from spline.oracles import noisy_sine

from smoothsayer import smoothing_spline

pytestmark = pytest.mark.fortran

X, Y = noisy_sine(40)
CHOICES = [{}, {"lam": 0}, {"lam": 2}, {"lam": np.inf}, {"s": 3}, {"huber": 9}]


@pytest.mark.parametrize("choice", CHOICES)
def test_two_points_give_their_line(choice):
    fit = smoothing_spline([3, 1], [7, 1], **choice)
    assert_allclose(fit([0, 1, 2, 5]), [-2, 1, 4, 13], atol=1e-14)
    assert (fit.df, fit.rss) == (2, 0)


@pytest.mark.parametrize("choice", CHOICES)
def test_two_sites_give_the_line_through_their_means(choice):
    fit = smoothing_spline([1, 0, 1], [3, 1, 5], **choice)
    assert_allclose(fit.fitted, [4, 1, 4])
    assert (fit.df, fit.rss) == pytest.approx((2, 2))


def test_a_repeated_row_acts_as_a_weight():
    repeats = np.arange(40) % 3 + 1
    tied = smoothing_spline(np.repeat(X, repeats), np.repeat(Y, repeats), lam=0.1)
    weighted = smoothing_spline(X, Y, sigma=repeats**-0.5, lam=0.1)
    assert_allclose(tied.fitted, np.repeat(weighted.fitted, repeats), atol=1e-14)


def test_nearly_tied_x_give_nearly_the_tied_fit():
    tied, apart = (smoothing_spline(np.append(X, X[7] + h), [*Y, 2], lam=0.1) for h in (0, 1e-14))
    assert_allclose(apart.fitted, tied.fitted, atol=1e-13)


def test_evaluation_agrees_with_ppoly_inside_and_is_straight_outside():
    fit = smoothing_spline(X, Y + 50, lam=0.1)
    assert type(fit.ppoly) is PPoly
    assert_array_equal(fit.ppoly.x, X)
    inside = np.append(X, np.linspace(X[0], X[-1], 80)).reshape(3, 40)
    for nu in range(6):
        assert_allclose(fit(inside, nu), fit.ppoly(inside, nu), atol=1e-13)
    ends, beyond = X[[0, -1]], np.array([-5, 1e6])
    assert_allclose(fit(ends + beyond), fit(ends) + beyond * fit(ends, 1), rtol=1e-14)
    assert_array_equal(fit(ends + beyond, 1), fit(ends, 1))
    assert not fit(ends + beyond, 2).any()
    assert not fit(ends + beyond, 3).any()
    assert fit(1.0).shape == ()
    assert fit([]).shape == (0,)


def test_timestamps():
    ticks = np.arange(40) ** 2
    plain = smoothing_spline(ticks, Y, df=9)
    start = 1_700_000_000 * 10**9 + 1
    for x, unit in [(start + ticks, 1), (np.datetime64(start, "ns") + ticks, 1 / 86400e9)]:
        fit = smoothing_spline(x, Y, df=9)
        assert fit.origin == x[0]
        assert_allclose(fit(x), plain.fitted, atol=1e-9)
        assert_allclose(fit.ppoly(ticks * unit), plain.fitted, atol=1e-9)


def test_result_is_immutable_and_owns_its_data():
    x, y = X.copy(), Y.copy()
    fit = smoothing_spline(x, y, lam=0)
    x[:], y[:] = 0, 0
    fit.ppoly.c[:] = 0
    for result in (fit, pickle.loads(pickle.dumps(fit))):
        assert_array_equal(result(X), Y)
        assert not result.fitted.flags.writeable
        assert not result.leverages.flags.writeable
        assert repr(result) == "SplineFit(n=40, lam=0, df=40, rss=0)"
        with pytest.raises(dataclasses.FrozenInstanceError):
            result.lam = 1


def test_plot_draws_the_data_and_the_curve():
    fit = smoothing_spline(X[::-1], Y[::-1])
    data, curve = fit.plot(Figure().subplots()).lines
    assert_array_equal(data.get_data(), [X[::-1], Y[::-1]])
    assert_array_equal(curve.get_ydata(), fit(curve.get_xdata()))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": [0, np.nan, 1]}, r"y\[1\] is NaN"),
        ({"x": [0, 1, np.inf]}, r"x\[2\] is inf"),
        ({"x": [], "y": []}, "x is empty"),
        ({"x": [1], "y": [1]}, "two distinct"),
        ({"x": [2, 2, 2]}, "two distinct"),
        ({"y": [1, 2]}, "y has length 2"),
        ({"sigma": [1, 0, 1]}, r"sigma\[1\] is 0.0: it must be positive"),
        ({"sigma": -1}, "sigma is -1.0"),
        ({"sigma": [1, 1e-200, 1]}, "ratio must be at most"),
        ({"s": 1, "lam": 1}, "both s and lam"),
        ({"s": -1}, "s is -1.0"),
        ({"lam": -1}, "lam is -1.0"),
        ({"lam": np.nan}, "lam is NaN"),
        ({"huber": 0}, "huber is 0.0"),
        ({"engine": "fast"}, "engine is 'fast'"),
        ({"engine": "faithful"}, "give s or lam"),
        ({"engine": "faithful", "s": 1, "huber": 1}, "huber.*modern"),
        ({"engine": "faithful", "s": 1, "x": [0, 1, 1]}, "at least 3.*modern"),
        ({"x": [0, 1e-200, 1], "lam": 0}, "so close"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        smoothing_spline(**{"x": [0, 1, 2], "y": [0, 1, 0]} | arguments)


def test_what_cannot_be_computed_is_an_error():
    fit = smoothing_spline(X, 100 * Y, lam=0)
    with pytest.raises(ValueError, match="scale is needed"):
        fit.standard_errors()
    with pytest.raises(ValueError, match="nu is -1"):
        fit(X, -1)
    with pytest.raises(ValueError, match="overflows"):
        fit(1e308)
    for unit in (1e-150, 1e150):
        with pytest.raises(ValueError, match="change the units"):
            _ = smoothing_spline(unit * X, Y).ppoly


@pytest.mark.parametrize("lam", [1e-5, 0.1, 1e4])
def test_standard_errors_anywhere_are_those_of_the_gaussian_process(lam):
    """The prior is a line of any size plus an integrated Wiener process of intensity 1/lam."""
    rng = np.random.default_rng(8)
    x, sigma, at = rng.random(25).round(2), rng.uniform(0.5, 2, 25), np.linspace(-0.5, 1.5, 14)
    fit = smoothing_spline(x, rng.normal(size=25), sigma=sigma, lam=lam)

    def covariance(a, b):
        return np.abs(a[:, None] - b) ** 3 / (12 * lam)  # Up to lines, which cost nothing.

    line = np.vander(x, 2)
    system = np.block([[covariance(x, x) + np.diag(sigma**2), line], [line.T, np.zeros((2, 2))]])
    right = np.vstack([covariance(x, at), np.vander(at, 2).T])
    expected = np.sqrt(-np.sum(right * np.linalg.solve(system, right), axis=0))
    assert fit.standard_errors(1, at=at) == pytest.approx(expected, rel=1e-8)  # The dense solve's.
    assert np.array_equal(fit.standard_errors(at=x), fit.standard_errors())
    assert fit.standard_errors(at=at.reshape(2, 7)).shape == (2, 7)
    with pytest.raises(ValueError, match="interpolant has no standard error"):
        smoothing_spline([0, 1, 2], [0, 1, 0], lam=0).standard_errors(1, at=0.5)
