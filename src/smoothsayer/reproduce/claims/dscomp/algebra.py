"""The formulae of chapter 3, evaluated as printed and set beside the fits of both engines."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.linalg import eigh, inv, null_space
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from ....core.validation import Floats
from ....methods.thin_plate import thin_plate_spline
from ....wrappers import dscomp
from ...evidence import Comparison, Evidence, Slip, holds, misstatement
from ...formulas import evaluate, formula
from ...registry import Printed, Run, claim

_N, _L, _LAM = 30, 6, 2e-4
# Rounding leaves gaps below 1e-10 on this problem, and each misprint one above 1e-3.
_TOLERANCE = 1e-8
_SETTING = (
    f"Tried on Problem 3.4.1 with {_N} weighted random points in the unit square, {_L} equality"
    f" constraints, m = 2 and lambda = {_LAM}. Gaps below {_TOLERANCE:g} count as agreement."
)
_ROUTES = "The two routes are DSCOMP and the modern engine."
_HALF = Slip("RSS/2 + n*lam*J", "RSS/2 + n*lam*J/2")  # DSC-34
_MEAN = Slip("RSS + lam*J", "RSS/n + lam*J")  # DSC-30
_DENOMINATOR = Slip(  # DSC-37
    "lam**2/n*sum(rho/(1 + n*lam*rho))**2", "lam**2*sum(rho/(1 + n*lam*rho))**2"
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

    @cached_property
    def symbols(self) -> dict[str, Any]:
        """Those of section 3.4. ``rho`` holds the eigenvalues of (3.4.24)."""
        w, q2 = np.diag(1.0 * (np.arange(_N + _L) < _N)), self.q2
        rho = eigh(q2.T @ w @ q2, q2.T @ self.e @ q2, eigvals_only=True)
        return {"n": _N, "lam": _LAM, "W": w, "Q2": q2, "E": self.e, "rho": rho, "inv": inv}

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


@claim("dscomp.objective")
def _objective(printed: Printed, run: Run) -> Evidence:
    problem = _problem(run)
    engines = problem.fits(problem.z)

    def misfits(text: str) -> list[float]:
        of_misfit, of_penalty = (
            evaluate(text, RSS=rss, J=penalty, n=_N, lam=_LAM) for rss, penalty in ((1, 0), (0, 1))
        )
        return [_gap(problem.minimiser(of_penalty / of_misfit), fit) for fit in engines]

    rows = [
        formula(label, printed[key], misfits, _TOLERANCE, erratum)
        for label, key, erratum in (
            ("Problem 2.2.2", "first", None),
            ("Problems 2.2.3, 3.2.1, 3.2.2", "restated", _HALF),
            ("heading of DSCOMP", "heading", _MEAN),
        )
    ]
    meaning = (
        "RSS and J stand for the report's weighted sum of squares and its penalty. The minimiser "
        "of each objective must be the spline of (2.2.6)."
    )
    return Evidence(rows, remarks=[_SETTING, meaning, _ROUTES])


@claim("dscomp.theorem-3.4.1")
def _theorem(printed: Printed, run: Run) -> Evidence:
    problem = _problem(run)
    engines = problem.fits(problem.z)
    data = np.r_[problem.z, problem.r] / problem.scale

    def misfits(text: str) -> list[float]:
        values = (data - evaluate(text, **problem.symbols) @ data) * problem.scale
        return [_gap(values, np.r_[fit, problem.r]) for fit in engines]

    # A matrix times z is zero for zero data, and the fit then cannot meet bounds that are not.
    from_zero = [float(np.abs(fit).max()) for fit in problem.fits(0 * problem.z)]
    rows = [
        formula("I - A, by (3.4.21)", printed["residual_matrix"], misfits, _TOLERANCE),
        misstatement(  # DSC-36
            "the fit",
            "is a matrix times z",
            f"is A applied to z and the active bounds; for z = 0 it reaches {from_zero[0]:.2g}",
            print_holds=max(from_zero) < _TOLERANCE,
            routes=(from_zero[0] > _TOLERANCE, from_zero[1] > _TOLERANCE),
        ),
    ]
    scan = (
        "As scanned, the theorem's own formula for A lacks the leading W of (3.4.21) and a "
        "transpose. The scan may be at fault, so it is not judged. The algorithm uses (3.4.21), "
        "and no result of the report is affected."
    )
    return Evidence(rows, remarks=[_SETTING, scan, _ROUTES])


def _listed_denominator(problem: _Problem) -> float:
    """What DSVOFL divides the sum of squares by, at the left point of a grid of two."""
    x, s, r, sigma = problem.x.T, problem.s.T, problem.r, problem.sigma
    voflam = dscomp(x, s, problem.z, 2, r, r, lamvec=_LAM, sigma=sigma, nvalri=1).voflam
    return float(np.sum(((problem.fits(problem.z)[0] - problem.z) / sigma) ** 2) / voflam[0])


def _against(problem: _Problem, routes: Floats, text: str) -> list[float]:
    return [_gap(evaluate(text, **problem.symbols), route) for route in routes]


@claim("dscomp.proposition-3.4.1")
def _proposition(printed: Printed, run: Run) -> Evidence:
    problem = _problem(run)
    misfits = partial(_against, problem, problem.traces)
    ported = _gap(problem.traces, float(np.sqrt(_N**3 * _listed_denominator(problem))))
    return Evidence(
        [formula("tr(I - A), by (3.4.23)", printed["trace"], misfits, _TOLERANCE)],
        remarks=[_SETTING, "It is set against the derivatives (3.4.3) of both engines' fits."],
        safeguards=[_agrees("DSVOFL", "finds the same trace", ported)],
    )


@claim("dscomp.equation-3.4.25")
def _denominator(printed: Printed, run: Run) -> Evidence:
    problem = _problem(run)
    squares = (problem.traces / _N) ** 2
    misfits = partial(_against, problem, squares)
    follows = _gap(_listed_denominator(problem), squares / _N)
    harmless = "A constant factor does not move the minimum, so lambda is unaffected."
    return Evidence(
        [formula("(tr(I - A) / n)^2", printed["denominator"], misfits, _TOLERANCE, _DENOMINATOR)],
        remarks=[_SETTING, harmless, _ROUTES],
        safeguards=[_agrees("DSVOFL", "has the extra 1/n too", follows)],
    )
