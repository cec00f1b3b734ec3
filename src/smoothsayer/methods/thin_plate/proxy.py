"""A quick stand-in for a surface with many knots, for a search that takes many of its values.

The box is halved again and again into cells with equally many knots. In a cell, the knots nearby
are summed as they are. The rest of the surface is smooth there, and a polynomial interpolates it.
"""

import math
from collections.abc import Callable
from functools import reduce

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from ...core.validation import Floats
from ...wrappers.modern.thin_plate import radial_sums
from .space import Surface

_NODES = {1: 12, 2: 9, 3: 8}  # Along each side of a cell, by dimension.
_MARGIN = 0.5  # Knots are near within this share of the cell's longest side.
_FEWEST_TERMS = 2e6  # A smaller sum takes less time than a visit to every cell.
_CHECKED = 200


def quick_values(
    surface: Surface, low: Floats, high: Floats, count: int, error: float
) -> Callable[[Floats], Floats]:
    """`Surface.unscaled` within ``error``, for about ``count`` points between these corners."""
    d, knots = len(low), len(surface.knots)
    if d not in _NODES or knots * count < 20 * _FEWEST_TERMS:
        return surface.unscaled
    nodes, overlap = _NODES[d] ** d, (1 + 3 * _MARGIN) ** d
    cells = min(math.sqrt(count * overlap / nodes), knots / 8)
    if cells < 4 or cells * nodes / count + overlap / cells + 2 * nodes / knots > 0.7:
        return surface.unscaled
    proxy = _Proxy(surface, low, high, round(math.log2(cells)))
    some = np.clip(surface.knots[:: max(1, knots // _CHECKED)], low, high)
    if not np.abs(proxy.by_cells(some) - surface.unscaled(some)).max() < error:
        return surface.unscaled
    return lambda points: (
        proxy.by_cells if len(points) * knots > _FEWEST_TERMS else surface.unscaled
    )(points)


class _Proxy:
    def __init__(self, surface: Surface, low: Floats, high: Floats, depth: int) -> None:
        self._m, d = surface.space.m, len(low)
        self._cuts: list[tuple[int, float]] = []  # Cell i has the halves 2i + 1 and 2i + 2.
        cells = [(low, high, surface.knots)]
        for i in range(2**depth - 1):
            low, high, knots = cells[i]
            axis = int(np.argmax(high - low))
            quarters = np.linspace(low[axis], high[axis], 5)[1:4]
            middle = np.median(knots[:, axis]) if len(knots) else quarters[1]
            cut = float(np.clip(middle, quarters[0], quarters[2]))
            self._cuts.append((axis, cut))
            along, below = np.arange(d) == axis, knots[:, axis] <= cut
            cells.append((low, np.where(along, cut, high), knots[below]))
            cells.append((np.where(along, cut, low), high, knots[~below]))

        nodes = chebpts1(_NODES[d])
        unit = np.stack(np.meshgrid(*[nodes] * d, indexing="ij"), axis=-1).reshape(-1, d)
        to_series = reduce(np.kron, [np.linalg.inv(chebvander(nodes, len(nodes) - 1))] * d)
        leaves = cells[len(self._cuts) :]
        self._centres = np.array([(low + high) / 2 for low, high, _ in leaves])
        self._halves = np.array([(high - low) / 2 for low, high, _ in leaves])
        self._cells = []
        for centre, half in zip(self._centres, self._halves, strict=True):
            near = (np.abs(surface.knots - centre) <= half + 2 * _MARGIN * half.max()).all(axis=1)
            terms, points = (surface.knots[near], surface.radial[near]), centre + half * unit
            far = surface.unscaled(points) - radial_sums(self._m, points, *terms)
            self._cells.append((terms, (to_series @ far).reshape(len(nodes), -1)))

    def by_cells(self, points: Floats) -> Floats:
        (count, d), inner = points.shape, len(self._cuts)
        axes, cuts = map(np.array, zip(*self._cuts, strict=True))
        cell = np.zeros(count, np.intp)
        for _ in range(inner.bit_length()):
            cell = 2 * cell + 1 + (points[np.arange(count), axes[cell]] > cuts[cell])
        cell -= inner
        order = np.argsort(cell, kind="stable")
        values = np.empty(count)
        for rows in np.split(order, np.flatnonzero(np.diff(cell[order])) + 1):
            i, here = cell[rows[0]], points[rows]
            terms, series = self._cells[i]
            tables = chebvander(((here - self._centres[i]) / self._halves[i]).T, _NODES[d] - 1)
            far = tables[0] @ series
            for table in tables[1:]:
                far = np.einsum("pj,pjk->pk", table, far.reshape(len(rows), _NODES[d], -1))
            values[rows] = far[:, 0] + radial_sums(self._m, here, *terms)
        return values
