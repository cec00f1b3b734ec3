"""What an automatic spline says of itself. Any warning that a test does not expect is an error."""

import warnings

import numpy as np
import pytest
from numpy.random import default_rng
from scipy.signal import lfilter
from spline.oracles import noisy_sine

from smoothsayer import SmoothingWarning, smoothing_spline

pytestmark = pytest.mark.fortran


@pytest.mark.parametrize("rule", [None, "loo", "reml"])
def test_correlated_errors(rule):
    x = np.linspace(0, 1, 500)
    truth = np.sin(2 * np.pi * x)
    y = truth + lfilter([1], [1, -0.6], default_rng(0).normal(0, 0.16, 500))
    with pytest.warns(SmoothingWarning, match='correlated.*lam="auto"'):
        smoothing_spline(x, y, lam=rule)
    assert np.std(smoothing_spline(x, y, lam="auto").fitted - truth) < 0.1  # Half of the noise.


def test_noise_that_was_smoothed():
    y = np.convolve(default_rng(0).normal(size=506), np.hanning(7), "valid")
    with pytest.warns(SmoothingWarning, match='lam="auto"'):
        smoothing_spline(np.arange(500), y)
    assert smoothing_spline(np.arange(500), y, lam="auto").df < 10


def test_rounded_readings():
    x = np.linspace(0, 24, 1441)
    with pytest.warns(SmoothingWarning, match='rounded.*lam="auto"'):
        smoothing_spline(x, (0.002 + 0.03 / (1 + np.exp(-(x - 12) / 2))).round(3))


@pytest.mark.parametrize("rule", [None, "auto"])
def test_data_that_are_handed_back(rule):
    x = np.arange(120)
    with pytest.warns(SmoothingWarning, match="hands the data back.*df or s"):
        smoothing_spline(x, np.sin(x) + np.sin(1.7 * x), lam=rule)


@pytest.mark.parametrize("rule", [None, "auto"])
def test_a_smooth_curve_without_noise_may_be_handed_back(rule):
    x = np.linspace(0, 6, 60)
    assert smoothing_spline(x, np.sin(x), lam=rule).df > 55


def test_structure_that_is_left():
    """The weights claim that half of the rows are exact, and those lie on a line."""
    x = np.arange(400.0)
    wave = (x > 200) * np.sin(x / 3)
    y = wave + default_rng(0).normal(0, 0.1, 400)
    with pytest.warns(SmoothingWarning, match="leaves structure.*greater df"):
        smoothing_spline(x, y, weights=np.where(x > 200, 0.02, 1), lam="reml")


def test_huber_without_a_scale():
    """Clouds lower a fifth of the readings of an index between 0 and 1."""
    x, rng = np.arange(0, 730, 8.0), default_rng(0)
    truth = 0.25 + 0.5 * np.sin(np.pi * x / 365) ** 4
    y = truth + rng.normal(0, 0.02, x.size)
    cloud = rng.random(x.size) < 0.2
    y[cloud] *= rng.uniform(0.1, 0.6, cloud.sum())
    for lam in (None, 1e4):
        with pytest.warns(SmoothingWarning, match='clipped no row.*scale="auto"'):
            plain = smoothing_spline(x, y, huber=1.345, lam=lam)
        robust = smoothing_spline(x, y, huber=1.345, lam=lam, scale="auto")
        assert np.std(robust.fitted - truth) < 0.6 * np.std(plain.fitted - truth)
    smoothing_spline(x, y, huber=1.345, sigma=1)


@pytest.mark.parametrize("rule", ["auto", "gcv", "loo", "reml"])
def test_well_behaved_data_seldom_warn(rule):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        for seed in range(100):
            n, noise = (30, 100, 300)[seed % 3], (0.01, 0.03, 0.1, 0.2, 0.5)[seed % 5]
            smoothing_spline(*noisy_sine(n, seed, even=seed % 2, noise=noise), lam=rule)
    assert len(said) <= 2
