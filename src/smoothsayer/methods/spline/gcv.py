"""The lam with the least generalised cross-validation score.

The search runs over log lam between limits that follow the data, so units do not affect it.
"""

import heapq
import math
import sys
from collections.abc import Callable
from functools import cache

import numpy as np

from .huber import RobustProblem
from .problem import Problem

Score = Callable[[float], float]
Floor = Callable[[float, float], float]

# Past the limits of the search, df is within this of the line's or the interpolant's.
_MARGIN = 1e-6
# Each component of the fit fades over about four units of log lam, so no valley is narrower.
_SPACING = 1.0
_ROBUST_SPACING = 2.0
_VALLEYS = 3
_STENCIL = 2e-3
# Scores that differ by less are equal but for rounding.
_TIE = 1e-11


def lam_by_gcv(problem: Problem | RobustProblem) -> float:
    """The global minimiser over [0, infinity], in the problem's units."""
    plain = problem.plain if isinstance(problem, RobustProblem) else problem
    line = plain.solve(math.inf).taylor[:, 0]
    if line.size == 2 or np.abs(plain.site_y - line).max() <= 16 * sys.float_info.epsilon:
        return math.inf
    high = math.log(plain.stiff_lam() / _MARGIN)
    low = _log_of_slackest_lam(plain)
    if isinstance(problem, RobustProblem):
        low += math.log(problem.least_weight())
        score = cache(lambda log_lam: problem.score(math.exp(log_lam)))
        grid = list(np.linspace(high, low, math.ceil((high - low) / _ROBUST_SPACING) + 1))
        return math.exp(_least(score, grid, lambda left, right: -math.inf))

    sums = cache(lambda log_lam: plain.sums(math.exp(log_lam)))

    def root_gcv(log_lam: float) -> float:
        return plain.root_gcv(sums(log_lam))

    def floor(left: float, right: float) -> float:
        # rss and n - df rise with lam, while rss/lam^2 and (n - df)/lam fall.
        rss_left, freedom_left = plain.misfit(sums(left))
        rss_right, freedom_right = plain.misfit(sums(right))
        bounds = rss_left / freedom_right, rss_right / freedom_left * math.exp(left - right)
        return math.sqrt(plain.y.size) * max(bounds)

    return math.exp(_least(root_gcv, _promising_grid(root_gcv, floor, low, high), floor))


def _log_of_slackest_lam(problem: Problem) -> float:
    # As lam goes to 0, the sites' n - df tends to lam * slack.
    lowest = 1e-250
    return math.log(max(_MARGIN / problem.sums(lowest).slack, lowest))


def _promising_grid(score: Score, floor: Floor, low: float, high: float) -> list[float]:
    """Descending points, at most `_SPACING` apart wherever ``floor`` leaves hope of a minimum."""
    grid = [low, high]
    best = min(score(low), score(high))
    intervals = [(floor(low, high), low, high)]
    while intervals and intervals[0][0] < best:
        _, left, right = heapq.heappop(intervals)
        if right - left > _SPACING:
            middle = (left + right) / 2
            grid.append(middle)
            best = min(best, score(middle))
            heapq.heappush(intervals, (floor(left, middle), left, middle))
            heapq.heappush(intervals, (floor(middle, right), middle, right))
    return sorted(grid, reverse=True)


def _least(score: Score, grid: list[float], floor: Floor) -> float:
    """The best of the grid's valleys and the two limits; of equals, a limit, the line first."""
    best = min(map(score, grid))
    valleys = [
        (score(middle), left, right)
        for right, middle, left in zip(grid, grid[1:], grid[2:], strict=False)
        if score(middle) <= min(score(left), score(right))
        and min(floor(left, middle), floor(middle, right)) <= best
    ]
    bottoms = [_bottom(score, left, right) for _, left, right in sorted(valleys)[:_VALLEYS]]
    candidates = [math.inf, -math.inf, *bottoms, *grid]
    # The grid's lowest point stands in for lam = 0, where close x could overflow.
    scores = [score(max(log_lam, grid[-1])) for log_lam in candidates]
    good_enough = min(scores) + _TIE * abs(min(scores))
    return next(at for at, value in zip(candidates, scores, strict=True) if value <= good_enough)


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
