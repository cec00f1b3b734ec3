"""The modern engine: many starts on few bins, then few starts on all the rows."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...wrappers.modern.wp import Status
from .curve import Curve
from .descent import RANKING, SCREENING, Accuracy, Solution, full_accuracy, minimise
from .problem import Problem
from .result import Answer, CurveInUnits
from .shapes import first_shapes, neighbours
from .starts import LinearModel, Shape
from .units import Task

_MAX_ROUNDS = 6  # Of moving a lobe.
_FINALISTS = 4
_BINS_PER_LEVEL = 10
_LEAST_DIRECT_LAM = 1e-10  # Over the data's sum of squares.
_ADVICE = "this is the best curve reached; try a larger lam or fewer inflection points"


def _alike(one: Shape | Curve, other: Shape | Curve, within: float) -> bool:
    """Whether two shapes differ by less than this share of the mean distance between zeros."""
    if one.sign != other.sign or one.zeros.size != other.zeros.size:
        return False
    return bool((np.abs(one.zeros - other.zeros) * (one.zeros.size + 1) <= within).all())


class _Field:
    """The solutions found so far for one problem."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.solutions: list[Solution] = []
        self.rival = np.inf  # Solutions above this are not worth following.

    def enter(self, start: Curve | None, accuracy: Accuracy, margin: float) -> None:
        if start is None:
            return
        solution = minimise(self.problem, start, accuracy, self.rival)
        if solution.usable:
            self.solutions.append(solution)
            slack = margin * solution.size + self.problem.sample.resolution
            self.rival = min(self.rival, solution.objective + slack)

    def best(self) -> Solution:
        """The simplest of the solutions that tie for the least objective."""
        least = min(self.solutions, key=lambda solution: solution.objective)
        bound = least.objective + 1e-11 * least.size + self.problem.sample.resolution
        return min(
            (solution for solution in self.solutions if solution.objective <= bound),
            key=lambda solution: abs(solution.curve.sign) + solution.curve.zeros.size,
        )

    def finalists(self) -> list[Solution]:
        chosen = [self.best()]
        for solution in sorted(self.solutions, key=lambda solution: solution.objective):
            repeated = any(
                _alike(solution.curve, other.curve, 0.05)
                and abs(solution.objective - other.objective) <= 2e-3 * other.size
                for other in chosen
            )
            if solution.objective <= self.rival and not repeated:
                chosen.append(solution)
        return chosen[:_FINALISTS]


def _screen(problem: Problem, margin: float) -> _Field:
    model, field = LinearModel(problem), _Field(problem)
    tried: list[Shape] = []

    def attempt(shapes: Iterable[Shape]) -> None:
        for shape in shapes:
            if any(_alike(shape, other, 0.15) for other in tried):
                continue
            tried.append(shape)
            knots = 2 * shape.zeros.size + 4
            field.enter(model.convex_start(shape, knots), SCREENING, margin)
            if problem.zeros is not None:
                field.enter(model.level_start(shape), SCREENING, margin)
                for more in (2 * knots, 4 * knots):
                    field.enter(model.convex_start(shape, more), SCREENING, margin)

    field.enter(model.polynomial_start(), SCREENING, margin)
    if field.best().size <= problem.sample.resolution:
        return field
    attempt(first_shapes(model))
    for _ in range(_MAX_ROUNDS if problem.zeros is None else 0):
        leader = field.best()
        if not leader.curve.sign:
            break
        tried.append(Shape(leader.curve.sign, leader.curve.zeros))
        attempt(neighbours(model, leader.curve))
        if field.best().objective > leader.objective - 1e-3 * leader.size:
            break
    return field


