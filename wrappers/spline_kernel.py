"""The typed call to the modern smoothing spline, ``fortran/modern/spline``."""

import math
from typing import NamedTuple

import numpy as np

from .._validation import Floats
from ._kernels import kernel


class Swept(NamedTuple):
    """The outputs of ``spline_solve``, which documents them."""

    taylor: Floats
    leverage: Floats
    squares: float
    slack: float
    noise: float


class Sweeper:
    """Solves on fixed gaps. It reuses one work array, so threads must not share it."""

    def __init__(self, gaps: Floats) -> None:
        self._gaps = gaps
        self._work = np.empty((5, gaps.size), order="F")
        self._solve = kernel("spline").spline_solve

    def __call__(self, y: Floats, variance: Floats, lam: float, *, curve: bool = True) -> Swept:
        noise, bend = min(lam, 1.0), 1 / max(lam, 1.0)
        rows = y.size if curve else 0
        taylor, leverage, squares, slack = self._solve(
            rows, self._gaps, y, variance, noise, bend, self._work
        )
        if math.isnan(squares + slack) or not np.isfinite(taylor).all():
            raise ValueError(
                "x has values so close, for its range, that a spline this near to interpolation "
                "overflows: merge them or smooth more"
            )
        return Swept(taylor, leverage, squares, slack, noise)
