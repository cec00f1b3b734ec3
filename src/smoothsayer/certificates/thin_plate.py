"""The certificate of a thin-plate spline. The problem is convex, so stationary means optimal.

Fitted values do not show the multipliers of the bounds, so the independent solution supplies them.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..core.validation import Floats
from ._certificate import GLOBAL_OPTIMUM, Certificate, Condition, scaled
from ._column import EPSILON, ROUNDINGS, Column, orthogonality
from ._penalised import lam_of, search_with_lam
from ._witness import Arguments, Rounded
from .rounding import Interval
from .solvers import thin_plate as solver
from .solvers.response import Response, refuse_if_too_dense
from .solvers.thin_plate import Problem, Solution, at_lam, bounds_at_sites, pose
from .solvers.thin_plate_response import thin_plate_response

# A dense solve loses the logarithm of its condition, which is up to 1e8 in ordinary use.
TOLERANCE = 1e-8
ALTERNATIVES = (
    {"lam": None, "df": None},
    {"standardize": True},
    {"standardize": False},
    {"lam": None, "df": None, "standardize": True},
    {"lam": None, "df": None, "standardize": False},
)


def _bounds(problem: Problem, column: Column) -> list[Condition]:
    lower, upper = (bounds[problem.rows.site] for bounds in bounds_at_sites(problem))
    if np.isinf(lower).all() and np.isinf(upper).all():
        return []
    excess = column.values - np.clip(column.values, lower, upper)
    statement = "the bounds that fall on data points hold"
    return [scaled("bounds", statement, excess, column.slack, np.arange(excess.size))]


def _stationarity(problem: Problem, column: Column, solution: Solution) -> list[Condition]:
    rows = problem.rows
    pull, doubt = column.pull(rows)
    pull = np.append(pull, solution.multipliers)
    doubt = np.append(doubt, TOLERANCE * np.abs(solution.multipliers))
    kernel = problem.kernel[: len(rows.sites)].astype(float) / (
        solution.lam * problem.ridge_per_lam
    )
    what = "residuals and multipliers" if len(problem.at) else "residuals"
    return [
        orthogonality(problem.polynomials.astype(float), pull, doubt, problem.m - 1, what),
        scaled(
            "representation",
            f"the fit is a polynomial plus kernels weighted by the {what} over n lam",
            column.values[rows.first] - rows.centre - solution.trend - kernel @ pull,
            column.slack[rows.first]
            + np.abs(kernel) @ doubt
            + ROUNDINGS * EPSILON * np.abs(solution.trend),
            rows.first,
        ),
    ]


def _judge(problem: Problem, column: Column, solution: Solution) -> Certificate:
    lam = solution.lam
    misfit = np.abs(solution.fitted - column.values) - column.slack
    if not solution.error <= max(column.slack.min(), 0.01 * misfit.max()):
        raise RuntimeError(
            f"the problem is too ill-conditioned to certify: the independent solution is itself "
            f"uncertain by {solution.error:.1e}; state fewer digits or a wider tolerance"
        )
    conditions = [
        *column.ties(problem.rows),
        *_bounds(problem, column),
        *(_stationarity(problem, column, solution) if lam > 0 else []),
        column.distance(solution.fitted, "the values are those of the exact, feasible minimiser"),
    ]
    remarks = []
    if len(problem.at) and lam > 0:
        binding = np.count_nonzero(solution.multipliers)
        remarks.append(f"{binding} of the {len(problem.at)} bounds bind at the optimum.")
    return Certificate(
        "thin-plate",
        GLOBAL_OPTIMUM,
        tuple(conditions),
        *(solution.fitted, solution.objective, {}, tuple(remarks)),
    )


def examine(column: Column, arguments: Arguments) -> Certificate:
    problem = pose(**arguments)
    lam = lam_of(solver, problem, column)
    inferred = {"lam": lam} if problem.lam is None and problem.df is None else {}
    return replace(_judge(problem, column, at_lam(problem, lam)), inferred=inferred)


@dataclass(frozen=True)
class _Bounds:
    """What holds for the bounds while the search moves the data."""

    on_data: bool  # They stand at the points of x, and move with them.
    # Those that the column shows not to bind. The search would find no slope that frees them.
    idle_lower: NDArray[np.bool_] | bool = False
    idle_upper: NDArray[np.bool_] | bool = False

    @classmethod
    def of(cls, problem: Problem, column: Column, rounded: Rounded) -> "_Bounds":
        if not np.array_equal(problem.at, problem.rows.sites[problem.rows.site]):
            return cls(False)

        def idle(name: str, bound: Floats, side: int) -> NDArray[np.bool_]:
            values, tightest = side * column.values, side * bound
            if name in rounded:
                tightest = side * rounded[name][side > 0]
            if not tightest.ndim:  # One number for all is met by the most extreme value too.
                tightest = np.minimum(tightest, (values + column.slack).min())
            return np.asarray(values - column.slack > tightest)

        return cls(True, idle("lower", problem.lower, 1), idle("upper", problem.upper, -1))

    def solve(self, arguments: Arguments) -> "_Exact":
        if self.on_data:
            arguments = arguments | {"at": arguments["x"]}
        problem = pose(**arguments)
        lower = np.where(self.idle_lower, -np.inf, problem.lower)
        upper = np.where(self.idle_upper, np.inf, problem.upper)
        solution = at_lam(replace(problem, lower=lower, upper=upper), float(arguments["lam"]))
        return _Exact(arguments, problem, solution, self)


@dataclass(frozen=True)
class _Exact:
    arguments: Arguments
    problem: Problem
    solution: Solution
    bounds: _Bounds

    def follow(self, arguments: Arguments) -> "_Exact":
        lower, upper = arguments.get("lower", -np.inf), arguments.get("upper", np.inf)
        # Bounds that print alike can meet, but not cross.
        if np.ndim(lower) == np.ndim(upper) == 1 and np.any(crossed := lower > upper):
            binding = np.where(self.solution.multipliers > 0, lower, upper)
            lower, upper = np.where(crossed, binding, lower), np.where(crossed, binding, upper)
            arguments = arguments | {"lower": lower, "upper": upper}
        return self.bounds.solve(arguments)

    @property
    def fitted(self) -> Floats:
        return self.solution.fitted

    def response(self) -> Response:
        standardized = bool(self.arguments.get("standardize"))
        return thin_plate_response(self.problem, self.solution, self.bounds.on_data, standardized)

    def judge(self, column: Column) -> Certificate:
        """Under all the bounds, idle or not."""
        solution = at_lam(self.problem, self.solution.lam) if self.bounds.on_data else self.solution
        return _judge(self.problem, column, solution)


def examine_rounded(column: Column, arguments: Arguments, rounded: Rounded) -> Certificate:
    problem = pose(**arguments)
    refuse_if_too_dense(problem.rows.y.size)
    if rounded.keys() & {"lower", "upper"} and np.any(problem.lower == problem.upper):
        # Equal bounds are brought together point by point, so each point needs its own.
        arguments = arguments | {"lower": problem.lower, "upper": problem.upper}
        rounded = dict(rounded) | {
            name: Interval(*(end + np.zeros(len(problem.at)) for end in rounded[name]))
            for name in rounded.keys() & {"lower", "upper"}
        }
    solve = _Bounds.of(problem, column, rounded).solve
    return search_with_lam(solver, solve, column, arguments, rounded)
