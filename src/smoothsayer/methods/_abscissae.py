"""Abscissae as callers have them (unsorted, tied, timestamps), made fit for the kernels."""

import datetime
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._results import Frozen
from .._validation import Floats, Indices, as_array, as_plain_array, refuse_where, require_vector

_LARGEST_EXACT_INTEGER = 2**53
_DAY = np.timedelta64(1, "D")


def _as_times_or_numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    if getattr(getattr(values, "dtype", None), "tz", None) is not None:
        # pandas with a time zone: this gives UTC and keeps the nanoseconds.
        values = np.asarray(values, dtype="datetime64[ns]")
    array = as_plain_array(name, values)
    if array.dtype == object and array.size and isinstance(array.flat[0], datetime.date):
        times = [_as_datetime64(name, index, item) for index, item in enumerate(array.flat)]
        array = np.array(times).reshape(array.shape)
    if array.dtype.kind in "mM":
        refuse_where(name, array, np.isnat(array), "drop missing times first")
        if np.datetime_data(array.dtype)[0] in ("Y", "M"):
            # Months differ in length, so NumPy cannot divide them by a day.
            array = array.astype(f"{array.dtype.kind}8[D]")
    return array


def _as_datetime64(name: str, index: int, item: Any) -> Any:
    if hasattr(item, "to_datetime64"):
        return item.to_datetime64()
    if not isinstance(item, datetime.date):
        raise ValueError(f"{name}[{index}] is {item!r}: it must be a date, as {name}[0] is")
    if isinstance(item, datetime.datetime) and item.tzinfo is not None:
        item = item.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(item)


@dataclass(frozen=True)
class Axis:
    """The map from the caller's x to the float coordinate in which a fit is computed.

    Ordinary numbers are their own coordinate. Integers too large for a float, such as nanosecond
    timestamps, count from the smallest one. Dates count days from the earliest, and durations are
    in days, whatever their resolution.
    """

    origin: int | np.datetime64 = 0

    def coordinates(self, name: str, values: ArrayLike) -> Floats:
        """Finite coordinates for ``values`` of any shape, in a new array."""
        array = _as_times_or_numbers(name, values)
        if (array.dtype.kind == "M") != isinstance(self.origin, np.datetime64):
            wanted = "dates" if isinstance(self.origin, np.datetime64) else "numbers"
            raise ValueError(f"{name} has type {array.dtype}: it must hold {wanted}, like the data")
        if isinstance(self.origin, np.datetime64):
            return np.asarray((array - self.origin) / _DAY, dtype=np.float64)
        if array.dtype.kind == "m":
            return np.asarray(array / _DAY, dtype=np.float64)
        if not self.origin:
            return as_array(name, array)
        if array.dtype.kind in "iu":
            # Each half subtracts exactly and without overflow, so the sum rounds only once.
            high, low = np.divmod(array.astype(f"{array.dtype.kind}8"), 2**32)
            origin_high, origin_low = divmod(self.origin, 2**32)
            exact = (high - float(origin_high)) * 2.0**32 + (low - float(origin_low))
            return np.asarray(exact, dtype=np.float64)
        rounded = float(self.origin)
        return np.asarray(as_array(name, array) - rounded - (self.origin - int(rounded)))

    def positions(self, coordinates: ArrayLike) -> NDArray[Any]:
        """Back to the caller's kind of x: dates (to the microsecond or finer), or floats."""
        offsets = np.asarray(coordinates, dtype=np.float64)
        if not isinstance(self.origin, np.datetime64):
            return np.asarray(offsets + float(self.origin))
        tick = np.ones((), np.promote_types((self.origin - self.origin).dtype, "m8[us]"))
        return np.asarray(self.origin + np.rint(offsets * (_DAY / tick)).astype(np.int64) * tick)


def as_abscissae(
    name: str, values: ArrayLike, like: tuple[str, int] | None = None
) -> tuple[Axis, Floats]:
    """The axis that suits ``values``, and their coordinates on it in the caller's order."""
    array = _as_times_or_numbers(name, values)
    require_vector(name, array, like)
    axis = Axis()
    if array.dtype.kind == "M":
        axis = Axis(array.min())
    elif array.dtype.kind in "iu":
        least, greatest = int(array.min()), int(array.max())
        if max(-least, greatest) > _LARGEST_EXACT_INTEGER:
            axis = Axis(least)
    return axis, axis.coordinates(name, array)


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Frozen):
    """The distinct abscissae in ascending order, and the site of each row."""

    x: Floats
    of_row: Indices | None  # None when the rows are the sites already, which saves the copies.

    @classmethod
    def of(cls, coordinates: Floats) -> "Sites":
        if (coordinates[1:] > coordinates[:-1]).all():
            return cls(coordinates, None)
        return cls(*np.unique(coordinates, return_inverse=True))

    def total(self, values: Floats) -> Floats:
        """The sum of ``values`` over the rows of each site."""
        if self.of_row is None:
            return values
        return np.asarray(np.bincount(self.of_row, values), dtype=np.float64)

    def pool(self, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The weighted mean of ``y`` and the total weight at each site."""
        if self.of_row is None:
            return y, weights
        # Averaging differences from one member keeps a lone or repeated value exact.
        member = np.empty(self.x.size)
        member[self.of_row] = y
        total = self.total(weights)
        share = weights / total[self.of_row]
        return member + self.total(share * (y - member[self.of_row])), total

    def spread(self, values: Floats) -> Floats:
        """One value for each site, repeated for its rows in the caller's order."""
        return values if self.of_row is None else values[self.of_row]
