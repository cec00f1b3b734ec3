"""The modern engine: many starts on few bins, then few starts on all the rows."""

from dataclasses import replace

import numpy as np

from ...core.progress import report
from ...wrappers.modern.wp import Status
from .curve import Curve
from .descent import RANKING, Solution, full_accuracy, minimise
from .problem import Problem, Sample
from .result import Answer, CurveInUnits
from .screening import Field, Screening, binning_margin
from .starts import LinearModel
from .units import Task

_BINS_PER_LEVEL = 10
_LEAST_DIRECT_LAM = 1e-10  # Over the data's sum of squares.
_CLEAR_LEAD = 0.2  # A share of the objective, far more than polishing gains on a rough minimum.
_ADVICE = "this is the best curve reached; try a larger lam or fewer inflection points"


class Solver:
    """Solves the problems of one call, which differ in binning, lam, sign and number of zeros.

    It remembers its searches, since choosing and solving often meet the same problem. No result
    depends on what it remembers.
    """

    def __init__(self) -> None:
        self._screenings: dict[tuple[Sample, float, int], Screening] = {}
        self._rough: dict[tuple[Sample, tuple[Solution, ...]], Solution] = {}

    def rough(self, problem: Problem) -> Solution:
        """The best solution found, to the few digits that ranking needs."""
        finalists = self._screening(problem).finalists(problem.signs)
        key = problem.sample, tuple(finalists)
        if key not in self._rough:
            self._rough[key] = _ranked(problem, finalists)
        return self._rough[key]

    def grown(self, problem: Problem, curve: Curve) -> Solution:
        """A quick stand-in for `rough`, from the curve of a problem with fewer zeros."""
        return _ranked(problem, self._screening(problem).grown_from(curve))

    def _screening(self, problem: Problem) -> Screening:
        coarse = problem.binned(problem.coarse_cells)
        key = coarse.sample, coarse.lam, coarse.max_zeros
        if key not in self._screenings:
            self._screenings[key] = Screening(coarse)
        return self._screenings[key]

    def best(self, problem: Problem) -> Solution:
        """The best solution found, to full accuracy.

        Each sign has a search of its own, so that leaving the sign open can never lose by it.
        """
        stage = replace(problem, lam=max(problem.lam, _LEAST_DIRECT_LAM * problem.sample.spread))
        roughs = [self.rough(replace(stage, sign=sign)) for sign in problem.signs]
        least, field = min(rough.objective for rough in roughs), Field(problem, 0)
        for rough in roughs:
            beaten = rough.objective - _CLEAR_LEAD * rough.size - problem.sample.resolution > least
            if not (beaten and rough.status == Status.CONVERGED and stage.lam == problem.lam):
                field.solutions.append(_lowered(stage, _polished(stage, rough), problem.lam))
        return field.best()


def _ranked(problem: Problem, finalists: list[Solution]) -> Solution:
    """Take the finalists of a race through ever finer bins to all the rows."""
    bins = problem.coarse_cells
    while True:
        bins *= _BINS_PER_LEVEL
        finer = problem.binned(bins)
        last = finer.sample is problem.sample
        field = Field(finer, 1e-4 if last else binning_margin(finer) / 10)
        for done, solution in enumerate(finalists):
            report(f"ranking curves on {finer.sample.x.size} rows", done, len(finalists))
            start = _carried_over(solution.curve, finer)
            field.enter(minimise(finer, start, RANKING, field.rival))
        if not field.solutions:
            field.enter(minimise(finer, _polynomial(finer), RANKING))
        if last:
            return field.best()
        finalists = field.finalists()


def _carried_over(curve: Curve, problem: Problem) -> Curve:
    start = curve.on_mesh(problem.mesh, RANKING.q)
    if problem.zeros is not None:
        return start
    # Merged zeros sit on a line of symmetry, which Newton's method could never leave.
    nudges = np.where(np.diff(start.zeros) < 1e-4, 1e-4, 0)
    zeros = start.zeros - np.append(nudges, 0)[: start.zeros.size]
    zeros[1:] += nudges
    return replace(start, zeros=np.clip(zeros, 0, 1))


def _polynomial(problem: Problem) -> Curve:
    start = LinearModel(problem.binned(problem.coarse_cells)).polynomial_start()
    return _carried_over(start, problem)


def _polished(problem: Problem, rough: Solution) -> Solution:
    report("polishing the best curve")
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


def _lowered(stage: Problem, solution: Solution, target: float) -> Solution:
    """A tiny lam makes spikes that no coarse mesh can hold, so it is approached by steps."""
    while stage.lam > target and solution.status == Status.CONVERGED:
        lam = max(stage.lam / 30, target)
        solution = _reweighted(solution, lam / stage.lam)
        stage = replace(stage, lam=lam)
        solution = _polished(stage, solution)
    return _reweighted(solution, target / stage.lam)


def solve(task: Task, solver: Solver, problem: Problem, lam: float) -> Answer:
    """The best curve for ``problem``. Its objective is for ``lam``, if that is the smaller."""
    solution = solver.best(problem)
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
