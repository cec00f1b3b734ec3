"""Supplied: DVERK, Verner's pair of Runge-Kutta formulas of orders 6 and 5 (4.2.1).

The formulas are those that Hull, Enright and Jackson (1976) use. The control of the step is ours.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..constyp import DatArr

Derivative = Callable[[float, DatArr, DatArr], None]  # Writes y'(x, y) into its last argument.


def _fractions(row: str) -> tuple[Fraction, ...]:
    return tuple(map(Fraction, row.split()))


STAGES = tuple(
    map(
        _fractions,
        [
            "",
            "1/6",
            "4/75 16/75",
            "5/6 -8/3 5/2",
            "-165/64 55/6 -425/64 85/96",
            "12/5 -8 4015/612 -11/36 88/255",
            "-8263/15000 124/75 -643/680 -81/250 2484/10625 0",
            "3501/1720 -300/43 297275/52632 -319/2322 24068/84065 0 3850/26703",
        ],
    )
)
SIXTH_ORDER = _fractions("3/40 0 875/2244 23/72 264/1955 0 125/11592 43/616")
FIFTH_ORDER = _fractions("13/160 0 2375/5984 5/16 12/85 3/44 0 0")

_ROWS = [np.array(row, dtype=np.float64) for row in STAGES]
_NODES = [float(sum(row)) for row in STAGES]
_WEIGHTS = np.array(SIXTH_ORDER, dtype=np.float64)
_ERROR_WEIGHTS = _WEIGHTS - np.array(FIFTH_ORDER, dtype=np.float64)


class Counters(NamedTuple):
    """The entries 4, 5 and 6 of the Pascal array iComm."""

    successes: int
    failures: int
    evaluations: int


def verner_step(fcn: Derivative, x: float, Y: DatArr, step: float) -> tuple[DatArr, DatArr]:
    """The value of order 6 at ``x + step``, and its difference from that of order 5."""
    slopes = np.empty((len(STAGES), len(Y)))
    fcn(x, Y, slopes[0])
    for i in range(1, len(STAGES)):
        fcn(x + _NODES[i] * step, Y + (step * _ROWS[i]).dot(slopes[:i]), slopes[i])
    return Y + step * _WEIGHTS.dot(slopes), step * _ERROR_WEIGHTS.dot(slopes)


def DVERK(
    fcn: Derivative, x0: float, Xend: float, Yf: DatArr, Tol: float, MaxFEv: int
) -> tuple[float, Counters]:
    """Carry ``Yf`` in place from ``x0`` towards ``Xend`` >= ``x0``, and return the x reached.

    That is ``Xend``, unless ``MaxFEv`` evaluations are too few. The error of each step is at most
    ``Tol``: absolute in components below 1, and relative in the others.
    """
    successes = failures = evaluations = 0
    step = Xend - x0
    while x0 < Xend and evaluations + len(STAGES) <= MaxFEv:
        last = step >= Xend - x0
        step = Xend - x0 if last else min(step, (Xend - x0) / 2)
        trial, difference = verner_step(fcn, x0, Yf, step)
        evaluations += len(STAGES)
        error = float((np.abs(difference) / np.maximum(1, np.abs(Yf))).max())
        if error <= Tol:
            successes += 1
            x0 = Xend if last else x0 + step
            Yf[:] = trial
            step *= min(4, 0.9 * (Tol / error) ** (1 / 6)) if error else 4
        else:  # Also after an overflow, when the error is NaN.
            failures += 1
            step *= max(0.2, 0.9 * (Tol / error) ** (1 / 6)) if error > Tol else 0.2
    return x0, Counters(successes, failures, evaluations)
