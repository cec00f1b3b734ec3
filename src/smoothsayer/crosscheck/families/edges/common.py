"""The edges that the methods share."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.random import RandomState

from ...case import Arguments
from ..family import Family, short

# Programs have taken each for a missing value.
CODES = 0.0, -1.0, -9.0, -99.0, 99.0, -999.0, 999.0, -9999.0, 9999.0
# Either side of the lengths at which blocks and buffers end.
SIZES = tuple(2**power + extra for power in (4, 5, 6, 7, 8, 10) for extra in (0, 1))
Change = Callable[[Any], Any]


def in_the_middle(values: Any) -> Any:
    """Another array with the same length and ends."""
    changed = np.array(values, dtype=float)
    middle = len(changed) // 2
    changed[middle] = 0.6 * changed[middle] + 0.4 * changed[middle - 1]
    return short(changed, 7)


def in_turn(base: Callable[[RandomState], Arguments], changes: Mapping[str, Change]) -> Family:
    """Each case differs from the one before in one argument, which shows any stale state."""

    def draw(_: RandomState, count: int) -> Arguments:
        arguments = base(RandomState(1))
        return arguments | {name: changes[name](arguments[name]) for name in list(changes)[:count]}

    return Family("in-turn", draw, range(len(changes) + 1))


def with_code(values: Any, code: float) -> Any:
    """Moved and stretched to lie around ``code``, which two of them then equal."""
    moved = short(code + (values - np.median(values)) * max(abs(code) / 10, 1))
    moved[[len(moved) // 3, -2]] = code
    return moved


def whole_with_gaps(random: RandomState, n: int, start: int) -> Any:
    """Like years of which a few are missing."""
    return start + np.append(0, np.cumsum(random.choice([1, 1, 1, 1, 2, 4], n - 1))).astype(float)


def with_both_zeros(x: Any) -> Any:
    """The two middle points tied at 0.0 and -0.0."""
    middle = len(x) // 2
    x = (x - x[middle]).round(7)
    x[middle - 1] = -0.0
    return x
