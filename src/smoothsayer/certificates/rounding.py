"""What printed numbers say about the numbers that they were rounded from."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.validation import Floats, as_integer, as_plain_array

# A count of places: for every argument, or by argument, and there perhaps by coordinate.
Places = int | Mapping[str, int | Sequence[int]] | None

DATA = ("x", "y", "z", "weights", "sigma", "at", "lower", "upper")
PARAMETERS = ("lam", "s", "df", "huber", "scale", "inflections")
_POSITIVE = ("weights", "sigma", "df", "huber", "scale")
_NOT_NEGATIVE = ("lam", "s")
_MOST_PLACES = 300
# A positive number that was printed as zero is sought down to this share of its upper end.
_NEARLY_ZERO = 1e-6


class Interval(NamedTuple):
    """The least and the greatest numbers that print as an argument does, in its shape."""

    low: Floats
    high: Floats

    @property
    def middle(self) -> Floats:
        return np.asarray(self.low / 2 + self.high / 2)

    @property
    def half(self) -> Floats:
        """Half the width, which is 0 for an infinite value."""
        finite = np.isfinite(self.low)
        return np.asarray(np.where(finite, self.high, 0) / 2 - np.where(finite, self.low, 0) / 2)


def as_count(name: str, count: Any, *, significant: bool) -> int:
    least = 1 if significant else -_MOST_PLACES
    return as_integer(name, count, at_least=least, at_most=_MOST_PLACES)


def last_place(values: Floats, count: int | NDArray[Any], *, significant: bool) -> Floats:
    """One unit in the last of ``count`` decimal places, or significant digits, of each value."""
    finite = np.isfinite(values)
    if not significant:
        return np.where(finite, 10.0**-count, 0.0)
    with np.errstate(divide="ignore"):
        leading = np.floor(np.log10(np.abs(np.where(finite, values, 0))))
    return np.asarray(10.0 ** (leading + 1 - count))


def _fits(values: Floats, unit: Floats) -> NDArray[np.bool_]:
    """Which values are whole multiples of their unit, as nearly as single precision holds them."""
    with np.errstate(all="ignore"):
        counts = values / unit
        error = np.abs(counts - counts.round())
        return np.asarray((unit == 0) | (error <= np.minimum(1e-7 * np.abs(counts), 0.01)))


def places_shown(values: Floats, *, significant: bool = False) -> int | None:
    """The fewest decimals or digits that spell all the values; None if they seem unrounded."""
    for count in range(int(significant), 13):
        unit = last_place(values, count, significant=significant)
        with np.errstate(all="ignore"):
            counts = (values / unit)[unit > 0]
        if np.abs(counts).max(initial=0) > 1e12:
            break
        if (np.abs(counts - counts.round()) <= 1e-15 * np.abs(counts)).all():
            return count
    return None


def as_numbers(name: str, value: Any) -> Floats | None:
    """An argument as floats, or None for what has no printed places: dates, words, timestamps."""
    array = as_plain_array(name, value)
    if array.dtype.kind in "iu" and array.size and np.abs(array.astype(float)).max() > 2**53:
        return None
    try:
        return array.astype(float) if array.dtype.kind in "biufO" else None
    except (TypeError, ValueError):
        return None


def _named_unit(
    option: str, name: str, count: Any, arguments: Mapping[str, Any], significant: bool
) -> Floats:
    given = [each for each in arguments if each in DATA + PARAMETERS]
    if name not in given:
        raise ValueError(f"{option} names {name!r}: it may name {', '.join(given)}")
    values = as_numbers(name, arguments[name])
    if values is None:
        raise ValueError(f"{option} names {name}, which has no decimal places: give it as numbers")
    label = f"{option}[{name!r}]"
    if np.ndim(count) == 0:
        counts = np.array(as_count(label, count, significant=significant))
    elif name in ("x", "at") and values.ndim == 2 and np.shape(count) == values.shape[1:]:
        counts = np.array([as_count(label, each, significant=significant) for each in count])
    else:
        raise ValueError(f"{label} is {count!r}: give one number, or one for each coordinate")
    return last_place(values, counts, significant=significant)


def _units(arguments: Mapping[str, Any], decimals: Places, digits: Places) -> dict[str, Floats]:
    options = [("data_decimals", decimals, False), ("data_digits", digits, True)]
    if not any(places is None or isinstance(places, Mapping) for places in (decimals, digits)):
        raise ValueError(
            "data_decimals and data_digits are both numbers: give one, or name the arguments"
        )
    named: dict[str, Floats] = {}
    covered: dict[str, Floats] = {}
    for option, places, significant in options:
        if isinstance(places, Mapping):
            for name, count in places.items():
                if name in named:
                    raise ValueError(f"data_decimals and data_digits both name {name}")
                named[name] = _named_unit(option, name, count, arguments, significant)
        elif places is not None:
            count = as_count(option, places, significant=significant)
            for name in (each for each in arguments if each in DATA + PARAMETERS):
                if (values := as_numbers(name, arguments[name])) is not None:
                    unit = last_place(values, count, significant=significant)
                    fits = _fits(values, unit)
                    covered[name] = unit * (fits.all(axis=0) if fits.ndim else fits)
    units = covered | named
    if "x" in units and "at" not in named and np.size(arguments.get("at", [])):
        # Points of x, or a grid laid over them, are known no better than x is.
        at, coarsest = as_numbers("at", arguments["at"]), units["x"].max(axis=0, initial=0)
        if at is not None and coarsest.any() and at.size % coarsest.size == 0:
            units["at"] = np.resize(coarsest, at.shape)
    return units


def intervals(
    arguments: Mapping[str, Any], decimals: Places = None, digits: Places = None
) -> dict[str, Interval]:
    """The range of each argument that ``data_decimals`` and ``data_digits`` declare rounded.

    A mapping covers the arguments that it names. A number covers every other one that shows no
    more places than that, since one that shows more was not so rounded. Unless it is
    named, ``at`` is known as well as x.
    """
    found = {}
    for name, unit in _units(arguments, decimals, digits).items():
        if not unit.any():
            continue
        values = np.asarray(arguments[name], dtype=float)
        low, high = values - unit / 2, values + unit / 2
        if name in _POSITIVE + _NOT_NEGATIVE:
            floor = _NEARLY_ZERO * high if name in _POSITIVE else 0
            low, high = np.where(values < 0, [values, values], [np.maximum(low, floor), high])
        found[name] = Interval(np.asarray(low), np.asarray(high))
    return found
