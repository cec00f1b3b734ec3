"""Nested groups of neighbouring sites, and the values of a surface at very many points."""

import numpy as np

from ....core.progress import report
from ....core.validation import Floats, Indices
from ....wrappers.modern import low_rank as low_rank_kernel
from ..space import Surface

SPARE = 4  # One split or knot in this many goes by size alone, so that no light region is left out.
_GROWTH = 0.25  # The share of the cells that one round splits.
_POINTS_AT_ONCE = 2**17


class Cells:
    """Distinct points, rearranged so that each cell of any partition is a run of them.

    The cell that is halved next is the one in which the data could bend the spline most: that of
    the greatest weight times size to the ``power`` 2m - d. So dense regions get small cells.
    """

    def __init__(self, points: Floats, weights: Floats, power: int, most: int) -> None:
        self.points, self.weights = np.array(points, order="C"), weights.copy()
        self.order = np.arange(len(points), dtype=np.intc)  # The row that each point came from.
        starts, ends = np.zeros(1, np.intc), np.full(1, len(points), np.intc)
        corners = np.array([[[axis.min() for axis in points.T], [axis.max() for axis in points.T]]])
        totals = np.ones(1)
        self._cuts = starts
        while len(starts) < most and (chosen := _next_to_split(corners, totals, power)).size:
            report("grouping the points", len(starts), most)
            cuts, halves, parts = low_rank_kernel.split(
                self.points, self.order, self.weights, starts[chosen], ends[chosen], corners[chosen]
            )
            kept = np.delete(np.arange(len(starts)), chosen)
            starts = np.concatenate([starts[kept], starts[chosen], cuts])
            ends = np.concatenate([ends[kept], cuts, ends[chosen]])
            corners = np.concatenate([corners[kept], halves])
            totals = np.concatenate([totals[kept], parts])
            self._cuts = np.concatenate([self._cuts, cuts])

    def starts(self, count: int) -> Indices:
        """Where each of ``count`` cells begins. They are fewer if the points are."""
        return np.sort(self._cuts[:count]).astype(np.intp)

    def totals(self, starts: Indices) -> Floats:
        return np.add.reduceat(self.weights, starts)

    def means(self, starts: Indices, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(self.weights * values, starts) / self.totals(starts))

    def centres(self, starts: Indices) -> Floats:
        return np.column_stack([self.means(starts, axis) for axis in self.points.T])

    def sizes(self, starts: Indices) -> Indices:
        return np.diff(starts, append=len(self.points))


def _next_to_split(corners: Floats, totals: Floats, power: int) -> Indices:
    widths = (corners[:, 1] - corners[:, 0]).max(axis=1)
    wide = np.flatnonzero(widths > 0)
    count = 1 + int(_GROWTH * len(widths))
    need = np.log(totals[wide]) + power * np.log(widths[wide])
    needy = np.argsort(-need, kind="stable")[: count - count // SPARE]
    others = np.delete(wide, needy)
    widest = others[np.argsort(-widths[others], kind="stable")[: count // SPARE]]
    return np.concatenate([wide[needy], widest])


def values_at_many(surface: Surface, points: Floats) -> Floats:
    """`Surface.unscaled` to about 1e-10, and far sooner if neighbours follow each other."""
    space, values = surface.space, np.empty(len(points))
    for start in range(0, len(points), _POINTS_AT_ONCE):
        report("evaluating the surface", start, len(points))
        rows = slice(start, start + _POINTS_AT_ONCE)
        if space.d > low_rank_kernel.MOST_DIMENSIONS:
            values[rows] = surface.unscaled(points[rows])
        else:
            sums = low_rank_kernel.radial_sums(space.m, points[rows], surface.knots, surface.radial)
            values[rows] = sums + space.polynomials(points[rows]) @ surface.trend
    return values
