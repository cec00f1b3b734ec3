"""Conversion and checking of arguments. Every error names the argument, position and cause."""

import math
import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Choice = TypeVar("Choice")


def _place(name: str, index: Sequence[Any]) -> str:
    return f"{name}[{', '.join(map(str, index))}]" if len(index) else name


def refuse_where(name: str, values: NDArray[Any], bad: NDArray[np.bool_], cause: str) -> None:
    """Raise ``ValueError`` for the first entry of ``values`` at which ``bad`` holds."""
    if bad.any():
        index = np.unravel_index(np.argmax(bad), bad.shape)
        shown = str(values[index]).replace("nan", "NaN")
        raise ValueError(f"{_place(name, index)} is {shown}: {cause}")


def as_plain_array(name: str, values: ArrayLike) -> NDArray[Any]:
    """``values`` as an array of their own type, refusing masked entries and ragged rows."""
    if type(values) is np.ndarray:
        return values
    if np.ma.is_masked(values):
        index = np.argwhere(np.ma.getmaskarray(np.ma.asarray(values)))[0]
        raise ValueError(f"{_place(name, index)} is masked: drop missing values first")
    try:
        array = np.asarray(values)
    except (ValueError, TypeError) as error:
        raise ValueError(f"{name} is not a rectangular array of numbers") from error
    if array.dtype.kind == "U" and not isinstance(values, np.ndarray):
        # One word in a list turns all its numbers into text, which would hide the culprit.
        items = np.asarray(values, dtype=object)
        if not all(isinstance(item, str) for item in items.flat):
            return items
    return array


def _objects_as_floats(name: str, array: NDArray[Any]) -> Floats:
    floats = np.empty(array.shape)
    for index, item in np.ndenumerate(array):
        if not isinstance(item, numbers.Real | Decimal | np.bool_):
            shown = str(item) if isinstance(item, str) else item
            raise ValueError(f"{_place(name, index)} is {shown!r}: it must be a real number")
        try:
            floats[index] = float(item)
        except OverflowError:
            raise ValueError(f"{_place(name, index)} is too large for double precision") from None
    return floats


def as_array(name: str, values: ArrayLike, *, infinite: bool = False, copy: bool = True) -> Floats:
    """A C-contiguous float64 array of any shape, free of NaN and (by default) of infinity.

    With ``copy=False`` the result may be the caller's own array: do not write to it or keep it.
    """
    array = as_plain_array(name, values)
    if array.dtype == np.float64:
        floats = array.astype(np.float64, order="C", copy=copy)
    elif array.dtype.kind in "biuf":
        with np.errstate(over="ignore"):
            floats = array.astype(np.float64, order="C", copy=copy)
    elif array.dtype.kind in "OUS":
        floats = _objects_as_floats(name, array)
    else:
        raise ValueError(f"{name} has type {array.dtype}: it must hold real numbers")
    if infinite:
        refuse_where(name, floats, np.isnan(floats), "it must be a number")
    elif not np.isfinite(floats).all():
        refuse_where(name, floats, ~np.isfinite(floats), "values must be finite")
    return floats


def require_vector(name: str, array: NDArray[Any], like: tuple[str, int] | None = None) -> None:
    """Insist on one dimension, and on the length of ``like`` (name, length) or at least one."""
    if array.ndim != 1:
        raise ValueError(f"{name} has shape {array.shape}: it must be one-dimensional")
    if like is None and array.size == 0:
        raise ValueError(f"{name} is empty: at least one value is needed")
    if like is not None and array.size != like[1]:
        raise ValueError(
            f"{name} has length {array.size} but {like[0]} has length {like[1]}: they must be equal"
        )


def as_vector(
    name: str,
    values: ArrayLike,
    like: tuple[str, int] | None = None,
    *,
    infinite: bool = False,
) -> Floats:
    """A one-dimensional `as_array`, checked by `require_vector`."""
    vector = as_array(name, values, infinite=infinite)
    require_vector(name, vector, like)
    return vector


def for_each_row(name: str, array: Floats, like: tuple[str, int]) -> Floats:
    """One number repeated for every row of ``like``, or a vector of that length."""
    if array.ndim == 0:
        return np.full(like[1], array)
    require_vector(name, array, like)
    return array


def as_positive_vector(name: str, values: ArrayLike | None, like: tuple[str, int]) -> Floats:
    """Weights or standard deviations. One number serves every row, and None means 1."""
    array = as_array(name, 1.0 if values is None else values)
    refuse_where(name, array, array <= 0, "it must be positive")
    return for_each_row(name, array, like)


def as_number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    infinite: bool = False,
) -> float:
    """One real number within the given bounds."""
    array = as_array(name, value, infinite=True)
    if array.ndim != 0:
        raise ValueError(f"{name} has shape {array.shape}: it must be a single number")
    number = float(array)
    if math.isinf(number) and not infinite:
        raise ValueError(f"{name} is {number}: it must be finite")
    if above is not None and number <= above:
        bound = "positive" if above == 0 else f"greater than {above}"
        raise ValueError(f"{name} is {number}: it must be {bound}")
    if at_least is not None and number < at_least:
        raise ValueError(f"{name} is {number}: it must be at least {at_least}")
    return number


def as_integer(
    name: str, value: Any, *, at_least: int | None = None, at_most: int | None = None
) -> int:
    """One integer within the given bounds."""
    if isinstance(value, bool) or not isinstance(value, (int, numbers.Integral)):
        raise ValueError(f"{name} is {value!r}: it must be an integer")
    if at_least is not None and int(value) < at_least:
        raise ValueError(f"{name} is {value}: it must be at least {at_least}")
    if at_most is not None and int(value) > at_most:
        raise ValueError(f"{name} is {value}: it must be at most {at_most}")
    return int(value)


def as_choice(name: str, value: Any, choices: Sequence[Choice]) -> Choice:
    """The member of ``choices`` that equals ``value``."""
    if isinstance(value, str | numbers.Real) and value in choices:
        return choices[choices.index(value)]
    raise ValueError(f"{name} is {value!r}: it must be {' or '.join(map(repr, choices))}")
