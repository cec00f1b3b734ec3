"""The lam at which a quantity that moves one way with it takes a stated value."""

import math
from collections.abc import Callable
from typing import Any

from scipy.optimize import brentq

from ...core.progress import report
from ...core.validation import as_number

_STRIDE = 8.0


def only_one(**choices: Any) -> None:
    """Refuse two ways of stating the smoothness."""
    given = [name for name, value in choices.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"{given[0]} and {given[1]} are both given: give at most one of them")


def as_df(df: float | None, least: int, most: int) -> float | None:
    if df is None:
        return None
    if not least <= (number := as_number("df", df)) <= most:
        raise ValueError(
            f"df is {df}: it must lie between {least}, for a polynomial, and {most}, the number "
            "of distinct x"
        )
    return number


def lam_where_zero(rising: Callable[[float], float], typical: float) -> float:
    def in_logarithms(log_lam: float) -> float:
        report("finding the stated smoothness")
        return rising(math.exp(log_lam))

    low = high = math.log(typical)
    while in_logarithms(low) > 0:
        low, high = low - _STRIDE, low
    while in_logarithms(high) <= 0:
        low, high = high, high + _STRIDE
    return math.exp(brentq(in_logarithms, low, high, xtol=1e-12))


def lam_for_df(
    trace: Callable[[float], float], df: float, least: int, most: int, typical: float
) -> float:
    """``trace`` falls from ``most`` at lam = 0 to ``least`` at infinity."""
    if df <= least * (1 + 1e-12):
        return math.inf
    if df >= most * (1 - 1e-12):
        return 0.0
    return lam_where_zero(lambda lam: df - trace(lam), typical)


def nearest_lam_for_df(trace: Callable[[float], float], df: float, near: float) -> float:
    """For a trace that jumps as bounds bind or rows are clipped, and so may pass df many times.

    Where it jumps past df, the lam of the jump is taken.
    """

    def surplus(log_lam: float) -> float:
        report("finding the stated smoothness")
        return trace(math.exp(log_lam)) - df

    centre = math.log(near)
    there, inner = surplus(centre), 0.0
    for outer in (1e-4 * 3.0**power for power in range(12)):
        for side in (1, -1) if there > 0 else (-1, 1):
            if surplus(centre + side * outer) * there <= 0:
                ends = centre + side * inner, centre + side * outer
                return math.exp(brentq(surplus, *ends, xtol=1e-9))
        inner = outer
    return math.inf if there > 0 else 0.0
