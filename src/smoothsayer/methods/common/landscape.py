"""Searching over log lam, for the least of a score or for the place where it meets a goal.

Each method lays its own grid and has its own reasons to prefer one valley to another. Here lam is
any positive multiple of the caller's, so that the caller's units do not affect a search.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ...core.progress import report
from ...core.validation import Floats

Edge = Literal["lower", "upper"] | None

STENCIL = 2e-3
_LARGEST_LOG_LAM = 700.0


class Valley(NamedTuple):
    """A local minimum among the lam tried, and its neighbours. At an edge it is its own."""

    below: float
    lam: float
    above: float

    @property
    def edge(self) -> Edge:
        return "upper" if self.lam == self.above else "lower" if self.lam == self.below else None


class Landscape(dict[float, float]):
    """A score as a mapping from lam. A lam is scored when it is first looked up.

    With a ``stage``, each such step is reported as progress.
    """

    def __init__(self, score: Callable[[float], float], stage: str | None = None) -> None:
        self._score, self._stage = score, stage

    def __missing__(self, lam: float) -> float:
        if self._stage:
            report(self._stage, len(self))
        value = self[lam] = self._score(lam)
        return value

    def curve(self) -> tuple[Floats, Floats]:
        """Every lam tried, in rising order, and its score."""
        lams = sorted(self)
        return np.array(lams), np.array([self[lam] for lam in lams])

    def valleys(self, tie: float = 0.0) -> list[Valley]:
        """The local minima among the lam tried, stiffest first.

        Scores that differ by ``tie`` at most are level, and a level floor counts at its stiff end.
        """
        lams = sorted(self, reverse=True)
        scores = [math.inf, *(self[lam] for lam in lams), math.inf]
        return [
            Valley(lams[min(i + 1, len(lams) - 1)], lam, lams[max(i - 1, 0)])
            for i, lam in enumerate(lams)
            if scores[i] - tie > scores[i + 1] <= scores[i + 2] + tie
        ]

    def bottom(self, valley: Valley) -> float:
        """The lam of least score between the valley's neighbours, to about three digits."""
        from scipy.optimize import minimize_scalar

        found = minimize_scalar(
            lambda offset: self[valley.below * math.exp(offset)],
            bounds=(0, math.log(valley.above / valley.below)),
            options={"xatol": 1e-3},
        )
        return valley.below * math.exp(found.x)

    def polished(self, lam: float) -> float:
        """A bottom that moves no more than rounding does, as when the units change.

        Comparing scores finds a minimum to half their digits only. This is the vertex of a
        parabola through points well apart.
        """
        below, here, above = (self[lam * math.exp(step)] for step in (-STENCIL, 0, STENCIL))
        curvature = below - 2 * here + above
        if abs(below - above) < 2 * curvature:
            return lam * math.exp(STENCIL * (below - above) / (2 * curvature))
        return lam

    def meeting(
        self, excess: Callable[[float], float], start: float, tolerance: float = 1e-12
    ) -> float:
        """The lam at which ``excess`` of the score, which rises with lam, passes through zero.

        It is 0 or infinity if there is none. Steps of doubling length from ``start`` soon cross.
        """
        from scipy.optimize import brentq

        def miss(log_lam: float) -> float:
            return excess(self[math.exp(log_lam)])

        near = math.log(start)
        step = -8.0 if miss(near) > 0 else 8.0
        while True:
            far = max(-_LARGEST_LOG_LAM, min(near + step, _LARGEST_LOG_LAM))
            if (miss(far) > 0) != (miss(near) > 0):
                return math.exp(brentq(miss, near, far, xtol=tolerance, maxiter=500))
            if abs(far) == _LARGEST_LOG_LAM:
                return math.inf if step > 0 else 0.0
            near, step = far, 2 * step


def bottoms_by_slope(
    grid: Floats, step: float, slopes: Floats, slope_at: Callable[[float], float]
) -> list[float]:
    """Every local minimum of a score whose slope is known: the inner ones, then those at an edge.

    ``grid`` rises by the factor ``step``, and ``slopes`` are those of its points.
    """
    from scipy.optimize import brentq

    def slope(part: float, i: int) -> float:
        return slope_at(grid[i + 1] if part == 1 else grid[i] * step**part)

    rising = slopes > 0
    inner = [
        grid[i] * step ** brentq(slope, 0, 1, args=(i,), xtol=1e-10)
        for i in np.flatnonzero(~rising[:-1] & rising[1:])
    ]
    return inner + [grid[0]] * int(rising[0]) + [grid[-1]] * int(not rising[-1])


def edge_of(lam: float, grid: Floats) -> Edge:
    """The end of the rising ``grid`` that ``lam`` is, if any."""
    return Valley(grid[0], lam, grid[-1]).edge
