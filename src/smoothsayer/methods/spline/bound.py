"""The lam at which the misfit equals a bound s."""

import math
import sys
from functools import cache

from .huber import RobustProblem
from .problem import Problem
from .units import times_power_of_two

# A caller's own sum for the least misfit may differ from ours by this much through rounding.
_ROUNDING = 1e-12
# The misfit grows no faster than lam^2, so this leaves it well within 1e-9 of s.
_LOG_LAM_TOLERANCE = 1e-12
_LARGEST_LOG_LAM = 700.0


def require_reachable(s: float, least: float) -> None:
    if s < least * (1 - _ROUNDING):
        raise ValueError(
            f"s is {s}: tied x with different y make it unreachable; "
            f"the least possible is {least!r}"
        )


def lam_for_bound(problem: Problem | RobustProblem, s: float) -> float:
    """The greatest lam, in the problem's units, whose misfit is at most ``s``."""
    from scipy.optimize import brentq

    goal = times_power_of_two(math.sqrt(s), -problem.units.residual)
    least = problem.root_loss(0.0)
    require_reachable(s, problem.units.sum_of_squares(least))
    if s and problem.root_loss(math.inf) <= goal:
        return math.inf
    if goal <= least * (1 + _ROUNDING):
        return 0.0

    @cache
    def excess(log_lam: float) -> float:
        return math.log(max(problem.root_loss(math.exp(log_lam)) / goal, sys.float_info.min))

    # The misfit rises with lam, so steps of doubling length soon cross the bound.
    near = math.log(problem.stiff_lam())
    step = -8.0 if excess(near) > 0 else 8.0
    while True:
        far = max(-_LARGEST_LOG_LAM, min(near + step, _LARGEST_LOG_LAM))
        if (excess(far) > 0) != (excess(near) > 0):
            return math.exp(brentq(excess, near, far, xtol=_LOG_LAM_TOLERANCE, maxiter=500))
        if abs(far) == _LARGEST_LOG_LAM:
            return math.inf if step > 0 else 0.0
        near, step = far, 2 * step
