"""The certificate of a Wp fit: find the stationary point nearest to the column, and judge by it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.abscissae import as_abscissae
from ..core.validation import Floats
from ._certificate import Certificate, measured
from ._column import Column
from ._witness import Arguments, Exact, Rounded, blur_from_x, roughly, search, without_loose_lam
from .solvers.response import Loss, Response, refuse_if_too_dense, spline_response
from .solvers.wp import Problem, move_inflections, pose, transplant
from .solvers.wp_newton import Iterate
from .solvers.wp_response import wp_response
from .wp_conditions import (
    INFLECTIONS_TOO,
    IS_STATIONARY,
    best_polynomial,
    distance,
    is_polynomial,
    judge_curve,
    judge_polynomial,
    with_feasibility,
)
from .wp_search import near_enough, rough_scale, stationary_points, with_best_inflections

# The fit comes from a discretised differential equation, which is usually solved to about 1e-7.
TOLERANCE = 1e-6
ALTERNATIVES = (
    dict.fromkeys(("n_inflections", "inflections", "sign")),
    dict.fromkeys(("lam", "scale")),
)


def _in_units(problem: Problem, column: Column) -> Column:
    unit = problem.y_range
    values = (column.values - problem.y_origin) / unit
    return Column(values, column.noise / unit, column.rounding / unit)


def _counts_inflections(problem: Problem) -> bool:
    """Whether only their number is stated, so that their places must be stationary."""
    return problem.inflections is None and problem.n_inflections is not None


def _inferred(problem: Problem, found: Iterate) -> Arguments:
    """The parameters that the problem leaves open, with inflection points as coordinates."""
    criterion, inferred = found.criterion, Arguments()
    if problem.lam is None:
        inferred["lam"] = float(criterion.lam * problem.lam_unit)
    if problem.inflections is None:
        inferred["inflections"] = problem.x_origin + problem.x_range * np.sort(
            criterion.inflections
        )
    if problem.sign is None:
        inferred["sign"] = criterion.sign
    if problem.huber is not None and problem.scale is None:
        inferred["scale"] = float(criterion.corner[0] / problem.huber * problem.y_range)
    return inferred


def _on_axis(problem: Problem, arguments: Arguments) -> Arguments:
    if "inflections" not in arguments:
        return arguments
    return arguments | {"inflections": problem.axis.positions(arguments["inflections"])}


def _as_curve(problem: Problem, column: Column) -> Certificate:
    found = next(near_enough(stationary_points(problem, column, column), column), None)
    conditions = [distance(column, found, IS_STATIONARY, "distance")]
    if found is None:
        return judge_curve(problem, column, None, *conditions)
    moved = None
    if _counts_inflections(problem) and conditions[0].holds:
        moved = with_best_inflections(problem, column, found)
        conditions.append(distance(column, moved, INFLECTIONS_TOO, "inflection points"))
        found = moved if moved is not None and conditions[-1].holds else found
    verdict = judge_curve(problem, column, found, *conditions)
    verdict = replace(verdict, inferred=_on_axis(problem, _inferred(problem, found)))
    # If only the inflection points are amiss, the gap that matters is to the curve with the best.
    return (
        verdict
        if moved is None
        else measured(verdict, problem.y_range * (moved.fitted - column.values))
    )


def _corner(problem: Problem, scale: float = 1) -> Floats:
    return problem.criterion(1, np.empty(0), 1, scale).corner


def examine(column: Column, arguments: Arguments) -> Certificate:
    problem = pose(**arguments)
    column, flat = _in_units(problem, column), None
    if is_polynomial(problem, column):
        corner = _corner(problem, rough_scale(problem.rows.y - column.values))
        fitted = best_polynomial(problem, corner, column.values)
        flat = judge_polynomial(problem, column, corner, fitted)
    verdict = flat if flat is not None and flat.holds else _as_curve(problem, column)
    if flat is not None and not verdict.holds:
        verdict = flat
    return with_feasibility(problem, column, verdict)


def _pose_within(arguments: Arguments) -> tuple[Arguments, Problem]:
    """Inflection points stay within the range of x when either moves."""
    if "inflections" in arguments:
        ends = arguments["x"].min(), arguments["x"].max()
        arguments = arguments | {"inflections": np.clip(arguments["inflections"], *ends)}
    return arguments, pose(**arguments)


@dataclass(frozen=True)
class _Polynomial:
    arguments: Arguments
    problem: Problem
    in_units: Floats

    @staticmethod
    def follow(arguments: Arguments) -> "_Polynomial":
        arguments, problem = _pose_within(arguments)
        fitted = best_polynomial(problem, _corner(problem), problem.rows.y)
        return _Polynomial(arguments, problem, fitted)

    @property
    def fitted(self) -> Floats:
        return self.problem.in_units_of_y(self.in_units)

    def response(self) -> Response:
        problem, residuals = self.problem, self.arguments["y"] - self.fitted
        loss = Loss(problem.rows.weights, residuals, problem.y_range * _corner(problem))
        return spline_response(self.arguments["x"], self.fitted, loss, math.inf, problem.nu)

    def judge(self, column: Column) -> Certificate:
        problem, column = self.problem, _in_units(self.problem, column)
        verdict = judge_polynomial(problem, column, _corner(problem), self.in_units)
        return with_feasibility(problem, column, verdict)


@dataclass(frozen=True)
class _Curve:
    arguments: Arguments
    problem: Problem
    found: Iterate
    asked: Problem  # As the caller posed it, with its parameters open.

    def follow(self, arguments: Arguments) -> "_Curve":
        arguments, problem = _pose_within(arguments)
        before = self.found.criterion
        roots = before.inflections if problem.inflections is None else problem.inflections
        criterion = problem.criterion(problem.lam or before.lam, roots, before.sign)
        found = transplant(self.found, problem, criterion)
        if problem.inflections is None:
            found = move_inflections(found)
        return _Curve(arguments, problem, found, self.asked)

    @property
    def fitted(self) -> Floats:
        return self.problem.in_units_of_y(self.found.fitted)

    def response(self) -> Response:
        return wp_response(self.problem, self.found, self.problem.inflections is None)

    def judge(self, column: Column) -> Certificate:
        asked, column = self.asked, _in_units(self.problem, column)
        left_open: Arguments = {
            name: None
            for name in ("lam", "inflections", "sign", "scale")
            if getattr(asked, name) is None
        }
        problem = replace(self.problem, n_inflections=asked.n_inflections, **left_open)
        conditions = [distance(column, self.found, IS_STATIONARY, "distance")]
        if _counts_inflections(asked):
            moved = self.found if self.problem.inflections is None else None
            conditions.append(distance(column, moved, INFLECTIONS_TOO, "inflection points"))
        verdict = judge_curve(problem, column, self.found, *conditions)
        inferred = _on_axis(asked, _inferred(problem, self.found))
        return with_feasibility(problem, column, replace(verdict, inferred=inferred))


def _starts(column: Column, arguments: Arguments, rounded: Rounded) -> Iterator[Exact]:
    asked, problem = pose(**arguments), pose(**without_loose_lam(arguments, rounded))
    rough = _in_units(problem, roughly(column, arguments, rounded))
    shaped = _in_units(problem, column.widened(blur_from_x(column, rounded)))
    if is_polynomial(problem, shaped):
        scale = rough_scale(arguments["y"] - column.values)
        yield _Polynomial.follow(({"scale": scale} if problem.huber else {}) | arguments)
    for near in near_enough(stationary_points(problem, rough, shaped), rough):
        moved = with_best_inflections(problem, rough, near) if _counts_inflections(asked) else None
        found = moved or near
        stated = arguments | _inferred(problem, found)
        if _counts_inflections(asked):
            del stated["inflections" if moved else "n_inflections"]
        if problem.huber is not None and problem.scale is None:
            # While no row is clipped, the fit says nothing of which way the scale should go.
            largest = np.abs(problem.rows.y - found.fitted).max() * problem.y_range
            stated["scale"] = min(stated["scale"], largest / problem.huber)
        stated, posed = _pose_within(stated)
        yield _Curve(stated, posed, found, asked)


def examine_rounded(column: Column, arguments: Arguments, rounded: Rounded) -> Certificate:
    problem = pose(**arguments)
    refuse_if_too_dense(problem.rows.y.size)
    numbers = arguments | {"x": as_abscissae("x", arguments["x"])[1]}
    if problem.inflections is not None:
        numbers["inflections"] = problem.x_origin + problem.x_range * problem.inflections
    verdict = search(_starts(column, numbers, rounded), column, numbers, rounded)
    if verdict is None or verdict.witness is None:
        column = _in_units(problem, column)
        return judge_curve(problem, column, None, distance(column, None, IS_STATIONARY, "distance"))
    own_x = {} if "x" in rounded else {"x": arguments["x"]}
    return replace(verdict, witness=_on_axis(problem, {**verdict.witness, **own_x}))
