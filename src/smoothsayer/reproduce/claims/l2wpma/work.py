"""The operation count of section 3, taken from the table that the recurrence leaves behind."""

import numpy as np

from ....wrappers.published.demetriou import L2wpmaOutput, l2wpma
from ...evidence import Comparison, Evidence, holds, unless_failed
from ...formulas import evaluate, typeset
from ...registry import Printed, Run, claim

# n, the number of dips and k. Each term of the count is the larger one in some of these.
_SIZES = (
    (400, 20, 5),
    (25600, 20, 5),
    (25600, 400, 5),
    (800, 200, 5),
    (800, 200, 41),
    (3200, 800, 81),
)
_SPREAD = 4  # The count itself varies by a factor of 2000 over these sizes.


def _hard_case(n: int, dips: int, k: int) -> L2wpmaOutput:
    """Rising data whose dips shrink, so that the turning points stay far to the left."""
    y = np.arange(float(n))
    y[np.linspace(2, n - 2, dips).astype(int)] -= np.linspace(1.9, 1.1, dips)
    return l2wpma(y, k)


def _steps(output: L2wpmaOutput) -> int:
    """The points that monotonic fits pass over, and the candidates that (6) compares.

    The search for an entry of ITAU goes back to the entry before it in its row. One monotonic fit
    serves all rows of one parity, and that of the first of them is the longest.
    """
    steps = output.y.size
    for m, row in enumerate(output.itau[1:], 2):
        ends, starts = (output.iupper, output.lower) if m % 2 else (output.lower, output.iupper)
        written = np.flatnonzero(row)
        last, first = ends[written], np.r_[1, row[written][:-1]]
        steps += (np.searchsorted(starts, last, "right") - np.searchsorted(starts, first)).sum()
        if m <= 3:
            steps += (last - first + 1).sum()
    return int(steps)


@claim("l2wpma.operation-count")
def operation_count(printed: Printed, run: Run) -> Evidence:
    ratios = []
    for n, dips, k in _SIZES:
        output = _hard_case(n, dips, k)
        ratios.append(_steps(output) / evaluate(printed["order"], n=n, k=k, U=output.iupper.size))
    low, high = min(ratios), max(ratios)
    few = max(_steps(_hard_case(n, dips, k)) / n for n, dips, _ in _SIZES for k in (1, 2))
    return Evidence(
        [
            Comparison(
                "the order of the work, for k of 3 or more",
                typeset(printed["order"]),
                f"the steps are {low:.2g} to {high:.2g} times that",
                unless_failed(0 < high < _SPREAD * low),
            ),
            holds("k = 1 and k = 2", "the order is n", f"at most {few:.2g} n steps", few <= 3),
        ],
        [
            "U is the number of local maxima. Nothing is timed: the steps are counted from the "
            "faithful engine's table ITAU, on data that make its searches long, with n from 400 to "
            "25,600, U from 21 to 801 and k from 5 to 81.",
            "An order that is too high would be a true bound as well, so we ask that the ratio of "
            f"the steps to the formula varies by less than a factor of {_SPREAD}.",
        ],
    )
