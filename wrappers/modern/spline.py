"""The typed calls to the modern smoothing spline, ``fortran/modern/spline``."""

import math
from typing import NamedTuple

import numpy as np

from ...core.progress import interruptibly
from ...core.validation import Floats
from ..extensions import kernel

LONG_CALL = 4_000_000  # Points times splines that may take a second.


class Swept(NamedTuple):
    """The outputs of ``spline_solve``, which documents them. Arrays not asked for are empty."""

    taylor: Floats
    leverage: Floats
    left_out: Floats
    squares: float
    slack: float
    noise: float


class Likelihood(NamedTuple):
    """The outputs of ``spline_likelihood``, which documents them."""

    squares: float
    logs: float
    noise: float


def overflow() -> ValueError:
    return ValueError(
        "x has values so close, for its range, that a spline this near to interpolation "
        "overflows: merge them or smooth more"
    )


def _as_ratio(lam: float) -> tuple[float, float]:
    return min(lam, 1.0), 1 / max(lam, 1.0)


def likelihood(gaps: Floats, y: Floats, variance: Floats, lam: float) -> Likelihood:
    """The sums of the restricted likelihood of data that are scaled to be near 1."""
    noise, bend = _as_ratio(lam)
    table = np.empty((y.size, 5), order="F")
    kernel("spline").spline_solve(0, False, gaps, y, variance, noise, bend, table)
    squares, logs = kernel("spline").spline_likelihood(y, variance, noise, table)
    return Likelihood(squares, logs, noise)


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
    noise, bend = _as_ratio(lam)
    table = np.empty((y.size, 5), order="F")
    forecasts, squares, slack = interruptibly(
        kernel("spline").spline_solve,
        *(left_out * y.size, curve, gaps, y, variance, noise, bend, table),
        long=y.size > LONG_CALL,
    )
    if not curve:
        table = np.empty((0, 5))
    # The third derivative is the first to overflow.
    if not (math.isfinite(squares + slack) and np.isfinite(table[:, 3]).all()):
        raise overflow()
    return Swept(table[:, :4], table[:, 4], forecasts, squares, slack, noise)


def of_clean_data(
    x: Floats, y: Floats, uncertainty: Floats, as_weights: bool, lam: float
) -> tuple[Floats, tuple[int, int, int, float], float, float, float] | None:
    """The outputs of ``spline_of_clean_data``, with the units together; None if it declines.

    Its table comes with a row for each column.
    """
    found = kernel("spline").spline_of_clean_data(as_weights, x, y, uncertainty, lam)
    return None if found[8] else (found[0], found[1:5], found[5], found[6], found[7])


def condense(
    gaps: Floats, y: Floats, variance: Floats, lam: float
) -> tuple[Floats, Floats, Floats, float]:
    """The gaps, y and variances of ``spline_condense``, and the squares that they have lost."""
    new = np.empty((3, y.size))
    count, lost = kernel("spline").spline_condense(gaps, y, variance, lam, *new)
    return new[0, : count - 1], new[1, :count], new[2, :count], lost
