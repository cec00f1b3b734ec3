"""Module PreSmIni (C.3): the pre-smoother's parameters, and the procedure that runs it."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from .comp_presmu import CompPreSmu, PreSmuPar, PreSmuResult
from .constyp import DatArr, check_limits, maxDeg
from .out import Trace
from .supplied.wp_util import CompZeroPen, ZeroPenalty


class PreSmoothResult(NamedTuple):
    par: PreSmuPar
    start: PreSmuResult
    polynomial: ZeroPenalty


def ChngPreSmuPar(par: PreSmuPar, changes: Mapping[str, Any]) -> PreSmuPar:
    """Apply the user's answers, by parameter name. As at the prompt, 0 keeps a value."""
    for name, value in changes.items():
        if name not in vars(par):
            raise ValueError(f"changes has the key {name!r}: it must be one of {list(vars(par))}")
        if not 0 <= value < math.inf:
            raise ValueError(f"{name} is {value}: it must be positive and finite")
    par = replace(par, **{name: value for name, value in changes.items() if value != 0})
    if not (2 <= par.Deg <= maxDeg and par.Deg1 <= maxDeg):
        raise ValueError(f"Deg is {par.Deg}, Deg1 is {par.Deg1}: the range is 2 (or 1) to {maxDeg}")
    if not {par.WgtFunc, par.WgtFunc1} <= {1, 3}:
        raise ValueError("WgtFunc and WgtFunc1 must each be 1 (equal weights) or 3 (tricube)")
    return par


def GetPreSmuPar(nWpReq: int, Xp: DatArr, changes: Mapping[str, Any] | None = None) -> PreSmuPar:
    """The defaults of 5.6 for ``nWpReq`` inflection points, with the user's changes."""
    if nWpReq == -1:
        Deg = 3
    elif nWpReq in (0, 1, 2):
        Deg = nWpReq + 2
    else:
        Deg = 5
    Deg1 = 3
    WgtFunc = 3
    WgtFunc1 = 1
    EnlargeH = len(Xp) ** (-1 / 6.0)  # WP-27, as is hLoHfact.
    if nWpReq >= 0:
        H = 2 * EnlargeH * (Xp[-1] - Xp[0]) / (nWpReq + 1)
    else:
        H = EnlargeH * (Xp[-1] - Xp[0])
    EnlargeH = 1 + 0.1 * EnlargeH
    H1Hfact = (3 * (Deg - 1) / (5 * Deg)) ** (1 / (2 * Deg + 3))
    hLoHfact = ((Deg - 1) / (5 * (Deg + 1))) ** (1 / (2 * Deg + 3))
    RobIter = 3
    Pre_CRob = 4  # WP-34: 5.5.2 says 2.
    par = PreSmuPar(Deg, Deg1, WgtFunc, WgtFunc1, H, EnlargeH, H1Hfact, hLoHfact, RobIter, Pre_CRob)
    return ChngPreSmuPar(par, changes or {})


def PreSmooth(
    Xp: DatArr,
    Yp: DatArr,
    nWpReq: int = -1,
    changes: Mapping[str, Any] | None = None,
    nWpKeep: int | None = None,
    trace: Trace | None = None,
    guarded: bool = False,
) -> PreSmoothResult:
    """One pass of the dialogue, whose answers are the arguments. To reject its result, call again.

    ``nWpReq`` = -1 leaves the number of inflection points to the pre-smoother. ``guarded`` is
    as in `CompPreSmu`.
    """
    Np = len(Xp)
    check_limits(Np, nWpReq)  # WP-16: the prompt stops one short of MaxWp.
    if Np < 4:  # WP-14: RunMed's rule for the end points would read a value not yet set.
        raise ValueError(f"x has {Np} points: the published Wp program needs at least 4")
    if not -1 <= nWpReq < Np // 2:
        raise ValueError(
            f"{nWpReq} inflections are asked for: with {Np} points the published Wp program "
            f"takes 0 to {Np // 2 - 1}"
        )
    par = GetPreSmuPar(nWpReq, Xp, changes)
    start = CompPreSmu(Xp, Yp, nWpReq, par, nWpKeep, trace, guarded)
    return PreSmoothResult(par, start, CompZeroPen(Xp, Yp, start.Wp, start.SignLwp))
