"""The lam at which a score is least: generalised cross-validation (GCV), or any other.

The search runs over log lam between limits that follow the data, so units do not affect it.
"""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..common.landscape import Landscape, Valley
from .huber import RobustProblem
from .modern import LeastSquares

# Past the ends of the grid, df is within about 1e-4 of the polynomial's or the interpolant's.
_STIFFER, _SLACKER = 1e2, 1e-4
# Each component of the fit fades over about four units of log lam, and so does the score.
_SPACING = 2.0
_HALVED = 4
_MOST_VALLEYS = 3
# Scores that differ by less are equal but for rounding.
_TIE = 1e-11


class Found(NamedTuple):
    """The end of a search, in the problem's units."""

    criterion: str
    lam: float
    scores: dict[float, float]  # By the lam that were tried.


def lam_of_least(
    criterion: str, score: Callable[[float], float], solver: LeastSquares | RobustProblem
) -> Found:
    """The lam in [0, infinity] at which ``score`` is least."""
    landscape, valleys = _survey(score, solver)
    return Found(criterion, _limit(_deepest(landscape, valleys), landscape), landscape)


def lam_by_gcv(solver: LeastSquares) -> Found:
    """GCV's minimum, unless that is rough and a smoother valley predicts left-out sites better.

    Near interpolation the score rests on the few closest x, and is often low by chance.
    """
    landscape, valleys = _survey(solver.gcv, solver)

    def is_rough(lam: float) -> bool:
        return solver.df(lam) > max(solver.problem.site_y.size / 2, solver.order) + 0.5

    best = _deepest(landscape, valleys)
    if is_rough(best) and (smooth := [valley for valley in valleys if not is_rough(valley.lam)]):
        rival = _deepest(landscape, smooth)
        if _predicts_better(solver, rival, best):
            best = rival
    return Found("gcv", _limit(best, landscape), landscape)


def _predicts_better(solver: LeastSquares, lam: float, other: float) -> bool:
    left_out = np.array([solver.left_out(lam), solver.left_out(other)])
    squares = (solver.problem.site_y - left_out) ** 2 / solver.problem.site_variances
    # One remote site, which both can only extrapolate to, must not decide.
    sums = np.minimum(squares, squares.max(axis=1).min()).sum(axis=1)
    return bool(sums[0] < sums[1])


def _survey(
    score: Callable[[float], float], solver: LeastSquares | RobustProblem
) -> tuple[Landscape, list[Valley]]:
    """The scores on a grid that spans all lam, and its local minima."""
    landscape = Landscape(score)
    high = math.log(solver.problem.stiff_lam() * _STIFFER)
    low = math.log(solver.slack_lam() * _SLACKER)
    coarse = [math.exp(at) for at in np.arange(high, low - _SPACING, -_SPACING)]
    # Halving the spacing where the score is least separates valleys that almost merge.
    lowest = sorted(pairwise(coarse), key=lambda ends: min(landscape[end] for end in ends))
    for stiffer, _ in lowest[:_HALVED]:
        landscape[stiffer * math.exp(-_SPACING / 2)]
    if any(map(math.isnan, landscape.values())):
        raise ValueError("x has too few values clearly apart to cross-validate: give s or lam")
    valleys = landscape.valleys(_TIE * min(map(abs, landscape.values())))
    line = Valley(coarse[0], math.inf, math.inf)
    return landscape, [line if valley.edge == "upper" else valley for valley in valleys]


def _deepest(landscape: Landscape, valleys: list[Valley]) -> float:
    """The bottom of the deepest of ``valleys``."""
    ranked = sorted(valleys, key=lambda valley: landscape[valley.lam])[:_MOST_VALLEYS]

    def promising(valley: Valley) -> bool:
        # A convex valley falls below a point by at most twice what it rises beside it.
        rim = max(landscape[valley.below], landscape[valley.above])
        return 3 * landscape[valley.lam] - 2 * rim <= landscape[ranked[0].lam]

    inner = [valley for valley in ranked if not valley.edge and promising(valley)]
    bottoms = [landscape.polished(landscape.bottom(valley)) for valley in inner]
    return min(bottoms + [valley.lam for valley in ranked], key=landscape.__getitem__)


def _limit(lam: float, landscape: Landscape) -> float:
    """The end of the grid has stood in for lam = 0, where close x could overflow."""
    return 0.0 if lam == min(landscape) else lam
