"""Module PreSmu (C.1): robust local polynomials, and the zeros of their second derivative."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .constyp import Big, DatArr, Matrix, MaxDeriv, WArr, check_limits, iArr
from .out import Trace, WriStrLn
from .supplied.sort import Sort, SortP

Hubertype = 1
Hampeltype = 2
epsX_Wp = 0.01  # An inflection point keeps this share of its gap away from the data points (5.6).
relErr = 1e-4

# Ours, for WP-70. A polynomial that keeps this share of its squared norm has half its digits left.
_LEAST_SHARE = 1e-8
_ROUNDED_RESIDUAL = 1e-9  # Of the range of the data.
_ROUNDED_CURVATURE = 1e-11  # Of the largest f''; and so is
_CURVATURE_AT_A_ZERO = 1e-7  # what the data's own rounding can leave where f'' changes sign.


class SingularFitError(RuntimeError):
    """A window has too few points with weight to determine its polynomial."""


@dataclass
class LocalFits:
    """The output parameters of LOWRegXp."""

    Fx: Matrix  # Fx[der, j] is derivative der at Xp[j].
    RobWgts: DatArr
    MAD: float
    A: Matrix  # A[j] holds the coefficients (5.19) of the polynomial at Xp[j].
    D0: Matrix  # D0[j, 0] is the weighted mean of x. D0[j, K] and D1[j, K] are the
    D1: Matrix  # constants (5.23) that give polynomial K, so their index is one up on (5.24).
    leverage: DatArr = field(default_factory=lambda: np.zeros(0))  # Ours: d Fx[0, j] / d Yp[j].


@dataclass
class Window:
    """The variables of LOWRegXp that its inner procedures read, and the bounds they move."""

    CompCoef: bool
    DerivOrd: int
    Deg: int
    hB: float
    WgtFunc: int
    Xp: DatArr
    Yp: DatArr
    UseRWgts: bool
    trace: Trace | None
    iw1: int = 0
    iw2: int = 0
    guarded: bool = False


@dataclass
class Inflections:
    """The output parameters of WpEst."""

    Wp: WArr
    PWp: WArr  # How much each point matters.
    IndWp: iArr  # Wp[j] lies between Xp[IndWp[j]] and the next data point.
    SignLwp: int  # The sign of f'' to the right of the last point, as in (3.2).

    @property
    def nWp(self) -> int:
        return len(self.Wp)


class RobustnessWeights(NamedTuple):
    RobWgts: DatArr
    MAD: float


def Med3(a: float, b: float, c: float) -> float:
    if a < b:
        if c < b:
            return max(a, c)
    elif c > b:
        return min(a, c)
    return b


def RunMed(Yp: DatArr, Len: int) -> DatArr:
    """Running medians of ``Len`` out of at least four values, in narrower windows near the ends."""
    iEnd = len(Yp) - 1
    Ysm = np.zeros(iEnd + 1)
    Ld2 = Len // 2
    Work, Ind, iPwindow = SortP(Yp[:Len])
    iP = np.zeros(iEnd + 1, dtype=np.intp)  # Work[iP[i]] is Yp[i] while that is in the window.
    iP[:Len] = iPwindow

    for i in range(Ld2, iEnd - Ld2 + 1):
        Ysm[i] = Work[Ld2] if Len % 2 else (Work[Ld2] + Work[Ld2 - 1]) / 2
        iNxt = i - Ld2 + Len  # WP-72: for an even Len, the listing takes the one after.
        if iNxt > iEnd:  # WP-14: the listing goes on to read past the data.
            break
        # The next value takes the place of the oldest, and moves until Work is sorted again.
        Xn = Yp[iNxt]
        j = iP[i - Ld2]
        while j < Len - 1 and Xn > Work[j + 1]:
            Work[j] = Work[j + 1]
            Ind[j] = Ind[j + 1]
            iP[Ind[j]] = j
            j += 1
        while j > 0 and Xn < Work[j - 1]:
            Work[j] = Work[j - 1]
            Ind[j] = Ind[j - 1]
            iP[Ind[j]] = j
            j -= 1
        Work[j] = Xn
        Ind[j] = iNxt
        iP[iNxt] = j

    for i in range(iEnd - Ld2 + 1, iEnd):
        k = iEnd - i
        Ysm[i] = Sort(Yp[iEnd - 2 * k :])[k]
    Xi = Ysm[iEnd - 1]
    Ysm[iEnd] = Med3(Yp[iEnd], Xi, 3 * Xi - 2 * Ysm[iEnd - 2])  # Tukey's rule for an end point.

    for i in range(Ld2 - 1, 0, -1):
        Ysm[i] = Sort(Yp[: 2 * i + 1])[i]
    Xi = Ysm[1]
    Ysm[0] = Med3(Yp[0], Xi, 3 * Xi - 2 * Ysm[2])
    return Ysm


def HubWgts(ResWgts: DatArr, MAD: float, Aa: float) -> None:
    """Overwrite absolute residuals r with psi(r) / r, for Huber's psi with its corner at Aa MAD."""
    Aa = Aa * MAD
    for i, x in enumerate(ResWgts):
        ResWgts[i] = 1.0 if x <= Aa else Aa / x


