"""What the results for many series have in common."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from ...core.validation import Floats, Indices
from .fit import Call, Fit, Known
from .series import Layout, Series, for_each

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Single = TypeVar("Single", bound=Fit)
Result = TypeVar("Result")
Remarks = dict[int, Sequence[str]]  # By the index of the series.

_MOST_DRAWN = 12
_NUMBERS = re.compile(r"[-+]?\d[\d.,e+-]*")


def gathered(name: str, *, ragged: bool = False) -> property:
    """For a subclass of `Fits`: an attribute of the single fits, as an array over the series."""
    return property(
        lambda fits: fits._gathered(name, ragged=ragged), doc=f"The ``{name}`` of each series."
    )


def alike(name: str) -> property:
    """The same for an attribute that all series share."""
    return property(lambda fits: getattr(fits._curve(0), name), doc=f"The ``{name}`` of all.")


@dataclass(frozen=True)
class Refitted(Generic[Single]):
    """The single fits of series that were solved together. Each is made when it is asked for."""

    series: Series
    alone: Callable[..., tuple[Single, Sequence[str]]]

    def __call__(self, index: int) -> Single:
        return self.alone(**self.series.arguments(index))[0]

    def remarks(self, indices: Indices) -> Remarks:
        """Those that these series would get alone."""
        found = self.series.each(lambda at: self.alone(**self.series.arguments(at))[1], indices)
        return dict(zip(indices.tolist(), found, strict=True))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fits(Fit, Generic[Single]):
    """The base of the results for many series. Index or iterate it for the single fits.

    ``fits[i]`` counts the series in the order of iteration, in which the last axis runs fastest.
    If they are arranged along several axes, ``fits[i, j]`` picks one by its place.

    Attributes
    ----------
    fitted, residuals
        In the shape of y.
    objective
        For each series.
    remarks
        What each series that has earned a warning would have been told alone, by its index.
    searches
        Empty: each single fit has its own.
    """

    _remarks: Remarks
    _layout: Layout
    _single: Callable[[int], Single]
    _workers: int = 1
    _further_remarks: Callable[[], Remarks] | None = None  # On series that were not looked at.
    _known: dict[str, NDArray[Any]] = field(default_factory=dict)  # With a row for each series.

    @classmethod
    def _of(
        cls, layout: Layout, outcomes: Sequence[tuple[Single, Sequence[str]]], workers: int = 1
    ) -> Self:
        """From the fit of each series, and the remarks on it."""
        fits = [fit for fit, _ in outcomes]
        y, fitted = np.array([fit._y for fit in fits]), np.array([fit.fitted for fit in fits])
        remarks = {index: remarks for index, (_, remarks) in enumerate(outcomes)}
        return cls._of_rows(layout, fits[0]._call, y, fitted, remarks, fits.__getitem__, workers)

    @classmethod
    def _of_rows(
        cls,
        layout: Layout,
        call: Call,
        y: Floats,
        fitted: Floats,
        remarks: Remarks,
        single: Callable[[int], Single],
        workers: int,
        **fields: Any,
    ) -> Self:
        """From arrays with a row for each series, and the ``call`` of any one of them."""
        return cls(
            fitted=layout.restored(fitted),
            searches={},
            _remarks={index: texts for index, texts in remarks.items() if texts},
            _call=Call(call.axes, {"x": call.data["x"], "y": layout.restored(y)}, {}),
            _objective=Known(np.nan),
            _layout=layout,
            _single=single,
            _workers=workers,
            **fields,
        )

    @classmethod
    def _by_loop(cls, series: Series, alone: Callable[..., tuple[Single, Sequence[str]]]) -> Self:
        """``alone`` takes the arguments of one series, and returns its fit and the remarks."""
        outcomes = series.each(lambda index: alone(**series.arguments(index)))
        return cls._of(series.layout, outcomes, series.workers)

    @property
    def series_shape(self) -> tuple[int, ...]:
        """How the series are arranged: the shape of y without `axis`."""
        return self._layout.shape

    @property
    def axis(self) -> int:
        """The axis of y along which each series runs, counted from 0."""
        return self._layout.axis

    @cached_property
    def objective(self) -> Floats:  # type: ignore[override]
        """For each series, the value of the criterion that the method minimises."""
        return self._gathered("objective")

    @cached_property
    def remarks(self) -> dict[int, tuple[str, ...]]:
        """What each series that has earned a warning would have been told alone, by its index."""
        found = self._remarks | (self._further_remarks() if self._further_remarks else {})
        return {index: tuple(found[index]) for index in sorted(found) if found[index]}

    def __len__(self) -> int:
        return self._layout.count

    def __iter__(self) -> Iterator[Single]:
        return map(self._single, range(len(self)))

    @overload
    def __getitem__(self, key: int | tuple[int, ...]) -> Single: ...
    @overload
    def __getitem__(self, key: slice) -> list[Single]: ...
    def __getitem__(self, key: int | tuple[int, ...] | slice) -> Single | list[Single]:
        if isinstance(key, slice):
            return [self._single(index) for index in range(len(self))[key]]
        place, shape = (
            (key, self.series_shape) if isinstance(key, tuple) else ((key,), (len(self),))
        )
        if len(place) != len(shape) or not all(
            isinstance(at, int | np.integer) and -length <= at < length
            for at, length in zip(place, shape, strict=True)
        ):
            raise IndexError(f"there is no series {key!r} among those of shape {self.series_shape}")
        return self._single(int(np.ravel_multi_index(place, shape, mode="wrap")))

    def __repr__(self) -> str:
        n = self.fitted.shape[self.axis]
        return f"{type(self).__name__}(n={n}, series_shape={self.series_shape}, axis={self.axis})"

    def _curve(self, index: int) -> Single:
        """A single fit whose searches are not needed."""
        return self._single(index)

    def _each(self, read: Callable[[Single], Result]) -> list[Result]:
        """What ``read`` finds in each single fit."""
        return for_each(
            self._layout,
            lambda index: read(self._curve(index)),
            range(len(self)),
            self.fitted.shape[self.axis],
            self._workers,
            "reading the series",
        )

    def _along(self, read: Callable[[Single], Any]) -> NDArray[Any]:
        """The arrays of one shape that ``read`` finds, with their axes in the place of `axis`."""
        return self._layout.restored(np.array(self._each(read)))

    def _gathered(self, name: str, *, ragged: bool = False) -> NDArray[Any]:
        """An attribute of all single fits, read-only. ``ragged`` gives an array of arrays."""
        if name not in self._known:
            found = self._each(lambda fit: getattr(fit, name))
            self._known[name] = np.fromiter(found, object) if ragged else np.array(found)
        self._known[name].setflags(write=False)
        return self._layout.restored(self._known[name])

    def _warnings(self) -> list[str]:
        """One for each kind of remark, however many series have earned it."""
        kinds: dict[str, list[tuple[int, str]]] = {}
        for index, remarks in sorted(self._remarks.items()):
            for remark in remarks:
                kinds.setdefault(_NUMBERS.sub("", remark), []).append((index, remark))

        def more(count: int) -> str:
            if self._further_remarks:
                number = f"at least {count:,}" if count else "perhaps"
                return f" and {number} more, which `remarks` lists"
            return f" and {count:,} more, which `remarks` lists" if count else ""

        return [
            f"in the series {self._layout.name(index)}{more(len(others))}, {remark}"
            for (index, remark), *others in kinds.values()
        ]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the data and the fits of up to 12 series, taken evenly from all."""
        from ...plots.series import draw_series

        chosen = np.linspace(0, len(self) - 1, min(len(self), _MOST_DRAWN)).round().astype(int)
        axis, x = self._call.axes[0], self._call.data["x"]
        x = np.arange(self.fitted.shape[self.axis], dtype=float) if x is None else x
        grid = axis.positions(np.union1d(x, np.linspace(x.min(), x.max(), 501)))
        fits = {self._layout.name(index): self._curve(index) for index in chosen}
        curves = {name: (fit._y, fit(grid)) for name, fit in fits.items()}
        return draw_series(ax, axis.positions(x), grid, curves, len(self))
