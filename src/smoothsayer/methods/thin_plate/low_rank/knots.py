"""Where the knots go: evenly on the scale on which the spline can bend, and with no randomness."""

import numpy as np
from scipy.spatial import KDTree

from ....core.progress import report
from ....core.validation import Floats, Indices
from .cells import SPARE, Cells

CELLS_PER_KNOT = 8
_FEWEST_CELLS = 2000
_NEIGHBOURS = 3 * CELLS_PER_KNOT  # They reach about as far as the next knot.
_PUSH = 2.0
_GRID_POINTS = 10_000
_CROWD = 3  # Knots that count one cell among their nearest.


def cell_count(knots: int) -> int:
    return max(CELLS_PER_KNOT * knots, _FEWEST_CELLS)


def pools_for(cells: Cells, knots: Floats) -> Indices:
    """The starts of cells that are small beside the gaps between ``knots``, wherever those are."""
    starts = cells.starts(cell_count(len(knots)))
    for finer in (cells.starts(len(cells.points)), np.arange(len(cells.points))):
        nearest = KDTree(cells.centres(starts)).query(knots, CELLS_PER_KNOT // 2)[1]
        crowded = np.bincount(nearest.ravel(), minlength=len(starts)) >= _CROWD
        if not crowded.any():
            break
        starts = np.union1d(starts, finer[np.repeat(crowded, cells.sizes(starts))[finer]])
    return starts


def place(cells: Cells, count: int, m: int) -> Floats:
    """``count`` knots among the centres of cells, with those at an edge of the data moved out.

    A spline bends over a distance that goes as the density of the weights to the power -1/2m,
    so the knots are spaced in proportion to that.
    """
    if count >= len(cells.points):
        return cells.points
    starts = cells.starts(CELLS_PER_KNOT * count)
    centres = cells.centres(starts)
    distances, neighbours = KDTree(centres).query(centres, min(_NEIGHBOURS, len(centres)))
    radii = np.maximum(distances[:, -1], np.finfo(float).tiny)
    log_density = np.log(cells.totals(starts)) - centres.shape[1] * np.log(radii)
    chosen = farthest_first(centres, count, np.exp((log_density - log_density.max()) / m))
    knots = centres[chosen]

    # Beyond its last knots a spline is nearly a polynomial, so these belong outside the data. A
    # knot that stands for a single site stays on it.
    tree = KDTree(knots)
    served = np.bincount(tree.query(centres)[1], cells.sizes(starts), len(knots))
    outward = _PUSH * (knots - centres[neighbours[chosen]].mean(axis=1))
    gaps, lengths = tree.query(knots, 2)[0][:, 1], np.linalg.norm(outward, axis=1)
    shares = (1 - 1 / np.maximum(served, 1)) * gaps / np.maximum(lengths, gaps)
    return np.asarray(knots + shares[:, None] * outward)


def box_grid(low: Floats, high: Floats) -> Floats:
    sides = np.linspace(low, high, max(2, int(_GRID_POINTS ** (1 / len(low))))).T
    return np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, len(low))


def leave_gaps(knots: Floats, grid: Floats) -> bool:
    """Whether a part of the ``grid`` is farther from the knots than even ones would be apart."""
    spacing = np.linalg.norm(np.ptp(grid, axis=0)) / len(knots) ** (1 / grid.shape[1])
    return bool(KDTree(knots).query(grid)[0].max() > spacing)


def joined(knots: Floats, points: Floats, most: int, factors: Floats | float = 1.0) -> Floats:
    """The ``knots``, and after them the ``points`` that `farthest_first` picks, up to ``most``."""
    return np.vstack([knots, points[farthest_first(points, most - len(knots), factors, knots)]])


def farthest_first(
    points: Floats, count: int, factors: Floats | float = 1.0, taken: Floats | None = None
) -> Indices:
    """Up to ``count`` rows, each the farthest from those before and from the points ``taken``.

    ``factors`` multiply the squares of the distances.
    """
    axes = np.ascontiguousarray(points.T)
    squares = np.full(len(points), np.inf) if taken is None else KDTree(taken).query(points)[0] ** 2
    chosen: list[int] = []
    for step in range(count):
        report("placing knots", step, count)
        row = int(np.argmax(squares * factors if step % SPARE else squares))
        if not squares[row]:
            break
        chosen.append(row)
        np.minimum(squares, sum((axis - axis[row]) ** 2 for axis in axes), out=squares)
    return np.array(chosen, np.intp)