def FHaWgts(ResWgts: DatArr, MAD: float, Aa: float) -> None:
    """The same for Hampel's psi (5.39), with the corners of step 4 in 5.5.2."""
    b = 4 if Aa <= 2 else 2 * Aa
    Aa = Aa * MAD
    b = b * MAD
    c = 2 * b
    invb = 1 / b
    for i, x in enumerate(ResWgts):
        if x <= Aa:
            ResWgts[i] = 1.0
        elif x <= b:
            ResWgts[i] = Aa / x
        elif x < c:
            ResWgts[i] = Aa * (2 / x - invb)
        else:
            ResWgts[i] = 0.0


def CompRobWgts(
    Yp: DatArr, Ysm: DatArr, Wgttype: int, RobC: float, guarded: bool = False
) -> RobustnessWeights:
    """Weights from the residuals of ``Ysm``, and the scale that they were judged by."""
    Np = len(Yp)
    Work, _, iP = SortP(np.abs(Yp - Ysm))
    if guarded:  # WP-70: rounding errors are no scale, and exact zeros are passed over below.
        Work[Work < _ROUNDED_RESIDUAL * np.ptp(Yp)] = 0
    if Work[-1] == 0:  # WP-15: the loop below would run off the array.
        return RobustnessWeights(np.ones(Np), 0.0)
    n2 = Np // 2  # This rank and the next count from 1.
    m2 = Np - n2 - 1
    MAD = float(Work[n2 - 1] + Work[m2 - 1]) / 2  # WP-2: one rank below the median.
    while MAD == 0:
        m2 += 1
        MAD = float(Work[m2 - 1])
    if Wgttype == Hubertype:
        HubWgts(Work, MAD, RobC)
    else:
        FHaWgts(Work, MAD, RobC)
    return RobustnessWeights(Work[iP], MAD)


def LOWeights(X: float, H: float, w: Window, RobWgts: DatArr) -> DatArr:
    """Move ``w.iw1`` and ``w.iw2`` to the points within H of X, and return their weights (5.16).

    ``w.WgtFunc`` is 1 for equal weights and 3 for tricube weights.
    """
    Xp, Np = w.Xp, len(w.Xp)
    H = 1 / H
    while H * (X - Xp[w.iw1]) >= 1:
        w.iw1 += 1
    while w.iw2 < Np and H * (Xp[w.iw2] - X) < 1:  # WP-14: iw2 may be one past the data.
        w.iw2 += 1
    w.iw2 -= 1
    i = slice(w.iw1, w.iw2 + 1)

    if w.WgtFunc == 1:
        Wgts = RobWgts[i] if w.UseRWgts else np.ones_like(Xp[i])
    else:
        t = (1 - (H * np.abs(X - Xp[i])) ** 3) ** 3
        Wgts = t * RobWgts[i] if w.UseRWgts else t
    s = float(Wgts.sum())
    if s > 0:
        return Wgts / s
    WriStrLn(w.trace, f"the points {w.iw1} to {w.iw2} all have weight zero")
    return Wgts


