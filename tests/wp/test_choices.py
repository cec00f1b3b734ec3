"""The automatic choices on data other than independent errors of one size."""

import numpy as np
import pytest
from wp.problems import kind_of_draw

from smoothsayer import SmoothingWarning, wp_smooth

X = np.linspace(0, 1, 400)
WAVE = np.sin(9 * X)


def test_true_inverse_variances_as_weights():
    rng = np.random.default_rng(0)
    sd = np.where(rng.random(400) < 0.5, 0.02, 2.0)
    fit = wp_smooth(X, WAVE + sd * rng.standard_normal(400), weights=sd**-2)
    assert np.std(fit.fitted - WAVE) < 0.02  # The noise of the better rows.


@pytest.mark.fortran
def test_one_pinned_point():
    y, weights = WAVE + 0.05 * np.random.default_rng(0).standard_normal(400), np.ones(400)
    y[0], weights[0] = 0, 1e6
    assert np.std(wp_smooth(X, y, weights=weights).fitted - WAVE) < 0.02


def test_an_open_sign_is_no_worse_than_either_fixed_one():
    rng = np.random.default_rng(53)
    n = int(rng.choice([30, 100, 400]))
    x = np.sort(rng.random((2, n))[1] ** 3)
    draws = [rng.uniform(*ends) for ends in [(3, 15), (0.2, 0.8), (0.02, 0.1), (5, 60), (5, 20)]]
    sd = rng.choice([0.02, 0.1, 0.3])
    y = np.exp(-(((x - draws[1]) / draws[2]) ** 2)) + sd * rng.standard_normal(n)
    count, lam = int(rng.integers(1, 6)), sd * sd * 10 ** rng.uniform(-2, 0)
    free, *held = (wp_smooth(x, y, count, lam=lam, sign=sign).objective for sign in (None, -1, 1))
    assert free == pytest.approx(min(held), rel=1e-9)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", ["autoregressive", "moving average", "sharp step"])
def test_the_number_is_found(kind, seed):
    x, y, _, count, weights = kind_of_draw(kind, seed)
    assert wp_smooth(x, y, weights=weights).n_inflections == count


def test_a_step_between_two_rows_has_one_inflection_point():
    x = np.linspace(0, 1, 200)
    y = np.tanh(1000 * (x - 0.512)) + 0.02 * np.random.default_rng(1000).standard_normal(200)
    assert wp_smooth(x, y).inflections == pytest.approx([0.512], abs=0.005)


def test_too_many_cycles_give_a_trend_and_a_warning():
    x = np.arange(160) / 5
    trend = 315 + 1.2 * x
    y = trend + 3 * np.sin(2 * np.pi * x) + np.random.default_rng(0).normal(0, 0.3, x.size)
    with pytest.warns(SmoothingWarning, match="give.* n_inflections") as caught:
        fit = wp_smooth(x, y)
    assert caught[0].filename == __file__
    assert np.abs(fit.fitted - trend).max() < 1.5  # Half the height of a cycle.


def test_a_short_last_lobe_is_not_traded_for_a_corner():
    x = np.linspace(0, 1, 150)
    y = np.sin(7 * x) + 0.01 * np.random.default_rng(0).standard_normal(150)
    assert wp_smooth(x, y).inflections == pytest.approx(np.pi / 7 * np.array([1, 2]), abs=0.03)
