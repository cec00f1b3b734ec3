"""The polynomial through a score at eight even steps of log lam.

Every sum of a least-squares spline is a sum of terms such as lam/(lam + d) with d >= 0. In log lam
their poles lie pi from the real axis, whatever the data are. So with steps of 1/8, the polynomial
has the sum to about nine digits of its variation, and the place of its minimum to seven.

Rows are treated alike however many there are, and without BLAS, so that each keeps its bits.
"""

from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyfromroots

from ...core.validation import Floats, Indices

WIDTH = 8
OFFSETS = np.arange(WIDTH) - (WIDTH - 1) / 2

_OTHERS = [np.delete(OFFSETS, node) for node in range(WIDTH)]
# Column j has the coefficients of Lagrange's polynomial for node j. Only the division rounds.
_LAGRANGE = np.column_stack(
    [polyfromroots(rest) / np.prod(at - rest) for at, rest in zip(OFFSETS, _OTHERS, strict=True)]
)
_NEWTON_STEPS = 3


def _coefficients(values: Floats) -> Floats:
    return np.asarray((_LAGRANGE * np.ascontiguousarray(values)[:, None]).sum(axis=-1))


def _derived(coefficients: Floats) -> Floats:
    return coefficients[:, 1:] * np.arange(1, coefficients.shape[1])


def _at(coefficients: Any, place: Any) -> Any:
    """Horner's rule, which rounds alike for numbers and for arrays."""
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * place + coefficient
    return value


def bottoms(scores: Floats, least: Indices, stencil: float) -> tuple[Floats, Floats]:
    """For each row, the place of the minimum beside its ``least`` node, from node 0; its depth.

    As for `Landscape.polished`, that is where the score is equal a small ``stencil`` to each side.
    """
    floor = scores.min(axis=1)
    curve = _coefficients(scores - floor[:, None])
    slope = _derived(curve)
    bend = _derived(slope)
    slope[:, :-2] += stencil**2 / 6 * _derived(bend)
    places: Any = OFFSETS[least]
    low, high = np.maximum(places - 1, OFFSETS[0]), np.minimum(places + 1, OFFSETS[-1])
    # For a single row, Python's numbers are far quicker than arrays.
    curve, slope, bend, at = (
        (rows[0].tolist() if len(scores) == 1 else rows.T) for rows in (curve, slope, bend, places)
    )
    with np.errstate(over="ignore"):
        for _ in range(_NEWTON_STEPS):
            curvature = _at(bend, at)
            step = _at(slope, at) / np.where(curvature > 0, curvature, np.inf)
            places = np.minimum(np.maximum(places - step, low), high)
            at = places.item() if len(scores) == 1 else places
    return places - OFFSETS[0], floor + _at(curve, at)


def crossing(values: Floats) -> tuple[float, float]:
    """Where rising ``values`` of both signs pass through zero, from the middle; the slope there."""
    coefficients = _coefficients(values[None])
    curve, above = coefficients[0].tolist(), int(np.argmax(values > 0))
    low, high = float(OFFSETS[above - 1]), float(OFFSETS[above])
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (low, middle) if _at(curve, middle) > 0 else (middle, high)
    return low, float(_at(_derived(coefficients)[0], low))
