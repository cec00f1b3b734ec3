"""The certificate of a smoothing spline. The problem is convex, so stationary means optimal."""

import math
from typing import Any

import numpy as np

from ..core.validation import Floats
from ._certificate import GLOBAL_OPTIMUM, Certificate, Condition, scaled
from ._column import Column, orthogonality
from ._inference import closest_lam
from .solvers.spline import Problem, at_bound, at_lam, is_unique, pose

# Half of double precision: a stable algorithm does far better, and no blunder comes as close.
TOLERANCE = 1e-8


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


def _bound(problem: Problem, column: Column, s: float, lam: float) -> Condition:
    rows = problem.rows
    squares = problem.misfit(rows.y - column.values)
    allowance = rows.weights @ (column.slack * (2 * np.abs(rows.y - column.values) + column.slack))
    return scaled(
        "sum of squares",
        f"the weighted sum of squares ({squares:.10g}) is s, or less for a straight line",
        max(squares - s, 0) if math.isinf(lam) else squares - s,
        float(allowance) + 1e-9 * squares,
    )


def examine(column: Column, arguments: dict[str, Any]) -> Certificate:
    problem = pose(**arguments)
    rows, inferred, conditions = problem.rows, {}, column.ties(problem.rows)
    if problem.s is not None:
        solution = at_bound(problem, problem.s)
        conditions.append(_bound(problem, column, problem.s, solution.lam))
    elif problem.lam is not None:
        solution = at_lam(problem, problem.lam)
    else:
        lam = closest_lam(
            lambda lam: at_lam(problem, lam).fitted, problem.typical_lam, column, rows.weights
        )
        solution = at_lam(problem, lam)
        inferred = {"lam": lam, "s": solution.misfit}
    line = np.vander((rows.sites - rows.sites[0]) / np.ptp(rows.sites) - 0.5, 2)
    conditions += [
        orthogonality(line, *column.pull(rows, problem.corner), 1),
        _continuity(problem, column, solution.lam),
    ]
    # Where Huber's loss has many minimisers, the conditions above still suffice.
    if is_unique(problem, solution):
        statement = "the values are those of the exact minimiser"
        conditions.append(column.distance(solution.fitted, statement))
    return Certificate(
        "spline", GLOBAL_OPTIMUM, tuple(conditions), solution.fitted, solution.objective, inferred
    )
