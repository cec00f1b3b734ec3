"""The modern engine: the best turning points, and then the fit between them."""

from functools import partial

import numpy as np

from ...core.progress import report
from ...core.validation import Floats, Indices
from ...wrappers.modern.monotonic import best_turns, fit_sections, least_sums
from ...wrappers.published.demetriou import MAX_TABLE_SIZE
from ..common.scaling import times_power_of_two
from .guide import FEW_LAYERS, many_turns, priced_or_many_turns
from .problem import Problem, Solution

_NO_TURNS = np.empty(0, np.intp)


def table_is_quick(k: int, n: int) -> bool:
    """Whether a layer for each section costs less than a search for their price, or little."""
    return k * n <= min(max(FEW_LAYERS * n, 50_000), MAX_TABLE_SIZE)


def goes_by_price(k: int, n: int) -> bool:
    """Whether an automatic k is so large that its fit is taken from a priced pass, ties and all."""
    return k * n > min(max(32 * n, 2_000_000), MAX_TABLE_SIZE)


def solve(problem: Problem, k: int, price: float | None = None) -> Solution:
    """An automatic k comes with the ``price`` at which it was chosen."""
    return between(problem, k, _search(problem, k, price))


def between(problem: Problem, k: int, bounds: Indices | None) -> Solution:
    """From the best ``bounds``, or None for one section."""
    fitted, total = _fit(problem, bounds)
    objectives = partial(_objectives, problem, k, total)
    multipliers = partial(_multipliers, problem, bounds)
    turns = _NO_TURNS if bounds is None else bounds[1:-1]
    return Solution(fitted, multipliers, total, turns, objectives)


def scaled_objective(problem: Problem, k: int) -> float:
    """The least sum of squares of the scaled sites."""
    return _fit(problem, _search(problem, k, None))[1]


def _search(problem: Problem, k: int, price: float | None) -> Indices | None:
    if k == 1:
        return None
    y, weights = problem.scaled()
    if price is not None and goes_by_price(k, y.size):
        return priced_or_many_turns(y, weights, k, price)
    if not table_is_quick(k, y.size):
        return many_turns(y, weights, k, price)
    report("placing the turns")
    return best_turns(y, weights, k)


def _fit(problem: Problem, bounds: Indices | None, dual: bool = False) -> tuple[Floats, float]:
    return fit_sections(
        problem.y, problem.weights, problem.centre, problem.scale, bounds,
        spread=problem.spread, dual=dual,
    )  # fmt: skip


def _objectives(problem: Problem, k: int, total: float) -> Floats | None:
    if k * problem.y.size > MAX_TABLE_SIZE:
        return None
    sums = np.zeros(1) if k == 1 else least_sums(*problem.scaled(), k)
    # The sums of the search differ from the last by rounding, and must not be seen to rise.
    with np.errstate(over="ignore"):
        return problem.unscale(np.maximum.accumulate(np.append(sums[:-1], total)[::-1])[::-1])


def _multipliers(problem: Problem, bounds: Indices | None) -> Floats:
    return times_power_of_two(_fit(problem, bounds, dual=True)[0], problem.weight_exponent)
