"""Abscissae as callers have them (unsorted, tied, timestamps), made fit for the kernels."""

import datetime
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .results import Frozen
from .validation import Floats, Indices, as_array, as_plain_array, refuse_where, require_vector

_LARGEST_EXACT_INTEGER = 2**53
_DAY = np.timedelta64(1, "D")
_SAFE_DAYS = 100_000 * _DAY
_DATES = datetime.date, np.datetime64
_DURATIONS = datetime.timedelta, np.timedelta64


def _as_times_or_numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    dtype: Any = getattr(values, "dtype", None)
    if getattr(dtype, "tz", None) is not None:
        # pandas with a time zone: this gives UTC. In a finer unit, far dates would wrap around.
        values = np.asarray(values, dtype=f"datetime64[{getattr(dtype, 'unit', 'ns')}]")
    array = as_plain_array(name, values)
    if array.dtype == object and array.size and isinstance(array.flat[0], _DATES + _DURATIONS):
        kinds = _DATES if isinstance(array.flat[0], _DATES) else _DURATIONS
        times = [_as_numpy_time(name, index, item, kinds) for index, item in enumerate(array.flat)]
        array = _in_one_unit(name, times).reshape(array.shape)
    elif array.dtype == object and array.size and all(type(item) is int for item in array.flat):
        with suppress(OverflowError):
            array = array.astype(np.int64)
    if array.dtype.kind in "mM":
        refuse_where(name, array, np.isnat(array), "drop missing times first")
        unit = np.datetime_data(array.dtype)[0]
        if unit in ("ps", "fs", "as"):
            raise ValueError(f"{name} has type {array.dtype}: give times this fine as numbers")
        if unit in ("Y", "M"):
            # Months differ in length, so NumPy cannot divide them by a day.
            array = array.astype(f"{array.dtype.kind}8[D]")
    return array


def _as_numpy_time(name: str, index: int, item: Any, kinds: tuple[type, ...]) -> Any:
    if not isinstance(item, kinds):
        kind = "date" if kinds is _DATES else "duration"
        raise ValueError(f"{name}[{index}] is {item!r}: it must be a {kind}, as {name}[0] is")
    time: Any = item
    if hasattr(time, "to_numpy"):  # pandas keeps nanoseconds that way.
        return time.to_numpy()
    if isinstance(time, datetime.datetime) and time.tzinfo is not None:
        time = time.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(time) if kinds is _DATES else np.timedelta64(time)


def _in_one_unit(name: str, times: list[Any]) -> NDArray[Any]:
    """NumPy takes the finest unit among the times, and wraps round those that it cannot hold."""
    array = np.array(times)
    if np.datetime_data(array.dtype)[0] == "ns":
        coarse = np.array([time.astype(f"{array.dtype.kind}8[s]") for time in times])
        wrapped = np.abs(coarse - array.astype(coarse.dtype)) > _DAY
        refuse_where(name, coarse, wrapped, "it is out of the range of the others' nanoseconds")
    return array


def _days_from(origin: np.datetime64, times: NDArray[Any]) -> Floats:
    # A difference in nanoseconds overflows silently past 292 years, so whole days are kept apart.
    days, first_day = times.astype("M8[D]"), origin.astype("M8[D]")
    whole, rest = days - first_day, (times - days) - (origin - first_day)
    near = np.abs(whole) < _SAFE_DAYS
    exact = (np.where(near, whole, 0 * _DAY) + rest) / _DAY
    return np.asarray(np.where(near, exact, whole / _DAY + exact), dtype=np.float64)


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
            return _days_from(self.origin, array)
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
        ticks = np.rint(offsets * (_DAY / tick))
        half = np.floor(ticks / 2)  # Two steps, since the whole span may not fit in 64 bits.
        middle = self.origin + half.astype(np.int64) * tick
        return np.asarray(middle + (ticks - half).astype(np.int64) * tick)


def as_abscissae(
    name: str, values: ArrayLike, like: tuple[str, int] | None = None
) -> tuple[Axis, Floats]:
    """The axis that suits ``values``, and their coordinates on it in the caller's order."""
    array = _as_times_or_numbers(name, values)
    require_vector(name, array, like)
    axis = _axis_for(array)
    return axis, axis.coordinates(name, array)


def _axis_for(array: NDArray[Any]) -> Axis:
    if array.dtype.kind == "M":
        return Axis(array.min())
    if array.dtype.kind in "iu":
        least, greatest = int(array.min()), int(array.max())
        if max(-least, greatest) > _LARGEST_EXACT_INTEGER:
            return Axis(least)
    return Axis()


def needs_axis(name: str, values: ArrayLike) -> NDArray[Any] | None:
    """``values`` as an array if they are times or huge integers; None if floats would serve."""
    array = _as_times_or_numbers(name, values)
    return array if array.size and (array.dtype.kind in "mM" or _axis_for(array).origin) else None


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
