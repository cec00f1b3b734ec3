"""The engines against exact references, and against each other at larger sizes."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from monotonic.oracles import FAMILIES, brute_force, draw, every_cut, sections_needed
from scipy.optimize import isotonic_regression

import smoothsayer as ss

pytestmark = pytest.mark.fortran
ENGINES = ["modern", "faithful"]
# Objectives are sums of at most a few thousand positive terms, each good to a few roundings.
ROUNDING = 1e-11


@given(
    points=st.lists(st.tuples(st.integers(-4, 4), st.integers(1, 5)), min_size=1, max_size=8),
    k=st.integers(1, 6),
    first=st.sampled_from(["increasing", "decreasing"]),
)
def test_both_engines_equal_brute_force(points, k, first):
    y, weights = zip(*points, strict=True)
    least = brute_force(y, weights, k, first)
    for engine in ENGINES:
        fit = ss.piecewise_monotonic(y, k, weights=weights, first=first, engine=engine)
        assert sections_needed(fit.fitted, first) <= k
        assert fit.objective == pytest.approx(least, rel=ROUNDING, abs=0)
        assert np.dot(weights, (y - fit.fitted) ** 2) == pytest.approx(least, rel=ROUNDING, abs=0)


@pytest.mark.parametrize("family", FAMILIES)
def test_every_objective_is_exact_with_a_huge_offset_and_weights_over_twelve_decades(family):
    rng = np.random.default_rng(1)
    for offset in (0, 1e9):
        y, weights = offset + draw(family, rng, 40), 10 ** rng.uniform(-6, 6, 40)
        fit = ss.piecewise_monotonic(y, 9, weights=weights)
        np.testing.assert_allclose(fit.objectives, every_cut(y, weights, 9), rtol=ROUNDING)
        assert sections_needed(fit.fitted) <= 9


def test_a_huge_cost_elsewhere_does_not_blur_a_tiny_objective():
    rng = np.random.default_rng(2)
    for _ in range(12):
        y = rng.integers(0, 3, 30) + 1e-3 * rng.normal(size=30)
        weights = np.where(rng.random(30) < 0.2, 1e14, 1.0)
        fit = ss.piecewise_monotonic(y, 10, weights=weights)
        np.testing.assert_allclose(fit.objectives, every_cut(y, weights, 10), rtol=ROUNDING)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_engines_agree_on_long_series(family):
    rng = np.random.default_rng(3)
    for trial in range(16):
        n, k = int(rng.integers(50, 1200)), int(rng.integers(2, 14))
        y = draw(family, rng, n) * (-1) ** trial
        weights = 10 ** rng.uniform(-2, 2, n) if trial % 4 < 2 else None
        modern, faithful = (
            ss.piecewise_monotonic(y, k, weights=weights, engine=engine) for engine in ENGINES
        )
        assert modern.objective == pytest.approx(faithful.objective, rel=ROUNDING)
        assert max(sections_needed(modern.fitted), sections_needed(faithful.fitted)) <= k


@pytest.mark.parametrize("engine", ENGINES)
def test_one_section_is_isotonic_regression(engine):
    rng = np.random.default_rng(4)
    y, weights = draw("sine", rng, 5000), rng.uniform(0.1, 3, 5000)
    fit = ss.piecewise_monotonic(y, 1, weights=weights, first="decreasing", engine=engine)
    expected = isotonic_regression(y, weights=weights, increasing=False).x
    np.testing.assert_allclose(fit.fitted, expected, rtol=0, atol=ROUNDING)


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("first", ["increasing", "decreasing"])
def test_multipliers_satisfy_the_corrected_equation_8(engine, first):
    """L2W-9 and L2W-16: 2 w (fit - y) is lambda[i] - lambda[i+1], for every i."""
    rng = np.random.default_rng(5)
    y, weights = 7 * draw("walk", rng, 200), rng.uniform(0.1, 30, 200)
    fit = ss.piecewise_monotonic(y, 5, weights=weights, first=first, engine=engine)
    slack = ROUNDING * abs(fit.multipliers).max()
    gradient = 2 * weights * (fit.fitted - y)
    np.testing.assert_allclose(gradient, -np.diff(fit.multipliers, append=0), rtol=0, atol=slack)
    section = np.searchsorted(fit.turning_points, np.arange(200)) + (first == "decreasing")
    assert ((-1.0) ** section * fit.multipliers >= -slack).all()
    assert not fit.multipliers[1:][np.diff(fit.fitted) != 0].any()
