"""The choice of lam by generalised cross-validation (GCV).

The search runs over log lam between limits that follow the data, so units do not affect it.
"""

import math
import sys
from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from .huber import RobustProblem
from .problem import Problem

Score = Callable[[float], float]

# Past the ends of the grid, df is within about 1e-4 of the line's or the interpolant's.
_STIFFER, _SLACKER = 1e2, 1e-4
# Each component of the fit fades over about four units of log lam, and so does the score.
_SPACING = 2.0
_HALVED = 4
_MOST_VALLEYS = 3
_STENCIL = 2e-3
# Scores that differ by less are equal but for rounding.
_TIE = 1e-11


def lam_by_gcv(problem: Problem | RobustProblem) -> float:
    """The lam in [0, infinity] with the least score, in the problem's units.

    GCV gives every point the mean leverage. Near interpolation that is far from true: the score
    then rests on the few closest x, and is often low by chance. So a minimum that spends more than
    half of the degrees of freedom yields to a smoother one that predicts left-out points better.
    """
    plain = problem.plain if isinstance(problem, RobustProblem) else problem
    line = plain.solve(math.inf).taylor[:, 0]
    if line.size == 2 or np.abs(plain.site_y - line).max() <= 16 * sys.float_info.epsilon:
        return math.inf
    high, low = math.log(problem.stiff_lam() * _STIFFER), math.log(problem.slack_lam() * _SLACKER)
    grid = np.linspace(high, low, math.ceil((high - low) / _SPACING) + 1).tolist()

    def lam_at(log_lam: float) -> float:
        # The end of the grid stands in for lam = 0, where close x could overflow.
        return math.exp(max(log_lam, low))

    @cache
    def score(log_lam: float) -> float:
        return problem.score(lam_at(log_lam))

    def is_rough(log_lam: float) -> bool:
        return bool(problem.solve(lam_at(log_lam)).leverages.sum() > max(line.size / 2, 2) + 0.5)

    # Halving the spacing where the score is least separates valleys that almost merge.
    lowest = sorted(pairwise(grid), key=lambda ends: min(map(score, ends)))[:_HALVED]
    grid = sorted([*grid, *(sum(ends) / 2 for ends in lowest)], reverse=True)
    valleys = _valleys(score, grid)
    best = _deepest(score, valleys, grid)
    if is_rough(best) and (smooth := [at for at in valleys if not is_rough(at)]):
        rival = _deepest(score, smooth, grid)
        best = min(best, rival, key=lambda log_lam: problem.left_out_loss(lam_at(log_lam)))
    return math.exp(best)


def _valleys(score: Score, grid: list[float]) -> list[float]:
    """The local minima along the descending grid. Its ends count as lam = infinity and 0."""
    scores = [math.inf, *map(score, grid), math.inf]
    places = [math.inf, *grid[1:-1], -math.inf]
    tie = _TIE * min(map(abs, scores))
    return [at for i, at in enumerate(places) if scores[i] - tie > scores[i + 1] <= scores[i + 2] + tie]


def _deepest(score: Score, valleys: list[float], grid: list[float]) -> float:
    """The bottom of the deepest valley; of equals, the smoothest."""
    ranked = sorted(valleys, key=score)[:_MOST_VALLEYS]
    bottoms = []
    for at in ranked:
        if math.isinf(at):
            bottoms.append(at)
            continue
        right, _, left = grid[grid.index(at) - 1 :][:3]
        # A convex valley cannot fall further below a point than it rises beside it.
        if 2 * score(at) - max(score(left), score(right)) <= score(ranked[0]):
            bottoms += [_bottom(score, left, right), at]
    least = min(map(score, bottoms))
    return max(at for at in bottoms if score(at) <= least + _TIE * abs(least))


def _bottom(score: Score, left: float, right: float) -> float:
    from scipy.optimize import minimize_scalar

    found = minimize_scalar(
        lambda offset: score(left + offset), bounds=(0, right - left), options={"xatol": 1e-3}
    )
    centre = left + float(found.x)
    # Comparing scores finds a minimum to half their digits only. A parabola through points well
    # apart gives one that moves no more than rounding does, as when the units change.
    below, here, above = score(centre - _STENCIL), score(centre), score(centre + _STENCIL)
    curvature = below - 2 * here + above
    if abs(below - above) < 2 * curvature:
        return centre + _STENCIL * (below - above) / (2 * curvature)
    return centre
