"""The search and the automatic choices, on samples of the problems that the benchmarks run."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from wp.oracles import violations
from wp.problems import hard_draw, plain_draw

from smoothsayer import SmoothingWarning, wp_smooth
from smoothsayer.methods.wp import choice
from smoothsayer.methods.wp import count as counting


@pytest.mark.parametrize("seed", range(30))
def test_hard_problems_converge_to_a_solution_of_eulers_equation(seed):
    x, y, _, count, _, lam, huber = hard_draw(seed)
    fit = wp_smooth(x, y, count, lam=lam, huber=huber)
    assert fit.converged
    assert np.all((fit.inflections >= x[0]) & (fit.inflections <= x[-1]))
    curvature = fit(np.linspace(x[0], x[-1], 20001)[1:-1], 2)
    assert np.count_nonzero(np.diff(curvature > 0)) == fit.n_inflections <= count
    if x.size <= 200:
        # A small lam multiplies the errors of the residuals in (24) by up to 1e6.
        assert max(violations(fit, x, y)) < 1e-5


def test_allowing_more_inflection_points_never_costs():
    x, y, *_ = plain_draw(1, count=2, n=80, sigma=0.15)
    objectives = [wp_smooth(x, y, count, lam=1e-2).objective for count in range(6)]
    assert np.all(np.diff(objectives) <= 1e-10)


def test_long_series_pass_through_every_level_of_binning():
    x, y, truth, *_ = plain_draw(2, count=3, n=20_000, sigma=0.3)
    fit = wp_smooth(x, y, 3, lam=0.01)
    assert fit.converged
    residuals = y - fit.fitted
    assert max(abs(residuals.sum()), abs(residuals @ x)) < 1e-7
    # Twenty parameters would leave 0.3 * sqrt(20 / n), which is 0.01.
    assert np.std(fit.fitted - truth) < 0.015


def test_both_choices_recover_clear_curves():
    hits = 0
    for count in range(5):
        x, y, truth, *_ = plain_draw(count, count=count, n=150, sigma=0.1)
        fit = wp_smooth(x, y)
        hits += fit.n_inflections == count
        assert np.std(fit.fitted - truth) < 0.04
        again = wp_smooth(x, y, fit.inflections.size, lam=fit.lam)
        assert_allclose(again.fitted, fit.fitted, atol=1e-9)
    assert hits >= 4  # The rule misses about one time in ten.


def test_chosen_lam_removes_the_autocorrelation_that_a_large_one_leaves():
    x = np.linspace(0, 1, 120)
    y = np.tanh(12 * (x - 0.4)) + 0.05 * np.random.default_rng(5).normal(size=x.size)

    def lag_one(fit):
        residuals = y - fit.fitted
        return residuals[1:] @ residuals[:-1] / (residuals @ residuals)

    chosen = wp_smooth(x, y, 1)
    assert lag_one(chosen) < 2 / np.sqrt(x.size) < lag_one(wp_smooth(x, y, 1, lam=30 * chosen.lam))


def test_noise_alone_and_curves_without_noise_get_no_spare_inflection_points():
    x = np.linspace(0, 1, 100)
    assert wp_smooth(x, np.random.default_rng(0).normal(size=100)).n_inflections == 0
    assert_allclose(
        wp_smooth(x, np.sin(9 * x)).inflections, np.pi / 9 * np.array([1, 2]), atol=2e-3
    )


def test_reaching_the_most_that_is_chosen_gives_a_warning(monkeypatch):
    for module in (choice, counting):
        monkeypatch.setattr(module, "MOST_CHOSEN_ZEROS", 4)
    x = np.linspace(0, 1, 100)
    with pytest.warns(SmoothingWarning, match="stops at 4 .* give n_inflections"):
        wp_smooth(x, np.sin(18 * x))


@pytest.mark.parametrize("ties", [1, 5])
def test_estimated_scale_is_the_errors_despite_outliers(ties):
    rng = np.random.default_rng(3)
    x = np.repeat(np.linspace(0, 1, 1500 // ties), ties)
    y = np.sin(6 * x) + 0.2 * rng.normal(size=x.size) + 5 * (rng.uniform(size=x.size) < 0.05)
    fit = wp_smooth(x, y, 1, lam=0.01, huber=1.345)
    assert fit.scale == pytest.approx(0.2, rel=0.12)  # Three standard errors of such a median.
    assert np.std(fit.fitted - np.sin(6 * x)) < 0.03
