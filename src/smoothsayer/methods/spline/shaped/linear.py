"""The monotone spline of order 1, which is a broken line, by pooling the ends of level pieces.

A piece that falls in the fit without a shape is level in the fit with it. That stays true of fits
in which some pieces are held level, provided that those are level at the minimum too. So pooling
all falling pieces, again and again, ends at the minimum.
"""

import copy
import math
from dataclasses import replace
from itertools import count

import numpy as np
from numpy.typing import NDArray

from ....core.abscissae import Sites
from ....core.progress import report
from ..huber import RobustProblem
from ..modern import ROUNDING
from ..orders import least_squares
from ..problem import Problem
from .outcome import Outcome, without_falls


def broken_line(problem: Problem, direction: int, lam: float, c: float) -> Outcome:
    """The spline under Huber's loss with the threshold ``c``, which may be infinite."""
    from scipy.optimize import isotonic_regression

    # Pooling alone can take a round for each piece. So start from the blocks of the unsmoothed fit,
    # and keep those of their pieces that the data press against the shape: they are surely level.
    blocks = isotonic_regression(direction * problem.site_y, weights=1 / problem.site_variances).x
    level = np.diff(blocks) <= 0
    level &= _are_pressed(problem, _with_level(problem, level, lam, c), direction, c)
    for round_ in count():
        report("giving the spline its shape", round_)
        outcome = _with_level(problem, level, lam, c)
        falling = direction * outcome.taylor[:-1, 1] < 0
        if not falling.any():
            break
        level |= falling
    outcome.taylor[:, 0] = without_falls(outcome.taylor[:, 0], direction)
    return outcome


def _are_pressed(problem: Problem, fit: Outcome, direction: int, c: float) -> NDArray[np.bool_]:
    """Whether the rows left of each piece pull towards the shape's end by more than rounding."""
    forces = np.clip(fit.residuals, -c, c) * np.sqrt(problem.weights)
    sizes = problem.weights * np.abs(problem.sites.spread(fit.taylor[:, 0])) + np.abs(forces)
    return np.cumsum(problem.sites.total(direction * forces - ROUNDING * sizes))[:-1] > 0


def _with_level(problem: Problem, level: NDArray[np.bool_], lam: float, c: float) -> Outcome:
    """The fit without a shape whose pieces marked in ``level`` are level."""
    if level.all():
        return Outcome.constant(problem, c)
    starts = np.append(True, ~level)
    blocks = np.cumsum(starts) - 1
    pooled = copy.copy(problem)
    pooled.sites = Sites(problem.sites.x[starts], problem.sites.spread(blocks).astype(np.intp))
    pooled.gaps, pooled.ties = problem.gaps[~level], problem.y.size - pooled.sites.x.size
    pooled.units = replace(problem.units, y=0, sigma=0)  # c is in the problem's units already.
    pooled = pooled.with_y(problem.y)
    solver = least_squares(pooled) if math.isinf(c) else RobustProblem(pooled, c)
    outcome = Outcome.of(pooled, solver.solve(lam))
    taylor = outcome.taylor[blocks]
    taylor[:-1, 1][level] = 0
    return outcome._replace(taylor=taylor)
