"""The certificate of a Wp fit: equations (24) to (26) of Mächler (1995).

The criterion is not convex, so these show a stationary point and no more. Fitted values do not
show h, so the nearest independent solution supplies it; the residuals are the column's own.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from ..core.validation import Floats
from ._certificate import STATIONARY_POINT, Certificate, Condition, scaled
from ._column import Column, orthogonality
from .solvers.rows import huber_loss
from .solvers.wp import Problem, first_mesh, pose
from .solvers.wp_mesh import GAUSS_POINTS, GAUSS_WEIGHTS, Mesh, accumulate, apply, powers
from .solvers.wp_newton import Iterate
from .wp_search import nearest_stationary, rough_scale, with_best_inflections
from .wp_shape import feasibility

# The fit comes from a discretised differential equation, which is usually solved to about 1e-7.
TOLERANCE = 1e-6
_CAVEAT = "Wp's criterion is not convex: a stationary point need not be the least one."


def _moments(mesh: Mesh, sites: Floats, pull: Floats, top: Floats) -> Floats:
    """Column j: the integral from each node to 1 of (t - node)^j / j! * top(t) * M(t), j <= k.

    M(t) is the sum of (x_i - t)^(nu - 1) / (nu - 1)! * pull_i over x_i > t.
    """
    lengths, kicks = mesh.lengths[::-1], np.zeros(mesh.nodes.size)
    kicks[np.searchsorted(mesh.nodes, sites)] = pull
    kicks = kicks[:0:-1]
    entering = accumulate(
        lengths, kicks[:, None] * powers(lengths, mesh.nu)[:, ::-1], np.zeros(mesh.nu)
    )
    entering[:-1, -1] += kicks
    moment = apply(powers(lengths[:, None] * GAUSS_POINTS, mesh.nu), entering[:-1])
    weighted = top[::-1, ::-1] * moment * lengths[:, None] * GAUSS_WEIGHTS
    kernel = powers(lengths[:, None] * (1 - GAUSS_POINTS), mesh.k + 1)[:, :, ::-1]
    rises = apply(kernel.transpose(0, 2, 1), weighted)
    return accumulate(lengths, rises, np.zeros(mesh.k + 1))[::-1, ::-1]


def _euler_lagrange(column: Column, found: Iterate) -> list[Condition]:
    mesh, criterion, rows = found.mesh, found.criterion, found.criterion.rows
    top = criterion.factor(mesh.points) * np.exp(mesh.h(found.curve))
    pull, doubt = column.pull(rows, criterion.corner)
    moments = _moments(mesh, rows.sites, pull, top)
    allowed = _moments(mesh, rows.sites, doubt, np.abs(top))
    # Summing the cells' own rises keeps the digits of an h that hardly changes.
    rises = np.sqrt(mesh.lengths) * found.curve[:-1, mesh.nu + mesh.k]
    to_end = np.append(np.cumsum(rises[::-1])[::-1], 0)
    nodes = np.searchsorted(mesh.nodes, rows.sites)
    # Right of the last residuals the allowance vanishes; the witness's own error does not.
    floor = 1e-3 * allowed[0, mesh.k]
    return [
        scaled(
            "differential equation",
            "(24), integrated: the residuals drive the derivatives of h",
            (2 * criterion.lam * to_end - moments[:, mesh.k])[nodes],
            allowed[nodes, mesh.k] + floor,
            rows.first,
        ),
        scaled(
            "boundary conditions",
            "(26): the penalised derivatives of h vanish at both ends",
            moments[0, : mesh.k],
            allowed[0, : mesh.k],
        ),
    ]


def _bends(problem: Problem) -> Iterator[Floats]:
    """Feasible curves without penalty, at the sites: f^(nu) = sign * prod(x - w) * e^(b x)."""
    mesh = first_mesh(problem)
    roots = np.empty(0) if problem.inflections is None else problem.inflections
    either = problem.sign is None or (problem.inflections is None and problem.n_inflections != 0)
    for sign in (1, -1) if either else (problem.sign or 1,):
        for rate in range(-8, 9) if problem.k == 2 else (0,):
            top = problem.criterion(1, roots, sign).factor(mesh.points) * np.exp(rate * mesh.points)
            curve = accumulate(mesh.lengths, apply(mesh.quadrature, top), np.zeros(mesh.nu))
            yield curve[np.searchsorted(mesh.nodes, problem.rows.sites), 0]


def _as_polynomial(problem: Problem, column: Column) -> Certificate | None:
    """The limit h = -infinity, if the column is the best polynomial of degree nu - 1."""
    rows = problem.rows
    basis = powers(rows.sites - 0.5, problem.nu)
    design, root = basis[rows.site], np.sqrt(rows.weights)

    def best(corner: Floats) -> Floats:
        def deviations(terms: Floats) -> Floats:
            r = rows.y - design @ terms
            return np.asarray(root * np.sign(r) * np.sqrt(2 * huber_loss(r, corner)))

        return np.asarray(
            design @ least_squares(deviations, own, xtol=1e-14, ftol=None, gtol=None).x
        )

    own = np.linalg.lstsq(design, column.values, rcond=None)[0]
    if np.linalg.norm(design @ own - column.values) > np.linalg.norm(column.slack):
        return None
    corner = problem.criterion(1, np.empty(0), 1, rough_scale(rows.y - column.values)).corner
    fitted = best(corner)
    pull, doubt = column.pull(rows, corner)
    bends = np.array(list(_bends(problem)))
    bends -= (basis @ np.linalg.lstsq(basis, bends.T, rcond=None)[0]).T
    conditions = (
        orthogonality(basis, pull, doubt, problem.nu - 1),
        scaled(
            "no gain from bending",
            "no curve of the allowed shape and zero penalty improves on the polynomial",
            np.maximum(bends @ pull, 0),
            np.abs(bends) @ doubt,
        ),
        column.distance(fitted, f"the values are the best polynomial of degree {problem.nu - 1}"),
    )
    objective = float(rows.weights @ huber_loss(rows.y - fitted, corner)) * problem.y_range**2
    remarks = (_CAVEAT, "The values lie on a polynomial: the limit in which e^h vanishes.")
    optimum = problem.in_units_of_y(fitted)
    return Certificate("wp", STATIONARY_POINT, conditions, optimum, objective, {}, remarks)


def _inferred(problem: Problem, found: Iterate) -> dict[str, Any]:
    criterion, inferred = found.criterion, dict[str, Any]()
    if problem.lam is None:
        inferred["lam"] = float(criterion.lam * problem.lam_unit)
    if problem.inflections is None:
        places = problem.x_origin + problem.x_range * np.sort(criterion.inflections)
        inferred["inflections"] = problem.axis.positions(places)
    if problem.sign is None:
        inferred["sign"] = criterion.sign
    if problem.huber is not None and problem.scale is None:
        inferred["scale"] = float(criterion.corner[0] / problem.huber * problem.y_range)
    return inferred


def _as_curve(problem: Problem, column: Column) -> Certificate:
    def distance(found: Iterate | None, statement: str, name: str) -> Condition:
        if found is None:
            return Condition(name, f"{statement} (none was found near them)", math.inf)
        return column.distance(found.fitted, statement, name)

    found = nearest_stationary(problem, column)
    conditions = [distance(found, "the values are those of an exact stationary point", "distance")]
    if found is None:
        return Certificate("wp", STATIONARY_POINT, tuple(conditions), None, None, {}, (_CAVEAT,))
    remarks = [_CAVEAT]
    if problem.inflections is None and problem.n_inflections is None:
        remarks.append("The inflection points were not checked for optimality: give their number.")
    elif problem.inflections is None and conditions[0].holds:
        moved = with_best_inflections(problem, column, found)
        statement = "the criterion is stationary in the inflection points too"
        conditions.append(distance(moved, statement, "inflection points"))
        found = moved if moved is not None and conditions[-1].holds else found
    basis = powers(problem.rows.sites - 0.5, problem.nu)
    return Certificate(
        "wp",
        STATIONARY_POINT,
        (
            orthogonality(
                basis, *column.pull(problem.rows, found.criterion.corner), problem.nu - 1
            ),
            *_euler_lagrange(column, found),
            *conditions,
        ),
        problem.in_units_of_y(found.fitted),
        found.objective * problem.y_range**2,
        _inferred(problem, found),
        tuple(remarks),
    )


def examine(column: Column, arguments: dict[str, Any]) -> Certificate:
    problem = pose(**arguments)
    unit = problem.y_range
    column = Column(
        (column.values - problem.y_origin) / unit, column.noise / unit, column.rounding / unit
    )
    flat = _as_polynomial(problem, column)
    verdict = flat if flat is not None and flat.holds else _as_curve(problem, column)
    if flat is not None and not verdict.holds:
        verdict = flat
    first = (*column.ties(problem.rows), *feasibility(problem, column))
    return replace(verdict, conditions=first + verdict.conditions)
