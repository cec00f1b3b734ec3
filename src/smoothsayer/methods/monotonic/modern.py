"""The modern engine: the best turning points, and then the fit between them."""

from functools import partial

import numpy as np

from ...core.validation import Floats, Indices
from ...wrappers.modern.monotonic import fit_sections, search_turns
from ..common.scaling import times_power_of_two
from .problem import Problem, Solution


def solve(problem: Problem, k: int) -> Solution:
    if k == 1:
        bounds, objectives = np.array([0, problem.y.size - 1]), np.zeros(1)
    else:
        bounds, objectives = search_turns(*problem.scaled(), k)
    fitted, objectives[-1] = fit_sections(
        problem.y, problem.weights, problem.centre, problem.scale, bounds
    )
    # The sums of the search differ from the last by rounding, and must not be seen to rise.
    objectives = problem.unscale_sums(np.maximum.accumulate(objectives[::-1])[::-1])
    multipliers = partial(_multipliers, problem, bounds)
    return Solution(fitted, multipliers, float(objectives[-1]), bounds, objectives)


def _multipliers(problem: Problem, bounds: Indices) -> Floats:
    values, _ = fit_sections(
        problem.y, problem.weights, problem.centre, problem.scale, bounds, dual=True
    )
    return times_power_of_two(values, problem.weight_exponent)
