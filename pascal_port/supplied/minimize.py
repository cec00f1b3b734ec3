"""Supplied: Minimize. The thesis names no method, but its arguments are those of Powell's."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ..constyp import Matrix, WArr

_CALLS_FOR_EACH_LINE = 20
_LINE_TOLERANCE = 1e-3  # SciPy locates a minimum on a line to 100 times this share of the step.


class Minimum(NamedTuple):
    Wp: WArr
    DirMat: Matrix
    nIter: int
    value: float
    converged: bool


def Minimize(
    Func: Callable[[WArr], float], Wp: WArr, DirMat: Matrix, FTol: float, MaxnIter: int
) -> Minimum:
    """Minimise along the rows of ``DirMat`` until a round gains less than the share ``FTol``."""
    known: dict[bytes, float] = {}

    def once(point: WArr) -> float:
        # SciPy asks again for the point at which each line starts, and a call is a whole fit.
        key = point.tobytes()
        if key not in known:
            known[key] = Func(point)
        return known[key]

    options = {
        "direc": np.array(DirMat),
        "ftol": FTol,
        "xtol": _LINE_TOLERANCE,
        "maxiter": MaxnIter,
        "maxfev": MaxnIter * (len(Wp) + 1) * _CALLS_FOR_EACH_LINE,
    }
    found = minimize(once, Wp, method="Powell", options=options)
    return Minimum(found.x, found.direc, found.nit, float(found.fun), bool(found.success))
