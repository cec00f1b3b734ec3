"""Supplied: the polynomial p_w of (3.2), and the fit whose penalty is zero."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ..constyp import DatArr, UMatrix, WArr


class ZeroPenalty(NamedTuple):
    C: float  # f'' = C p_w. If this is not positive, no such fit has the sign that was asked for.
    ZPU: UMatrix  # With h = log |C|.
    ZPRSS: float  # Half the sum of squares, as in PenLik.


def lwpArg(x: DatArr, Wp: WArr, SignLwp: int) -> DatArr:
    pw = np.full(np.shape(x), float(SignLwp))
    for wp in Wp:
        pw = pw * (x - wp)
    return pw


def CompZeroPen(
    Xp: DatArr, Yp: DatArr, Wp: WArr, SignLwp: int, C: float | None = None
) -> ZeroPenalty:
    """The least-squares polynomial with f'' = C p_w, the limit of Corollary 3.7.

    If ``C`` is given, only the straight line is fitted.
    """
    centre = (Xp[0] + Xp[-1]) / 2
    t = Xp - centre
    pw = SignLwp * (Polynomial.fromroots(Wp - centre) if len(Wp) else Polynomial([1.0]))
    bend = pw.integ(2)(t)
    line = np.column_stack([np.ones_like(t), t])
    if C is None:
        curved = bend - line @ np.linalg.lstsq(line, bend, rcond=None)[0]
        C = float(curved @ Yp / (curved @ curved))
    level, slope = np.linalg.lstsq(line, Yp - C * bend, rcond=None)[0]
    f = level + slope * t + C * bend
    h = np.full_like(t, np.log(abs(C)) if C else -np.inf)
    ZPU = np.column_stack([f, slope + C * pw.integ()(t), h, np.zeros_like(t)])
    return ZeroPenalty(C, ZPU, float(((Yp - f) ** 2).sum() / 2))
