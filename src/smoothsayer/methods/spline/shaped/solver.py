"""The splines of one problem that have a given shape."""

import math
import sys
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....core.validation import Floats
from ..huber import RobustProblem
from ..modern import LeastSquares
from ..problem import Problem, Solution
from .curve import Curve
from .losses import Huber, Squares
from .path import Path
from .shape import Shape

# Beyond these shares of the slack and the stiff lam, a fit is its limit to rounding.
_SLACKEST, _STIFFEST = 1e-9, 1e15
_ROUNDING = 16 * sys.float_info.epsilon
_SAME = 1e-4  # As a share of the free fit's range. The objective decides among curves so close.


class _Shaped(NamedTuple):
    taylor: Floats
    residuals: Floats  # (y - f)/sigma.
    leverages: Floats


class ShapedProblem:
    """The fits of the solver ``free``, under a shape."""

    def __init__(self, free: LeastSquares | RobustProblem, shape: Shape) -> None:
        self.free, self.shape = free, shape
        self.problem, self.units = free.problem, free.units
        self._c = free.c if isinstance(free, RobustProblem) else math.inf

    def root_loss(self, lam: float) -> float:
        return self.solve(lam).root_loss

    def df(self, lam: float) -> float:
        return float(self.solve(lam).leverages.sum())

    def solve(self, lam: float) -> Solution:
        """The spline. Its standard errors are the free one's, with its own scatter."""
        free = self.free.solve(lam)
        if self.shape.holds(self.problem.gaps, free.taylor):
            return free
        shaped = (
            self._stiffest if lam > _STIFFEST * self.problem.stiff_lam() else self._cubic(lam, free)
        )
        rows, residuals = self.problem.y.size, shaped.residuals
        pulls = np.clip(residuals, -self._c, self._c)
        root_loss = math.sqrt(pulls @ (2 * residuals - pulls))
        spare = max(rows - float(shaped.leverages.sum()), 0.0)
        if not spare:
            scatter = math.nan
        elif isinstance(self.free, RobustProblem):
            scatter = self.free.scatter(residuals, spare)
        else:
            scatter = root_loss / math.sqrt(spare)
        return replace(
            free,
            taylor=shaped.taylor,
            leverages=shaped.leverages,
            root_rss=math.sqrt(residuals @ residuals),
            root_loss=root_loss,
            root_gcv=math.sqrt(rows) * root_loss / spare if spare else math.inf,
            scatter=scatter,
        )

    @cached_property
    def _least_lam(self) -> float:
        return _SLACKEST * self.free.slack_lam()

    @cached_property
    def _stiffest(self) -> _Shaped:
        """The best line of the shape: the free one, or else a constant."""
        problem, line = self.problem, self.free.solve(math.inf)
        roots = np.sqrt(problem.weights)
        if self.shape.holds(problem.gaps, line.taylor):
            residuals = (problem.y - problem.sites.spread(line.values)) * roots
            return _Shaped(line.taylor, residuals, line.leverages)
        taylor = np.zeros(line.taylor.shape)
        taylor[:, 0] = level = _location(problem, self._c)
        residuals = (problem.y - level) * roots
        weights = problem.weights * (np.abs(residuals) <= self._c)
        return _Shaped(taylor, residuals, weights / (weights.sum() or 1))

    def _loss(self, problem: Problem, values: Floats) -> Squares | Huber:
        # No row of a fit can be further off than the root of a constant's whole sum of squares.
        if self._c >= math.sqrt(problem.weights @ problem.y**2):
            return Squares(problem, values)
        return Huber(problem, values, self._c)

    def _cubic(self, lam: float, free: Solution) -> _Shaped:
        problem, line = self.problem, self._stiffest
        if (
            problem.gaps.size == 1
            or np.abs(line.taylor[:, 0] - free.values).max()
            <= _ROUNDING * np.abs(free.values).max()
        ):
            return line
        lam = max(lam, self._least_lam)
        # Turning y over makes every shape convex, or plainly increasing.
        sign = self.shape.bend or self.shape.direction
        turned = problem if sign > 0 else problem.with_y(-problem.y)
        shape = Shape(sign * self.shape.direction, sign * self.shape.bend)
        with np.errstate(all="ignore"):  # The path checks its own steps.
            path = Path(
                turned, shape, lam, Curve.of(sign * free.taylor), lambda f: self._loss(turned, f)
            )
            path.follow()
        values, slopes, bends = path.curve
        # The path only nears a line from inside the shape.
        near = np.abs(sign * values - line.taylor[:, 0]).max() <= _SAME * np.ptp(free.values)
        if near and self._loss(problem, line.taylor[:, 0]).value() <= path.objective():
            return line
        if direction := shape.direction:  # Rounding must not show as a step the wrong way.
            values = direction * np.maximum.accumulate(direction * values)
            slopes = direction * np.maximum(direction * slopes, 0)
        curve = Curve(values, slopes, np.maximum(bends, 0) if shape.bend else bends)
        return _Shaped(
            sign * curve.taylor(problem.gaps),
            sign * path.loss.residuals(),
            path.leverages(),
        )


def _location(problem: Problem, c: float) -> float:
    """The constant of least loss."""
    mean, roots = float(np.average(problem.y, weights=problem.weights)), np.sqrt(problem.weights)
    if np.abs((problem.y - mean) * roots).max() <= c:
        return mean
    from scipy.optimize import brentq

    def pull(level: float) -> float:
        return float(roots @ np.clip((problem.y - level) * roots, -c, c))

    return float(brentq(pull, problem.y.min(), problem.y.max(), xtol=1e-300, maxiter=2000))
