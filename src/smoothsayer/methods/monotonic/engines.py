"""The two engines, on sorted data with one value for each site."""

import math
from dataclasses import dataclass

import numpy as np

from ..._validation import Floats, Indices
from ...wrappers.demetriou import l2wpma
from ...wrappers.monotonic_kernel import fit_sections, search_turns


@dataclass(frozen=True)
class Solution:
    fitted: Floats
    multipliers: Floats
    objective: float
    bounds: Indices
    objectives: Floats | None


def _exponent(largest: float) -> int:
    """A power of two near ``largest``, whose reciprocal is a normal number too."""
    return min(max(math.frexp(largest)[1], -1000), 1000)


class Problem:
    """Data with an exact change of units, in which squares neither overflow nor underflow."""

    def __init__(self, y: Floats, weights: Floats | None, rising: bool) -> None:
        self.y = y
        low, high = float(y.min()), float(y.max())
        # Only numbers within a factor of two subtract exactly, and only they need it.
        nearest, furthest = sorted((low, high), key=abs)
        one_sign = low > 0 or high < 0
        self.centre = nearest if one_sign and abs(furthest) / 2 <= abs(nearest) else 0.0
        self.y_exponent = _exponent(abs(furthest - self.centre))
        self.scale = math.ldexp(1 if rising else -1, -self.y_exponent)
        self.weight_exponent = 0 if weights is None else _exponent(float(weights.max()))
        self.weights = np.ones(1) if weights is None else np.ldexp(weights, -self.weight_exponent)

    def scaled(self) -> tuple[Floats, Floats]:
        """Data that start by rising, and their weights."""
        return (self.y - self.centre) * self.scale, np.broadcast_to(self.weights, self.y.shape)

    def unscale_sums(self, sums: Floats | float) -> Floats:
        with np.errstate(over="ignore", under="ignore"):
            return np.asarray(np.ldexp(sums, 2 * self.y_exponent + self.weight_exponent))

    def unscale_multipliers(self, multipliers: Floats) -> Floats:
        if not self.weight_exponent:
            return multipliers
        with np.errstate(over="ignore", under="ignore"):
            return np.ldexp(multipliers, self.weight_exponent, out=multipliers)


def solve_modern(problem: Problem, k: int) -> Solution:
    if k == 1:
        bounds, objectives = np.array([0, problem.y.size - 1]), np.zeros(1)
    else:
        bounds, objectives = search_turns(*problem.scaled(), k)
    fitted, multipliers, objective = fit_sections(
        problem.y, problem.weights, problem.centre, problem.scale, bounds
    )
    # The sums of the search differ from this one by rounding, and must not be seen to rise.
    objectives[-1] = objective
    objectives = problem.unscale_sums(np.maximum.accumulate(objectives[::-1])[::-1])
    multipliers = problem.unscale_multipliers(multipliers)
    return Solution(fitted, multipliers, float(objectives[-1]), bounds, objectives)


def solve_faithful(problem: Problem, k: int) -> Solution:
    # Powers of two leave every rounding of the published arithmetic as it is; centring would not.
    y = np.ldexp(problem.y, -problem.y_exponent)
    weights = np.broadcast_to(problem.weights, y.shape)
    output = l2wpma(y, k, wf=weights, iorder=0 if problem.scale > 0 else -1)
    with np.errstate(over="ignore", under="ignore"):
        fitted, multipliers = np.ldexp(np.array([output.y, output.par]), problem.y_exponent)
    return Solution(
        fitted,
        problem.unscale_multipliers(multipliers),
        float(problem.unscale_sums(output.ss)),
        output.itheta.astype(np.intp) - 1,
        None,
    )
