"""The choice of lam by cross-validation: generalised (GCV), or leave-one-out for Huber's loss.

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


def lam_by_cross_validation(problem: Problem | RobustProblem) -> float:
    """The lam in [0, infinity] with the least score, in the problem's units."""
    plain = problem.plain if isinstance(problem, RobustProblem) else problem
    line = plain.solve(math.inf).taylor[:, 0]
    if line.size == 2 or np.abs(plain.site_y - line).max() <= 16 * sys.float_info.epsilon:
        return math.inf
    lam = _lam_by_gcv(plain)
    # GCV gives every row the mean leverage, so it would reward a curve for reaching outliers.
    if isinstance(problem, RobustProblem) and problem.has_outliers(lam):
        landscape = _Landscape(problem)
        return math.exp(landscape.deepest(landscape.valleys))
    return lam


def _lam_by_gcv(problem: Problem) -> float:
    """GCV's minimum, unless that is rough and a smoother valley predicts left-out sites better.

    Near interpolation the score rests on the few closest x, and is often low by chance.
    """
    landscape = _Landscape(problem)
    sites = problem.site_y.size

    def is_rough(log_lam: float) -> bool:
        swept = problem.sums(landscape.lam(log_lam))
        return sites - swept.noise * swept.slack > max(sites / 2, 2) + 0.5

    best = landscape.deepest(landscape.valleys)
    if is_rough(best) and (smooth := [at for at in landscape.valleys if not is_rough(at)]):
        rival = landscape.deepest(smooth)
        if _predicts_better(problem, landscape.lam(rival), landscape.lam(best)):
            best = rival
    return math.exp(best)


def _predicts_better(problem: Problem, lam: float, other: float) -> bool:
    left_out = np.array([problem.left_out(lam), problem.left_out(other)])
    squares = (problem.site_y - left_out) ** 2 / problem.site_variances
    # One remote site, which both can only extrapolate to, must not decide.
    sums = np.minimum(squares, squares.max(axis=1).min()).sum(axis=1)
    return bool(sums[0] < sums[1])


class _Landscape:
    """A problem's score as a function of log lam, sampled on a descending grid.

    ``valleys`` lists the grid's local minima, its ends counting as lam = infinity and 0.
    """

    def __init__(self, problem: Problem | RobustProblem) -> None:
        high = math.log(problem.stiff_lam() * _STIFFER)
        coarse = np.arange(high, math.log(problem.slack_lam() * _SLACKER) - _SPACING, -_SPACING)

        def lam(log_lam: float) -> float:
            # The end of the grid stands in for lam = 0, where close x could overflow.
            return math.exp(max(log_lam, coarse[-1]))

        self.lam = lam
        self._score = score = cache(lambda log_lam: problem.score(lam(log_lam)))
        # Halving the spacing where the score is least separates valleys that almost merge.
        lowest = sorted(pairwise(coarse.tolist()), key=lambda ends: min(map(score, ends)))
        middles = [sum(ends) / 2 for ends in lowest[:_HALVED]]
        self._grid = sorted([*coarse.tolist(), *middles], reverse=True)

        scores = [math.inf, *map(score, self._grid), math.inf]
        if any(map(math.isnan, scores)):
            raise ValueError("x has too few values clearly apart to cross-validate: give s or lam")
        tie = _TIE * min(map(abs, scores))
        self.valleys = [
            at
            for i, at in enumerate([math.inf, *self._grid[1:-1], -math.inf])
            if scores[i] - tie > scores[i + 1] <= scores[i + 2] + tie
        ]

    def deepest(self, valleys: list[float]) -> float:
        """The bottom of the deepest of ``valleys``."""
        score = self._score
        ranked = sorted(valleys, key=score)[:_MOST_VALLEYS]
        bottoms = []
        for at in ranked:
            if math.isfinite(at):
                right, _, left = self._grid[self._grid.index(at) - 1 :][:3]
                # A convex valley falls below a point by at most twice what it rises beside it.
                if 3 * score(at) - 2 * max(score(left), score(right)) <= score(ranked[0]):
                    bottoms.append(_bottom(score, left, right))
        return min(bottoms + ranked, key=score)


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
