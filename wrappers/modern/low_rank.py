"""Typed calls to the Fortran 2008 kernels of the low-rank thin-plate fit."""

import numpy as np
from numpy.typing import NDArray

from ...core.validation import Floats
from ..extensions import kernel

Integers = NDArray[np.intc]
MOST_DIMENSIONS = 3  # Of `radial_sums`.
_compiled = kernel("low_rank")


def split(
    points: Floats,
    tags: Integers,
    weights: Floats,
    starts: Integers,
    ends: Integers,
    corners: Floats,
) -> tuple[Integers, Floats, Floats]:
    """Halve the boxes ``points[start:end]``, in place, and keep ``tags`` and ``weights`` in step.

    ``corners`` holds their (count, 2, d) bounding boxes. The result is where each box was cut,
    and the corners and total weights of all the first halves followed by all the second.
    """
    cuts, halves, totals = _compiled.low_rank_split(
        points.T, tags, weights, starts, ends, corners.T
    )
    return cuts, halves.T.reshape(-1, *corners.shape[1:]), totals.T.ravel()


def radial_sums(m: int, points: Floats, knots: Floats, radial: Floats) -> Floats:
    """`thin_plate.radial_sums` for very many points, whose last digits depend on the batch."""
    tags, sums = np.arange(len(points), dtype=np.intc), np.empty(len(points))
    rearranged = _compiled.low_rank_radial_sums(m, points.T, tags, knots.T, radial)
    sums[tags] = rearranged
    return sums
