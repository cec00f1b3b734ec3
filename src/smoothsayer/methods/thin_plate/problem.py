"""The validated problem: observations pooled at distinct sites, and bounds at distinct points."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import Axis, Sites
from ...core.progress import interruptibly
from ...core.results import Frozen
from ...core.validation import (
    Floats,
    Indices,
    as_array,
    as_integer,
    for_each_row,
    refuse_where,
)
from .points import MANY_ROWS, distinct_rows, read_points
from .space import EPSILON, Space, polynomial_count

MOST_POINTS = 10_000  # Distinct sites plus constraint points: one matrix then takes 800 MB.
_MOST_TERMS = 500  # Of the polynomial, in a low-rank fit to more points than that.
WIDEST_SIGMA_RATIO = 1e30
_WIDEST_EVEN_WEIGHTS = 100.0  # As a ratio of sigma.
_FLATS = {1: "identical", 2: "collinear", 3: "coplanar"}


def refuse_too_many(sites: int, constraints: int = 0) -> None:
    if sites + constraints > MOST_POINTS:
        raise ValueError(
            f"x has {sites} distinct points and at has {constraints}: too many, since the limit is "
            f"n + k <= {MOST_POINTS} (time grows as its cube); thin or bin the data"
        )


def _refuse_too_many_terms(sites: int, m: int, d: int) -> None:
    most = min(_MOST_TERMS, MOST_POINTS**2 // sites)
    if (terms := polynomial_count(m, d)) > most:
        raise ValueError(
            f"m = {m} in {d} dimensions has {terms} polynomial terms: too many, since the limit "
            f"is {most} for {sites} distinct points; lower m or drop a coordinate"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Design(Frozen):
    """Where the observations are: distinct scaled sites that determine the polynomial part."""

    space: Space
    sites: Floats
    of_row: Indices

    @classmethod
    def of(cls, x: Floats, m: int, standardize: bool = False) -> "Design":
        d = x.shape[1]
        m = as_integer("m", m, at_least=1)
        if not isinstance(standardize, bool | np.bool_):
            raise ValueError(f"standardize is {standardize!r}: it must be True or False")
        if 2 * m <= d:
            raise ValueError(
                f"m is {m} but x has shape {x.shape}, so d = {d}: 2m > d is needed, "
                f"that is m >= {d // 2 + 1}"
            )
        space = Space.around(x, m, standardize)
        scaled = space.scaled(x)
        first, of_row = distinct_rows(scaled)
        if len(first) > MOST_POINTS:
            _refuse_too_many_terms(len(first), m, d)
        if len(first) <= polynomial_count(m, d):
            raise ValueError(
                f"x has too few distinct points ({len(first)}): m = {m} in {d} dimensions needs "
                f"at least {polynomial_count(m, d) + 1}"
            )
        design = cls(space, scaled[first], of_row)
        design._require_unisolvent()
        return design

    def _require_unisolvent(self) -> None:
        space = self.space
        # Points on a line far from the origin leave it by the rounding of their coordinates.
        blur = EPSILON * np.abs(space.centre / space.units / space.diameter) / space.reach
        tolerance = 1e-12 + (min(float(blur.max()), 1e-3) if space.d > 1 else 0.0)

        def dependent(columns: Floats) -> bool:
            sizes = np.linalg.svd(columns, compute_uv=False)
            return bool(sizes[-1] <= tolerance * sizes[0])

        # If some of very many sites determine the polynomials, all of them do.
        for step in sorted({1, 1 + (len(self.sites) - 1) // MOST_POINTS}, reverse=True):
            if not dependent(space.polynomials(self.sites[::step])):
                return
        if dependent(np.column_stack([np.ones(len(self.sites)), self.sites / space.reach])):
            shape = f"are {_FLATS.get(space.d, 'in one hyperplane (collinear coordinates)')}"
        else:
            shape = f"lie where one polynomial of degree below m = {space.m} is zero, as on a conic"
        raise ValueError(
            f"the points of x {shape}, so they do not determine the polynomial part of the fit: "
            "drop a coordinate, lower m or add points"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Frozen):
    """``lower <= f(at) <= upper`` as the caller gave it, with infinities for absent bounds."""

    at: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def none(cls, d: int) -> "Bounds":
        return cls(np.empty((0, d)), np.empty(0), np.empty(0))

    @classmethod
    def read(
        cls,
        at: ArrayLike | None,
        lower: ArrayLike | None,
        upper: ArrayLike | None,
        axes: tuple[Axis, ...],
    ) -> "Bounds":
        if at is None:
            if lower is not None or upper is not None:
                raise ValueError("at is missing: lower and upper need the points where they hold")
            return cls.none(len(axes))
        points = read_points("at", at, axes).reshape(-1, len(axes))
        if lower is None and upper is None and len(points):
            raise ValueError("lower and upper are both missing: at needs at least one of them")
        low = _read_bound("lower", lower, -math.inf, len(points))
        high = _read_bound("upper", upper, math.inf, len(points))
        if (low > high).any():
            row = int(np.argmax(low > high))
            raise ValueError(
                f"lower[{row}] is {low[row]} but upper[{row}] is {high[row]}: "
                "lower must not exceed upper"
            )
        return cls(points, low, high)

    def tightest(self, scaled_at: Floats) -> tuple[Indices, Indices]:
        """For each distinct point, the rows with its highest lower and its lowest upper bound."""
        first, point = distinct_rows(scaled_at)
        if len(first) == len(point):
            return first, first
        starts = np.flatnonzero(np.diff(np.sort(point), prepend=-1))
        low, high = (np.lexsort((key, point))[starts] for key in (-self.lower, self.upper))
        clashes = self.lower[low] > self.upper[high]
        if clashes.any():
            i, j = low[clashes][0], high[clashes][0]
            raise ValueError(
                f"at[{i}] and at[{j}] are the same point, but lower[{i}] is {self.lower[i]} and "
                f"upper[{j}] is {self.upper[j]}: the bounds are infeasible"
            )
        return low, high


def _read_bound(name: str, values: ArrayLike | None, absent: float, count: int) -> Floats:
    if isinstance(values, int | float) and abs(values) < 1e300:  # Plainly finite, even an int.
        return np.full(count, float(values))
    bound = as_array(name, absent if values is None else values, infinite=True)
    refuse_where(name, bound, bound == -absent, "no value can meet this bound")
    return for_each_row(name, bound, ("at", count))


@dataclass(frozen=True, eq=False, repr=False)
class Observations(Frozen):
    """Weighted means at the sites of a design, free of the units of z and sigma.

    Sites are in order of falling weight, which keeps Householder reflections accurate when the
    weights differ widely.
    """

    space: Space
    sites: Floats
    of_row: Indices
    means: Floats  # (z - level) / scale
    weights: Floats  # sigma_unit / sigma
    scatter: float = 0.0  # The weighted sum of squares of replicates about their means.
    level: float = 0.0
    scale: float = 1.0
    sigma_unit: float = 1.0
    two_valued: bool = False

    @classmethod
    def of(
        cls, design: Design, z: Floats, sigma: Floats, bounds: Bounds | None = None
    ) -> "Observations":
        low, high, sigma_unit = float(z.min()), float(z.max()), float(sigma.max())
        cause = f"it must be within a factor of {WIDEST_SIGMA_RATIO:g} of the largest sigma"
        refuse_where("sigma", sigma, sigma < sigma_unit / WIDEST_SIGMA_RATIO, cause)
        level = low if low == high else low / 2 + high / 2
        scale = high / 2 - low / 2
        if bounds is not None and len(bounds.at):  # They may force the fit far from the data.
            forced = max(bounds.lower.max() / 2 - level / 2, level / 2 - bounds.upper.min() / 2)
            scale = max(scale, float(forced))
        scale = scale or abs(level) or 1.0
        values, precision = (z - level) / scale, (sigma_unit / sigma) ** 2
        means, totals = Sites(design.sites[:, 0], design.of_row).pool(values, precision)
        scatter = float((precision * (values - means[design.of_row]) ** 2).sum())
        order = interruptibly((-totals).argsort, kind="stable", long=len(totals) > MANY_ROWS)
        place = np.empty_like(order)
        place[order] = np.arange(len(order))
        return cls(
            design.space,
            design.sites[order],
            place[design.of_row],
            means[order],
            np.sqrt(totals[order]),
            scatter,
            level,
            scale,
            sigma_unit,
            bool(((z == low) | (z == high)).all()),
        )

    @property
    def rows(self) -> int:
        return len(self.of_row)

    @property
    def graded(self) -> bool:
        """Whether the weights differ so widely that only Cholesky's method keeps the light rows."""
        # The polynomials absorb one or two pinned points, wherever those are.
        return bool(self.weights[min(2, self.space.m)] > _WIDEST_EVEN_WEIGHTS * self.weights[-1])

    @property
    def _log_shift_per_lam(self) -> float:
        return math.log(self.rows) + 2 * math.log(self.sigma_unit) + self.space.log_penalty_unit

    def shift(self, lam: float) -> float:
        """What lam adds to the diagonal of the scaled kernel matrix: the report's n * lambda."""
        with np.errstate(over="ignore", divide="ignore"):
            return float(np.exp(np.log(lam) + self._log_shift_per_lam))

    def lams(self, shifts: ArrayLike) -> Floats:
        with np.errstate(over="ignore", divide="ignore"):
            return np.asarray(np.exp(np.log(shifts) - self._log_shift_per_lam))

    def in_gcv_units(self, scores: ArrayLike) -> Floats:
        unit = self.scale / self.sigma_unit
        with np.errstate(over="ignore"):
            return np.asarray(np.asarray(scores) * unit * unit)
