"""The typed calls to the splines of order 1, 3 and 4, ``fortran/modern/orders``."""

import math

import numpy as np

from ...core.progress import interruptibly
from ...core.validation import Floats
from ..extensions import kernel
from .spline import Likelihood, Swept, _as_ratio, overflow
from .status import checked

_TOLERANCE = 1e-11  # For the kernel's estimate of its own rounding errors.
# In double and then in wide precision, the number of points from which a call may last a second.
_LONG = {False: 500_000, True: 10_000}


def _solve(
    m: int,
    data: tuple[Floats, Floats, Floats],
    lam: float,
    *,
    curve: bool = False,
    left_out: bool = False,
    likelihood: bool = False,
) -> tuple[Swept, Likelihood]:
    n, (noise, bend) = data[1].size, _as_ratio(lam)
    for wide, long in _LONG.items():
        wanted = left_out * n, curve * n, likelihood
        taylor, leverage, forecasts, sums, status = interruptibly(
            kernel("orders").orders_solve, m, *wanted, wide, _TOLERANCE, *data, noise, bend,
            long=n > long,
        )  # fmt: skip
        if not checked(status, "the spline"):
            break
    else:
        raise ValueError(
            f"x has fewer than {m} values that are clearly apart, for its range and its weights, "
            f"and m={m} needs that many: merge the close ones, or give a lower m"
        )
    squares, slack, objective, logs = sums.tolist()
    if not (math.isfinite(squares + slack) and np.isfinite(taylor).all()):
        raise overflow()
    swept = Swept(taylor, leverage, forecasts, squares, slack, noise)
    return swept, Likelihood(objective, logs, noise)


def likelihood(m: int, gaps: Floats, y: Floats, variance: Floats, lam: float) -> Likelihood:
    """The sums of the restricted likelihood of data that are scaled to be near 1."""
    return _solve(m, (gaps, y, variance), lam, likelihood=True)[1]


def sweep(
    m: int,
    gaps: Floats,
    y: Floats,
    variance: Floats,
    lam: float,
    *,
    curve: bool = True,
    left_out: bool = False,
) -> Swept:
    """The spline of data that are scaled to be near 1."""
    return _solve(m, (gaps, y, variance), lam, curve=curve, left_out=left_out)[0]
