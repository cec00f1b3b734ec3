"""The cubic spline of a given shape, at one lam."""

import math

import numpy as np

from ....core.validation import Floats
from ..modern import ROUNDING
from ..problem import Problem, Solution
from .curve import Curve
from .losses import Huber, Squares
from .outcome import Outcome, without_falls
from .path import Path
from .shape import Shape

_SAME = 1e-4  # As a share of the free fit's range. The objective decides among curves so close.
_DROWNED = 1e-3  # The doubt that is worth a remark.
_DROWNED_REMARK = (
    "sigma varies so widely that under this shape the lightest rows are lost in rounding, and "
    "may be fitted poorly: narrow its range, or smooth more"
)


def cubic_spline(
    problem: Problem, shape: Shape, lam: float, free: Solution, c: float, line: Outcome
) -> Outcome | None:
    """The spline, or None if it was not found.

    ``c`` is Huber's, ``free`` the fit without a shape, and ``line`` the best line that has it.
    """

    def distance(values: Floats) -> float:
        return float(np.abs(values - line.taylor[:, 0]).max())

    if distance(free.values) <= ROUNDING * np.abs(free.values).max():
        return line
    # Turning y over makes every shape convex, or plainly increasing.
    sign = shape.bend or shape.direction
    turned = problem if sign > 0 else problem.with_y(-problem.y)
    # No residual of a fit can exceed the root of the whole sum of squares.
    clips = c < math.sqrt(problem.weights @ problem.y**2)

    def loss_of(values: Floats) -> Squares | Huber:
        return Huber(turned, values, c) if clips else Squares(turned, values)

    upright = Shape(sign * shape.direction, sign * shape.bend)
    for patient in (False, True):
        with np.errstate(all="ignore"):  # The path checks its own steps.
            path = Path(turned, upright, lam, Curve.of(sign * free.taylor), loss_of)
            if path.follow(patient=patient) and path.curve.is_joined(problem.gaps, path.extent):
                break
    else:
        return None
    remarks = (_DROWNED_REMARK,) if path.doubt() > _DROWNED else ()
    values, slopes, bends = path.curve
    # The path only nears a line, from inside the shape.
    if distance(sign * values) <= _SAME * path.extent and (
        loss_of(sign * line.taylor[:, 0]).value() <= path.objective() * (1 + ROUNDING)
    ):
        return line._replace(remarks=remarks)
    if direction := upright.direction:
        values = without_falls(values, direction)
        slopes = direction * np.maximum(direction * slopes, 0)
    curve = Curve(values, slopes, np.maximum(bends, 0) if shape.bend else bends)
    taylor = sign * curve.taylor(problem.gaps)
    return Outcome(taylor, sign * path.loss.residuals(), path.leverages(), remarks)
