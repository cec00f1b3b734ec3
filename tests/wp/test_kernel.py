"""What makes the search quick must not change what it finds."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import smoothsayer as ss
from smoothsayer.methods.wp import count, descent, starts, units
from smoothsayer.methods.wp.problem import Problem
from smoothsayer.wrappers.modern import wp as wrapper

X = np.linspace(0, 1, 40)
Y = np.sin(9 * X) + 0.1 * np.random.default_rng(0).normal(size=X.size)


def problem_of(y, zeros, derivative=2, penalty_order=1, lam=1e-3):
    sample = units.standardise(X, y, np.ones(X.size), None, None)[1]
    return Problem(sample, derivative, penalty_order, lam, zeros, None, None)


@pytest.mark.fortran
def test_a_descent_in_pieces_has_the_bits_of_a_whole_one(monkeypatch):
    problem = problem_of(Y, 5)
    start = starts.LinearModel(problem).convex_start(starts.Shape(1, np.linspace(0.1, 0.8, 5)), 14)
    whole = descent.minimise(problem, start, descent.SCREENING)
    monkeypatch.setattr(wrapper, "_WORK_AT_A_TIME", 0)
    heard = []
    with ss.progress(lambda stage, done, total: heard.append(done)):
        pieces = descent.minimise(problem, start, descent.SCREENING)
    assert heard[:2] == [3, 6]
    assert (pieces.steps, pieces.objective) == (whole.steps, whole.objective)
    assert_array_equal(pieces.curve.states, whole.curve.states)


@pytest.mark.fortran
@pytest.mark.parametrize(
    ("zeros", "derivative", "penalty_order"), [(1, 1, 1), (4, 2, 1), (5, 3, 1), (6, 2, 2)]
)
def test_the_hessian_is_exact_so_that_a_step_squares_the_error(zeros, derivative, penalty_order):
    y = np.cos(np.pi * (zeros + 1) * X + np.pi / 2 * (1 - derivative)) + Y / 100
    problem = problem_of(y, zeros, derivative, penalty_order, 1e-2 / 100 ** (penalty_order - 1))
    model, places = starts.LinearModel(problem), (1 + np.arange(zeros)) / (zeros + 1)
    exact = descent.SCREENING._replace(tolerance=1e-14, max_steps=200)
    begun = (model.convex_start(starts.Shape(sign, places), 12) for sign in (1, -1))
    best = min(
        (descent.minimise(problem, start, exact) for start in begun if start),
        key=lambda solution: solution.objective,
    )

    def error_after_three_steps(move):
        moved = replace(best.curve, zeros=best.curve.zeros + move * np.cos(np.arange(zeros)))
        again = descent.minimise(problem, moved, exact._replace(max_steps=3))
        return np.abs(again.curve.zeros - best.curve.zeros).max()

    # The first step is damped. With a wrong term, the error would only shrink by a fixed share.
    assert error_after_three_steps(1e-6) < 1e-11


def test_what_the_choices_remember_does_not_change_the_fit():
    chosen = ss.wp_smooth(X, Y, lam=1e-3)
    given = ss.wp_smooth(X, Y, int(chosen.searches["n_inflections"].chosen), lam=1e-3)
    assert_array_equal(chosen.fitted, given.fitted)


def test_numbers_that_are_passed_over_would_not_have_won(monkeypatch):
    x = np.linspace(0, 1, 70)
    y = np.sin(8 * np.pi * x) + 0.1 * np.random.default_rng(1).normal(size=x.size)
    quick = ss.wp_smooth(x, y).searches["n_inflections"]
    monkeypatch.setattr(count.CountSearch, "_outdone", lambda self, number: False)
    monkeypatch.setattr(count.CountSearch, "_head_start", lambda self, noise: 0)
    thorough = ss.wp_smooth(x, y).searches["n_inflections"]
    assert quick.chosen == thorough.chosen == 7
    assert thorough.values[0] < quick.values[0]
    assert quick.values[-1] < thorough.values[-1]


@pytest.mark.parametrize(
    ("options", "stage"),
    [
        ({}, "choosing the number of inflection points"),
        ({"n_inflections": 2}, "choosing lam"),
        ({"n_inflections": 2, "lam": 1e-3}, "polishing the best curve"),
        ({"n_inflections": 2, "lam": 0.1, "engine": "faithful"}, "shooting"),
    ],
)
def test_each_stage_reports_and_can_be_ended(options, stage):
    def listener(heard, done, total):
        if heard == stage:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), ss.progress(listener):
        ss.wp_smooth(X, Y, **options)