def _carried_over(curve: Curve, problem: Problem, q: int) -> Curve:
    start = curve.on_mesh(problem.sample.mesh(problem.coarse_cells), q)
    if problem.zeros is not None:
        return start
    # Merged zeros sit on a line of symmetry, which Newton's method could never leave.
    nudges = np.where(np.diff(start.zeros) < 1e-4, 1e-4, 0)
    zeros = start.zeros - np.append(nudges, 0)[: start.zeros.size]
    zeros[1:] += nudges
    return replace(start, zeros=np.clip(zeros, 0, 1))


def _margin(problem: Problem) -> float:
    """The share of the objective by which binning may misjudge a solution."""
    return 0.02 + 12 / problem.sample.x.size


def rough_solution(problem: Problem) -> Solution:
    """The best solution found, to the few digits that ranking needs."""
    bins = problem.coarse_cells
    coarse = problem.binned(bins)
    field = _screen(coarse, _margin(coarse))
    while True:
        bins *= _BINS_PER_LEVEL
        finer = problem.binned(bins)
        finalists, field = field.finalists(), _Field(finer)
        last = finer.sample is problem.sample
        for solution in finalists:
            start = _carried_over(solution.curve, finer, RANKING.q)
            field.enter(start, RANKING, 1e-4 if last else _margin(finer) / 10)
        if not field.solutions:
            field.enter(_polynomial(finer), RANKING, 0)
        if last:
            return field.best()


def _polynomial(problem: Problem) -> Curve:
    start = LinearModel(problem.binned(problem.coarse_cells)).polynomial_start()
    return _carried_over(start, problem, RANKING.q)


def _polished(problem: Problem, rough: Solution) -> Solution:
    accuracy, curve = full_accuracy(problem.sample.n_sites), rough.curve
    solution = minimise(problem, curve.on_mesh(curve.nodes, accuracy.q), accuracy)
    if solution.status == Status.FLATTENED:
        curve = _polynomial(problem)
        return minimise(problem, curve.on_mesh(curve.nodes, accuracy.q), accuracy)
    if solution.status != Status.CONVERGED and solution.objective > rough.objective:
        return replace(rough, status=Status.STALLED)
    return solution


def _reweighted(solution: Solution, factor: float) -> Solution:
    """The same curve, scored with lam times ``factor``."""
    penalty = solution.penalty * factor
    return replace(solution, penalty=penalty, size=solution.scatter + penalty)


def best_solution(problem: Problem) -> Solution:
    """The best solution found, to full accuracy.

    Each sign has a search of its own, so that leaving the sign open can never lose by it.
    """
    field = _Field(problem)
    field.solutions = [_best_of_sign(replace(problem, sign=sign)) for sign in problem.signs]
    return field.best()


def _best_of_sign(problem: Problem) -> Solution:
    """A tiny lam makes spikes that no coarse mesh can hold, so it is approached by steps."""
    stage = replace(problem, lam=max(problem.lam, _LEAST_DIRECT_LAM * problem.sample.spread))
    solution = _polished(stage, rough_solution(stage))
    while stage.lam > problem.lam and solution.status == Status.CONVERGED:
        lam = max(stage.lam / 30, problem.lam)
        solution = _reweighted(solution, lam / stage.lam)
        stage = replace(stage, lam=lam)
        solution = _polished(stage, solution)
    return _reweighted(solution, problem.lam / stage.lam)


def solve(task: Task, problem: Problem, lam: float) -> Answer:
    """The best curve for ``problem``. Its objective is for ``lam``, if that is the smaller."""
    solution = best_solution(problem)
    curve, units, fixed = solution.curve, task.units, task.call.data["inflections"]
    return Answer(
        function=CurveInUnits(curve.pieces(), units),
        zeros=units.caller_x(curve.zeros) if fixed is None or not curve.sign else fixed,
        crossings=units.caller_x(curve.crossings()),
        sign=curve.sign,
        scale=task.scale,
        objective=units.objective(solution.misfit + min(lam / problem.lam, 1) * solution.penalty),
        fault="" if solution.status == Status.CONVERGED else _ADVICE,
    )
