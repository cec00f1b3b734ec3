"""Evaluating a spline from its Taylor coefficients at the knots."""

import math

import numpy as np

from ...core.validation import Floats
from .units import Units


def evaluate(knots: Floats, taylor: Floats, units: Units, points: Floats, nu: int = 0) -> Floats:
    """Derivative ``nu`` at ``points``, in the caller's units. It is not finite if it overflows.

    ``taylor`` may have a first axis for many series, whose units of y are then columns.
    """
    order, degree = taylor.shape[-1] // 2, taylor.shape[-1] - 1
    last = knots.size - (2 if nu == degree else 1)
    piece = np.clip(np.searchsorted(knots, points, side="right") - 1, 0, last)
    inside = (knots[0] <= points) & (points <= knots[-1])
    with np.errstate(over="ignore", invalid="ignore"):
        offsets = points * 2.0**-units.x - knots[piece] * 2.0**-units.x
        total = np.zeros(points.shape)
        for power in range(degree, nu - 1, -1):
            terms = math.perm(power, nu) * taylor[..., piece, power]
            total = total * offsets + (terms if power < order else terms * inside)
        values = np.ldexp(total, units.y - min(nu, degree) * units.x) + (0 if nu else units.level)
    return np.asarray(values)


def penalty(gaps: Floats, taylor: Floats, lam: float) -> float:
    """lam times the integral of the squared m-th derivative."""
    order = taylor.shape[1] // 2
    roots = math.sqrt(lam) * np.sqrt(gaps)  # They go in first, so that no square overflows.
    if order == 2:  # The second derivative is the line between its values at the knots.
        left, right = (2 * roots * end for end in (taylor[:-1, 2], taylor[1:, 2]))
        return float(np.sum(left * left + left * right + right * right)) / 3
    # Term k of the derivative at the end of each piece. Their Legendre components are orthogonal.
    terms = [math.perm(order + k, order) * taylor[:-1, order + k] * gaps**k for k in range(order)]
    total = 0.0
    for j in range(order):
        shares = [math.perm(k, j) / math.perm(k + j + 1, j + 1) for k in range(order)]
        component = roots * sum(share * term for share, term in zip(shares, terms, strict=True))
        total += (2 * j + 1) * float(np.sum(component * component))
    return total