def SPr(LOWgt: DatArr, F1: DatArr, F2: DatArr) -> float:
    """The scalar product (5.17) over the window."""
    return float((LOWgt * F1 * F2).sum())


def _inverse_norm(sp: float, K: int, trace: Trace | None) -> float:
    if sp > 10 / Big:
        return 1 / sp
    WriStrLn(trace, f"the orthogonal polynomial of degree {K} vanishes on its window")
    return Big


def LOWest(j: int, w: Window, out: LocalFits) -> None:
    """Fit the polynomial at ``Xp[j]`` (5.3), and write it and its derivatives into ``out``."""
    X = w.Xp[j]
    H = 2 * w.hB - min(w.hB, X - w.Xp[0], w.Xp[-1] - X)  # Up to twice as wide near the ends.
    LOWgt = LOWeights(X, H, w, out.RobWgts)
    Xp, Yp = w.Xp[w.iw1 : w.iw2 + 1], w.Yp[w.iw1 : w.iw2 + 1]
    jw = j - w.iw1
    Fnx = np.zeros((w.Deg + 1, len(Xp)))  # The orthogonal polynomials on the window,
    fderx = np.zeros((MaxDeriv + 1, w.Deg + 1))  # their derivatives at X,
    iS = np.zeros(w.Deg + 1)  # and the reciprocals of their squared norms.

    Fnx[0] = 1
    fderx[0, 0] = 1
    iS[0] = 1
    if w.Deg > 0:
        dd0 = SPr(LOWgt, Fnx[0], Xp)
        if w.CompCoef:
            out.D0[j, 0] = dd0
            out.D1[j, 0] = out.D0[j, 1] = out.D1[j, 1] = 0
        X_ = Xp - dd0
        Fnx[1] = X_
        iS[1] = _inverse_norm((LOWgt * X_**2).sum(), 1, w.trace)
        fderx[0, 1] = X_[jw]
        fderx[1, 1] = 1

        for K in range(2, w.Deg + 1):
            Km1, Km2 = K - 1, K - 2
            FF1 = X_ * Fnx[Km1]
            h = FF1 * LOWgt
            dd0 = iS[Km1] * (h * Fnx[Km1]).sum()  # (5.23)
            dd1 = iS[Km2] * (h * Fnx[Km2]).sum()
            if w.CompCoef:
                out.D0[j, K] = dd0
                out.D1[j, K] = dd1
            Fnx[K] = FF1 - (dd0 * Fnx[Km1] + dd1 * Fnx[Km2])  # (5.24)
            sp = (LOWgt * Fnx[K] ** 2).sum()
            if w.guarded and not sp > _LEAST_SHARE * (h * FF1).sum():  # WP-70
                raise SingularFitError(f"the local polynomial of degree {K} is singular")
            iS[K] = _inverse_norm(sp, K, w.trace)
            fderx[0, K] = Fnx[K, jw]
            for der in range(1, w.DerivOrd + 1):  # (5.25); WP-25: the last index is Km2.
                fderx[der, K] = (
                    der * fderx[der - 1, Km1]
                    + (X_[jw] - dd0) * fderx[der, Km1]
                    - dd1 * fderx[der, Km2]
                )

    fder = np.zeros(w.DerivOrd + 1)
    for K in range(w.Deg + 1):
        Ak = iS[K] * SPr(LOWgt, Yp, Fnx[K])  # (5.19)
        if w.CompCoef:
            out.A[j, K] = Ak
        fder += Ak * fderx[: w.DerivOrd + 1, K]
    out.Fx[:, j] = fder
    out.leverage[j] = LOWgt[jw] * (iS * fderx[0] ** 2).sum()


