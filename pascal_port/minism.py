"""Module MiniSm (B.4): the search over the inflection points."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from .constyp import Big, DatArr, Matrix, UMatrix, WArr, check_limits
from .out import MinTabLine, Trace, WriStrLn
from .penalty import PenLik
from .robc import RobCDef
from .smooth import MShootResult, MShootSmooth
from .supplied.minimize import Minimize
from .supplied.sort import SortP


@dataclass
class Search:
    """The variables of MiniSmWp that FuncWp reads and, from ``PenaLikBnd`` on, writes."""

    Xp: DatArr
    Yp: DatArr
    SignLwp: int
    Lambda: float
    DVERKtol: float
    MShTol: float
    maxSmIter: int
    ScaleY: float
    rob: RobCDef
    trace: Trace | None
    PenaLikBnd: float
    Ux: UMatrix  # The best fit so far, from which every trial starts.
    workLeft: float  # Ours.
    ActMinPenaLik: float = 0.0
    First: bool = True
    nSmIter: int = 0
    best: tuple[WArr, MShootResult] | None = None  # Ours, for WP-13.


class MiniSmResult(NamedTuple):
    Wp: WArr
    Ux: UMatrix
    ScaleY: float  # A new estimate from the residuals. The search used the old one.
    PsiRes: DatArr
    Converged: bool  # The fit at Wp converged, and Minimize met its tolerance in time.
    nMinIter: int
    nSmIter: int
    maxRelChg: float
    MinPenaLik: float
    RSS: float
    workLeft: float


def FuncWp(s: Search, Wpf: WArr) -> float:
    """The criterion of the fit with inflection points ``Wpf``. Updates ``s``."""
    if s.workLeft <= 0:
        return min(s.PenaLikBnd, Big)
    shoot = partial(MShootSmooth, s.Xp, s.Yp, Wpf, s.SignLwp, s.Lambda, s.DVERKtol, s.MShTol)
    act = shoot(s.MShTol, s.PenaLikBnd, s.maxSmIter, s.Ux, s.ScaleY, s.rob, s.trace)
    s.nSmIter += act.nIter
    s.workLeft -= act.work
    if act.Converged and act.PenaLik < s.ActMinPenaLik and act.maxRelChg > s.MShTol:
        # A new minimum must converge in Ux too, and not in the criterion alone.
        act = shoot(0.0, s.PenaLikBnd, 2 * s.maxSmIter, act.Ux, s.ScaleY, s.rob, s.trace)
        s.nSmIter += act.nIter
        s.workLeft -= act.work

    # WP-13: the listing lets a fit that has not converged set the minimum, and returns its value.
    best = act.Converged and (s.First or act.PenaLik < s.ActMinPenaLik)
    if best:
        s.ActMinPenaLik = act.PenaLik
        s.Ux = act.Ux
        s.PenaLikBnd = 1.5 * s.ActMinPenaLik
        s.best = Wpf.copy(), act
    if s.trace is not None:
        line = MinTabLine(Wpf.copy(), act.RSS, act.PenaLik, act.nIter, act.Converged, best)
        s.trace.MinTab.append(line)
    return act.PenaLik if act.Converged else min(s.PenaLikBnd, Big)


def CompDirection(Xp: DatArr, Wp: WArr, PWp: WArr, RankWp_opt: int) -> Matrix:
    """The first directions of the search, one in each row, each of which moves one point.

    ``RankWp_opt`` is their order: 0 from the left, 1 from the right, 2 rising ``PWp``, 3 falling.
    """
    nWp = len(Wp)
    DirMat = np.zeros((nWp, nWp))
    ind = np.arange(nWp) if RankWp_opt in (0, 1) else SortP(PWp)[1]
    if RankWp_opt in (1, 3):
        ind = ind[::-1]
    Wp = np.append(Wp, Xp[-1])
    dleft = abs(Wp[0] - Xp[0])
    Xbnd = abs(Xp[-1] - Xp[0]) / (2 * (nWp + 1))
    for j in range(nWp):
        dj = abs(Wp[j + 1] - Wp[j])
        dd = min(dleft, dj)
        dleft = dj
        dj = min(dd / 4, Xbnd)
        DirMat[j, ind[j]] = dj  # WP-5: a step made to fit point j moves point ind[j].
    return DirMat


def MiniSmWp(
    Xp: DatArr,
    Yp: DatArr,
    Wp: WArr,
    SignLwp: int,
    PWp: WArr,
    RankWp_opt: int,
    Lambda: float,
    MiniFTol: float,
    DVERKtol: float,
    MShTol: float,
    PenaLikBnd: float,
    MaxnIter: int,
    maxSmIter: int,
    Ux: UMatrix,
    ScaleY: float,
    rob: RobCDef,
    trace: Trace | None = None,
    maxWork: float = math.inf,
) -> MiniSmResult:
    """Minimise ``PenaLik`` over at least one inflection point, from the start ``Wp``, ``Ux``.

    ``MaxnIter`` bounds the rounds of Minimize, and ``maxSmIter`` each run of Newton's method.
    ``maxWork`` is ours: no trial begins once the ``work`` of MShootSmooth adds up to it.
    """
    check_limits(len(Xp), len(Wp))
    DirMat = CompDirection(Xp, Wp, PWp, RankWp_opt)
    s = Search(
        Xp,
        Yp,
        SignLwp,
        Lambda,
        DVERKtol,
        MShTol,
        maxSmIter,
        ScaleY,
        rob,
        trace,
        PenaLikBnd,
        Ux,
        maxWork,
    )
    FuncWp(s, Wp)
    s.First = False
    if s.best is None:  # WP-13: there is no fit to search from.
        inf = math.inf
        return MiniSmResult(
            Wp, Ux, ScaleY, np.zeros(len(Xp)), False, 0, s.nSmIter, inf, inf, inf, s.workLeft
        )
    search = Minimize(partial(FuncWp, s), Wp, DirMat, MiniFTol, MaxnIter)
    ScaleY = PenLik(s.Ux, Xp, Yp, Lambda, ScaleY, rob).NewScaleY
    WriStrLn(trace, f"the search took {s.nSmIter} Newton iterations")

    Wp, fit = s.best  # WP-13: the listing returns the best Ux with the rest from the last trial.
    return MiniSmResult(
        Wp=Wp,
        Ux=s.Ux,
        ScaleY=ScaleY,
        PsiRes=fit.PsiRes,
        Converged=search.converged and s.workLeft > 0,
        nMinIter=search.nIter,
        nSmIter=s.nSmIter,
        maxRelChg=fit.maxRelChg,
        MinPenaLik=fit.PenaLik,
        RSS=fit.RSS,
        workLeft=s.workLeft,
    )
