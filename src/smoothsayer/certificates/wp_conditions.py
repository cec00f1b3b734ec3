"""The conditions on a Wp fit: equations (24) to (26) of Mächler (1995).

The criterion is not convex, so these show a stationary point and no more. Fitted values do not
show h, so the nearest independent solution supplies it; the residuals are the column's own.
Columns here are in the problem's units, in which y has unit range.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from ..core.validation import Floats
from ._certificate import STATIONARY_POINT, Certificate, Condition, scaled
from ._column import Column, orthogonality
from .solvers.rows import huber_loss
from .solvers.wp import Problem, first_mesh
from .solvers.wp_mesh import GAUSS_POINTS, GAUSS_WEIGHTS, Mesh, accumulate, apply, powers
from .solvers.wp_newton import Iterate
from .wp_shape import feasibility

_CAVEAT = "Wp's criterion is not convex: a stationary point need not be the least one."
IS_STATIONARY = "the values are those of an exact stationary point"
INFLECTIONS_TOO = "the criterion is stationary in the inflection points too"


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


def _basis(problem: Problem) -> Floats:
    return powers(problem.rows.sites - 0.5, problem.nu)


def _terms(problem: Problem, values: Floats) -> tuple[Floats, Floats]:
    design = _basis(problem)[problem.rows.site]
    return design, np.asarray(np.linalg.lstsq(design, values, rcond=None)[0], dtype=float)


def is_polynomial(problem: Problem, column: Column) -> bool:
    design, terms = _terms(problem, column.values)
    return bool(np.linalg.norm(design @ terms - column.values) <= np.linalg.norm(column.slack))


def best_polynomial(problem: Problem, corner: Floats, near: Floats) -> Floats:
    """Of degree nu - 1: the limit h = -infinity."""
    rows, (design, start) = problem.rows, _terms(problem, near)

    def deviations(terms: Floats) -> Floats:
        r = rows.y - design @ terms
        return np.asarray(np.sign(r) * np.sqrt(2 * rows.weights * huber_loss(r, corner)))

    return np.asarray(design @ least_squares(deviations, start, xtol=1e-14, ftol=None, gtol=None).x)


def judge_polynomial(
    problem: Problem, column: Column, corner: Floats, fitted: Floats
) -> Certificate:
    rows, basis = problem.rows, _basis(problem)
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


def distance(column: Column, found: Iterate | None, statement: str, name: str) -> Condition:
    if found is None:
        return Condition(name, f"{statement} (none was found near them)", math.inf)
    return column.distance(found.fitted, statement, name)


def judge_curve(
    problem: Problem, column: Column, found: Iterate | None, *distances: Condition
) -> Certificate:
    remarks = [_CAVEAT]
    if found is None:
        return Certificate("wp", STATIONARY_POINT, distances, None, None, {}, tuple(remarks))
    if problem.inflections is None and problem.n_inflections is None:
        remarks.append("The inflection points were not checked for optimality: give their number.")
    pulls = column.pull(problem.rows, found.criterion.corner)
    conditions = (
        orthogonality(_basis(problem), *pulls, problem.nu - 1),
        *_euler_lagrange(column, found),
        *distances,
    )
    optimum, objective = problem.in_units_of_y(found.fitted), found.objective * problem.y_range**2
    return Certificate("wp", STATIONARY_POINT, conditions, optimum, objective, {}, tuple(remarks))


def with_feasibility(problem: Problem, column: Column, verdict: Certificate) -> Certificate:
    first = (*column.ties(problem.rows), *feasibility(problem, column))
    return replace(verdict, conditions=first + verdict.conditions)