def _settle_signs(F2x: DatArr) -> None:
    """Ours, for WP-70: overwrite the values of f'' whose sign is a rounding error."""
    largest = np.abs(F2x).max()
    F2x[np.abs(F2x) < _ROUNDED_CURVATURE * largest] = 0
    small = np.abs(F2x) < _CURVATURE_AT_A_ZERO * largest
    # A lone zero on a data point is moved off it, as little as WpEst allows.
    for j in 1 + np.flatnonzero(small[1:-1] & ~small[:-2] & ~small[2:]):
        F2x[j] = epsX_Wp * F2x[j - 1]
    for end, inner in ((0, 1), (-1, -2)):
        if F2x[end] == 0:
            F2x[end] = epsX_Wp * F2x[inner]


def LOWRegXp(
    CompCoef: bool,
    DerivOrd: int,
    Deg: int,
    hB: float,
    WgtFunc: int,
    Xp: DatArr,
    Yp: DatArr,
    RobIter: int,
    RobC: float,
    trace: Trace | None = None,
    guarded: bool = False,
) -> LocalFits:
    """Estimate f and ``DerivOrd`` derivatives by local polynomials of bandwidth ``hB`` (5.5.2).

    There are ``RobIter`` sweeps with robustness weights, or one without if that is 0. The
    listing goes on from a singular fit; if ``guarded``, that raises `SingularFitError`.
    """
    Np = len(Xp)
    check_limits(Np)
    A, D0, D1 = np.zeros((3, Np, Deg + 1))
    out = LocalFits(np.zeros((DerivOrd + 1, Np)), np.ones(Np), 0.0, A, D0, D1, np.zeros(Np))
    w = Window(CompCoef, DerivOrd, Deg, hB, WgtFunc, Xp, Yp, RobIter >= 1, trace, guarded=guarded)
    if w.UseRWgts:
        # Step 1: running medians, twicing and hanning.
        LenMed = -1 + 2 * int(hB * Np / (Xp[-1] - Xp[0]))
        if LenMed < 3:
            LenMed = 3
        elif LenMed > Np:
            LenMed = Np if Np % 2 else Np - 1
        Ysm = RunMed(Yp, LenMed)
        Res = Yp - Ysm
        Ysm = Ysm + RunMed(Res, LenMed)
        Ysm[1:-1] = (Ysm[:-2] + 2 * Ysm[1:-1] + Ysm[2:]) / 4
        # Step 2.
        out.RobWgts, out.MAD = CompRobWgts(Yp, Ysm, Hubertype, RobC, guarded)
        # Steps 3 and 4.
        Wgttype = Hubertype
        for it in range(1, RobIter + 1):
            for j in range(Np):
                LOWest(j, w, out)
            if it + 1 == max(2, RobIter):
                Wgttype = Hampeltype
            if it < RobIter:
                out.RobWgts, out.MAD = CompRobWgts(Yp, out.Fx[0], Wgttype, RobC, guarded)
                w.iw1 = w.iw2 = 0
    else:
        for j in range(Np):
            LOWest(j, w, out)
    if guarded and DerivOrd >= 2:
        _settle_signs(out.Fx[2])
    return out


