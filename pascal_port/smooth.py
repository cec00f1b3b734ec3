"""Module Smooth (B.3): Newton's method for multiple shooting, at fixed inflection points.

Every data point is a shooting point. In interval ``iX`` (counted from 0) the vector (B.1), here
``L_ABig``, holds four numbers for each of: y = (f, f', h, h'); the first column of B_ij, for each
j < iX; and the four rows of A_i.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from .constyp import Big, DatArr, FnVect, Matrix, NrODE, UMatrix, WArr, check_limits
from .out import NewtonLine, Trace, WriStrLn
from .penalty import PenLik
from .rho import DPsi, Psi
from .robc import RobCDef
from .supplied.dverk import DVERK
from .supplied.imsl import DLINRG, DLSARG

corrFac = 1  # WP-7: Newton's steps are not damped.
MaxFnEval = 120
MaxResumptions = 8  # Ours, for WP-10.


@dataclass
class Interval:
    """The variables of MShootSmooth that De2func reads."""

    Xp: DatArr
    Wp: list[float]
    SignLwp: int
    LDPsiRes: DatArr  # Lambda * psi'(residual).
    iX: int = 0
    Xl: float = 0.0  # Xp[iX].
    SumPsi: float = 0.0  # Lambda * (the sum of psi up to iX).
    LiX: float = 0.0  # Minus L_f(Xl) of (B.2).


class MShootResult(NamedTuple):
    Ux: UMatrix
    ScaleY: float  # If Converged, a new estimate from the residuals. The fit used the old one.
    PsiRes: DatArr
    Converged: bool
    nIter: int
    maxRelChg: float
    PenaLik: float
    RSS: float
    maxDVERKtol: float
    work: float  # Ours: the evaluations of De2func in all, over the number of intervals.


def TestOut(trace: Trace | None, line: NewtonLine) -> None:
    if trace is not None:
        trace.newton.append(line)


def BCond(PsiRes: DatArr, Xp: DatArr, Ux: UMatrix, Lambda: float) -> FnVect:
    """The residuals g of the four boundary conditions (4.7)."""
    SumPsi = PsiRes.sum()
    SumXiPsi = (Xp * PsiRes).sum()
    return np.array([Ux[0, 3], Lambda * SumPsi, Lambda * SumXiPsi, Ux[-1, 3]])


def De2func(at: Interval, xx: float, Y: DatArr, Yprime: DatArr) -> None:
    """Write the derivative of the vector (B.1) at ``xx`` into ``Yprime``."""
    iX = at.iX

    # The equation (B.4) for y.
    hh = float(at.SignLwp)
    for wp in at.Wp:
        hh = hh * (xx - wp)
    Lx = at.LiX + (xx - at.Xl) * at.SumPsi  # (B.5)
    f2 = hh * float(np.exp(Y[2]))
    Yprime[0] = Y[1]
    Yprime[1] = f2
    Yprime[2] = Y[3]
    Yprime[3] = -Lx * f2

    # The equation (4.17) for the first columns of the B_ij, all j < iX at once.
    j_NO = (iX + 1) * NrODE
    Yprime[4:j_NO:2] = Y[5:j_NO:2]  # The first and the third component of each.
    hhj = f2 * Y[6:j_NO:4]
    Yprime[5:j_NO:4] = hhj
    Yprime[7:j_NO:4] = -Lx * hhj + f2 * (xx - at.Xp[:iX]) * at.LDPsiRes[:iX]

    # The same for the whole of A_i, a row at a time by (B.3).
    jN1 = j_NO + NrODE
    jN2 = jN1 + NrODE
    jN3 = jN2 + NrODE
    Yprime[j_NO:jN1] = Y[jN1:jN2]
    Yprime[jN2:jN3] = Y[jN3:]
    hhk = f2 * Y[jN2:jN3]
    Yprime[jN1:jN2] = hhk
    Yprime[jN3:] = -Lx * hhk
    Yprime[jN3] += f2 * (xx - at.Xl) * at.LDPsiRes[iX]  # (4.18); WP-22.


def LSARGp(A: Matrix, RHS: FnVect) -> FnVect:
    """Solve A X = RHS."""
    return DLSARG(A, RHS)


@np.errstate(all="ignore")  # WP-11: an overflow leads to NaN, which ends the iteration.
def MShootSmooth(
    Xp: DatArr,
    Yp: DatArr,
    Wp: WArr,
    SignLwp: int,
    Lambda: float,
    DVERKtol: float,
    MShTol: float,
    RelChgTol: float,
    PenaLikBnd: float,
    MaxnIter: int,
    Ux: UMatrix,
    ScaleY: float,
    rob: RobCDef,
    trace: Trace | None = None,
) -> MShootResult:
    """Solve the boundary value problem of Corollary 3.6 from the start ``Ux``, as in B.1.3.

    ``Xp`` ascends and ``Lambda`` is 1 / (2 lambda). The iteration has converged when no column of
    ``Ux`` changes by ``MShTol`` of its mean size, or when the criterion twice changes by less than
    ``RelChgTol`` of itself. It gives up when the criterion exceeds ``PenaLikBnd``.
    """
    Np = len(Xp)
    check_limits(Np, len(Wp))
    Ux = np.array(Ux, dtype=np.float64)
    PsiRes, LDPsiRes = np.zeros(Np), np.zeros(Np)
    R, Rr = np.zeros((Np, NrODE)), np.zeros((Np, NrODE))
    Diag_ABig = np.zeros((Np, NrODE, NrODE))  # The inverted pivots of (B.8).
    at = Interval(Xp, [float(wp) for wp in Wp], SignLwp, LDPsiRes)
    fcn = partial(De2func, at)

    work = 0.0
    nIter = 0
    Converged = False
    RSSBnd = PenaLikBnd / Lambda
    noTolDecrem = noTolIncrem = 0
    maxDVERKtol = DVERKtol
    ActDVERKtol = DVERKtol
    Ux[0, 3] = 0
    NewScaleY, _, RSS, PenaLik = PenLik(Ux, Xp, Yp, Lambda, ScaleY, rob)
    QuotPL = 2 * MShTol
    TestOut(trace, NewtonLine(0, PenaLik, RSS, np.zeros(NrODE), 0.0, 0.0, 0))

    while True:
        nIter += 1
        fncalls = 0
        ix_nTolchgs = 0
        if ActDVERKtol > DVERKtol and noTolIncrem == 0 and 4 * noTolDecrem < MaxnIter:
            noTolDecrem += 1
            noTolIncrem = -10
            ActDVERKtol = 0.2 * ActDVERKtol
        else:
            noTolIncrem = 0
        at.SumPsi = 0.0
        at.LiX = 0.0

        # Forward step a): one block row of (4.14) for each interval.
        for iX in range(Np - 1):
            iX1 = iX + 1
            # The initial values (4.8) and (4.19).
            L_ABig = np.zeros((iX1 + NrODE, NrODE))
            L_ABig[iX1:] = np.identity(NrODE)
            L_ABig[0] = Ux[iX]
            at.iX = iX
            at.Xl = float(Xp[iX])
            if iX >= 1:
                at.LiX = at.LiX + at.SumPsi * float(at.Xl - Xp[iX - 1])
            Xn = float(Xp[iX1])
            ResI = Yp[iX] - Ux[iX, 0]
            PsiRes[iX] = Psi(ResI / ScaleY, rob.RobC) * ScaleY
            LDPsiRes[iX] = Lambda * DPsi(ResI / ScaleY, rob.RobC)
            at.SumPsi = at.SumPsi + float(Lambda * PsiRes[iX])

            Yf = L_ABig.reshape(-1)  # The same storage, which DVERK overwrites.
            Xbeg, iComm = DVERK(fcn, at.Xl, Xn, Yf, ActDVERKtol, MaxFnEval)
            if iComm.failures > 0:  # WP-21: iComm[5].
                while iComm.successes == 0 and ix_nTolchgs <= 20:
                    ix_nTolchgs += 1
                    ActDVERKtol = 4 * ActDVERKtol
                    Xbeg, iComm = DVERK(fcn, Xbeg, Xn, Yf, ActDVERKtol, MaxFnEval)
                if ix_nTolchgs > 0:
                    maxDVERKtol = max(maxDVERKtol, ActDVERKtol)
                    WriStrLn(trace, f"interval {iX}: DVERKtol is raised to {ActDVERKtol:.3g}")
                    # WP-12: the listing counts only while it prints; we always count.
                    noTolIncrem += ix_nTolchgs
                    ix_nTolchgs = 0
            # WP-10: the listing takes Yf for the value at Xn wherever DVERK has stopped.
            for _ in range(MaxResumptions):
                if Xbeg == Xn or iComm.successes == 0:
                    break
                fncalls += iComm.evaluations
                Xbeg, iComm = DVERK(fcn, Xbeg, Xn, Yf, ActDVERKtol, MaxFnEval)
            if Xbeg != Xn:
                WriStrLn(trace, f"interval {iX}: DVERK cannot reach its end")
                work += fncalls / (Np - 1)
                maxRelChg = PenaLik = RSS = math.inf
                return MShootResult(
                    Ux, ScaleY, PsiRes, False, nIter, maxRelChg, PenaLik, RSS, maxDVERKtol, work
                )

            Rs = L_ABig[0] - Ux[iX1]  # (4.10)
            fncalls += iComm.evaluations

            # Step a2: the earlier rows annihilate the B_ij. WP-20: both updates go to Rs.
            if iX > 0:
                AM = np.zeros((NrODE, NrODE))
                AM[:, 0] = L_ABig[1]
                for j in range(iX - 1):
                    Sum = AM.dot(Diag_ABig[j])
                    Rs -= Sum.dot(R[j])
                    AM = Sum
                    AM[:, 0] += L_ABig[j + 2]
                j = iX - 1
                Sum = AM.dot(Diag_ABig[j])
                Rs -= Sum.dot(R[j])
                AM = Sum + L_ABig[iX1:]
                Diag_ABig[iX] = DLINRG(AM)
            else:
                Diag_ABig[0] = DLINRG(L_ABig[1:])
            R[iX] = Rs

        # Forward step b): the last block row, of the matrices G_j in (B.6).
        ResI = Yp[-1] - Ux[-1, 0]
        PsiRes[-1] = Psi(ResI / ScaleY, rob.RobC) * ScaleY
        LDPsiRes[-1] = Lambda * DPsi(ResI / ScaleY, rob.RobC)
        AM = np.zeros((NrODE, NrODE))
        h = LDPsiRes[0]
        AM[0, 3] = 1
        AM[1, 0] = -h
        AM[2, 0] = -h * Xp[0]
        RM = BCond(PsiRes, Xp, Ux, Lambda)
        R[-1] = RM
        for iX in range(Np - 1):
            iX1 = iX + 1
            AM = AM.dot(Diag_ABig[iX])
            RM = RM - AM.dot(R[iX])
            h = LDPsiRes[iX1]
            AM[1, 0] = AM[1, 0] - h
            AM[2, 0] = AM[2, 0] - h * Xp[iX1]
        AM[3, 3] = AM[3, 3] + 1

        # Backward step a): the correction at the last point.
        RM = LSARGp(AM, RM)
        Rr[-1] = RM
        du = corrFac * RM
        Ux[-1] = Ux[-1] - du
        MaxChg = np.abs(du)
        sumU = np.abs(Ux[-1])

        # Backward step b): the other corrections, from right to left.
        for iX in range(Np - 2, -1, -1):
            RM = R[iX] + Rr[iX + 1]
            Rr[iX] = Diag_ABig[iX].dot(RM)
            du = -corrFac * Rr[iX]
            Ux[iX] = Ux[iX] + du
            sumU = sumU + np.abs(Ux[iX])
            MaxChg = np.maximum(MaxChg, np.abs(du))

        meanU = sumU / Np
        RelChg = np.where(meanU < 1e-7, MaxChg, MaxChg / meanU)
        maxRelChg = float(RelChg.max())

        work += fncalls / (Np - 1)
        LastPenaLik = PenaLik
        LastQuotPL = QuotPL
        NewScaleY, _, RSS, PenaLik = PenLik(Ux, Xp, Yp, Lambda, ScaleY, rob)
        h = abs(LastPenaLik - PenaLik)
        QuotPL = h / PenaLik if PenaLik > h / Big else float(np.divide(PenaLik, LastPenaLik))
        # WP-9: the second test is also met while h sinks without end.
        Converged = maxRelChg < MShTol or (QuotPL < RelChgTol and LastQuotPL < RelChgTol)
        TestOut(
            trace, NewtonLine(nIter, PenaLik, RSS, RelChg, QuotPL, fncalls / (Np - 1), noTolIncrem)
        )
        if Converged or nIter >= MaxnIter or not (RSSBnd >= RSS and PenaLik <= PenaLikBnd):
            break

    if Converged:
        ScaleY = NewScaleY
    return MShootResult(
        Ux, ScaleY, PsiRes, Converged, nIter, maxRelChg, PenaLik, RSS, maxDVERKtol, work
    )
