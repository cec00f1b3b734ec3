"""The cubic smoothing spline by Reinsch's (1967) equations, in as many decimal digits as they need.

In double precision these equations lose up to all their digits. Here the working precision grows
with the fourth power of range over least gap, which bounds their condition, and 40 digits remain.
"""

import math
from dataclasses import dataclass
from decimal import Context, Decimal, localcontext
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import brentq

from ...core.abscissae import as_abscissae
from ...core.validation import Floats, as_number, as_vector
from .rows import Rows, as_weights, huber_loss
from .smoothness import as_df, lam_where_zero, only_one

MOST_SITES = 200_000
Decimals = NDArray[Any]


@dataclass(frozen=True)
class Problem:
    rows: Rows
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
        return 2, self.rows.sites.size

    @property
    def typical_lam(self) -> float:
        """Smooths over about a tenth of the range."""
        return float(1e-4 * np.ptp(self.rows.sites) ** 3 * self.rows.weights.sum())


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
    if not 2 <= rows.sites.size <= MOST_SITES:
        raise ValueError(
            f"x has {rows.sites.size} distinct values: from 2 to {MOST_SITES} can be certified"
        )
    only_one(s=s, lam=lam, df=df)
    corner = np.inf if huber is None else as_number("huber", huber, above=0, infinite=True)
    if isinstance(scale, str):
        raise ValueError(f"scale is {scale!r}: give the number that the fit used, its .scale")
    corner *= 1.0 if scale is None else as_number("scale", scale, above=0)
    return Problem(
        rows,
        corner / np.sqrt(rows.weights),
        None if lam is None else as_number("lam", lam, at_least=0, infinite=True),
        None if s is None else as_number("s", s, at_least=0, infinite=True),
        as_df(df, 2, rows.sites.size),
    )


def _exact(values: Floats) -> Decimals:
    return np.array([+Decimal(value) for value in values.tolist()], dtype=object)


def _shifted(values: Decimals, by: int) -> Decimals:
    return np.concatenate([values[by:], np.zeros(by, dtype=object)])[: values.size]


def _factor(bands: list[Decimals]) -> list[tuple[Any, Any, Any]]:
    """LDL' of a five-diagonal matrix: each column's pivot and two multipliers."""
    columns: list[tuple[Any, Any, Any]] = [(0, 0, 0), (0, 0, 0)]
    for diagonal, near, far in zip(*bands, strict=True):
        (pivot2, _, far2), (pivot1, near1, far1) = columns[-2:]
        pivot = diagonal - pivot1 * near1 * near1 - pivot2 * far2 * far2
        columns.append((pivot, (near - pivot1 * near1 * far1) / pivot, far / pivot))
    return columns[2:]


def _substitute(columns: list[tuple[Any, Any, Any]], right: Decimals) -> Decimals:
    """The solution, with a zero added at each end."""
    forward = [*right, 0, 0]
    for i, (_, near, far) in enumerate(columns):
        forward[i + 1] -= near * forward[i]
        forward[i + 2] -= far * forward[i]
    back: list[Any] = [0, 0]
    for (pivot, near, far), value in zip(columns[::-1], forward[-3::-1], strict=True):
        back.append(value / pivot - near * back[-1] - far * back[-2])
    return np.array([0, *back[:0:-1]], dtype=object)


def _trace(columns: list[tuple[Any, Any, Any]], bands: list[Decimals]) -> float:
    """tr(B^-1 M) from the central bands of B^-1, as in Hutchinson and de Hoog (1985)."""
    total = next_diagonal = next_near = second_diagonal = 0
    for (pivot, near, far), m0, m1, m2 in list(zip(columns, *bands, strict=True))[::-1]:
        s1 = -near * next_diagonal - far * next_near
        s2 = -near * next_near - far * second_diagonal
        s0 = 1 / pivot - near * s1 - far * s2
        total += s0 * m0 + 2 * (s1 * m1 + s2 * m2)
        second_diagonal, next_diagonal, next_near = next_diagonal, s0, s1
    return float(total)


def _reinsch(
    x: Floats, y: Floats, w: Floats, lam: float, *, trace: bool = False
) -> tuple[Floats, Floats, float]:
    """The fit, w (y - fit), and on request the residual degrees of freedom."""
    if lam == 0 or x.size == 2:
        return y, np.zeros(y.size), 0.0
    lost = 4 * (math.log10(np.ptp(x)) - math.log10(np.diff(x).min())) + np.ptp(np.log10(w))
    with localcontext(Context(prec=40 + int(lost))):
        gaps, values, variance = np.diff(_exact(x)), _exact(y), 1 / _exact(w)
        left, right = 1 / gaps[:-1], 1 / gaps[1:]
        middle = -left - right
        v0, v1, v2 = variance[:-2], variance[1:-1], variance[2:]
        noise = [  # The bands of Q' W^-1 Q.
            left * left * v0 + middle * middle * v1 + right * right * v2,
            middle * _shifted(left, 1) * v1 + right * _shifted(middle, 1) * v2,
            right * _shifted(left, 2) * v2,
        ]
        stiffness = 1 / Decimal(lam)
        diagonal = noise[0] + (gaps[:-1] + gaps[1:]) * (stiffness / 3)
        columns = _factor([diagonal, noise[1] + gaps[1:] * (stiffness / 6), noise[2]])
        moments = _substitute(columns, np.diff(np.diff(values) / gaps))
        force = np.diff(np.concatenate([[0], np.diff(moments) / gaps, [0]]))
        fitted = values - variance * force
        return fitted.astype(float), force.astype(float), _trace(columns, noise) if trace else 0.0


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
        target, target_force, _ = _reinsch(rows.sites, f + pull(f) / w, w, lam)
        line = target - f, target_force - force
        if np.abs(line[0]).max() <= 1e-12 * np.abs(y).max() or slope(0, *line) >= 0:
            return f, force
        t = 1.0 if slope(1, *line) <= 0 else brentq(slope, 0, 1, line, xtol=1e-30, disp=False)
        f, force = f + t * line[0], force + t * line[1]
    raise RuntimeError("the certificate's own solver did not converge on this robust spline")


def at_lam(problem: Problem, lam: float) -> Solution:
    rows = problem.rows
    f, force, _ = _reinsch(rows.sites, *rows.pooled(), lam)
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
    return y.size - _reinsch(rows.sites, y, w, lam, trace=True)[2]


def is_unique(problem: Problem, solution: Solution) -> bool:
    """Huber's loss leaves a line free, unless residuals inside the corner pin it at two sites."""
    rows = problem.rows
    inside = np.abs(rows.y - solution.fitted) < problem.corner * (1 - 1e-6)
    return np.unique(rows.site[inside]).size >= (2 if solution.lam else rows.sites.size)


def gcv_score(problem: Problem, lam: float) -> float:
    """n RSS / (n - df)^2, for distinct x."""
    y, w = problem.rows.pooled()
    _, force, freedom = _reinsch(problem.rows.sites, y, w, lam, trace=True)
    return float(y.size * force @ (force / w) / freedom**2)
