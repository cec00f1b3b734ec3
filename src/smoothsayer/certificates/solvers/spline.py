"""The smoothing spline of any order, by equations that the engines do not use."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from ...core.abscissae import as_abscissae
from ...core.validation import Floats, as_integer, as_number, as_vector
from .reinsch import reinsch
from .rows import Rows, as_weights, huber_loss
from .smoothness import as_df, lam_where_zero, only_one

MOST_SITES = 200_000


@dataclass(frozen=True)
class Problem:
    rows: Rows
    m: int
    corner: Floats  # The residual, in units of y, beyond which Huber's loss is linear.
    lam: float | None
    s: float | None
    df: float | None

    def misfit(self, residuals: Floats) -> float:
        """The weighted sum of squares, or its robust form."""
        return float(2 * self.rows.weights @ huber_loss(residuals, self.corner))

    @property
    def is_linear(self) -> bool:
        """Whether the fit is linear in y."""
        return not np.isfinite(self.corner).any()

    @property
    def df_range(self) -> tuple[int, int]:
        return self.m, self.rows.sites.size

    @property
    def typical_lam(self) -> float:
        """Smooths over about a tenth of the range."""
        return float(
            10.0 ** (-2 * self.m)
            * np.ptp(self.rows.sites) ** (2 * self.m - 1)
            * self.rows.weights.sum()
        )


@dataclass(frozen=True)
class Solution:
    fitted: Floats
    lam: float
    misfit: float
    objective: float


def pose(
    x: ArrayLike,
    y: ArrayLike,
    *,
    m: int = 2,
    sigma: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    s: float | None = None,
    lam: float | None = None,
    df: float | None = None,
    huber: float | None = None,
    scale: float | None = None,
) -> Problem:
    values = as_vector("y", y)
    like = ("y", values.size)
    rows = Rows.group(as_abscissae("x", x, like)[1], values, as_weights(sigma, weights, like))
    m = as_integer("m", m, at_least=1, at_most=4)
    least = max(m, 2)
    if not least <= rows.sites.size <= MOST_SITES:
        raise ValueError(
            f"x has {rows.sites.size} distinct values: "
            f"from {least} to {MOST_SITES} can be certified"
        )
    only_one(s=s, lam=lam, df=df)
    corner = np.inf if huber is None else as_number("huber", huber, above=0, infinite=True)
    if isinstance(scale, str):
        raise ValueError(f"scale is {scale!r}: give the number that the fit used, its .scale")
    corner *= 1.0 if scale is None else as_number("scale", scale, above=0)
    return Problem(
        rows,
        m,
        corner / np.sqrt(rows.weights),
        None if lam is None else as_number("lam", lam, at_least=0, infinite=True),
        None if s is None else as_number("s", s, at_least=0, infinite=True),
        as_df(df, m, rows.sites.size),
    )


def _robust(problem: Problem, lam: float, f: Floats, force: Floats) -> tuple[Floats, Floats]:
    """Newton's method with exact line searches on Huber's piecewise quadratic criterion."""
    rows, corner = problem.rows, problem.corner
    y = rows.y - rows.centre

    def pull(fit: Floats) -> Floats:
        return rows.total(rows.weights * np.clip(y - fit[rows.site], -corner, corner))

    def slope(t: float, step: Floats, change: Floats) -> float:
        return float(step @ (force + t * change - pull(f + t * step)))

    for _ in range(500):
        # A clipped row has no curvature; a trace of it keeps the equations regular.
        w = rows.total(rows.weights * np.where(np.abs(y - f[rows.site]) <= corner, 1, 1e-12))
        target, target_force, _ = reinsch(rows.sites, f + pull(f) / w, w, lam, problem.m)
        line = target - f, target_force - force
        if np.abs(line[0]).max() <= 1e-12 * np.abs(y).max() or slope(0, *line) >= 0:
            return f, force
        t = 1.0 if slope(1, *line) <= 0 else brentq(slope, 0, 1, line, xtol=1e-30, disp=False)
        f, force = f + t * line[0], force + t * line[1]
    raise RuntimeError("the certificate's own solver did not converge on this robust spline")


def at_lam(problem: Problem, lam: float) -> Solution:
    rows = problem.rows
    f, force, _ = reinsch(rows.sites, *rows.pooled(), lam, problem.m)
    if not problem.is_linear:
        f, force = _robust(problem, lam, f, force)
    misfit = problem.misfit(rows.y - rows.centre - f[rows.site])
    return Solution(f[rows.site] + rows.centre, lam, misfit, misfit + float(f @ force))


def at_bound(problem: Problem, s: float) -> Solution:
    """The smoothest spline whose misfit is at most ``s``."""
    roughest, line = at_lam(problem, 0.0), at_lam(problem, math.inf)
    least = roughest.misfit
    if s < least * (1 - 1e-9):
        raise ValueError(f"s is {s}: tied x make {least} the least possible sum of squares")
    if s <= least or s >= line.misfit * (1 - 1e-14):
        return roughest if s <= least else line

    def excess(lam: float) -> float:
        gained = at_lam(problem, lam).misfit - least
        return math.log(max(gained / (s - least), 1e-300))

    return at_lam(problem, lam_where_zero(excess, problem.typical_lam))


def trace(problem: Problem, lam: float) -> float:
    """The sum of the derivatives of each fitted value by its own y."""
    rows = problem.rows
    y, w = rows.pooled()
    if not problem.is_linear:
        inside = np.abs(rows.y - at_lam(problem, lam).fitted) <= problem.corner
        w = rows.total(rows.weights * np.where(inside, 1, 1e-12))
    return y.size - reinsch(rows.sites, y, w, lam, problem.m, trace=True)[2]


def is_unique(problem: Problem, solution: Solution) -> bool:
    """Huber's loss leaves a polynomial free, unless unclipped residuals pin it at m sites."""
    rows = problem.rows
    inside = np.abs(rows.y - solution.fitted) < problem.corner * (1 - 1e-6)
    return np.unique(rows.site[inside]).size >= (problem.m if solution.lam else rows.sites.size)


def gcv_score(problem: Problem, lam: float) -> float:
    """n RSS / (n - df)^2, for distinct x."""
    y, w = problem.rows.pooled()
    _, force, freedom = reinsch(problem.rows.sites, y, w, lam, problem.m, trace=True)
    return float(y.size * force @ (force / w) / freedom**2)
