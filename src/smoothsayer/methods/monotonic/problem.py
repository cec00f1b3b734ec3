"""The two engines, on sorted data with one value for each site."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core.validation import Floats, Indices
from ...wrappers.modern.monotonic import fit_sections, search_turns
from ...wrappers.published.demetriou import l2wpma

_HARMLESS_EXPONENT = 100


@dataclass(frozen=True)
class Solution:
    fitted: Floats
    multipliers: Callable[[], Floats]  # On demand: they would weigh on a one-section fit.
    objective: float
    bounds: Indices
    objectives: Floats | None


def _exponent(largest: float) -> int:
    """The power of two to divide by: 0 for ordinary sizes, which saves a pass over the data."""
    exponent = math.frexp(largest)[1]
    return 0 if abs(exponent) < _HARMLESS_EXPONENT else min(max(exponent, -1000), 1000)


def _times_power_of_two(values: Floats, exponent: int) -> Floats:
    if not exponent:
        return values
    with np.errstate(over="ignore", under="ignore"):
        return np.ldexp(values, exponent)


class Problem:
    """Data with an exact change of units, in which squares neither overflow nor underflow."""

    def __init__(self, y: Floats, weights: Floats | None, rising: bool) -> None:
        self.y = y
        low, high = float(y.min()), float(y.max())
        # Only numbers within a factor of two subtract exactly, and only they need it.
        nearest, furthest = sorted((low, high), key=abs)
        one_sign = low > 0 or high < 0
        self.centre = nearest if one_sign and abs(furthest) / 2 <= abs(nearest) else 0.0
        self.y_exponent = _exponent(abs(furthest))
        self.scale = math.ldexp(1 if rising else -1, -self.y_exponent)
        weights = np.ones(1) if weights is None else weights
        self.weight_exponent = _exponent(float(weights.max()))
        self.weights = _times_power_of_two(weights, -self.weight_exponent)

    def scaled(self) -> tuple[Floats, Floats]:
        """Data that start by rising, and their weights."""
        return (self.y - self.centre) * self.scale, np.broadcast_to(self.weights, self.y.shape)

    def unscale_sums(self, sums: Floats) -> Floats:
        return _times_power_of_two(sums, 2 * self.y_exponent + self.weight_exponent)


def solve_modern(problem: Problem, k: int) -> Solution:
    if k == 1:
        bounds, objectives = np.array([0, problem.y.size - 1]), np.zeros(1)
    else:
        bounds, objectives = search_turns(*problem.scaled(), k)
    fitted, objectives[-1] = fit_sections(
        problem.y, problem.weights, problem.centre, problem.scale, bounds
    )
    # The sums of the search differ from the last by rounding, and must not be seen to rise.
    objectives = problem.unscale_sums(np.maximum.accumulate(objectives[::-1])[::-1])
    multipliers = partial(_modern_multipliers, problem, bounds)
    return Solution(fitted, multipliers, float(objectives[-1]), bounds, objectives)


def _modern_multipliers(problem: Problem, bounds: Indices) -> Floats:
    values, _ = fit_sections(
        problem.y, problem.weights, problem.centre, problem.scale, bounds, dual=True
    )
    return _times_power_of_two(values, problem.weight_exponent)


def solve_faithful(problem: Problem, k: int) -> Solution:
    # Powers of two leave every rounding of the published arithmetic as it is; centring would not.
    y = _times_power_of_two(problem.y, -problem.y_exponent)
    weights = np.broadcast_to(problem.weights, y.shape)
    output = l2wpma(y, k, wf=weights, iorder=0 if problem.scale > 0 else -1)
    exponent = problem.y_exponent + problem.weight_exponent
    return Solution(
        _times_power_of_two(output.y.astype(float), problem.y_exponent),
        partial(_times_power_of_two, output.par.astype(float), exponent),
        float(problem.unscale_sums(np.array([output.ss]))[0]),
        output.itheta.astype(np.intp) - 1,
        None,
    )
