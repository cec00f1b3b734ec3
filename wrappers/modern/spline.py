"""The typed calls to the modern smoothing spline, ``fortran/modern/spline``."""

import math
from typing import Literal, NamedTuple

import numpy as np

from ...core.progress import interruptibly
from ...core.validation import Floats, Indices
from ..extensions import kernel
from .status import checked

LANES = 8  # The splines that `sweep_apart` takes at once: fewer cost as much.
_LONG = 4_000_000  # Points times splines that may take a second.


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


class Sums(NamedTuple):
    """The numbers of `Swept` for several splines."""

    squares: Floats
    slack: Floats
    noise: Floats


class Lanes(NamedTuple):
    """`Swept` for several splines, along the first axis. Arrays not asked for are empty."""

    taylor: Floats
    leverages: Floats
    sums: Sums


def _as_ratios(lams: Floats) -> tuple[Floats, Floats]:
    return np.minimum(lams, 1.0), 1 / np.maximum(lams, 1.0)


def _overflow() -> ValueError:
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
        long=y.size > _LONG,
    )
    if not curve:
        table = np.empty((0, 5))
    # The third derivative is the first to overflow.
    if not (math.isfinite(squares + slack) and np.isfinite(table[:, 3]).all()):
        raise _overflow()
    return Swept(table[:, :4], table[:, 4], forecasts, squares, slack, noise)


def sweep_apart(
    gaps: Floats, y: Floats, variances: Floats, which: Indices, lams: Floats, *, curve: bool = False
) -> Lanes:
    """For each job j, the spline of the row ``which[j]`` of ``y`` with ``lams[j]``.

    ``variances`` has one row for all, or one for each. ``curve`` asks for values and leverages.
    """
    n, (noise, bend) = gaps.size + 1, _as_ratios(lams)
    order, starts, stride = _placing(y, which, n)
    if (own := variances.shape != (1, n)) and variances.shape != y.shape:
        raise IndexError("the variances must have one row, or the shape of y")
    values, leverages, squares, slack, status = interruptibly(
        kernel("spline").spline_apart,
        *(curve * n, own, starts, stride, gaps),
        *(y.ravel(order), variances.ravel(order), noise, bend),
        long=n * which.size > _LONG,
    )
    return _finite(Lanes(values[..., None], leverages, Sums(squares, slack, noise)), status)


def sums_at(gaps: Floats, y: Floats, variance: Floats, lams: Floats) -> Sums:
    """The sums of one series at several ``lams``."""
    return sweep_apart(gaps, y[None], variance[None], np.zeros(lams.size, np.intp), lams).sums


def sweep_together(
    gaps: Floats, y: Floats, variance: Floats, which: Indices, lams: Floats, *, terms: int = 0
) -> Lanes:
    """The splines of the rows ``which`` of ``y``, with each of the ``lams`` along a second axis.

    The last lam gives 0, 1 or 4 ``terms`` of Taylor's series, but no leverages.
    """
    (order, starts, stride), (noise, bend) = _placing(y, which, variance.size), _as_ratios(lams)
    taylor, squares, slack, status = kernel("spline").spline_together(
        terms, starts, stride, gaps, y.ravel(order), variance, noise, bend
    )
    return _finite(Lanes(taylor, np.empty((which.size, 0)), Sums(squares, slack, noise)), status)


def _placing(y: Floats, which: Indices, n: int) -> tuple[Literal["C", "F"], Indices, int]:
    """The order in which ``y`` lies in memory, where the rows start in it, and their stride."""
    if y.shape[1] != n or y.size >= 2**31 or which.min() < 0 or which.max() >= len(y):
        raise IndexError("the rows lie outside y, or beyond the kernel's integers")
    return ("C", which * y.shape[1], 1) if y.flags.c_contiguous else ("F", which, len(y))


def _finite(lanes: Lanes, status: int) -> Lanes:
    checked(status, "the splines")
    if not (np.isfinite(lanes.sums.squares).all() and np.isfinite(lanes.sums.slack).all()):
        raise _overflow()
    return lanes


def condense(
    gaps: Floats, y: Floats, variance: Floats, lam: float
) -> tuple[Floats, Floats, Floats, float]:
    """The gaps, y and variances of ``spline_condense``, and the squares that they have lost."""
    new = np.empty((3, y.size))
    count, lost = kernel("spline").spline_condense(gaps, y, variance, lam, *new)
    return new[0, : count - 1], new[1, :count], new[2, :count], lost
