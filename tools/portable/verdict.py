"""Whether a routine gave the package's results on another platform."""

import math
import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .driver import lapack_symbols
from .recording import Call, Values

# IEEE 754 fixes + - * / and the square root. These are each library's own affair.
INEXACT = re.compile(
    r"(exp|expm1|log|log1p|log10|pow|cbrt|hypot|a?(sin|cos|tan)h?|atan2|sincos|erfc?|[lt]gamma)f?"
    r"|_FortranA(Sum|Product|DotProduct)Real\d+|_FortranANorm2\w*|_FortranAMatmul\w*"
    r"|_gfortran_(matmul|norm2)\w*"
)
# For routines that call those: what smoothsayer promises of a fit between releases.
TOLERANCE = 1e-6


class Verdict(NamedTuple):
    passed: bool
    text: str


def distance(ours: NDArray[Any], theirs: NDArray[Any]) -> float:
    """Zero only for the same bits; else the largest difference over the largest finite entry.

    All NaNs count as one, since processors give them different signs.
    """
    if ours.dtype.kind != "f":
        return 0 if np.array_equal(ours, theirs) else math.inf
    same = (ours == theirs) & (np.signbit(ours) == np.signbit(theirs))
    moved = ~(same | np.isnan(ours) & np.isnan(theirs))
    if not moved.any():
        return 0
    if not (np.isfinite(ours[moved]).all() and np.isfinite(theirs[moved]).all()):
        return math.inf
    tiny = np.finfo(float).tiny
    scale = float(np.abs(ours[np.isfinite(ours)]).max())
    return max(float(np.abs(ours[moved] - theirs[moved]).max()) / max(scale, tiny), tiny)


def needs_lapack(reaches: Collection[str]) -> bool:
    return not lapack_symbols().isdisjoint(reaches)


def judge(replayed: Sequence[tuple[Call, Values]], reaches: Collection[str]) -> Verdict:
    """Of one routine, from its calls with their new results, and the functions that it reaches."""
    if needs_lapack(reaches):
        return Verdict(True, "not run: it needs LAPACK")
    if not replayed:
        return Verdict(False, "no call reaches it: add a fit to tools/portable/everyday.py")
    gaps = [
        max((distance(call.after[name], found[name]), name) for name in call.after)
        for call, found in replayed
    ]
    size, where = max(gaps)
    inexact = ", ".join(sorted(filter(INEXACT.fullmatch, reaches)))
    reason = f"; it calls {inexact}" if inexact else ""
    if not size:
        return Verdict(True, f"the same bits in {len(gaps)} of {len(gaps)} calls{reason}")
    moved = sum(gap > 0 for gap, _ in gaps)
    text = f"{moved} of {len(gaps)} calls differ, by up to {size:.0e} in {where}{reason}"
    return Verdict(bool(inexact) and size <= TOLERANCE, text)
