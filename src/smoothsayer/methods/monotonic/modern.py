"""The modern engine: the best turning points, and then the fit between them."""

from functools import partial

import numpy as np

from ...core.progress import report
from ...core.validation import Floats, Indices
from ...wrappers.modern.monotonic import fit_sections, search_turns
from ...wrappers.published.demetriou import MAX_TABLE_SIZE
from ..common.scaling import times_power_of_two
from .guide import many_turns
from .problem import Problem, Solution

_NO_TURNS = np.empty(0, np.intp)


def table_is_quick(k: int, n: int) -> bool:
    """Whether a layer for each section costs less than a search for their price, or little."""
    return k * n <= min(max(24 * n, 50_000), MAX_TABLE_SIZE)


def solve(problem: Problem, k: int, price: float | None = None) -> Solution:
    """``price`` is a guess at what a further section would gain, which can only save time."""
    bounds, sums = _search(problem, k, price)
    return between(problem, k, bounds, sums)


def between(
    problem: Problem, k: int, bounds: Indices | None, sums: Floats | None = None
) -> Solution:
    """From the best ``bounds``, or None for one section, and the table's ``sums`` if known."""
    fitted, total = _fit(problem, bounds)
    objectives = partial(_objectives, problem, k, sums, total)
    multipliers = partial(_multipliers, problem, bounds)
    turns = _NO_TURNS if bounds is None else bounds[1:-1]
    return Solution(fitted, multipliers, total, turns, objectives)


def scaled_objective(problem: Problem, k: int) -> float:
    """The least sum of squares of the scaled sites."""
    return _fit(problem, _search(problem, k, None)[0])[1]


def _search(problem: Problem, k: int, price: float | None) -> tuple[Indices | None, Floats | None]:
    if k == 1:
        return None, None
    y, weights = problem.scaled()
    if not table_is_quick(k, y.size):
        return many_turns(y, weights, k, price), None
    report("placing the turns")
    return search_turns(y, weights, k)


def _fit(problem: Problem, bounds: Indices | None, dual: bool = False) -> tuple[Floats, float]:
    return fit_sections(
        problem.y, problem.weights, problem.centre, problem.scale, bounds,
        spread=problem.spread, dual=dual,
    )  # fmt: skip


def _objectives(problem: Problem, k: int, sums: Floats | None, total: float) -> Floats | None:
    if k * problem.y.size > MAX_TABLE_SIZE:
        return None
    if sums is None:
        sums = np.zeros(1) if k == 1 else search_turns(*problem.scaled(), k)[1]
    # The sums of the search differ from the last by rounding, and must not be seen to rise.
    with np.errstate(over="ignore"):
        return problem.unscale(np.maximum.accumulate(np.append(sums[:-1], total)[::-1])[::-1])


def _multipliers(problem: Problem, bounds: Indices | None) -> Floats:
    return times_power_of_two(_fit(problem, bounds, dual=True)[0], problem.weight_exponent)
