"""Supplied: step 3 of 4.2.2, the fit between the data points, and two checks on it."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ..constyp import DatArr, Matrix, UMatrix, WArr
from ..rho import DPsi, Psi, Rho
from .dverk import verner_step
from .problem import NoFitError, Problem
from .wp_util import lwpArg

# The state of the integration: y of (4.4), -L_f of (B.2), its slope, and the integral of h'^2.
F, DF, H, DH, LX, SUMPSI, PENALTY = range(7)
_GOOD_GAP = 1e-9
_LARGEST_GAP = 1e-6


def _advance(Wp: WArr, SignLwp: int, x: DatArr, state: Matrix, lengths: DatArr) -> Matrix:
    """One Runge-Kutta step for each column of ``state``, from its ``x``, of its own length."""

    def derivative(share: float, Y: DatArr, Yprime: DatArr) -> None:
        _, df, h, dh, Lx, SumPsi, _ = Y.reshape(state.shape)
        f2 = lwpArg(x + share * lengths, Wp, SignLwp) * np.exp(h)
        slopes = np.array([df, f2, dh, -Lx * f2, SumPsi, np.zeros_like(x), dh * dh])
        Yprime[:] = (lengths * slopes).ravel()

    return verner_step(derivative, 0.0, state.ravel(), 1.0)[0].reshape(state.shape)


@dataclass(frozen=True, eq=False)
class Curve:
    """A fit on the unit square, tabulated so finely that any point is one step from the table."""

    Wp: WArr
    SignLwp: int
    Xsm: DatArr
    table: Matrix  # The state at each of Xsm, in columns.
    criterion: float  # (3.6) itself: neither WP-1 nor WP-4 is in it.
    gap: float  # The largest shooting residual (4.10), relative to the size of its function.

    def states(self, X: DatArr) -> Matrix:
        """The rows f, f', h, h' at the points of a vector ``X`` within [0, 1]."""
        left = np.maximum(np.searchsorted(self.Xsm, X, side="right") - 1, 0)
        start = self.Xsm[left]
        return _advance(self.Wp, self.SignLwp, start, self.table[:, left], X - start)[: DH + 1]

    def derivative(self, X: DatArr, nu: int) -> DatArr:
        """Derivative 0, 1 or 2 of f."""
        states = self.states(X)
        return np.asarray(
            states[nu] if nu < 2 else lwpArg(X, self.Wp, self.SignLwp) * np.exp(states[H])
        )


def straight_line(level: float, slope: float) -> Curve:
    """The limit of h sinking without end, which a sign of 0 stands for."""
    table = np.zeros((PENALTY + 1, 1))
    table[[F, DF], 0] = level, slope
    return Curve(np.zeros(0), 0, np.zeros(1), table, 0.0, 0.0)


@np.errstate(all="ignore")
def tabulate(problem: Problem, Wp: WArr, Ux: UMatrix) -> Curve:
    """Integrate afresh from each data point, in steps that halve until the pieces join.

    Raises NoFitError if they do not, for then ``Ux`` is no solution.
    """
    Xp, ScaleY, RobC = problem.Xp, problem.ScaleY, problem.rob.RobC
    residuals = (problem.Yp - Ux[:, F]) / ScaleY
    SumPsi = problem.Lambda * ScaleY * np.cumsum([Psi(r, RobC) for r in residuals])
    Lx = np.append(0, np.cumsum(SumPsi[:-1] * np.diff(Xp)))
    first = np.vstack([Ux.T, Lx, SumPsi, np.zeros_like(Xp)])
    sizes = np.maximum(1, np.abs(Ux).max(axis=0))

    for NPtInt in (4, 8, 16, 32, 64, 128, 256):
        lengths = np.diff(Xp) / NPtInt
        Xsm = Xp[:-1] + np.arange(NPtInt)[:, None] * lengths
        states = [first[:, :-1]]
        for x in Xsm:
            states.append(_advance(Wp, problem.SignLwp, x, states[-1], lengths))
        ends = states.pop()
        gap = float((np.abs(ends[: DH + 1].T - Ux[1:]) / sizes).max())
        if gap < _GOOD_GAP:
            break
    if not gap < _LARGEST_GAP:
        raise NoFitError(f"the pieces of the fit do not join: they miss by {gap:.1e}")

    RSS = ScaleY * ScaleY * sum(Rho(r, RobC) for r in residuals)
    criterion = float(RSS + ends[PENALTY].sum() / (2 * problem.Lambda))
    table = np.column_stack([np.stack(states, axis=-1).reshape(len(first), -1), first[:, -1]])
    return Curve(Wp, problem.SignLwp, np.append(Xsm.T, Xp[-1]), table, criterion, gap)


def is_saddle(problem: Problem, curve: Curve) -> bool:
    """Whether some small change of h and of the straight line lowers the criterion.

    Newton's method finds any solution of Euler's equation, be it a minimum or not. For a change
    u of h that changes f by v, the second variation of (3.6), over 2 lambda, is
    the integral of u'^2 - 2 h' u u', plus Lambda times the sum of psi' v^2. We try u among cosines.
    """
    Xp = problem.Xp
    X = np.linspace(0, 1, 2049)
    waves = np.pi * np.arange(64)[:, None]
    u, du = np.cos(waves * X), -waves * np.sin(waves * X)
    v = u * curve.derivative(X, 2)
    for _ in range(2):
        v = cumulative_trapezoid(v, X, initial=0)
    v = np.array([np.interp(Xp, X, row) for row in v])

    residuals = (problem.Yp - curve.derivative(Xp, 0)) / problem.ScaleY
    inside = np.array([DPsi(r, problem.rob.RobC) for r in residuals]) > 0
    line = np.column_stack([np.ones_like(Xp), Xp])[inside]
    v = v[:, inside].T
    v = v - line @ np.linalg.lstsq(line, v, rcond=None)[0]

    weighted = du * X[1]  # The trapezoid rule, as u' is zero at both ends.
    cross = (weighted * curve.states(X)[DH]) @ u.T
    form = weighted @ du.T - cross - cross.T + problem.Lambda * v.T @ v
    sizes = np.sqrt(np.abs(np.diag(form))) + np.finfo(float).tiny ** 0.25
    return bool(np.linalg.eigvalsh(form / np.outer(sizes, sizes))[0] < -1e-6)
