"""The modern engine: the best turning points, and then the fit between them."""

import math
from functools import partial

import numpy as np

from ...core.validation import Floats, Indices
from ...wrappers.modern.monotonic import fit_sections, priced_turns, search_turns
from ...wrappers.published.demetriou import MAX_TABLE_SIZE
from ..common.fit import Known
from ..common.scaling import times_power_of_two
from .problem import Problem, Solution

_BISECTIONS = 50


def table_is_quick(k: int, n: int) -> bool:
    """Whether a layer for each section costs less than a search for their price, or little."""
    return k * n <= min(max(32 * n, 2_000_000), MAX_TABLE_SIZE)


def solve(problem: Problem, k: int, *, any_size: bool = False) -> Solution:
    """With ``any_size``, many sections are found by their price, which settles ties as it may."""
    if any_size and not table_is_quick(k, problem.y.size):
        if (priced := _by_price(*problem.scaled(), k)) is not None:
            fitted, total = _fit(problem, priced)
            objective = float(problem.unscale_sums(np.array([total]))[0])
            multipliers = partial(_multipliers, problem, priced)
            return Solution(fitted, multipliers, objective, priced, partial(_table, problem, k))
        if k * problem.y.size > MAX_TABLE_SIZE:
            raise ValueError(
                f"k is 'auto', and the data ask for {k} sections, which tie with other numbers: "
                f"k times n would pass the memory limit of {MAX_TABLE_SIZE:,}"
            )
    bounds, objectives = _search(problem, k)
    fitted, objectives[-1] = _fit(problem, bounds)
    # The sums of the search differ from the last by rounding, and must not be seen to rise.
    objectives = problem.unscale_sums(np.maximum.accumulate(objectives[::-1])[::-1])
    multipliers = partial(_multipliers, problem, bounds)
    return Solution(fitted, multipliers, float(objectives[-1]), bounds, Known(objectives))


def scaled_objective(problem: Problem, k: int) -> float:
    """The least sum of squares of the scaled sites."""
    return _fit(problem, _search(problem, k)[0])[1]


def _search(problem: Problem, k: int) -> tuple[Indices, Floats]:
    if k == 1:
        return np.array([0, problem.y.size - 1]), np.zeros(1)
    return search_turns(*problem.scaled(), k)


def _fit(problem: Problem, bounds: Indices) -> tuple[Floats, float]:
    return fit_sections(problem.y, problem.weights, problem.centre, problem.scale, bounds)


def _table(problem: Problem, k: int) -> Floats | None:
    return solve(problem, k).objectives() if k * problem.y.size <= MAX_TABLE_SIZE else None


def _by_price(y: Floats, weights: Floats, k: int) -> Indices | None:
    """The best k sections, as the best of any number at some price. None if no price gives k.

    With both ends' directions fixed, the objective is convex in the number of sections, so only a
    tie can hide one.
    """
    high = float(weights @ (y - np.average(y, weights=weights)) ** 2) / max(k // 2 - 1, 1)
    low = 0.0
    for _ in range(_BISECTIONS):
        price = math.sqrt(low) * math.sqrt(high) or high / 16
        # Ending in the wrong direction costs an empty section, and so does beginning in it.
        closing = (price, 0.0) if k % 2 else (0.0, price)
        bounds, exact = priced_turns(y, weights, price, (price, 0), closing)
        if (bounds.size - 1 - k) % 2:
            bounds = np.append(bounds, y.size - 1)
        if bounds.size - 1 == k:
            return bounds if exact else None
        low, high = (price, high) if bounds.size - 1 > k else (low, price)
    return None


def _multipliers(problem: Problem, bounds: Indices) -> Floats:
    values, _ = fit_sections(
        problem.y, problem.weights, problem.centre, problem.scale, bounds, dual=True
    )
    return times_power_of_two(values, problem.weight_exponent)
