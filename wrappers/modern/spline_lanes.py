"""The typed calls that take several cubic splines side by side. Each row of y is a series."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import as_strided

from ...core.progress import interruptibly
from ...core.validation import Floats, Indices
from ..extensions import kernel
from .spline import LONG_CALL, overflow
from .status import checked

LANES = 8  # The splines that `sweep_apart` takes at once: fewer cost as much.
FEWEST_TOGETHER = 12  # Series with one lam. Fewer leave too many lanes of `sweep_together` empty.


class Sums(NamedTuple):
    """The numbers of `Swept` for several splines."""

    squares: Floats
    slack: Floats
    noise: Floats


def _as_ratios(lams: Floats) -> tuple[Floats, Floats]:
    return np.minimum(lams, 1.0), 1 / np.maximum(lams, 1.0)


def _memory(array: Floats, rows: Indices, n: int) -> tuple[Floats, Indices, list[int]]:
    """All that ``array`` spans as a vector, where its ``rows`` start there, and its other steps."""
    first, *steps = (stride // array.itemsize for stride in array.strides)
    if array.shape[1] != n or min(first, *steps, rows.min()) < 0 or rows.max() >= len(array):
        raise IndexError("the kernel would reach outside the array")
    if array.flags.forc:
        return array.ravel("K"), first * rows, steps
    size = 1 + first * (len(array) - 1) + np.dot(steps, np.subtract(array.shape[1:], 1))
    return as_strided(array, (size,), (array.itemsize,)), first * rows, steps


def _checked(squares: Floats, slack: Floats, noise: Floats, status: int) -> Sums:
    checked(status, "the splines")
    if not (np.isfinite(squares).all() and np.isfinite(slack).all()):
        raise overflow()
    return Sums(squares, slack, noise)


def sweep_apart(
    gaps: Floats, y: Floats, variances: Floats, which: Indices, lams: Floats, *, curve: bool = False
) -> tuple[Sums, Floats, Floats]:
    """For each job j, the spline of the row ``which[j]`` with ``lams[j]``.

    ``variances`` has one row for all, or lies in memory as ``y`` does. The values and the
    leverages that follow the sums are empty unless the ``curve`` is asked for.
    """
    n, (noise, bend), own = gaps.size + 1, _as_ratios(lams), len(variances) > 1
    if variances.shape[1] != n or (own and variances.strides != y.strides):
        raise IndexError("the variances do not lie as y does")
    memory, starts, (stride,) = _memory(y, which, n)
    values, leverages, squares, slack, status = interruptibly(
        kernel("spline").spline_apart,
        *(curve * n, own, starts, stride, gaps, memory),
        *(_memory(variances, which, n)[0] if own else variances[0], noise, bend),
        long=n * which.size > LONG_CALL,
    )
    return _checked(squares, slack, noise, status), values, leverages


def sums_at(gaps: Floats, y: Floats, variance: Floats, lams: Floats) -> Sums:
    """The sums of one series at several ``lams``."""
    return sweep_apart(gaps, y[None], variance[None], np.zeros(lams.size, np.intp), lams)[0]


def sweep_in_groups(
    gaps: Floats, y: Floats, variance: Floats, which: Indices, lams: Floats
) -> Sums:
    """The sums of `sweep_apart` for shared variances. Many jobs with one lam go together."""
    order = np.argsort(lams, kind="stable")
    _, firsts, counts = np.unique(lams[order], return_index=True, return_counts=True)
    (noise, bend), (memory, starts, (stride,)) = _as_ratios(lams), _memory(y, which, variance.size)
    sums, many = Sums(np.zeros(lams.size), np.zeros(lams.size), noise), counts >= FEWEST_TOGETHER
    zeros, ones = np.zeros(lams.size), np.ones(lams.size)
    for first, count in zip(firsts[many].tolist(), counts[many].tolist(), strict=True):
        jobs = order[first : first + count]
        places, one = starts[jobs], jobs[:1]
        squares, sums.slack[jobs], status = kernel("spline").spline_together(
            *(places, stride, gaps, memory, zeros[:count], ones[:count], variance),
            *(noise[one], bend[one], 0, places, 0, 0, np.empty(1)),
        )
        checked(status, "the splines")
        sums.squares[jobs] = squares[:, 0]
    if (rest := order[~many.repeat(counts)]).size:
        found = sweep_apart(gaps, y, variance[None], which[rest], lams[rest])[0]
        sums.squares[rest], sums.slack[rest] = found.squares, found.slack
    return _checked(*sums, 0)


def sweep_together(
    gaps: Floats,
    y: Floats,
    variance: Floats,
    which: Indices,
    lams: Floats,
    *,
    units: tuple[Floats, Floats] | None = None,
    out: Floats | None = None,
) -> Sums:
    """The splines of the rows ``which``, with each of the ``lams`` along a second axis.

    ``units`` holds the level and the unit of each job, if y is not scaled yet. ``out`` has a row
    for each job, and gets the values for a single lam; if it has a third axis, four terms of
    Taylor's series, which stay scaled.
    """
    (noise, bend), jobs = _as_ratios(lams), np.arange(which.size)
    memory, starts, (stride,) = _memory(y, which, variance.size)
    terms, curve, places, steps = 0, np.empty(1), jobs, [0]
    if out is not None:
        terms = out.shape[2] if out.ndim > 2 else 1
        curve, places, steps = _memory(out, jobs, variance.size)
    level, unit = units or (np.zeros(jobs.size), np.ones(jobs.size))
    squares, slack, status = kernel("spline").spline_together(
        *(starts, stride, gaps, memory, level, unit, variance, noise, bend),
        *(terms, places, steps[0], steps[-1], curve),
    )
    return _checked(squares, slack, noise, status)
