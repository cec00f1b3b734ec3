"""Evaluating a spline from its Taylor coefficients at the knots."""

import math

import numpy as np

from ...core.validation import Floats
from .units import Units


def evaluate(knots: Floats, taylor: Floats, units: Units, points: Floats, nu: int = 0) -> Floats:
    """Derivative ``nu`` at ``points``, in the caller's units. It is not finite if it overflows."""
    last = knots.size - (2 if nu == 3 else 1)
    piece = np.clip(np.searchsorted(knots, points, side="right") - 1, 0, last)
    inside = (knots[0] <= points) & (points <= knots[-1])
    with np.errstate(over="ignore", invalid="ignore"):
        offsets = points * 2.0**-units.x - knots[piece] * 2.0**-units.x
        total = np.zeros(points.shape)
        for power in range(3, nu - 1, -1):
            terms = math.perm(power, nu) * taylor[piece, power]
            total = total * offsets + (terms if power < 2 else terms * inside)
        values = np.ldexp(total, units.y - min(nu, 3) * units.x) + (0 if nu else units.level)
    return np.asarray(values)
