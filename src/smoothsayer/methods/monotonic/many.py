"""The fits to many series. With one given k, the loop over them is compiled."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.abscissae import Sites
from ...core.validation import Floats, Indices
from ...wrappers.modern.monotonic import fit_many, trends
from ..common.fit import Call
from ..common.fits import Fits, alike, gathered
from ..common.series import STAGE, Series
from ..common.threads import blocks, in_threads
from . import modern
from .arguments import DIRECTIONS, check
from .choice import falls_better
from .problem import EVEN, Problem
from .remarks import AGAINST_THE_DATA, is_flat, plainly_fall
from .result import MonotonicFit, wrap
from .single import alone

_WORK = 2**18  # Points times sections to a block of series, which take some milliseconds.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MonotonicFits(Fits[MonotonicFit]):
    """Piecewise monotonic fits to many series. Index or iterate it for each `MonotonicFit`.

    The attributes are those of the single fits, gathered into arrays. Where their lengths may
    differ, as those of `peaks` do, the array holds an array for each series.

    Attributes
    ----------
    fitted, residuals, objective, remarks, series_shape, axis
        As for all `Fits`.
    k, first
        For each series.
    multipliers
        In the shape of y.
    objectives, turning_points, peaks, troughs, prominences, widths
        An array for each series.
    engine
        That of all series.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> fits = ss.piecewise_monotonic([[1, 3, 2, 5, 0], [2, 6, 3, 4, 1]], 2, axis=1)
    >>> fits.fitted
    array([[1. , 2.5, 2.5, 5. , 0. ],
           [2. , 6. , 3.5, 3.5, 1. ]])
    >>> fits.peaks[1], fits[1].objective
    (array([1]), 0.5)
    """

    method = "monotonic"

    k, first, engine = gathered("k"), gathered("first"), alike("engine")
    multipliers = gathered("multipliers")
    objectives = gathered("objectives", ragged=True)
    turning_points = gathered("turning_points", ragged=True)
    peaks = gathered("peaks", ragged=True)
    troughs = gathered("troughs", ragged=True)
    prominences = gathered("prominences", ragged=True)
    widths = gathered("widths", ragged=True)

    def __call__(self, x: ArrayLike, nu: int = 0, *, steps: bool = False) -> Floats:
        """All fits at ``x``.

        Parameters
        ----------
        x, nu, steps
            As for a `MonotonicFit`.

        Returns
        -------
        ndarray
            In the shape of y, with the axes of ``x`` in the place of `axis`.
        """
        return self._along(lambda fit: fit(x, nu, steps=steps))


class _Batch:
    """Series with one k and distinct x, solved in blocks. Called, it makes one single fit."""

    def __init__(self, series: Series, call: Call, order: Indices | None) -> None:
        self.series, self.order = series, order
        self.k, self.first = call.options["k"], call.options["first"]
        shared = EVEN if call.data["weights"] is None else call.data["weights"]
        self.weights = series.own.get("weights", shared[None])
        self.fitted = np.empty(series.y.shape)
        self.objective = np.empty(series.count)
        self.sections = np.empty(series.count, np.intp)  # 0 for a series that is fitted alone.
        self.bounds = np.empty((series.count, self.k + 1), np.int32)
        self.falling = np.full(series.count, self.first == "decreasing")
        self.remarks: dict[int, Any] = {}

    def _in_order(self, rows: Floats, block: slice) -> Floats:
        rows = rows[block] if len(rows) > 1 else rows
        as_they_are = self.order is None or rows.shape[1] == 1
        return np.ascontiguousarray(rows if as_they_are else rows[:, self.order])

    def solve(self, block: slice) -> None:
        y, weights = self._in_order(self.series.y, block), self._in_order(self.weights, block)
        fitted = self.fitted[block]
        sign = -1 if self.first == "decreasing" else 1
        sections, bounds, objective = fit_many(y, weights, sign, self.k, fitted)
        if self.first == "auto":
            other_fit = np.empty_like(fitted)
            other = fit_many(y, weights, -1, self.k, other_fit)
            self.falling[block] = falls = falls_better(objective, other[2])
            own: tuple[NDArray[Any], ...] = (fitted, sections, bounds, objective)
            for kept, better in zip(own, (other_fit, *other), strict=True):
                kept[falls] = better[falls]
        elif self.first is None and self.k == 1:
            flat = np.flatnonzero(is_flat(fitted.T) & (sections > 0))
            if flat.size:
                weights = weights[flat] if len(weights) > 1 else weights
                gains = trends(y[flat], weights, objective[flat])
                for index in flat[plainly_fall(*gains, objective[flat], y.shape[1])].tolist():
                    self.remarks[block.start + index] = [AGAINST_THE_DATA]
        if self.order is not None:
            fitted[:, self.order] = fitted.copy()
        self.sections[block], self.bounds[block] = sections, bounds
        self.objective[block] = objective

    def solve_alone(self, index: int) -> None:
        fit, self.remarks[index] = alone(**self.series.arguments(index))
        self.fitted[index], self.objective[index] = fit.fitted, fit.objective
        self.falling[index] = fit.first == "decreasing"

    def __call__(self, index: int) -> MonotonicFit:
        arguments = self.series.arguments(index)
        if not (sections := self.sections[index]):
            return alone(**arguments)[0]
        call, extent = check(**arguments)
        problem = Problem(call, extent)
        problem = problem.reversed() if problem.rising == self.falling[index] else problem
        bounds = self.bounds[index, : sections + 1].astype(np.intp)
        return wrap(call, problem, modern.between(problem, self.k, bounds), self.k, None)


def together(y: ArrayLike, axis: Any, workers: Any, arguments: dict[str, Any]) -> MonotonicFits:
    """``arguments`` are those of `alone`, but for y."""
    series = Series(
        y, axis, workers, arguments, per_row=("weights",), per_series=("k", "min_prominence")
    )
    if series.own.keys() - {"weights"}:
        return MonotonicFits._by_loop(series, alone)
    # What all series share is checked here, so that no one of them is blamed for it.
    shared: dict[str, Any] = {"weights": None, **series.shared}
    call, _ = check(series.y[0], **shared)
    k, x = call.options["k"], call.data["x"]
    sites = None if x is None else Sites.of(x)
    tied = sites is not None and sites.x.size < series.length
    quick = k != "auto" and k <= series.length and modern.table_is_quick(k, series.length)
    if tied or not quick or call.options["engine"] == "faithful":
        return MonotonicFits._by_loop(series, alone)

    order = None if sites is None or sites.of_row is None else np.argsort(sites.of_row)
    batch = _Batch(series, call, order)
    pieces = blocks(series.count, _WORK // (k * series.length), series.workers)
    in_threads(batch.solve, pieces, series.workers, STAGE)
    if (unusual := np.flatnonzero(batch.sections == 0)).size:
        series.each(batch.solve_alone, unusual)
    known = {
        "objective": batch.objective,
        "k": np.full(series.count, k),
        "first": np.array(DIRECTIONS)[batch.falling.astype(np.intp)],
    }
    return MonotonicFits._of_rows(
        series.layout, call, series.y, batch.fitted, batch.remarks, batch, series.workers,
        _known=known,
    )  # fmt: skip
