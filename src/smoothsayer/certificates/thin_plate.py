"""The certificate of a thin-plate spline. The problem is convex, so stationary means optimal.

Fitted values do not show the multipliers of the bounds, so the independent solution supplies them.
"""

from typing import Any

import numpy as np

from ._certificate import GLOBAL_OPTIMUM, Certificate, Condition, scaled
from ._column import EPSILON, ROUNDINGS, Column, orthogonality
from ._inference import closest_lam
from .solvers.thin_plate import Problem, Solution, at_lam, bounds_at_sites, pose

# A dense solve loses the logarithm of its condition, which is up to 1e8 in ordinary use.
TOLERANCE = 1e-8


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


def examine(column: Column, arguments: dict[str, Any]) -> Certificate:
    problem = pose(**arguments)
    lam, inferred = problem.lam, {}
    if lam is None:
        lam = closest_lam(
            lambda lam: at_lam(problem, lam).fitted,
            problem.typical_lam,
            column,
            problem.rows.weights,
        )
        inferred = {"lam": lam}
    solution = at_lam(problem, lam)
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
        *(solution.fitted, solution.objective, inferred, tuple(remarks)),
    )
