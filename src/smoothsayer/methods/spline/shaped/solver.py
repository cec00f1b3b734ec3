"""The splines of one problem that have a given shape."""

import math
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ....core.validation import Floats
from ...common.scaling import times_power_of_two
from ..huber import RobustProblem
from ..modern import LeastSquares
from ..problem import Solution
from .cubic import cubic_spline
from .linear import broken_line
from .outcome import Outcome
from .shape import Shape

# Beyond these shares of the slack and the stiff lam, a fit is its limit to rounding.
_SLACKEST, _STIFFEST = 1e-9, 1e15
_SAFER = 1e-21, 1e-15  # Shares of the stiff lam, which smooth over next to none of the range of x.


class ShapedProblem:
    """The fits of the solver ``free``, under a shape."""

    def __init__(self, free: LeastSquares | RobustProblem, shape: Shape) -> None:
        self.free, self.shape, self.problem = free, shape, free.problem
        self._c = free.c if isinstance(free, RobustProblem) else math.inf

    def solve(self, lam: float) -> Solution:
        """The spline. Its standard errors are the free one's, with its own scatter."""
        problem, free = self.problem, self.free.solve(lam)
        if self.shape.holds(problem.gaps, free.taylor):
            return free
        if lam > _STIFFEST * problem.stiff_lam() or (problem.gaps.size == 1 and problem.order == 2):
            outcome = self._stiffest
        elif problem.order == 1:
            outcome = broken_line(problem, self.shape.direction, lam, self._c)
        else:
            outcome = self._cubic(max(lam, self._least_lam), free)
        solution = replace(
            free,
            taylor=outcome.taylor,
            root_rss=math.sqrt(outcome.residuals @ outcome.residuals),
            root_loss=self.root_loss(outcome),
            remarks=outcome.remarks,
        )
        return self.with_leverages(solution, outcome.leverages)

    def root_loss(self, outcome: Outcome) -> float:
        pulls = np.clip(outcome.residuals, -self._c, self._c)
        return math.sqrt(pulls @ (2 * outcome.residuals - pulls))

    @cached_property
    def constant(self) -> Outcome:
        return Outcome.constant(self.problem, self._c)

    def with_leverages(self, solution: Solution, leverages: Floats) -> Solution:
        """``solution`` with these leverages, and what follows from them."""
        spare = leverages.size - float(leverages.sum())
        if spare <= 0:
            return replace(solution, leverages=leverages, root_gcv=math.inf, scatter=math.nan)
        if isinstance(self.free, RobustProblem):
            scatter = self.free.scatter(Outcome.of(self.problem, solution).residuals, spare)
        else:
            scatter = solution.root_loss / math.sqrt(spare)
        root_gcv = math.sqrt(leverages.size) * solution.root_loss / spare
        return replace(solution, leverages=leverages, root_gcv=root_gcv, scatter=scatter)

    def _cubic(self, lam: float, free: Solution) -> Outcome:
        problem = self.problem
        solve = partial(cubic_spline, problem, self.shape, c=self._c, line=self._stiffest)
        if outcome := solve(lam, free):
            return outcome
        # Where x all but coincide, the minimum can need slopes that double precision cannot join.
        for safer in (share * problem.stiff_lam() for share in _SAFER):
            if safer > lam and (outcome := solve(safer, self.free.solve(safer))):
                remark = (
                    "some x are too close for a spline of this shape to come so near to "
                    "interpolation; the fit is that of "
                    f"lam={times_power_of_two(safer, problem.units.lam):.3g}"
                )
                return outcome._replace(remarks=(*outcome.remarks, remark))
        raise RuntimeError("the spline of this shape was not found: try a greater lam")

    @cached_property
    def _least_lam(self) -> float:
        return _SLACKEST * self.free.slack_lam()

    @cached_property
    def _stiffest(self) -> Outcome:
        """The best line of the shape: the free one, or else a constant."""
        line = self.free.solve(math.inf)
        if self.shape.holds(self.problem.gaps, line.taylor):
            return Outcome.of(self.problem, line)
        return self.constant
