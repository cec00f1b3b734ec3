"""The lam at which the misfit equals a bound s."""

import math
import sys

from ..common.landscape import Landscape
from ..common.scaling import times_power_of_two
from .huber import RobustProblem
from .meeting import quick_meeting, root_rss
from .modern import STAGE, LeastSquares

# A caller's own sum for the least misfit may differ from ours by this much through rounding.
_ROUNDING = 1e-12


def require_reachable(s: float, least: float) -> None:
    if s < least * (1 - _ROUNDING):
        raise ValueError(
            f"s is {s}: tied x with different y make it unreachable; "
            f"the least possible is {least!r}"
        )


def lam_for_bound(solver: LeastSquares | RobustProblem, s: float) -> tuple[float, Landscape]:
    """The greatest lam, in the problem's units, whose misfit is at most ``s``; and its roots."""
    roots = Landscape(solver.root_loss, STAGE)
    goal = times_power_of_two(math.sqrt(s), -solver.units.residual)
    least = solver.root_loss(0.0)
    require_reachable(s, solver.units.sum_of_squares(least))
    if isinstance(solver, LeastSquares) and goal > least * (1 + _ROUNDING):
        lam = quick_meeting(solver, roots, root_rss, goal)
        if lam is not None:
            return lam, roots
    if s and solver.root_loss(math.inf) <= goal:
        return math.inf, roots
    if goal <= least * (1 + _ROUNDING):
        return 0.0, roots

    def excess(root: float) -> float:
        return math.log(max(root / goal, sys.float_info.min))

    return roots.meeting(excess, solver.problem.stiff_lam()), roots
