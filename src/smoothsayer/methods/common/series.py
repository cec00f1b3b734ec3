"""The arguments of a call on many series: how the series lie in y, and what each one is given."""

import copy
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.progress import report
from ...core.validation import Floats, as_array, as_integer, as_plain_array
from ...wrappers.modern.series import copy_with_ranges
from .threads import as_workers, blocks, in_threads

Result = TypeVar("Result")

STAGE = "fitting the series"
_SLAB = 2**19  # Numbers that are copied at a time.
_GREATEST = float(np.finfo(float).max)
_PAGE = 512  # Numbers.
_ROWS_TO_A_PIECE = 2**13
_SHORTEST_IN_THREADS = 2000  # A shorter fit is mostly Python, where threads only hinder each other.


@dataclass(frozen=True)
class Layout:
    """The ``shape`` in which series are arranged, and the ``axis`` of y along which each runs."""

    shape: tuple[int, ...]
    axis: int

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    def rows(self, array: NDArray[Any]) -> NDArray[Any]:
        """An array that is laid out like y, with a row for each series."""
        return np.moveaxis(array, self.axis, -1).reshape(self.count, array.shape[self.axis])

    def restored(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The reverse of `rows`. All axes of a row take the place of ``axis``, as in SciPy."""
        own = np.arange(rows.ndim - 1)
        arranged = rows.reshape(self.shape + rows.shape[1:])
        return np.moveaxis(arranged, tuple(own + len(self.shape)), tuple(own + self.axis))

    def name(self, index: int) -> str:
        """How the caller would pick a series from y."""
        place = list(map(str, np.unravel_index(index, self.shape)))
        place.insert(self.axis, ":")
        return f"y[{', '.join(place)}]"

    @contextmanager
    def blaming(self, index: int | None) -> Iterator[None]:
        """Name the series, if one is given, in an error of the block."""
        try:
            yield
        except (ValueError, RuntimeError) as error:
            if index is not None:
                error.args = (f"in the series {self.name(index)}, {error}",)
            raise


def holds_many(y: ArrayLike, axis: Any, workers: Any) -> bool:
    """Whether ``y`` has more than one dimension. If it has not, the other two are checked here."""
    if (y.ndim if type(y) is np.ndarray else as_plain_array("y", y).ndim) > 1:
        return True
    if not (type(axis) is type(workers) is int and axis == 0 and workers == 1):
        _as_axis(axis, 1)
        as_workers(workers)
    return False


def _as_axis(axis: Any, dimensions: int) -> int:
    return as_integer("axis", axis, at_least=-dimensions, at_most=dimensions - 1) % dimensions


class Series:
    """Copies of the arguments of a call. The method's own check judges each series' values.

    ``per_row`` may be given for each entry of y, and ``per_series`` for each series; those that
    were are in ``own``, with a row or a number for each series. All others are in ``shared``.
    """

    def __init__(
        self,
        y: ArrayLike,
        axis: Any,
        workers: Any,
        arguments: dict[str, Any],
        *,
        per_row: tuple[str, ...] = (),
        per_series: tuple[str, ...] = (),
    ) -> None:
        given = as_plain_array("y", y)
        axis, self.workers = _as_axis(axis, given.ndim), as_workers(workers)
        if not given.size:
            raise ValueError(f"y has shape {given.shape}: at least one value is needed")
        self.layout = Layout(given.shape[:axis] + given.shape[axis + 1 :], axis)
        self.count, self.length = self.layout.count, given.shape[axis]
        self._require_length(given.shape, arguments.get("x"))
        self._copy(given)
        self.own: dict[str, NDArray[Any]] = {}
        self.shared: dict[str, Any] = {}
        for name, value in arguments.items():
            dimensions = as_plain_array(name, value).ndim if name in per_row + per_series else 0
            if name in per_row and dimensions > 1:
                self.own[name] = self.layout.rows(_like_y(name, value, given.shape))
            elif name in per_series and dimensions:
                self.own[name] = _for_each_series(name, value, self.layout.shape)
            else:
                self.shared[name] = copy.deepcopy(value)

    def _require_length(self, shape: tuple[int, ...], x: Any) -> None:
        if x is None or len(found := as_plain_array("x", x).shape) != 1 or found[0] == self.length:
            return
        hint = f"; give axis={shape.index(found[0])}" if found[0] in shape else ""
        raise ValueError(
            f"y has shape {shape}, and so length {self.length} along axis {self.layout.axis}, but "
            f"x has length {found[0]}: they must be equal{hint}"
        )

    def _copy(self, given: NDArray[Any]) -> None:
        """Keep y in the order of memory that the caller's has, and the range of each series."""
        source = self.layout.rows(given if given.dtype.kind in "biuf" else as_array("y", given))
        self.y = rows = np.empty_like(source, dtype=np.float64)
        across = not rows.flags.c_contiguous  # The series lie side by side.
        old, new = (source.T, rows.T) if across else (source, rows)

        def copy_share(share: slice) -> tuple[Floats, Floats]:
            # Not infinities, since the kernel takes those for a fault.
            ranges = np.full(self.count, _GREATEST), np.full(self.count, -_GREATEST)
            step = _SLAB // new.shape[1] + 1
            for start in range(share.start, share.stop, step):
                report(STAGE)  # Only a thread that is to stop hears this.
                slab = slice(start, min(start + step, share.stop))
                parts = (found if across else found[slab] for found in ranges)
                copy_with_ranges(old[slab], new[slab], *parts, across=across)
            return ranges

        lows, highs = zip(*in_threads(copy_share, self._shares(new), self.workers), strict=True)
        self.lows, self.highs = np.min(lows, axis=0), np.max(highs, axis=0)
        if np.isnan(self.lows).any():
            as_array("y", given)  # Its refusal names the place in the caller's own terms.

    def _shares(self, array: Floats) -> list[slice]:
        """A run of the first axis for each thread, if there is enough to share."""
        return blocks(len(array), len(array), min(self.workers, array.size // _SLAB + 1))

    def blank(self) -> Floats:
        """Room for results, laid out like y.

        Threads that first write to one page of memory wait for each other, so here each brings in
        pages of its own.
        """
        room = np.empty_like(self.y)
        if self.workers > 1:
            marks = room.ravel("K")
            in_threads(
                lambda share: marks[share][::_PAGE].fill(0), self._shares(marks), self.workers
            )
        return room

    def arguments(self, index: int) -> dict[str, Any]:
        """The keyword arguments with which one series would be fitted alone."""
        own = {name: values[index] for name, values in self.own.items()}
        return {"y": self.y[index], **self.shared, **own}

    def each(self, work: Callable[[int], Result], indices: Any = None) -> list[Result]:
        """``work`` on the series with these ``indices``, or on all, in the caller's threads."""
        chosen = range(self.count) if indices is None else indices
        return for_each(self.layout, work, chosen, self.length, self.workers, STAGE)


def for_each(
    layout: Layout,
    work: Callable[[int], Result],
    indices: Any,
    length: int,
    workers: int,
    stage: str | None = None,
) -> list[Result]:
    """``work`` on some series of this ``length``. An error names the series that it came from."""

    def run(piece: slice) -> list[Result]:
        results = []
        for index in indices[piece]:
            report(STAGE)  # Only a thread that is to stop hears this.
            with layout.blaming(index):
                results.append(work(int(index)))
        return results

    workers = workers if length >= _SHORTEST_IN_THREADS else 1
    pieces = blocks(len(indices), min(_ROWS_TO_A_PIECE // length, 16), workers)
    return [result for results in in_threads(run, pieces, workers, stage) for result in results]


def _like_y(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = as_array(name, values)
    if array.ndim != len(shape) or any(
        length not in (1, wanted) for length, wanted in zip(array.shape, shape, strict=True)
    ):
        raise ValueError(
            f"{name} has shape {array.shape} but y has shape {shape}: give one number, one for "
            "each x, or an array like y, in which an axis of length 1 is repeated"
        )
    return np.broadcast_to(array, shape)


def _for_each_series(name: str, values: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    array = as_plain_array(name, values)
    try:
        return np.broadcast_to(array, shape).flatten()
    except ValueError:
        raise ValueError(
            f"{name} has shape {array.shape} but the series have shape {shape}: give one value "
            "for all, or one for each"
        ) from None
