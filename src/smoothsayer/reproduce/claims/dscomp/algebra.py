"""The formulae of chapter 3, evaluated as printed and set beside the fits of both engines."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import eigh, null_space
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from ....core.validation import Floats
from ....methods.thin_plate import thin_plate_spline
from ....wrappers import dscomp
from ...evidence import Comparison, Evidence, holds, misstatement
from ...registry import Printed, Run, claim

_N, _L, _LAM = 30, 6, 2e-4
# Rounding leaves gaps below 1e-10 on this problem, and each misprint one above 1e-3.
_TOLERANCE = 1e-8
_SETTING = (
    f"Tried on Problem 3.4.1 with {_N} weighted random points in the unit square, {_L} equality"
    f" constraints, m = 2 and lambda = {_LAM}. Gaps below {_TOLERANCE:g} count as agreement."
)


@dataclass(frozen=True)
class _Problem:
    """Problem 3.4.1 and the matrices of section 3.4, built without either engine."""

    x: Floats
    s: Floats
    z: Floats
    sigma: Floats
    r: Floats

    @cached_property
    def scale(self) -> Floats:
        return np.concatenate([self.sigma, np.ones(_L)])

    @cached_property
    def e(self) -> Floats:
        distance = cdist(np.r_[self.x, self.s], np.r_[self.x, self.s])
        kernel = xlogy(distance**2, distance) / (8 * np.pi)
        return np.asarray(kernel / np.outer(self.scale, self.scale))

    @cached_property
    def t(self) -> Floats:
        return np.asarray(np.c_[np.ones(_N + _L), np.r_[self.x, self.s]] / self.scale[:, None])

    @cached_property
    def q2(self) -> Floats:
        return np.asarray(null_space(self.t.T))

    def residual_matrix(self, *, with_w: bool) -> Floats:
        """I - A by (3.4.21), or without its leading W as in the theorem."""
        w = np.diag(np.arange(_N + _L) < _N)
        inner = self.q2.T @ (self.e + _N * _LAM * w) @ self.q2
        matrix = _N * _LAM * self.q2 @ np.linalg.solve(inner, self.q2.T)
        return np.asarray(w @ matrix if with_w else matrix)

    def eigenvalue_sum(self) -> float:
        """The sum in (3.4.23)."""
        delta, phi = self.q2[:_N].T @ self.q2[:_N], self.q2.T @ self.e @ self.q2
        rho = eigh(delta, phi, eigvals_only=True)
        return float(np.sum(rho / (1 + _N * _LAM * rho)))

    def minimiser(self, weight: float) -> Floats:
        """The fit that minimises (sum of squares + weight * penalty) under the constraints."""
        rows = np.c_[self.e @ self.q2, self.t]
        hessian = rows[:_N].T @ rows[:_N]
        hessian[:-3, :-3] += weight * self.q2.T @ self.e @ self.q2
        system = np.block([[hessian, rows[_N:].T], [rows[_N:], np.zeros((_L, _L))]])
        unknowns = np.linalg.solve(system, np.r_[rows[:_N].T @ (self.z / self.sigma), self.r])
        return np.asarray(rows[:_N] @ unknowns[:-_L] * self.sigma)

    def fits(self, z: Floats) -> tuple[Floats, Floats]:
        """By DSCOMP and by the modern engine, which share no code."""
        x, s, r, sigma = self.x, self.s, self.r, self.sigma
        return (
            dscomp(x.T, s.T, z, 2, r, r, lamvec=_LAM, sigma=sigma, ioptv=0).fitted,
            thin_plate_spline(x, z, sigma=sigma, at=s, lower=r, upper=r, lam=_LAM).fitted,
        )

    @cached_property
    def traces(self) -> Floats:
        """tr(I - A) from the derivatives (3.4.3) of each engine's fit, which is affine in z."""
        base = np.array(self.fits(self.z))
        moved = np.array([self.fits(self.z + step) for step in np.eye(_N)]) - base
        return np.asarray(_N - np.einsum("iei->e", moved))


def _problem(run: Run) -> _Problem:
    rng = np.random.default_rng(run.seed("dscomp formulae", 1983))
    x, s = rng.random((_N, 2)), rng.random((_L, 2))
    z = np.sin(4 * x[:, 0]) * x[:, 1] + 0.1 * rng.normal(size=_N)
    drawn = _Problem(x, s, z, rng.uniform(0.5, 2, _N), rng.uniform(-0.5, 0.5, _L))
    problem: _Problem = run.shared.setdefault("dscomp formulae", drawn)
    return problem


def _gap(first: Floats | float, second: Floats | float) -> float:
    return float(np.max(np.abs(np.subtract(first, second))))


def _agrees(label: str, statement: str, gap: float) -> Comparison:
    return holds(label, statement, f"to {gap:.0e}", gap < _TOLERANCE)


