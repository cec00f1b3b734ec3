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
from .solvers.reinsch import applied, basis_pieces, differences, gauss_rule
from .solvers.response import Loss, Response, spline_response
from .solvers.spline import Problem, Solution, at_bound, at_lam, is_unique, pose

# Half of double precision: a stable algorithm does far better, and no blunder comes as close.
TOLERANCE = 1e-8
ALTERNATIVES = ({"lam": None, "s": None, "df": None},)


def _moments(x: Floats, pull: Floats, m: int) -> Floats:
    """The integral of each B-spline against the m-fold integral of the pulls at ``x``."""
    gaps, (nodes, weights) = np.diff(x), gauss_rule(m)
    integrals = [np.cumsum(pull)[:-1]]  # Each just right of each site.

    def growth(steps: Floats, times: int) -> Floats:
        terms = enumerate(integrals[:times])
        return np.asarray(
            sum(v * steps ** (times - k) / math.factorial(times - k) for k, v in terms)
        )

    for times in range(1, m):
        integrals.append(np.append(0, np.cumsum(growth(gaps, times))[:-1]))
    moment = np.column_stack([integrals[-1] + growth(gaps * node, m - 1) for node in nodes])
    moment *= gaps[:, None] * weights
    pieces = enumerate(basis_pieces(x, m))
    terms = [piece * moment[k : k + len(piece)] for k, piece in pieces]
    return np.asarray(np.sum(terms, axis=(0, 2)))


def _continuity(problem: Problem, column: Column, lam: float) -> Condition:
    """lam f^(m) is the m-fold integral of the residuals, which fixes the values' differences."""
    rows, m = problem.rows, problem.m
    pull, doubt = column.pull(rows, problem.corner)
    values, slack = column.values[rows.first], column.slack[rows.first]
    factors = differences(rows.sites, m)
    of_values, of_moments = (1.0, 0.0) if math.isinf(lam) else (lam, 1.0)
    top, smooth = ("f" + "'" * k if k < 4 else f"f^({k})" for k in (2 * m - 1, m - 1))
    return scaled(
        "continuity",
        f"lam {top} jumps by the weighted residual at each knot, and {smooth} is continuous",
        of_values * applied(factors, values - rows.centre)
        - of_moments * (-1) ** m * _moments(rows.sites, pull, m),
        of_values * applied([np.abs(factor) for factor in factors], slack)
        + of_moments * _moments(rows.sites, doubt, m),
        rows.first[m // 2 :],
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
    stiffest = ("a constant", "a straight line", "a parabola", "a cubic")[problem.m - 1]
    utmost, nearest_s = at_end(1 if squares < s else -1)
    return scaled(
        "sum of squares",
        f"the weighted sum of squares ({squares:.10g}) is s, or less for {stiffest}",
        max(squares - s, 0) if math.isinf(lam) else squares - s,
        abs(utmost - squares) + (abs(nearest_s - s) if s < math.inf else 0) + 1e-9 * squares,
    )


def _judge(problem: Problem, column: Column, solution: Solution) -> Certificate:
    rows = problem.rows
    polynomials = np.vander((rows.sites - rows.sites[0]) / np.ptp(rows.sites) - 0.5, problem.m)
    conditions = [
        *column.ties(rows),
        orthogonality(polynomials, *column.pull(rows, problem.corner), problem.m - 1),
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
        return spline_response(
            rows.sites[rows.site], self.fitted, loss, self.solution.lam, self.problem.m
        )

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
