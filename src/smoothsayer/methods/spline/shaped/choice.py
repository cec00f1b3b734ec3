"""The choice of lam under a shape, and the fit that it gives.

A rule chooses lam for the spline without the shape. That is far quicker than to score shaped fits,
and no less accurate, since their df jump with lam and make any score ragged.
"""

import math
import sys
from dataclasses import replace
from functools import lru_cache

from ...common.fit import Call
from ...common.landscape import Landscape
from ...common.scaling import times_power_of_two
from ...common.search import Search
from ..choice import choose, lam_for_df, recorded
from ..cross_validation import Found
from ..diagnosis import remarks_on_choice, remarks_on_huber
from ..huber import RobustProblem
from ..modern import LeastSquares
from ..problem import Solution
from .shape import Shape
from .solver import ShapedProblem

_LOSS_TOLERANCE = 1e-10  # Relative, on its root: about what the solver reaches.
_NEXT_TO_NOTHING = 1e-7  # A root of the loss, as a share of the stiffest fit's.
_LAM_TOLERANCE = 1e-6
_DF_STEP, _SLACKER = 5.0, 1e-3  # From one lam to the next; the last, as a share of the slack lam.
_SAME_DF = 1e-6
# A shape is in doubt if it keeps less than this share of a gain in loss that is plainly no noise:
_LITTLE_KEPT, _PLAIN_GAIN = 0.05, 10.0  # so many variances for each degree of freedom.
_REMEMBERED = 4  # Fits, each as large as the data.


def solve_with_shape(
    call: Call, free: LeastSquares | RobustProblem
) -> tuple[Search | None, Solution, list[str]]:
    """The search for lam, the spline of the call's shape, and what to warn of."""
    options = call.options
    solver = ShapedProblem(free, Shape.of(options["shape"]))
    if options["s"] is not None:
        found, solution = _meeting_bound(solver, options["s"])
        choice = recorded(found, free.units)
    elif options["df"] is not None:
        found, solution = _meeting_df(solver, options["df"])
        choice = recorded(found, free.units)
    else:
        choice = choose(free, options)
        solution = solver.solve(choice.lam)
    remarks = [*solution.remarks, *remarks_on_huber(call, free, solution)]
    if choice.rule:
        unshaped = free.solve(choice.lam)
        # What the shape leaves in the residuals is no fault of the rule.
        remarks += _remarks_on_shape(solver, solution, unshaped) or remarks_on_choice(
            free, replace(solution, taylor=unshaped.taylor), choice
        )
    return choice.search, solution, remarks


def _remarks_on_shape(solver: ShapedProblem, shaped: Solution, free: Solution) -> list[str]:
    """A remark if the data plainly have the opposite shape, so that the fit is all but trivial."""
    if solver.shape.direction:
        trivial, name = solver.root_loss(solver.constant), "a constant"
    else:
        trivial, name = solver.free.root_loss(math.inf), "a straight line"
    kept, gain = (trivial**2 - fit.root_loss**2 for fit in (shaped, free))
    variance = 0.0 if math.isnan(free.scatter) else free.scatter**2
    noise = _PLAIN_GAIN * variance * free.leverages.sum() + (_NEXT_TO_NOTHING * trivial) ** 2
    if gain <= noise or kept >= _LITTLE_KEPT * gain:
        return []
    return [f"the data contradict the shape, and leave the fit nearly {name}: check shape"]


def _meeting_bound(solver: ShapedProblem, s: float) -> tuple[Found, Solution]:
    """The stiffest fit whose loss is at most ``s``."""
    units, solve = solver.problem.units, lru_cache(_REMEMBERED)(solver.solve)
    roots = Landscape(lambda lam: solve(lam).root_loss)
    goal = times_power_of_two(math.sqrt(s), -units.residual)

    def excess(root: float) -> float:
        miss = math.log(max(root / goal, sys.float_info.min))
        return miss if abs(miss) > _LOSS_TOLERANCE else 0.0

    stiffest = solve(math.inf).root_loss
    if s and stiffest <= goal * (1 + _LOSS_TOLERANCE):
        lam = math.inf
    elif (least := solve(0.0).root_loss) < goal * (1 - _LOSS_TOLERANCE):
        lam = roots.meeting(excess, solver.problem.stiff_lam())
    elif least <= max(goal * (1 + _LOSS_TOLERANCE), _NEXT_TO_NOTHING * stiffest):
        lam = 0.0
    else:
        raise ValueError(
            f"s is {s}: no spline of this shape comes that close to the data; the least possible "
            f"is {units.sum_of_squares(least)!r}"
        )
    return Found("loss", lam, roots), solve(lam)


def _meeting_df(solver: ShapedProblem, df: float) -> tuple[Found, Solution]:
    """The stiffest fit found with these degrees of freedom, or else the one that has most."""
    problem, solve = solver.problem, lru_cache(_REMEMBERED)(solver.solve)
    dfs = Landscape(lambda lam: float(solve(lam).leverages.sum()))
    if df == problem.order and math.isclose(solve(math.inf).leverages.sum(), df):
        return Found("df", math.inf, dfs), solve(math.inf)
    # A shape takes df away, so it needs less smoothing. But df may fall again as lam falls further.
    least = _SLACKER * solver.free.slack_lam()
    lam = max(min(lam_for_df(solver.free, df)[0], problem.stiff_lam()), least)
    while dfs[lam] < df and lam > least:
        lam /= _DF_STEP
    if dfs[lam] < df:
        most = max(dfs[0.0], *dfs.values())
        lam = max(tried for tried, reached in dfs.items() if reached >= most - _SAME_DF)
        return Found("df", lam, dfs), solve(lam)
    lam = dfs.meeting(lambda reached: df - reached, lam, _LAM_TOLERANCE)
    found, solution = Found("df", lam, dfs), solve(lam)
    if lam == math.inf or dfs[lam] == df:
        return found, solution
    # df jumps where the spline leaves the edge of its shape, or a row its clipping. There the fit
    # has a kink as a function of y, and any mixture of the two sides' leverages is a derivative.
    across = (tried for tried, reached in dfs.items() if (reached > df) != (dfs[lam] > df))
    other = min(across, key=lambda tried: abs(math.log(tried) - math.log(lam)))
    share = (df - dfs[lam]) / (dfs[other] - dfs[lam])
    leverages = (1 - share) * solution.leverages + share * solve(other).leverages
    return found, solver.with_leverages(solution, leverages)
