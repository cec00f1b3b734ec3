"""What the solvers of a shape find, and the stiffest fit, which needs no solver."""

import math
from typing import NamedTuple

import numpy as np

from ....core.validation import Floats
from ..problem import Problem, Solution


class Outcome(NamedTuple):
    """A spline in its problem's units."""

    taylor: Floats
    residuals: Floats  # (y - f)/sigma.
    leverages: Floats
    remarks: tuple[str, ...] = ()

    @classmethod
    def of(cls, problem: Problem, solution: Solution) -> "Outcome":
        residuals = (problem.y - problem.sites.spread(solution.values)) * np.sqrt(problem.weights)
        return cls(solution.taylor, residuals, solution.leverages)

    @classmethod
    def constant(cls, problem: Problem, c: float) -> "Outcome":
        """The best constant under Huber's loss with the threshold ``c``, which may be infinite."""
        roots = np.sqrt(problem.weights)

        def pull(level: float) -> float:
            return float(roots @ np.clip((problem.y - level) * roots, -c, c))

        level = float(np.average(problem.y, weights=problem.weights))
        if np.abs((problem.y - level) * roots).max() > c:
            from scipy.optimize import brentq

            level = brentq(pull, problem.y.min(), problem.y.max(), xtol=1e-300, maxiter=2000)
        taylor = np.zeros((problem.site_y.size, 2 * problem.order))
        taylor[:, 0] = level
        residuals = (problem.y - level) * roots
        weights = problem.weights * (np.abs(residuals) <= c)
        return cls(taylor, residuals, weights / (weights.sum() or math.inf))


def without_falls(values: Floats, direction: int) -> Floats:
    """``values`` without the steps against ``direction`` that rounding has left."""
    return direction * np.maximum.accumulate(direction * values)
