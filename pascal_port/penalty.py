"""Module Penalty (B.5.2): the criterion that the program watches and minimises."""

import math
from typing import NamedTuple

from .constyp import DatArr, UMatrix
from .rho import Rho
from .robc import RobCDef


class PenLikResult(NamedTuple):
    NewScaleY: float
    Penalty: float  # The integral of h'^2.
    RSS: float  # The sum of scale^2 rho(residual / scale): for least squares, half the usual sum.
    PenaLik: float


def PenLik(
    Umat: UMatrix, Xp: DatArr, Yp: DatArr, Lambda: float, ScaleY: float, rob: RobCDef
) -> PenLikResult:
    """The program's version of criterion (3.6). ``Lambda`` is 1 / (2 lambda), as in B.2."""
    Np = len(Xp)
    iS = 1 / ScaleY
    RSS = Rho(iS * (Yp[0] - Umat[0, 0]), rob.RobC) + Rho(iS * (Yp[-1] - Umat[-1, 0]), rob.RobC)
    # WP-4: the trapezoid rule on the data points. WP-23: both end terms are halved.
    Penalty = (Umat[0, 3] ** 2 * (Xp[1] - Xp[0]) + Umat[-1, 3] ** 2 * (Xp[-1] - Xp[-2])) / 2
    for i in range(1, Np - 1):
        RSS = RSS + Rho(iS * (Yp[i] - Umat[i, 0]), rob.RobC)
        Penalty = Penalty + Umat[i, 3] ** 2 * (Xp[i + 1] - Xp[i - 1]) / 2
    RSS = ScaleY * ScaleY * RSS
    PenaLik = Penalty + Lambda * RSS  # WP-1: (3.6) over lambda would have 2 * Lambda here.
    NewScaleY = math.sqrt(RSS / (Np * rob.ExpectRhoC))
    return PenLikResult(NewScaleY, float(Penalty), float(RSS), float(PenaLik))
