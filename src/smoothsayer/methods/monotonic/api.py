"""`piecewise_monotonic`, for one series or many."""

from typing import Any, Literal

from numpy.typing import ArrayLike

from ..common.fit import warn_of
from ..common.series import holds_many
from .many import together
from .result import MonotonicFit
from .single import alone


def piecewise_monotonic(
    y: ArrayLike,
    k: int | Literal["auto"] | ArrayLike,
    *,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    first: Literal["increasing", "decreasing", "auto"] | None = None,
    min_prominence: ArrayLike | None = None,
    engine: Literal["modern", "faithful"] = "modern",
    axis: int = 0,
    workers: int = 1,
) -> MonotonicFit | Any:  # Many series give `MonotonicFits`, but no type tells the shape of y.
    """Minimise ``sum(weights * (y - fit)**2)`` over fits with at most k monotone sections.

    Parameters
    ----------
    y
        The n data values, or an array of many series, each of which gets the fit that it would
        get alone.
    k
        The most sections, which alternate between rising and falling and may be empty.
        ``"auto"`` adds sections while they gain more than noise would, be it correlated,
        heavy-tailed or of varying size. Many series may have a k each.
    x
        Orders the rows, in place of their position. Tied rows share one fitted value.
    weights
        Positive weights; by default 1. Many series may share them, or have them in y's shape.
    first
        The direction of the first section, or ``"auto"`` for the one that fits better. Left out,
        it is ``"auto"`` if k is, and otherwise ``"increasing"``.
    min_prominence
        Peaks and troughs of less prominence, in the units of y, are not listed, and ``k="auto"``
        gives up their sections if the best fit without those keeps the other peaks.
    engine
        ``"modern"`` takes about linear time in n. ``"faithful"`` is Demetriou's L2WPMA,
        which is quadratic in n. Both find a global optimum.
    axis
        The axis of y along which each series runs.
    workers
        The threads that share many series, or -1 for one on each processor. It changes no result.

    Returns
    -------
    MonotonicFit or MonotonicFits
        The fit, with its turning points, peaks and troughs. A `SmoothingWarning` is given if an
        automatic fit leaves structure behind or turns on an outlier, and if the data fall where
        k is 1 and ``first`` is left out.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> fit = ss.piecewise_monotonic([1, 3, 2, 5, 4, 0], 2)
    >>> fit.fitted, fit.peaks
    (array([1. , 2.5, 2.5, 5. , 4. , 0. ]), array([3]))
    """
    if holds_many(y, axis, workers):
        options = {"first": first, "min_prominence": min_prominence, "engine": engine}
        fits = together(y, axis, workers, {"k": k, "x": x, "weights": weights, **options})
        warn_of(fits._warnings())
        return fits
    fit, remarks = alone(y, k, x, weights, first, min_prominence, engine)
    warn_of(remarks)
    return fit