def _corrected(
    label: str,
    statement: str,
    correction: str,
    *,
    printed: Floats | float,
    mended: Floats | float,
    engines: tuple[Floats, Floats] | Floats,
) -> Comparison:
    gap = _gap(printed, engines[0])
    return misstatement(
        label,
        statement,
        f"{correction}; as printed it is off by {gap:.2g}",
        print_holds=gap < _TOLERANCE,
        routes=(_gap(mended, engines[0]) < _TOLERANCE, _gap(mended, engines[1]) < _TOLERANCE),
    )


@claim("dscomp.objective")
def _objective(printed: Printed, run: Run) -> Evidence:
    problem = _problem(run)
    engines, right = problem.fits(problem.z), problem.minimiser(_N * _LAM)
    rows = [
        _agrees("Problem 2.2.2", "RSS/2 + n lambda J/2 gives the spline", _gap(right, engines[0])),
        _corrected(  # DSC-34
            "Problems 2.2.3, 3.2.1, 3.2.2",
            "RSS/2 + n lambda J",
            "RSS/2 + n lambda J/2",
            printed=problem.minimiser(2 * _N * _LAM),
            mended=right,
            engines=engines,
        ),
        _corrected(  # DSC-30
            "heading of DSCOMP",
            "RSS + lambda J",
            "RSS/n + lambda J",
            printed=problem.minimiser(_LAM),
            mended=right,
            engines=engines,
        ),
    ]
    return Evidence(rows, remarks=[_SETTING, "The two routes are DSCOMP and the modern engine."])


@claim("dscomp.theorem-3.4.1")
def _theorem(printed: Printed, run: Run) -> Evidence:
    problem = _problem(run)
    engines = problem.fits(problem.z)
    data = np.r_[problem.z, problem.r] / problem.scale
    proved, stated = problem.residual_matrix(with_w=True), problem.residual_matrix(with_w=False)
    values = (data - proved @ data) * problem.scale
    rows = [
        _agrees(
            "equation 3.4.21",
            "A takes the data and bounds to the fit and bounds",
            _gap(values, np.r_[engines[0], problem.r]),
        ),
        _corrected(  # DSC-36
            "the fit",
            "is A z",
            "is A applied to z and the active bounds",
            printed=(data[:_N] - stated[:_N, :_N] @ data[:_N]) * problem.sigma,
            mended=values[:_N],
            engines=engines,
        ),
        _corrected(
            "the trace of I - A",
            "I - A = n lambda Q2 [...]^-1 Q2'",
            "I - A = n lambda W Q2 [...]^-1 Q2'",
            printed=float(np.trace(stated)),
            mended=float(np.trace(proved)),
            engines=problem.traces,
        ),
    ]
    sizes = (
        "The printed formula subtracts a matrix of order n + l from one of order n. Its leading"
        " block is the right derivative of the fit, and the algorithm uses (3.4.21), so no result"
        " of the report is affected. The two routes are DSCOMP and the modern engine."
    )
    return Evidence(rows, remarks=[_SETTING, sizes])


def _listed_denominator(problem: _Problem) -> float:
    """What DSVOFL divides the sum of squares by, at the left point of a grid of two."""
    x, s, r, sigma = problem.x.T, problem.s.T, problem.r, problem.sigma
    voflam = dscomp(x, s, problem.z, 2, r, r, lamvec=_LAM, sigma=sigma, nvalri=1).voflam
    return float(np.sum(((problem.fits(problem.z)[0] - problem.z) / sigma) ** 2) / voflam[0])


@claim("dscomp.proposition-3.4.1")
def _proposition(printed: Printed, run: Run) -> Evidence:
    problem = _problem(run)
    trace = _N * _LAM * problem.eigenvalue_sum()
    statement = f"tr(I - A) is (3.4.23), here {trace:.6f}"
    direct = float(np.trace(problem.residual_matrix(with_w=True)))
    rows = [
        _agrees("against (3.4.21)", statement, _gap(trace, direct)),
        _agrees("against derivatives of DSCOMP's fit", statement, _gap(trace, problem.traces[0])),
        _agrees("against derivatives of the modern fit", statement, _gap(trace, problem.traces[1])),
    ]
    ported = _gap(trace, float(np.sqrt(_N**3 * _listed_denominator(problem))))
    return Evidence(
        rows, remarks=[_SETTING], safeguards=[_agrees("DSVOFL", "finds the same trace", ported)]
    )


@claim("dscomp.equation-3.4.25")
def _denominator(printed: Printed, run: Run) -> Evidence:
    problem = _problem(run)
    square = (_LAM * problem.eigenvalue_sum()) ** 2
    row = _corrected(  # DSC-37
        "(tr(I - A) / n)^2",
        "lambda^2 (sum)^2 / n",
        "lambda^2 (sum)^2",
        printed=square / _N,
        mended=square,
        engines=(problem.traces / _N) ** 2,
    )
    follows = _gap(_listed_denominator(problem), square / _N)
    return Evidence(
        [row],
        remarks=[_SETTING, "A constant factor does not move the minimum, so lambda is unaffected."],
        safeguards=[_agrees("DSVOFL", "follows the print", follows)],
    )
