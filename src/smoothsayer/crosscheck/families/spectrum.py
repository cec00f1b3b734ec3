"""The lam that GCV or the degrees of freedom choose, from the eigenvalues of the smoother."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg
from scipy.optimize import brentq, minimize_scalar

from ...certificates.solvers import spline, thin_plate
from ...certificates.solvers.rows import Rows
from ...core.validation import Floats
from .family import Reference, UnfairError

_DF_LEEWAY = 1e-4


@dataclass(frozen=True)
class Spectrum:
    """The pooled data have orthonormal ``parts``, and the fit halves each at its lam in ``halved``.

    The polynomials, which it keeps whole, are left out.
    """

    rows: Rows
    parts: Floats
    halved: Floats

    @classmethod
    def of_spline(cls, problem: spline.Problem) -> "Spectrum":
        """The penalty is f' Q R^-1 Q' f, in the notation of Green and Silverman (1994)."""
        (y, w), x = problem.rows.pooled(), problem.rows.sites
        gaps, root = np.diff(x), np.sqrt(w)
        bends = np.diff(np.diff(np.diag(1 / root), axis=0) / gaps[:, None], axis=0)
        factor = linalg.cholesky_banded([(gaps[:-1] + gaps[1:]) / 3, gaps[1:] / 6], lower=True)
        _, sizes, basis = linalg.svd(linalg.solve_banded((1, 0), factor, bends), False)
        return cls(problem.rows, basis @ (root * y), sizes**-2)

    @classmethod
    def of_thin_plate(cls, problem: thin_plate.Problem) -> "Spectrum":
        z, w = problem.rows.pooled()
        root = np.sqrt(w)[:, None]
        contrasts = root * linalg.null_space((root * problem.polynomials.astype(float)).T)
        sizes, basis = linalg.eigh(contrasts.T @ problem.kernel.astype(float) @ contrasts)
        return cls(problem.rows, z @ contrasts @ basis, np.abs(sizes) / problem.ridge_per_lam)

    def df(self, lam: float) -> float:
        return len(self.rows.sites) - float(np.sum(lam / (lam + self.halved)))

    def score(self, lam: float, scatter: float = 0, repeats: int = 0) -> float:
        """GCV of the pooled rows; or of all, given their ``scatter`` and how many are repeats."""
        lost = lam / (lam + self.halved)
        squares = np.sum((lost * self.parts) ** 2) + scatter
        return float((len(self.rows.sites) + repeats) * squares / (lost.sum() + repeats) ** 2)

    @property
    def log_lams(self) -> Floats:
        """From the interpolant to the polynomial."""
        return np.arange(math.log(self.halved.min()) - 7, math.log(self.halved.max()) + 7, 0.25)

    def only_minimum(self, scatter: float = 0, repeats: int = 0) -> float:
        """Searches differ unless the score has one clear minimum."""

        def score(log_lam: float) -> float:
            return self.score(math.exp(log_lam), scatter, repeats)

        grid = self.log_lams
        scores = np.array([score(point) for point in grid])
        best = int(scores.argmin())
        noise = 1e-9 * scores[best]
        falls, rises = np.diff(scores[: best + 1]), np.diff(scores[best:])
        if min(scores[0], scores[-1]) <= 1.05 * scores[best] or max(*falls, *-rises) > noise:
            raise UnfairError("the GCV score has no single clear minimum")
        return math.exp(minimize_scalar(score, bounds=grid[[best - 1, best + 1]]).x)


def _at(
    solve: Callable[[float], Floats], lam: float, rivals: list[float], origin: str, reason: str
) -> Reference:
    fitted = solve(lam)
    leeway = max(float(np.abs(solve(rival) - fitted).max()) for rival in rivals)
    return Reference(fitted, None, True, f"{origin}, lam = {lam:.5g}", leeway, reason)


def _by_gcv(spectrum: Spectrum, solve: Callable[[float], Floats], origin: str) -> Reference:
    """With tied x, some programs score the rows and some their means. Either passes."""
    rows = spectrum.rows
    if len(rows.sites) < 10:
        raise UnfairError("programs define GCV differently for very few points")
    lam = spectrum.only_minimum()
    rivals, reason = [1.01 * lam], "the effect of 1% in lam, since the score is flat at its minimum"
    if repeats := rows.y.size - len(rows.sites):
        scatter = rows.squares(rows.pooled()[0][rows.site] + rows.centre)
        pooled, lam = lam, spectrum.only_minimum(scatter, repeats)
        rivals = [min(lam, pooled) / 1.01, max(lam, pooled) * 1.01]
        reason += ", and of scoring the means of tied rows"
    return _at(solve, lam, rivals, f"{origin}, at the only minimum of the GCV score", reason)


def chosen(
    spectrum: Spectrum, df: float | None, solve: Callable[[float], Floats], origin: str
) -> Reference:
    """The fit with ``df`` degrees of freedom, or else the one that GCV chooses."""
    if df is None:
        return _by_gcv(spectrum, solve, origin)

    def lam(wanted: float) -> float:
        ends = spectrum.log_lams[[0, -1]]
        return math.exp(brentq(lambda log_lam: spectrum.df(math.exp(log_lam)) - wanted, *ends))

    reason = f"the effect of {_DF_LEEWAY:g} in df, as a search must end somewhere"
    return _at(solve, lam(df), [lam(df + _DF_LEEWAY)], f"{origin}, at this df", reason)
