"""Corollary 5 of the paper: smoothing splines, robust or not, as sums of truncated powers."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ....core.validation import Floats
from ....methods.spline import smoothing_spline
from ....methods.thin_plate import thin_plate_spline
from ...evidence import Comparison, Evidence, holds
from ...formulas import evaluate, formula
from ...registry import Printed, Run, claim

_LAM, _HUBER = 0.05, 0.3
_TOLERANCE = (
    1e-9  # The truncated powers reach 600 and cancel, which magnifies the solvers' rounding.
)


def _rows(
    label: str, term: str, m: int, x: Floats, fit: Callable[[Floats], Floats], psi: Floats
) -> list[Comparison]:
    grid = np.linspace(x[0], x[-1], 200)

    def misfits(text: str) -> list[float]:
        plus = np.maximum(grid[:, None] - x, 0)
        terms = evaluate(text, m=m, lam=_LAM, plus=plus, psi=psi, factorial=math.factorial)
        rest = fit(grid) - terms.sum(axis=1)
        return [float(np.abs(rest - np.polyval(np.polyfit(grid, rest, m - 1), grid)).max())]

    moment = max(abs(float(x**k @ psi)) for k in range(m))
    return [
        formula(f"{label}: the terms of (12)", term, misfits, _TOLERANCE),
        holds(
            f"{label}: conditions (13)",
            "the sums of x^k psi vanish for k below m",
            f"to {moment:.0e}",
            moment < _TOLERANCE,
        ),
    ]


@claim("wp.paper.corollary5")
def truncated_powers(printed: Printed, run: Run) -> Evidence:
    rng = np.random.default_rng(run.seed("wp: data for Corollary 5", 5))
    x = np.arange(15) / 4 + rng.uniform(0, 0.2, 15)
    y = np.sin(2 * x) + 0.2 * rng.standard_t(2, x.size)
    rows_for, rows = partial(_rows, term=printed["term"], x=x), []
    # The paper's rho is half a square, so its lambda counts twice in ours.
    for m in (1, 2, 3):
        plate = thin_plate_spline(x, y, m=m, lam=2 * _LAM / x.size)
        rows += rows_for(f"least squares, m = {m}", m=m, fit=plate, psi=y - plate.fitted)
    robust = smoothing_spline(x, y, lam=2 * _LAM, huber=_HUBER)
    psi = np.clip(y - robust.fitted, -_HUBER, _HUBER)
    rows += rows_for("Huber's loss, m = 2", m=2, fit=robust, psi=psi)
    clipped = int(np.sum(np.abs(psi) == _HUBER))
    remark = (
        "Each spline is computed without truncated powers. Less the sum of the printed terms, in "
        "which plus is the positive part of x - x_i, it must be a polynomial of degree below m."
    )
    outliers = holds("Huber's loss", "clips some residuals", f"{clipped} of {x.size}", clipped > 0)
    return Evidence(rows, [remark], safeguards=[outliers])
