"""The constrained thin-plate spline from its bordered linear system, refined in long doubles.

With psi = w (z - f) and multipliers beta at the constraint points, the optimum satisfies
n lam f = E psi + E_at beta + a polynomial, and T' psi + T_at' beta = 0 (Villalobos 1983, 3.2).
"""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import linalg

from ...core.abscissae import Axis, as_abscissae
from ...core.validation import (
    Floats,
    Indices,
    as_array,
    as_choice,
    as_integer,
    as_number,
    as_plain_array,
    as_vector,
    for_each_row,
    refuse_where,
)
from .rows import Rows, as_weights
from .smoothness import as_df, only_one

MOST_POINTS = 3000
Wide = NDArray[np.longdouble]


def _theta(m: int, d: int) -> float:
    """The factor that makes the kernel a fundamental solution of the m-fold Laplacian."""
    common = math.pi ** (d / 2) * math.factorial(m - 1)
    if d % 2:
        return float(math.gamma(d / 2 - m) / (4**m * common))
    sign = (-1) ** (d // 2 + 1 + m)
    return float(sign / (2 ** (2 * m - 1) * common * math.factorial(m - d // 2)))


@dataclass(frozen=True)
class Problem:
    """Matrices have a row for each site and then each constraint point, in the unit ball."""

    rows: Rows
    m: int
    at: Floats
    lower: Floats
    upper: Floats
    lam: float | None
    df: float | None
    units: Floats  # What the caller's coordinates were divided by.

    @cached_property
    def ball(self) -> tuple[Wide, float]:
        """The points in the unit ball, and the radius that they were divided by."""
        sites = self.rows.sites
        points = np.vstack([sites, self.at]).astype(np.longdouble) - sites.mean(axis=0)
        radius = float(np.sqrt((points[: len(sites)] ** 2).sum(axis=1)).max()) or 1.0
        return points / radius, radius

    @property
    def kernel_sign(self) -> float:
        return math.copysign(1, _theta(self.m, self.at.shape[1]))

    @property
    def monomials(self) -> list[list[int]]:
        """The factors of each polynomial: 0 stands for the number 1, and c for coordinate c."""
        factors = range(self.at.shape[1] + 1)
        return [list(term) for term in combinations_with_replacement(factors, self.m - 1)]

    @cached_property
    def kernel(self) -> Wide:
        points = self.ball[0]
        d = points.shape[1]
        squares = np.zeros((len(points), len(points)), np.longdouble)
        for column in points.T:
            squares += np.subtract.outer(column, column) ** 2
        last = np.sqrt(squares) if d % 2 else np.log(np.where(squares > 0, squares, 1)) / 2
        for _ in range((2 * self.m - d) // 2):
            last *= squares
        return np.asarray(last * self.kernel_sign)

    @cached_property
    def polynomials(self) -> Wide:
        factors = np.column_stack([np.ones(len(self.ball[0])), self.ball[0]])
        return np.column_stack([factors[:, term].prod(axis=1) for term in self.monomials])

    @property
    def ridge_per_lam(self) -> float:
        """Turns lam into the multiple of 1/w that is added to the kernel's diagonal."""
        d = self.at.shape[1]
        return float(self.rows.y.size / abs(_theta(self.m, d)) / self.ball[1] ** (2 * self.m - d))

    @property
    def is_linear(self) -> bool:
        """Whether the fit is linear in z."""
        return not len(self.at)

    @property
    def df_range(self) -> tuple[int, int]:
        return len(self.monomials), len(self.rows.sites)

    @property
    def typical_lam(self) -> float:
        return float(1e-3 * self.rows.weights.sum() / self.ridge_per_lam)


@dataclass(frozen=True)
class Solution:
    fitted: Floats
    lam: float
    objective: float
    multipliers: Floats  # Positive at a lower bound, negative at an upper bound.
    trend: Floats  # The polynomial part at the sites, less the centre of z.
    error: float  # The size of the last refinement.


def _as_points(x: ArrayLike, at: ArrayLike | None, n: int) -> tuple[Floats, Floats]:
    given = as_plain_array("x", x)
    if given.ndim not in (1, 2) or len(given) != n or given.size == 0:
        raise ValueError(f"x has shape {given.shape}: it must have a row for each of the {n} z")
    as_array("x", given if given.dtype.kind == "f" else 0)  # Names the row and column of a NaN.
    columns: list[tuple[Axis, Floats]] = [as_abscissae("x", c) for c in given.reshape(n, -1).T]
    points, d = np.column_stack([values for _, values in columns]), len(columns)
    wanted = as_plain_array("at", [] if at is None else at)
    if wanted.size == 0:
        return points, np.empty((0, d))
    if wanted.ndim < 2 and d in (1, wanted.size):
        wanted = wanted.reshape(-1, d)
    if wanted.ndim != 2 or wanted.shape[1] != d:
        raise ValueError(f"at has shape {wanted.shape}: it must have {d} columns, as x has")
    pairs = zip(columns, wanted.T, strict=True)
    return points, np.column_stack([axis.coordinates("at", c) for (axis, _), c in pairs])


def _as_bounds(name: str, values: ArrayLike | None, absent: float, count: int) -> Floats:
    if values is not None and count == 0:
        raise ValueError(f"{name} is given without at: name the points at which it holds")
    bounds = as_array(name, absent if values is None else values, infinite=True)
    refuse_where(name, bounds, bounds == -absent, "no value can meet it")
    return for_each_row(name, bounds, ("at", count))


def pose(
    x: ArrayLike,
    z: ArrayLike,
    *,
    m: int = 2,
    sigma: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    at: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    lam: float | None = None,
    df: float | None = None,
    standardize: bool = False,
) -> Problem:
    values = as_vector("z", z)
    points, places = _as_points(x, at, values.size)
    units = np.ones(points.shape[1])
    if as_choice("standardize", standardize, (False, True)):
        middle, units = points.mean(axis=0), np.where(np.ptp(points, axis=0), points.std(axis=0), 1)
        points, places = (points - middle) / units, (places - middle) / units
    rows = Rows.group(points, values, as_weights(sigma, weights, ("z", values.size)))
    d = points.shape[1]
    m = as_integer("m", m, at_least=d // 2 + 1)
    if len(rows.sites) + len(places) > MOST_POINTS:
        raise ValueError(
            f"x and at have {len(rows.sites) + len(places)} points: "
            f"at most {MOST_POINTS} can be certified"
        )
    if len(rows.sites) < (terms := math.comb(m - 1 + d, d)):
        raise ValueError(f"x has {len(rows.sites)} distinct points: m = {m} needs {terms}")
    least = _as_bounds("lower", lower, -np.inf, len(places))
    most = _as_bounds("upper", upper, np.inf, len(places))
    refuse_where("lower", least, least > most, "it exceeds upper")
    chosen = None if lam is None else as_number("lam", lam, at_least=0, infinite=True)
    only_one(lam=lam, df=df)
    problem = Problem(
        rows, m, places, least, most, chosen, as_df(df, terms, len(rows.sites)), units
    )
    basis = problem.polynomials[: len(rows.sites)].astype(float)
    if np.linalg.matrix_rank(basis / np.maximum(np.abs(basis).max(axis=0), 1e-300)) < terms:
        raise ValueError(f"x does not determine a polynomial of degree {m - 1}: is it collinear?")
    return problem


def _refined_solve(matrix: Wide, right: Wide, steps: int) -> tuple[Wide, Wide]:
    """The solution, and the one before the last step of iterative refinement."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", linalg.LinAlgWarning)
        factors = linalg.lu_factor(matrix.astype(float))
    if not np.diag(factors[0]).all():
        raise RuntimeError("the certificate's own equations are singular for this problem")
    solution = previous = linalg.lu_solve(factors, right.astype(float)).astype(np.longdouble)
    for _ in range(steps):
        residual = (right - matrix @ solution).astype(float)
        previous, solution = solution, solution + linalg.lu_solve(factors, residual)
    return solution, previous


def _active_sides(
    response: Floats, free: Floats, lower: Floats, upper: Floats, slack: float
) -> Floats:
    """+1 or -1 where a lower or upper bound binds, by Goldfarb and Idnani's (1983) dual method.

    The values at the constraint points are ``free + response @ multipliers``.
    """
    multipliers, sides = np.zeros(free.size), np.zeros(free.size)
    entering = None
    for _ in range(100 + 50 * free.size):
        values = free + response @ multipliers
        violation = np.where(sides == 0, np.maximum(lower - values, values - upper), 0)
        if entering is None:
            if violation.max() <= slack:
                return sides
            entering = int(violation.argmax())
        side = 1 if values[entering] < lower[entering] else -1
        active = np.flatnonzero(sides)
        shift = -np.linalg.solve(response[np.ix_(active, active)], response[active, entering])
        gain = response[entering, entering] + response[entering, active] @ shift
        full = violation[entering] / gain if gain > 1e-14 * response[entering, entering] else np.inf
        shrinking = side * shift * sides[active] < 0
        room = np.abs(multipliers[active][shrinking] / shift[shrinking])
        step = min(full, room.min(initial=np.inf))
        if math.isinf(step):
            raise ValueError("lower and upper contradict each other: no fit meets them all")
        multipliers[active] += side * step * shift
        multipliers[entering] += side * step
        if step == full:
            sides[entering], entering = side, None
        else:
            leaving = active[shrinking][room.argmin()]
            sides[leaving] = multipliers[leaving] = 0
    raise RuntimeError("the certificate's own solver did not settle which bounds bind")


def bounds_at_sites(problem: Problem) -> tuple[Floats, Floats]:
    """The bounds that fall on data points, and infinities at the other sites."""
    same = (problem.rows.sites[:, None, :] == problem.at).all(axis=2)
    return (
        np.where(same, problem.lower, -np.inf).max(axis=1, initial=-np.inf),
        np.where(same, problem.upper, np.inf).min(axis=1, initial=np.inf),
    )


def at_lam(problem: Problem, lam: float) -> Solution:
    rows = problem.rows
    (z, w), n, k = rows.pooled(), len(rows.sites), len(problem.at)
    if lam == 0:
        fitted = np.clip(z + rows.centre, *bounds_at_sites(problem))[rows.site]
        return Solution(fitted, lam, rows.squares(fitted) / rows.y.size, np.zeros(k), 0 * z, 0.0)
    # The unknowns are psi / unit, which keeps the matrix of order one up to lam = infinity.
    ridge = lam * problem.ridge_per_lam
    unit = min(ridge, float(np.median(w)))
    basis = problem.polynomials
    terms = basis.shape[1]
    whole = np.block([[problem.kernel * (unit / ridge), basis], [basis.T, np.zeros((terms,) * 2)]])
    whole[np.arange(n), np.arange(n)] += unit / w
    target: NDArray[Any] = np.concatenate([z, np.zeros(k + terms)]).astype(np.longdouble)
    used = np.r_[:n, n + k : n + k + terms]
    lower, upper = problem.lower - rows.centre, problem.upper - rows.centre
    slack, sides = 1e-11 * float(np.abs(z).max()), np.zeros(k)
    if k:
        border = whole[used, n : n + k]
        right = np.column_stack([target[used], border])
        answers = (border.T @ _refined_solve(whole[np.ix_(used, used)], right, 1)[0]).T
        response = (whole[n : n + k, n : n + k] - answers[1:]).astype(float)
        slack += 1e-11 * float(np.abs(answers[0]).max())
        sides = _active_sides(response, answers[0].astype(float), lower, upper, slack)
        target[n : n + k] = np.select([sides > 0, sides < 0], [lower, upper])
        used = np.concatenate([used, n + np.flatnonzero(sides)])
    solution, previous = np.zeros((2, len(whole)), np.longdouble)
    solution[used], previous[used] = _refined_solve(whole[np.ix_(used, used)], target[used], 3)
    forces, trend = solution[: n + k] * unit, basis @ solution[n + k :]
    f = (z - forces[:n] / w).astype(float)
    bounded = (whole[n : n + k] @ solution).astype(float)
    # How far the bounds, or the signs of their multipliers, are from holding counts as error too.
    wrong_way = np.minimum(sides * solution[n : n + k], 0) * (lower < upper) * unit / w.max()
    moved = unit * (solution - previous)[:n] / w
    errors = np.concatenate([np.abs(moved), lower - bounded, bounded - upper, -wrong_way])
    penalty = forces @ (np.concatenate([f, bounded]) - trend)
    squares = rows.weights @ (rows.y - rows.centre - f[rows.site]) ** 2
    return Solution(
        f[rows.site] + rows.centre,
        lam,
        float((squares + penalty) / rows.y.size),
        forces[n:].astype(float),
        trend[:n].astype(float),
        float(errors.max()),
    )


def gcv_score(problem: Problem, lam: float) -> float:
    """n RSS / (n - df)^2, for distinct x and no bounds."""
    z, w = problem.rows.pooled()
    root = np.sqrt(w)[:, None]
    contrasts = root * linalg.null_space((root * problem.polynomials.astype(float)).T)
    projected = contrasts.T @ problem.kernel.astype(float) @ contrasts
    inverse = np.linalg.inv(projected + lam * problem.ridge_per_lam * np.eye(len(projected)))
    return float(z.size * np.sum((inverse @ (z @ contrasts)) ** 2) / np.trace(inverse) ** 2)


def bordered_inverse(
    problem: Problem, lam: float, sites: Indices, weights: Floats, binding: Indices
) -> tuple[Floats, float]:
    """For data at ``sites``, the ``binding`` bounds and the polynomial; and the forces' unit."""
    used = np.concatenate([sites, len(problem.rows.sites) + binding])
    ridge, basis = lam * problem.ridge_per_lam, problem.polynomials[used].astype(float)
    unit = min(ridge, float(np.median(weights)))
    kernel = problem.kernel[np.ix_(used, used)].astype(float) * (unit / ridge)
    whole = np.block([[kernel, basis], [basis.T, np.zeros((basis.shape[1],) * 2)]])
    whole[np.diag_indices(sites.size)] += unit / weights
    return np.linalg.inv(whole), unit


def trace(problem: Problem, lam: float) -> float:
    """The sum of the derivatives of each fitted value by its own z, while the same bounds bind."""
    w = problem.rows.pooled()[1]
    if lam == 0:
        return w.size
    binding = np.flatnonzero([] if problem.is_linear else at_lam(problem, lam).multipliers)
    inverse, unit = bordered_inverse(problem, lam, np.arange(w.size), w, binding)
    return float(w.size - inverse.diagonal()[: w.size] @ (unit / w))
