"""Module MiniSm and the supplied main program."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid, trapezoid
from scipy.optimize import minimize_scalar
from wp_port.problems import CASES, NO_POINTS, huber, shoot, sigmoid, solution

from smoothsayer import wp_smooth
from smoothsayer.pascal_port import comp_presmu, minism
from smoothsayer.pascal_port.minism import CompDirection, MiniSmWp
from smoothsayer.pascal_port.out import Trace
from smoothsayer.pascal_port.presmu import NWpEst
from smoothsayer.pascal_port.supplied import main
from smoothsayer.pascal_port.supplied.curve import is_saddle, tabulate
from smoothsayer.pascal_port.supplied.main import Main
from smoothsayer.pascal_port.supplied.minimize import Minimum
from smoothsayer.pascal_port.supplied.problem import Problem, Settings

LOGISTIC = CASES[3]


@pytest.mark.parametrize(
    ("RankWp_opt", "order"), [(0, [0, 1, 2]), (1, [2, 1, 0]), (2, [1, 2, 0]), (3, [0, 2, 1])]
)
def test_the_steps_stay_in_place_while_the_points_are_reordered(RankWp_opt, order):
    """WP-5: taken from the right, the point 0.04 from the edge gets a step of 0.05."""
    Wp, PWp = np.array([0.04, 0.4, 0.8]), np.array([3.0, 1, 2])
    DirMat = CompDirection(np.array([0.0, 1]), Wp, PWp, RankWp_opt)
    assert DirMat == pytest.approx(np.diag([0.01, 0.09, 0.05]) @ np.identity(3)[order])


def search(Ux, trace=None):
    x, y, w = (np.array(LOGISTIC[name]) for name in "xyw")
    Lambda = 1 / (2 * LOGISTIC["lam"])
    return MiniSmWp(x, y, w, -1, w, 0, Lambda, 1e-6, 1e-4, 1e-4, 1e9, 9, 9, Ux, 1, huber(), trace)


def test_a_failed_trial_is_neither_the_minimum_nor_the_result(monkeypatch):
    """WP-13: the last trial fails, with a criterion below all that are true."""

    def fail_cheaply(*arguments):
        return shoot(LOGISTIC, solution(LOGISTIC))._replace(Converged=False, PenaLik=0.0, RSS=0.0)

    def one_trial(Func, Wp, DirMat, *_):
        monkeypatch.setattr(minism, "MShootSmooth", fail_cheaply)
        return Minimum(Wp + 0.1, DirMat, 1, values.append(Func(Wp + 0.1)), True)

    values, trace = [], Trace()
    monkeypatch.setattr(minism, "Minimize", one_trial)
    found = search(solution(LOGISTIC), trace)
    assert [line.best for line in trace.MinTab] == [True, False]
    assert values == [1.5 * found.MinPenaLik]
    assert found.Wp.tolist() == LOGISTIC["w"]
    assert found.RSS == trace.MinTab[0].RSS > 0


def test_there_is_no_search_without_a_first_fit():
    """WP-13."""
    found = search(solution(LOGISTIC) + np.array([0, 0, 800, 0]))
    assert (found.Converged, found.nMinIter) == (False, 0)


def test_the_search_minimises_penlik_and_so_misses_the_criterion():
    """WP-1, WP-4: against both criteria, minimised over fits of the modern engine."""
    x, y = sigmoid()

    def fit_at(w):
        return wp_smooth(x, y, inflections=[w], lam=0.01)

    def penlik(w):
        fit = fit_at(w)
        dh = fit(x, 3) / fit(x, 2) - 1 / (x - w)
        return 0.01 * trapezoid(dh**2, x) + np.sum((y - fit.fitted) ** 2) / 4

    biased, best = (
        minimize_scalar(criterion, bounds=(0.37, 0.43)).x
        for criterion in (penlik, lambda w: fit_at(w).objective)
    )
    found = Main(x, y, 0.01, 1)
    assert (found.own_start, found.fault) == (True, "")
    assert found.curve.Wp == pytest.approx([biased], abs=1e-4)  # What MiniFTol resolves.
    assert 1e-3 < abs(biased - best) < x[1] / 4


def test_a_search_that_stops_short_says_so(monkeypatch):
    monkeypatch.setattr(
        minism, "Minimize", lambda _, Wp, DirMat, *a: Minimum(Wp, DirMat, 1, 0, True)
    )
    assert "not reached a minimum" in Main(*sigmoid(), 0.01, Wp=np.array([0.45])).fault


def test_a_search_ends_when_its_work_is_spent():
    trace = Trace()
    found = Main(*sigmoid(), 0.01, 1, settings=Settings(workForEachWp=20), trace=trace)
    assert "not reached a minimum" in found.fault
    assert 1 < len(trace.MinTab) <= 100 / 8 + 1  # A trial takes a step or more in each interval.


def test_continuation_takes_over_where_the_own_start_explodes():
    """WP-7."""
    x, y = sigmoid()
    held = {"Wp": np.array([0.4]), "DoMinimize": False}
    with pytest.raises(RuntimeError, match="does not converge"):
        Main(x, y, 1e-5, **held, settings=Settings(continuation=False))
    found = Main(x, y, 1e-5, **held)
    assert (found.own_start, found.fault) == (False, "")
    modern = wp_smooth(x, y, inflections=[0.4], lam=1e-5)
    assert found.curve.criterion * np.ptp(y) ** 2 == pytest.approx(modern.objective)


def test_surplus_points_of_the_pre_smoother_are_dropped(monkeypatch):
    """WP-17: here the trials count one point too few, as if the final bandwidth had one more."""
    monkeypatch.setattr(comp_presmu, "NWpEst", lambda f2, _: max(NWpEst(f2, 99) - 1, 0))
    x, y = sigmoid()
    assert len(main.PreSmooth(x, y, 1).start.Wp) > 1
    assert len(main._pre_smooth(x, y, 1, None).Wp) == 1


def convex_fit(y, Lambda):
    """Newton's method from a curve that bends at its left end."""
    x = np.linspace(0, 1, len(y))
    slope = cumulative_trapezoid(np.exp(-4 * x), x, initial=0)
    f = cumulative_trapezoid(slope, x, initial=0)
    b, a = np.polyfit(x, y - f, 1)
    settings = Settings(DVERKtol=1e-8, MShTol=1e-6)
    problem = Problem(x, y, 1, Lambda, 1.0, huber(), settings, None)
    fit = problem.shoot(NO_POINTS, np.column_stack([f + a + b * x, slope + b, -4 * x, 0 * x - 4]))
    assert fit.Converged
    return problem, fit.Ux


def test_a_saddle_is_told_from_a_minimum(monkeypatch):
    """Between the straight line and a bent fit lies a pass, which solves Euler's equation too."""
    y = np.array([1, 0.2, 0.4, 0.6, 0.7, 0.6, 0.5, 0.3, 0])
    problem, Ux = convex_fit(y, 1000)
    curve = tabulate(problem, NO_POINTS, Ux)
    assert curve.criterion > np.polyfit(problem.Xp, y, 1, full=True)[1] / 2
    assert is_saddle(problem, curve)
    monkeypatch.setattr(main, "_first_fit", lambda *_: (Ux, True))
    assert "saddle" in Main(problem.Xp, y, 1 / 2000, 0, SignLwp=1).fault

    problem, Ux = convex_fit(np.exp(-4 * problem.Xp) / 16 + 0.001 * y, 1000)
    assert not is_saddle(problem, tabulate(problem, NO_POINTS, Ux))


def test_pieces_that_do_not_join_are_refused():
    problem, Ux = convex_fit(np.exp(-np.linspace(0, 4, 9)) / 16, 1000)
    with pytest.raises(RuntimeError, match="do not join"):
        tabulate(replace(problem, Lambda=1100), NO_POINTS, Ux)
