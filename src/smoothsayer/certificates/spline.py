"""The certificate of a smoothing spline. The problem is convex, so stationary means optimal."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..core.validation import Floats
from ._certificate import GLOBAL_OPTIMUM, Certificate, Condition, scaled
from ._column import Column, orthogonality
from ._penalised import lam_of, search_with_lam
from ._witness import Arguments, Rounded
from .solvers import spline as solver
from .solvers.response import Loss, Response, spline_response
from .solvers.spline import Problem, Solution, at_bound, at_lam, is_unique, pose

# Half of double precision: a stable algorithm does far better, and no blunder comes as close.
TOLERANCE = 1e-8
ALTERNATIVES = ({"lam": None, "s": None, "df": None},)


def _continuity(problem: Problem, column: Column, lam: float) -> Condition:
    """lam f'' is the bending moment of the residuals, and with it f' must not jump at a knot."""
    rows, gaps = problem.rows, np.diff(problem.rows.sites)

    def turns(pull: Floats) -> Floats:
        moment = np.append(0, np.cumsum(gaps * np.cumsum(pull)[:-1]))
        before, here, after = moment[:-2], moment[1:-1], moment[2:]
        return np.asarray((gaps[:-1] * (before + 2 * here) + gaps[1:] * (2 * here + after)) / 6)

    pull, doubt = column.pull(rows, problem.corner)
    values, slack = column.values[rows.first], column.slack[rows.first]
    slope_doubt = (slack[1:] + slack[:-1]) / gaps
    of_values, of_moments = (1.0, 0.0) if math.isinf(lam) else (lam, 1.0)
    return scaled(
        "continuity",
        "lam f''' jumps by the weighted residual at each knot, and f' is continuous",
        of_values * np.diff(np.diff(values) / gaps) - of_moments * turns(pull),
        of_values * (slope_doubt[1:] + slope_doubt[:-1]) + of_moments * turns(doubt),
        rows.first[1:-1],
    )


def _bound(column: Column, arguments: Arguments, rounded: Rounded, lam: float) -> Condition:
    """The column's own sum of squares against s, each at the ends of what rounding allows."""

    def at_end(side: int) -> tuple[float, float]:
        ends: Arguments = {
            name: rounded[name][side > 0] for name in rounded.keys() & {"weights", "huber", "scale"}
        }
        if "sigma" in rounded:
            ends["sigma"] = rounded["sigma"][side < 0]
        doubt = column.slack + (rounded["y"].half if "y" in rounded else 0)
        squares = pose(**arguments | ends).misfit(np.maximum(sizes + side * doubt, 0))
        return squares, float(rounded["s"][side < 0]) if "s" in rounded else s

    problem, s = pose(**arguments), float(arguments["s"])
    sizes = np.abs(problem.rows.y - column.values)
    squares = problem.misfit(sizes)
    utmost, nearest_s = at_end(1 if squares < s else -1)
    return scaled(
        "sum of squares",
        f"the weighted sum of squares ({squares:.10g}) is s, or less for a straight line",
        max(squares - s, 0) if math.isinf(lam) else squares - s,
        abs(utmost - squares) + (abs(nearest_s - s) if s < math.inf else 0) + 1e-9 * squares,
    )


def _judge(problem: Problem, column: Column, solution: Solution) -> Certificate:
    rows = problem.rows
    line = np.vander((rows.sites - rows.sites[0]) / np.ptp(rows.sites) - 0.5, 2)
    conditions = [
        *column.ties(rows),
        orthogonality(line, *column.pull(rows, problem.corner), 1),
        _continuity(problem, column, solution.lam),
    ]
    # Where Huber's loss has many minimisers, the conditions above still suffice.
    if is_unique(problem, solution):
        statement = "the values are those of the exact minimiser"
        conditions.append(column.distance(solution.fitted, statement))
    return Certificate(
        "spline", GLOBAL_OPTIMUM, tuple(conditions), solution.fitted, solution.objective
    )


def _with_bound(certificate: Certificate, bound: Condition) -> Certificate:
    conditions = sorted((bound, *certificate.conditions), key=lambda each: each.name != "ties")
    return replace(certificate, conditions=tuple(conditions))


def examine(column: Column, arguments: Arguments) -> Certificate:
    problem = pose(**arguments)
    if problem.s is not None:
        solution = at_bound(problem, problem.s)
        bound = _bound(column, arguments, {}, solution.lam)
        return _with_bound(_judge(problem, column, solution), bound)
    solution = at_lam(problem, lam_of(solver, problem, column))
    is_open = problem.lam is None and problem.df is None
    inferred = {"lam": solution.lam, "s": solution.misfit} if is_open else {}
    return replace(_judge(problem, column, solution), inferred=inferred)


@dataclass(frozen=True)
class _Exact:
    arguments: Arguments
    problem: Problem
    solution: Solution

    @staticmethod
    def follow(arguments: Arguments) -> "_Exact":
        problem = pose(**arguments)
        return _Exact(arguments, problem, at_lam(problem, float(arguments["lam"])))

    @property
    def fitted(self) -> Floats:
        return self.solution.fitted

    def response(self) -> Response:
        rows = self.problem.rows
        loss = Loss(rows.weights, rows.y - self.fitted, self.problem.corner, -0.5)
        return spline_response(rows.sites[rows.site], self.fitted, loss, self.solution.lam, 2)

    def judge(self, column: Column) -> Certificate:
        return _judge(self.problem, column, self.solution)


def examine_rounded(column: Column, arguments: Arguments, rounded: Rounded) -> Certificate:
    """The column itself shows whether s is met. If it is, any lam that fits the column will do."""
    problem = pose(**arguments)
    rest = {name: value for name, value in arguments.items() if name != "s"}
    if problem.s is not None and not _bound(column, arguments, rounded, 1.0).holds:
        least = at_lam(problem, 0.0).misfit  # Ties that rounding made may put s out of reach.
        rest["lam"] = at_bound(problem, max(problem.s, least)).lam
    certificate = search_with_lam(solver, _Exact.follow, column, rest, rounded)
    witness = certificate.witness or {}
    if problem.s is not None:
        bound = _bound(column, arguments, rounded, witness["lam"])
        return _with_bound(replace(certificate, inferred={}), bound)
    if certificate.inferred and certificate.optimum is not None:
        s = pose(**witness).misfit(witness["y"] - certificate.optimum)
        return replace(certificate, inferred={**certificate.inferred, "s": s})
    return certificate
