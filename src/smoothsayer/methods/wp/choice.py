"""Settling what the caller left open, and looking at the result."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.progress import report
from ...core.validation import Floats
from ..common.diagnosis import structure_left
from ..common.noise import Noise
from ..common.search import Search
from .count import BINS, MOST_CHOSEN_ZEROS, CountSearch, light_lam
from .descent import RANKING, minimise
from .modern import Solver
from .problem import Problem, Sample
from .residuals import structure
from .units import Task

_LAM_STEP = 10**0.5
# Beyond this ratio to the data's sum of squares, lam no longer changes a digit of the objective.
_LAM_RANGE = 1e20


class Choice(NamedTuple):
    """The problem to solve, with all that the caller left open settled."""

    problem: Problem
    lam: float  # In the caller's units.
    standard_lam: float  # Unlike the problem's own, it may be beyond the range that matters.
    searches: list[Search]
    correlated: bool  # Whether the errors were taken to be.


def choose(task: Task, solver: Solver) -> Choice:
    options, zeros, units, sample = (
        task.call.options,
        task.call.data["inflections"],
        task.units,
        task.sample,
    )
    count, lam, order = options["n_inflections"], options["lam"], options["penalty_order"]
    fixed = None if zeros is None else units.standard_x(zeros)
    standard = 0.0 if lam is None else units.lam(lam, order, to_caller=False)
    problem = Problem(
        sample,
        options["derivative"],
        order,
        _in_range(standard, sample),
        count or 0,
        fixed,
        options["sign"],
    )
    searches, lightest, long_run = [], None, None
    # Given lam, the faithful engine counts the zeros by its own rule.
    if count is None and (options["engine"] == "modern" or lam is None):
        counts = CountSearch(solver, problem, None if lam is None else problem.lam)
        searches.append(counts.run())
        problem = replace(problem, max_zeros=counts.best)
        lightest, long_run = counts.lams[counts.best], counts.long_run
    if lam is None:
        lightest = lightest or light_lam(problem, sample.variance)
        search = _choose_lam(solver, problem, lightest, long_run)
        standard, lam = search.chosen, units.lam(search.chosen, order, to_caller=True)
        problem = replace(problem, lam=_in_range(standard, sample))
        lams = np.array([units.lam(value, order, to_caller=True) for value in search.values])
        searches.append(replace(search, values=lams, chosen=lam))
    return Choice(problem, lam, standard, searches, long_run is not None)


def _in_range(lam: float, sample: Sample) -> float:
    return min(max(lam, sample.spread / _LAM_RANGE), sample.spread * _LAM_RANGE)


def _choose_lam(solver: Solver, problem: Problem, lam: float, long_run: float | None) -> Search:
    """The largest lam of a geometric grid from ``lam`` that leaves no structure in the residuals.

    That is the proposal of Mächler (1995). If none does, it is the largest that leaves nearly as
    little as any. The grid is climbed from below, since each fit then starts the next well.
    Correlated errors always leave structure, so only the growth of the residuals counts for them.
    """
    problem = replace(problem.binned(max(BINS, problem.coarse_cells)), lam=lam)
    solution = solver.rough(problem)
    structures = {lam: structure(problem, solution)}
    # A few large residuals need not be autocorrelated, so their growth is limited as well:
    # to what about twice the parameters would explain by chance.
    spare = max(problem.sample.x.size - problem.parameters, 1)
    most_scatter = solution.scatter * (1 + (2 * problem.parameters + 4) / spare)
    if long_run:
        most_scatter = solution.scatter + problem.parameters * long_run / 4
    while lam < problem.sample.spread and solution.curve.sign:
        report("choosing lam", len(structures))
        lam *= _LAM_STEP
        solution = minimise(replace(problem, lam=lam), solution.curve, RANKING)
        if not solution.usable or solution.scatter > most_scatter + problem.sample.resolution:
            break
        structures[lam] = structure(problem, solution)
    tolerated = np.inf if long_run else max(0, min(structures.values()) + 0.25)
    chosen = max(lam for lam, found in structures.items() if found <= tolerated)
    lams, scores = np.array(list(structures.items())).T
    return Search("lam", "autocorrelation", lams, scores, chosen)


def remarks_on(task: Task, choice: Choice, fitted: Floats) -> list[str]:
    """What the caller should know of a fit whose number of zeros or lam was chosen."""
    searches = {search.parameter: search for search in choice.searches}
    if not searches:
        return []
    x, y, weights = (task.call.data[name] for name in ("x", "y", "weights"))
    counts = searches.get("n_inflections")
    # Cycles that the curve has passed over look like correlation too, but not to `Noise`.
    correlated = (choice.correlated or not counts) and Noise.of(x, y, weights).span > 1
    advice = "if that is signal, such as cycles, give a larger n_inflections"
    remarks = structure_left(x, y, fitted, weights, advice, correlated=correlated)
    if counts and (counts.values[-1] if remarks else counts.chosen) >= MOST_CHOSEN_ZEROS - 1:
        return [
            f"the automatic choice stops at {MOST_CHOSEN_ZEROS} inflection points, and these data "
            "may have more: give n_inflections"
        ]
    return remarks
