"""Module CompPreSmu (C.2): the start for Newton's method, with a given number of inflections."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from .constyp import DatArr, MaxWp, UMatrix, WArr, iArr
from .out import BandwidthLine, Trace, WriStrLn
from .presmu import Inflections, LocalFits, LOWRegXp, NWpEst, SingularFitError, WpEst
from .supplied.wp_util import lwpArg

maxSmIter = 20
RelPrec = 0.05
WIDER = 1.25  # Ours, for WP-70 and WP-71: the step from a bandwidth that is too narrow.


class NoCurvatureError(RuntimeError):
    """The estimate of f'' is zero at a data point, so that h is not defined there."""


@dataclass(frozen=True)
class PreSmuPar:
    """The ten parameters that the listings hand on together. GetPreSmuPar has the defaults."""

    Deg: int  # The degree of the local polynomials for the data,
    Deg1: int  # and of those for h.
    WgtFunc: int  # Their weights: 1 equal, 3 tricube.
    WgtFunc1: int
    H: float  # The first bandwidth to try for f''.
    EnlargeH: float
    H1Hfact: float  # The bandwidth for h, over H.
    HloHfact: float  # The bandwidth for f and f', over H.
    RobIter: int
    Pre_CRob: float  # The first corner of psi, in MADs.


@dataclass
class Trials:
    """The variables of CompPreSmu that TryWp reads and, from ``noSm`` on, writes."""

    Xp: DatArr
    Yp: DatArr
    nWpReq: int
    par: PreSmuPar
    trace: Trace | None
    noSm: int = 0
    nWp: int = 0
    guarded: bool = False


class PreSmuResult(NamedTuple):
    Ux: UMatrix
    RobWgts: DatArr
    MAD: float
    Wp: WArr  # Their number can differ from the request.
    PWp: WArr  # |f'| at each of them.
    IndWp: iArr
    SignLwp: int
    H: float  # The bandwidth chosen and f'' at the data, which the listing only shows.
    f2: DatArr


def _delete(w: Inflections, which: list[int]) -> None:
    w.Wp, w.PWp = np.delete(w.Wp, which), np.delete(w.PWp, which)
    w.IndWp = np.delete(w.IndWp, which)


def Drop1Wp(w: Inflections, F2x: DatArr) -> None:
    """Take the lesser of the outer points from ``w``, and turn the sign of ``F2x`` beyond it."""
    if w.PWp[0] < w.PWp[-1]:
        fv = -F2x[w.IndWp[0]] / 128
        F2x[: w.IndWp[0] + 1] = fv
        _delete(w, [0])
    else:
        fv = -F2x[1 + w.IndWp[-1]] / 128
        F2x[1 + w.IndWp[-1] :] = fv
        w.SignLwp = -w.SignLwp
        _delete(w, [-1])


def Drop2Wp(w: Inflections, F2x: DatArr) -> None:
    """Take two neighbours from ``w``, and turn the sign of ``F2x`` between them."""
    Pmin = w.PWp[0]  # WP-18: this may be the area left of the first point, not that of a pair.
    drp = 0
    for j in range(1, w.nWp - 1):
        if w.PWp[j] < Pmin:
            Pmin = w.PWp[j]
            drp = j
    fv = -F2x[1 + w.IndWp[drp]] / 128
    F2x[1 + w.IndWp[drp] : w.IndWp[drp + 1] + 1] = fv
    _delete(w, [drp, drp + 1])


def RobWgtsTest(fits: LocalFits, trace: Trace | None) -> None:
    if trace is not None and (down := np.flatnonzero(fits.RobWgts != 1)).size:
        weights = ", ".join(f"{j}: {fits.RobWgts[j]:.2f}" for j in down)
        WriStrLn(trace, f"MAD is {fits.MAD:.4g}; weights below 1 are {weights}")


def TryWp(t: Trials, HH: float) -> bool:
    """Whether the bandwidth ``HH`` gives the number of inflection points asked for."""
    t.noSm += 1  # WP-16: the bisections can take this past the listing's bound of maxSmIter.
    p = t.par
    try:
        fits = LOWRegXp(
            False, 2, p.Deg, HH, p.WgtFunc, t.Xp, t.Yp, p.RobIter, p.Pre_CRob, t.trace, t.guarded
        )
    except SingularFitError:  # WP-70: too many points is the answer that calls for more width.
        t.nWp = t.nWpReq + 1
    else:
        RobWgtsTest(fits, t.trace)
        t.nWp = NWpEst(fits.Fx[2], t.nWpReq)
    if t.trace is not None:
        t.trace.bandwidths.append(BandwidthLine(HH, t.nWp))
    return t.nWp == t.nWpReq


@np.errstate(all="ignore")  # WP-11: an overflow leads to NaN, which is refused at the logarithm.
def CompPreSmu(
    Xp: DatArr,
    Yp: DatArr,
    nWpReq: int,
    par: PreSmuPar,
    nWpKeep: int | None = None,
    trace: Trace | None = None,
    guarded: bool = False,
) -> PreSmuResult:
    """The pre-smoother of 5.6 and 5.7.

    With ``nWpReq`` = -1 the bandwidth stays at ``par.H``. The Pascal program then offers to drop
    points, and ``nWpKeep`` is the answer: how many are to stay, or None for all.

    ``guarded`` is ours, and lets no singular local fit count (WP-70). A trial with one is taken to
    be too narrow, the sweep for h is widened, and the other two raise `SingularFitError`.
    """
    sweep = partial(LOWRegXp, trace=trace, guarded=guarded)
    H = par.H
    Hi = False  # Some bandwidth, hHi, has given too many points.
    if nWpReq >= 0:
        t = Trials(Xp, Yp, nWpReq, par, trace, guarded=guarded)
        hTry = H
        Lo = Bracketed = Ok = False  # Likewise too few for hLo, and the right number for hOK.
        while True:
            Success = TryWp(t, hTry)
            if not Success:
                above = t.nWp > nWpReq
                if above:
                    hHi = hTry
                    Hi = True
                    Success = Ok
                else:
                    hLo = hTry
                    Lo = True
                if not Bracketed:
                    Bracketed = Hi and Lo
            else:
                Ok = True
                hOK = hTry
                Success = Hi

            if not Success:
                if Bracketed:
                    hTry = (hHi + hLo) / 2
                    if hLo - hHi < 0.5 * RelPrec * hTry:
                        t.noSm = maxSmIter
                elif Hi:
                    if hTry < 4 * (Xp[-1] - Xp[0]):
                        hTry = hTry * 1.5
                    else:
                        t.noSm = maxSmIter
                else:
                    hTry = hTry * 0.6
            else:
                # Bisect for the lower end of the good bandwidths, and then for the upper.
                while True:
                    hleft = (hHi + hOK) / 2
                    if TryWp(t, hleft):
                        hOK = hleft
                    else:
                        hHi = hleft
                    if hOK - hHi < RelPrec * hleft:
                        break
                hleft = hOK
                if not Lo:
                    hTry = hOK * par.EnlargeH
                    Ok = TryWp(t, hTry)
                    if Ok:
                        hOK = hTry
                    else:
                        WriStrLn(trace, f"the enlarged bandwidth gives {t.nWp} inflection points")
                        hLo = hTry
                if Lo or not Ok:
                    while True:
                        hright = (hLo + hOK) / 2
                        if TryWp(t, hright):
                            hOK = hright
                        else:
                            hLo = hright
                        if hLo - hOK < RelPrec * hright:
                            break
                    hOK = (hleft + hOK) / 2  # WP-17: this bandwidth is never tried.
            if Success or t.noSm == maxSmIter:
                break

        if not (Success or Ok):
            WriStrLn(trace, f"no bandwidth was found that gives {nWpReq} inflection points")
            hOK = hHi if Hi else hLo
        H = hOK
        WriStrLn(trace, f"the bandwidth for f'' is {H:.6g}")
    else:
        Success = True

    fits = sweep(True, 3, par.Deg, H, par.WgtFunc, Xp, Yp, par.RobIter, par.Pre_CRob)
    RobWgtsTest(fits, trace)
    w = WpEst(par.Deg, Xp, 4, fits.Fx, fits.A, fits.D0, fits.D1)
    f2 = fits.Fx[2]

    if nWpReq == -1 and nWpKeep is not None:
        Success = False
        nWpReq = nWpKeep
        Hi = nWpReq < w.nWp
    if not Success:
        WriStrLn(trace, f"that bandwidth gives {w.nWp} inflection points; {nWpReq} are wanted")
        while Hi and w.nWp > nWpReq:
            if (w.nWp - nWpReq) % 2:
                Drop1Wp(w, f2)
            else:
                Drop2Wp(w, f2)
    if w.nWp > MaxWp:  # WP-16
        raise RuntimeError(
            f"the pre-smoother finds {w.nWp} inflection points, and the published Wp program "
            f"takes at most {MaxWp}: ask for fewer"
        )

    Pw = lwpArg(Xp, w.Wp, w.SignLwp)
    Hf = np.log(f2 / Pw)  # (3.5)
    if not np.isfinite(Hf).all():  # WP-11
        raise NoCurvatureError(
            "the pre-smoother finds no curvature at some data point, so h has no start: "
            "the data are too straight or too sparse there"
        )

    hLo = H * par.HloHfact
    fits = sweep(False, 1, par.Deg, hLo, par.WgtFunc, Xp, Yp, par.RobIter, par.Pre_CRob)
    RobWgtsTest(fits, trace)
    PWp = np.abs(0.5 * (fits.Fx[1, w.IndWp] + fits.Fx[1, w.IndWp + 1]))  # WP-26: the scan has 0.6.

    H1 = par.H1Hfact * H
    while True:
        try:
            Hf01x = sweep(False, 1, par.Deg1, H1, par.WgtFunc1, Xp, Hf, 0, 1.0).Fx
            break
        except SingularFitError:  # WP-70
            if Xp[-1] - Xp[0] < H1:
                raise
            H1 = H1 * WIDER
    WriStrLn(trace, f"the bandwidths are {hLo:.6g} for f and f', and {H1:.6g} for h and h'")
    Ux = np.column_stack([fits.Fx[0], fits.Fx[1], Hf01x[0], Hf01x[1]])
    return PreSmuResult(Ux, fits.RobWgts, fits.MAD, w.Wp, PWp, w.IndWp, w.SignLwp, H, f2)