def OrthPolEv23(X: float, Deg: int, A: DatArr, D0: DatArr, D1: DatArr) -> tuple[float, float]:
    """The second and third derivative at X of one local polynomial, by Lemma 5.8.

    ``Rpq_1`` and ``Rpq_2`` are the two parts of r_{k,p-1} in the scheme that ends at r_{0,q-1}.
    """
    R14_1 = R13_1 = A[Deg]
    R14_2 = R13_2 = 0.0
    R24_1 = R24_2 = R23_1 = R23_2 = R34_1 = R34_2 = R33_1 = R33_2 = R44_1 = R44_2 = 0.0
    F1 = X - D0[0]
    for K in range(Deg, 0, -1):
        f1mD0 = F1 - D0[K]
        dd1 = D1[K]
        R33_1, R33_2 = R33_1 * f1mD0 + R33_2 + R23_1, -R33_1 * dd1
        R44_1, R44_2 = R44_1 * f1mD0 + R44_2 + R34_1, -R44_1 * dd1
        if K >= 2:
            R23_1, R23_2 = R23_1 * f1mD0 + R23_2 + R13_1, -R23_1 * dd1
            R34_1, R34_2 = R34_1 * f1mD0 + R34_2 + R24_1, -R34_1 * dd1
            if K >= 3:
                R13_1, R13_2 = R13_1 * f1mD0 + R13_2 + A[K - 1], -R13_1 * dd1
                R24_1, R24_2 = R24_1 * f1mD0 + R24_2 + R14_1, -R24_1 * dd1
                if K >= 4:
                    R14_1, R14_2 = R14_1 * f1mD0 + R14_2 + A[K - 1], -R14_1 * dd1
    return 2 * R33_1, 6 * R44_1


def NWpEst(F2x: DatArr, nWpReq: int) -> int:
    """The number of sign changes in ``F2x``, counted no further than ``nWpReq`` + 1."""
    sig = -1 if F2x[0] < 0 else 1
    nWp = 0
    i = 0
    while i < len(F2x) - 1 and nWp <= nWpReq:
        i += 1
        if F2x[i] * sig < 0:
            sig = -sig
            nWp += 1
    return nWp


def WpEst(
    Deg: int, Xp: DatArr, NoIter: int, Fx: Matrix, A: Matrix, D0: Matrix, D1: Matrix
) -> Inflections:
    """Locate the zeros of f'' from the results of LOWRegXp, as described in 5.6.

    ``PWp[j]`` is the smaller of the two areas of |f''| beside ``Wp[j]``; they are scaled to sum 1.
    """
    Wp, PWp, IndWp = [], [], []  # WP-16: the listing's arrays overflow from MaxWp zeros on.
    f2 = Fx[2, 0]
    sig = -1 if f2 < 0 else 1
    SignLwp = sig
    pWsum = abs(f2)
    for i in range(1, len(Xp)):
        af2 = f2
        f2 = Fx[2, i]
        if f2 * sig < 0:
            sig = -sig
            im1 = i - 1
            IndWp.append(im1)
            XL, XR = Xp[im1], Xp[i]
            DeltaX = XR - XL
            X1 = XL + epsX_Wp * DeltaX
            X2 = XR - epsX_Wp * DeltaX
            X = XL - DeltaX * af2 / (f2 - af2)  # One step of regula falsi.
            X = min(max(X, X1), X2)
            DeltaX = X2 - X1
            it = 1
            dX = DeltaX
            while it <= NoIter and abs(dX) > abs(X) * relErr:  # WP-6: depends on the origin of x.
                it += 1
                # WP-3: DeltaX is now 0.98 of the gap, and cW1 is a derivative in t, not in x.
                t = (X - XL) / DeltaX
                cW = t * t * (3 - 2 * t)
                cW1 = 6 * t * (1 - t)
                F2L, F3L = OrthPolEv23(X, Deg, A[im1], D0[im1], D1[im1])
                F2R, F3R = OrthPolEv23(X, Deg, A[i], D0[i], D1[i])
                dX = (F2L + cW * (F2R - F2L)) / (F3L + cW1 * (F2R - F2L) + cW * (F3R - F3L))
                X = min(max(X - dX, X1), X2)
            Wp.append(X)
            PWp.append(pWsum)
            pWsum = abs(f2)
        else:
            pWsum = pWsum + abs(f2)
    if len(Wp) % 2:
        SignLwp = -SignLwp
    PWp.append(pWsum)
    smaller = np.minimum(PWp[:-1], PWp[1:])
    return Inflections(np.array(Wp), smaller / smaller.sum(), np.array(IndWp, np.intp), SignLwp)
