"""The typed call to the modern smoothing spline, ``fortran/modern/spline``."""

import math
from typing import NamedTuple

import numpy as np

from ...core.validation import Floats
from ..extensions import kernel


class Swept(NamedTuple):
    """The outputs of ``spline_solve``, which documents them. Arrays not asked for are empty."""

    taylor: Floats
    leverage: Floats
    left_out: Floats
    squares: float
    slack: float
    noise: float


def sweep(
    gaps: Floats,
    y: Floats,
    variance: Floats,
    lam: float,
    *,
    curve: bool = True,
    left_out: bool = False,
) -> Swept:
    """The spline of data that are scaled to be near 1."""
    noise, bend = min(lam, 1.0), 1 / max(lam, 1.0)
    table = np.empty((y.size, 5), order="F")
    forecasts, squares, slack = kernel("spline").spline_solve(
        left_out * y.size, curve, gaps, y, variance, noise, bend, table
    )
    if not curve:
        table = np.empty((0, 5))
    # The third derivative is the first to overflow.
    if not (math.isfinite(squares + slack) and np.isfinite(table[:, 3]).all()):
        raise ValueError(
            "x has values so close, for its range, that a spline this near to interpolation "
            "overflows: merge them or smooth more"
        )
    return Swept(table[:, :4], table[:, 4], forecasts, squares, slack, noise)
