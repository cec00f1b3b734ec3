"""The estimate of the noise and the look at residuals, on errors of known size.

Tolerances are about four standard errors, plus the known shortfall under correlation.
"""

import numpy as np
import pytest
from scipy.signal import lfilter

from smoothsayer.methods.common.diagnosis import handed_back, structure_left
from smoothsayer.methods.common.noise import Noise

N = 4000
X = np.linspace(0, 1, N)
SIGNAL = 5 * np.sin(9 * X)


def normal(n=N, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def autoregressive(rho, n=N, seed=0):
    return lfilter([np.sqrt(1 - rho**2)], [1, -rho], normal(n, seed))


def test_independent_errors():
    noise = Noise.of(X, SIGNAL + 0.3 * normal())
    assert noise.scale == noise.long_run == noise.total == pytest.approx(0.3, rel=0.07)
    assert (noise.span, noise.step) == (1, 0)
    assert (noise.levels == 1).all()


@pytest.mark.parametrize(
    ("errors", "long_run", "total"),
    [
        (autoregressive(0.6), 2, 1),
        (np.convolve(normal(N + 4), np.ones(5), "valid"), 5, 5**0.5),
        (np.interp(np.arange(N) / 5, np.arange(N), normal()), 5**0.5, (2 / 3) ** 0.5),
    ],
)
def test_correlated_errors(errors, long_run, total):
    noise = Noise.of(X, SIGNAL + errors)
    assert noise.span > 1
    assert (noise.long_run, noise.total) == pytest.approx((long_run, total), rel=0.3)


def test_weights_and_uneven_x():
    rng = np.random.default_rng(1)
    x, sigma = rng.random(N) ** 2, rng.choice([0.02, 2], N)
    noise = Noise.of(x, np.sin(9 * x) + 3 * sigma * normal(), sigma**-2)
    assert noise.long_run == pytest.approx(3, rel=0.07)


def test_tied_rows_show_the_noise_under_any_signal():
    x = np.arange(N) % 10.0
    assert Noise.of(x, 100 * (-1) ** x + normal()).scale == pytest.approx(1, rel=0.05)


def test_floor_outliers_and_rounding():
    assert Noise.of(X, np.maximum(4 * SIGNAL + normal(), 10)).scale == pytest.approx(1, rel=0.15)
    assert Noise.of(X, normal() + 1e3 * (normal(seed=1) > 2)).scale == pytest.approx(1, rel=0.1)
    rounded = Noise.of(X, (X + X**2).round(2))
    assert rounded.step == pytest.approx(0.01)
    assert rounded.span > 4
    assert rounded.total == pytest.approx(0.01 / 12**0.5, rel=0.3)


def test_a_level_that_varies():
    sigma = 0.1 + X
    noise = Noise.of(X, SIGNAL + sigma * normal())
    assert np.median(np.abs(np.log(noise.scale * noise.levels / sigma))) < 0.15


@pytest.mark.parametrize("unit", [1e-200, -3.0, 1e200])
def test_units_and_the_order_of_rows_do_not_matter(unit):
    x, y = X.round(3), SIGNAL + (1 + 3 * X) * autoregressive(0.7)
    order = np.random.default_rng(2).permutation(N)
    plain, moved = Noise.of(x, y), Noise.of((x[order] + 7) * abs(unit), (y[order] + 99) * unit)
    assert moved.span == plain.span
    assert moved.long_run / abs(unit) == pytest.approx(plain.long_run)
    assert moved.levels == pytest.approx(plain.levels[order])


@pytest.mark.parametrize("y", [[1.0], [1.0, 2.0], np.ones(99), 0.1 * np.arange(99)])
def test_data_that_show_no_errors(y):
    noise = Noise.of(None, np.array(y))
    assert noise.scale == noise.long_run == noise.total == 0
    assert (noise.levels == 1).all()


def test_handing_back():
    assert "give lam" in handed_back(99, 100, "give lam")[0]
    assert not handed_back(50, 100, "") + handed_back(5, 5, "")


@pytest.mark.parametrize("shape", [(300,), (300, 2)])
def test_structure_is_seen_and_noise_is_not(shape):
    x = np.random.default_rng(3).random(shape)
    wave = np.sin(9 * x.reshape(300, -1)[:, 0])
    draws = [wave + normal(300, seed) ** 3 / 9 for seed in range(100)]
    assert sum(bool(structure_left(x, y, wave, None, "")) for y in draws) <= 1
    assert "give lam" in structure_left(x, draws[0], 0 * wave, None, "give lam")[0]


def test_a_rule_for_correlated_errors_may_leave_them_but_not_cycles():
    errors, cycles = autoregressive(0.7), 3 * np.sin(np.arange(N) / 2)
    assert structure_left(X, SIGNAL + errors, SIGNAL, None, "")
    assert not structure_left(X, SIGNAL + errors, SIGNAL, None, "", correlated=True)
    assert structure_left(X, SIGNAL + errors + cycles, SIGNAL, None, "", correlated=True)
