"""A score on a grid that spans all lam, and its deepest valley, for one series or for many.

The grid follows the data, so units do not affect it. A place on it is a number of steps in log lam
down from the stiffest lam, so series with the same x and weights share the lam that they try.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.validation import Floats, Indices
from ..common.landscape import STENCIL
from . import window

# The scores of some series, at a row of lam for each of them or at one row for all.
Score = Callable[[Indices, Floats], Floats]
Mask = NDArray[np.bool_]

# Past the ends of the grid, df is within about 1e-4 of the polynomial's or the interpolant's.
_STIFFER, _SLACKER = 1e2, 1e-4
_STEPS = 8  # To a unit of log lam.
# Each component of the fit fades over about four units of log lam, and so does the score.
SPACING = 2 * _STEPS
_HALVED = 4
_MOST_VALLEYS = 3
# Scores that differ by less are equal but for rounding.
_TIE = 1e-11


def _each(function: Callable[[float], float], values: Floats) -> Floats:
    # NumPy's own functions can round differently in a long array and in a short one.
    return np.fromiter(map(function, values.ravel().tolist()), float).reshape(values.shape)


def tops_of(stiff_lams: Floats) -> Floats:
    """A column with the log lam at which each grid begins."""
    return _each(math.log, stiff_lams * _STIFFER)[:, None]


def lams_at(tops: Floats, steps: NDArray[Any]) -> Floats:
    """The lam at a row of ``steps`` for each series. Either may have one row for all."""
    points, rest = divmod(steps, SPACING)
    # Rounding decides in a level score, so it must stay as it is for released fits not to move.
    spacings = (tops - SPACING / _STEPS) - tops
    return _each(math.exp, tops + points * spacings) * _each(math.exp, rest / -_STEPS)


class Valleys(NamedTuple):
    """Inner minima on the grid. Each has a row with its stiffer neighbour, itself and the other."""

    series: Indices
    steps: Indices
    scores: Floats


class Survey:
    """The valleys of ``count`` series. Their stiff and slack lam may be given once for all.

    With some ``doubt``, the scores of finite lam are estimates that may be off by that share.
    """

    def __init__(
        self, count: int, stiff_lams: Floats, slack_lams: Floats, score: Score, doubt: float = 0.0
    ) -> None:
        self._tops, self._doubt = tops_of(stiff_lams), doubt
        self.series = series = np.arange(count)
        spans = self._tops[:, 0] - _each(math.log, slack_lams * _SLACKER)
        ends = np.ceil(spans * (_STEPS / SPACING)).astype(np.intp)[:, None]
        points = np.arange(ends.max() + 1)
        coarse = score(series, self.lams(series, SPACING * np.minimum(points, ends)))
        coarse = np.where(points <= ends, coarse, math.inf)
        # Halving the spacing where the score is least separates valleys that almost merge.
        lower = np.where(points[1:] <= ends, np.minimum(coarse[:, :-1], coarse[:, 1:]), math.inf)
        halves = 2 * np.argsort(lower, axis=1, kind="stable")[:, :_HALVED] + 1
        between = score(series, self.lams(series, SPACING // 2 * halves))
        if np.isnan(coarse).any() or np.isnan(between).any():
            raise ValueError("x has too few values clearly apart to cross-validate: give s or lam")

        # A column for each half spacing, NaN where none was tried, and then a wall.
        self._scores = scores = np.full((count, 2 * points.size + 1), math.nan)
        scores[:, ::2] = np.column_stack([coarse, np.full(count, math.inf)])
        scores[series[:, None], halves] = between
        self._last = 2 * np.broadcast_to(ends[:, 0], count)
        self._find_valleys(score)

    def _find_valleys(self, score: Score) -> None:
        """A level floor counts at its stiff end, and a valley at the stiff edge as infinite lam."""
        scores = self._scores
        columns, rows = np.arange(scores.shape[1] - 1), self.series[:, None]
        # Column -1 is the wall.
        self._stiffer = np.maximum(columns - 1 - np.isnan(scores[:, columns - 1]), -1)
        self._rougher = columns + 1 + np.isnan(scores[:, 1:])
        here, tie = scores[:, :-1], _TIE * np.fmin.reduce(np.abs(scores), axis=1)[:, None]
        with np.errstate(invalid="ignore"):
            self.valleys: Mask = (scores[rows, self._stiffer] - tie > here) & (
                here <= scores[rows, self._rougher] + tie
            )
        self._depths = here.copy()
        if (lines := np.flatnonzero(self.valleys[:, 0])).size:
            self._depths[lines, 0] = score(lines, np.array([[math.inf]]))[:, 0]

    def lams(self, series: Indices, steps: NDArray[Any]) -> Floats:
        return lams_at(self._tops if self._tops.size == 1 else self._tops[series], steps)

    def lams_of(self, series: Indices, columns: Indices) -> Floats:
        """For each of the ``series``, the lam that its row of ``columns`` stands for."""
        return np.where(columns > 0, self.lams(series, SPACING // 2 * columns), math.inf)

    def deepest(
        self, series: Indices, among: Mask, descend: Callable[[Valleys], tuple[Floats, Floats]]
    ) -> tuple[Floats, Floats]:
        """The lam and the score at the bottom of the deepest valley ``among`` those of each."""
        rows = series[:, None]
        depths = np.where(among, self._depths[series], math.inf)
        ranked = np.argsort(depths, axis=1, kind="stable")[:, :_MOST_VALLEYS]
        depths, lams = depths[np.arange(series.size)[:, None], ranked], self.lams_of(series, ranked)
        around = np.stack([self._stiffer[rows, ranked], ranked, self._rougher[rows, ranked]], -1)
        scores = self._scores[rows[..., None], around]
        inner = (ranked > 0) & (ranked < self._last[rows]) & (depths < math.inf)
        with np.errstate(invalid="ignore"):
            # A convex valley falls below a point by at most twice what it rises beside it.
            hopes = 3 * depths - 2 * np.maximum(scores[..., 0], scores[..., 2])
            promising = inner & (hopes <= depths[:, :1] * (1 + self._doubt))
        if promising.any():
            owners = series[np.nonzero(promising)[0]]
            found, floors = descend(
                Valleys(owners, SPACING // 2 * around[promising], scores[promising])
            )
            deeper = (floors <= depths[promising]) | bool(self._doubt)
            promising[promising] = deeper
            lams[promising], depths[promising] = found[deeper], floors[deeper]
        best = np.arange(series.size), depths.argmin(axis=1)
        return lams[best], depths[best]

    def by_windows(self, score: Score, valleys: Valleys) -> tuple[Floats, Floats]:
        """The lam and the score at each bottom, for a score that is as smooth as `window` needs."""
        series, steps, (stiffer, here, rougher) = valleys.series, valleys.steps, valleys.scores.T
        # The vertex of a parabola says where to begin.
        back, ahead = steps[:, 1] - steps[:, 0], steps[:, 2] - steps[:, 1]
        fall, rise = (stiffer - here) / back, np.maximum(rougher - here, 0) / ahead
        vertex = steps[:, 1] - back / 2 + (back + ahead) / 2 * (fall / (fall + rise))
        first, last = steps[:, 0] - 1, steps[:, 2] - (window.WIDTH - 2)
        starts = np.clip(np.rint(vertex + window.OFFSETS[0]).astype(np.intp), first, last)
        scores, moving = np.empty((series.size, window.WIDTH)), np.arange(series.size)
        while moving.size:
            places = starts[moving, None] + np.arange(window.WIDTH)
            scores[moving] = score(series[moving], self.lams(series[moving], places))
            least = scores[moving].argmin(axis=1)
            # The next window holds this one's least, so none is visited twice.
            shift = (window.WIDTH - 3) * ((least == window.WIDTH - 1).astype(int) - (least == 0))
            moved = np.clip(places[:, 0] + shift, first[moving], last[moving])
            starts[moving] = moved
            moving = moving[moved != places[:, 0]]
        offsets, floors = window.bottoms(scores, scores.argmin(axis=1), STENCIL * _STEPS)
        return self.lams(series, (starts + offsets)[:, None])[:, 0], floors

    def with_limits(self, lams: Floats) -> Floats:
        """The end of the grid has stood in for lam = 0, where close x could overflow."""
        return np.where(lams == self.lams_of(self.series, self._last[:, None])[:, 0], 0.0, lams)
