"""Exact changes of units: subtracting a nearby level, and multiplying by powers of two."""

import math
from typing import overload

import numpy as np
from numpy.typing import NDArray

from ...core.validation import Floats

# Two to this power and its reciprocal are both normal numbers.
LARGEST_EXPONENT = 1022


def exponent_of(size: float) -> int:
    """The power of two that brings ``size`` near 1, as far as its reciprocal is a normal number."""
    return max(-LARGEST_EXPONENT, min(math.frexp(size)[1], LARGEST_EXPONENT))


def exact_level(low: float, high: float) -> float:
    """What to subtract from values between ``low`` and ``high``, so that no offset costs digits.

    An offset does so only if it exceeds the range, and then the subtraction is exact.
    """
    return low if 0 < high <= 2 * low else high if 2 * high <= low < 0 else 0.0


def exponents_of(sizes: Floats) -> NDArray[np.intc]:
    """`exponent_of` for each of the ``sizes``."""
    return np.asarray(np.clip(np.frexp(sizes)[1], -LARGEST_EXPONENT, LARGEST_EXPONENT))


def exact_levels(low: Floats, high: Floats) -> Floats:
    """`exact_level` for each pair."""
    with np.errstate(over="ignore"):
        above, below = (high > 0) & (high <= 2 * low), (2 * high <= low) & (low < 0)
    return np.where(above, low, np.where(below, high, 0.0))


@overload
def times_power_of_two(values: float, exponent: int) -> float: ...
@overload
def times_power_of_two(values: Floats, exponent: int) -> Floats: ...
def times_power_of_two(values: float | Floats, exponent: int) -> float | Floats:
    """``values * 2**exponent``, which may round to zero or infinity, and need not be a copy."""
    if not exponent:
        return values
    if isinstance(values, np.ndarray):
        with np.errstate(over="ignore", under="ignore"):
            return np.ldexp(values, exponent)
    try:
        return math.ldexp(values, exponent)
    except OverflowError:
        return math.copysign(math.inf, values)


def rescaled(value: float, *factors: tuple[float, int]) -> float:
    """``value`` times each base to its power, without overflow on the way to the result."""
    mantissa, exponent = math.frexp(value)
    for base, power in factors:
        base_mantissa, base_exponent = math.frexp(base)
        mantissa *= base_mantissa**power
        exponent += base_exponent * power
    return times_power_of_two(mantissa, exponent)
