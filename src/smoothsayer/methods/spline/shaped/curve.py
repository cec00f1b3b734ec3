"""Twice continuously differentiable cubic splines, and those from which the solver starts."""

from typing import NamedTuple

import numpy as np

from ....core.validation import Floats
from .shape import Shape

_MARGIN = 0.3  # By which a start keeps inside its shape, as a share of the mean derivative.
_MOST_TURN = 8.0  # The change of slope, over the range of the values; a parabola has 8.


class Curve(NamedTuple):
    """f, f' and f'' at the knots."""

    values: Floats
    slopes: Floats
    bends: Floats

    @classmethod
    def of(cls, taylor: Floats) -> "Curve":
        return cls(taylor[:, 0], taylor[:, 1], 2 * taylor[:, 2])

    def taylor(self, gaps: Floats) -> Floats:
        cubics = np.append(np.diff(self.bends) / (6 * gaps), 0)
        return np.array([self.values, self.slopes, self.bends / 2, cubics]).T

    def roughness(self, gaps: Floats) -> float:
        """The integral of f''^2."""
        left, right = self.bends[:-1], self.bends[1:]
        return float((gaps * left) @ (left + right) + (gaps * right) @ right) / 3


def _integral(steps: Floats) -> Floats:
    return np.concatenate([[0], np.cumsum(steps)])


def _with_values(gaps: Floats, slopes: Floats, bends: Floats) -> Curve:
    rises = gaps * (slopes[:-1] + gaps * (2 * bends[:-1] + bends[1:]) / 6)
    return Curve(_integral(rises), slopes, bends)


def _made_positive(signed: Floats, widths: Floats, most: float) -> Floats:
    """Numbers like the positive ones among ``signed``, whose integral is at most ``most``."""
    positive = np.maximum(signed, 0)
    positive += _MARGIN * (widths @ np.abs(signed)) / widths.sum()
    return positive * min(1, most / float(widths @ positive))


def rising_start(gaps: Floats, free: Curve, extent: float) -> tuple[Curve, Floats]:
    """A strictly rising curve like ``free``, and the middle Bernstein coefficients of its slope.

    Those, with the slopes at the two ends, are the coefficients of the slope in B-splines.
    """
    middles = free.slopes[:-1] + gaps * free.bends[:-1] / 2
    widths = np.pad(gaps, 1)
    terms = _made_positive(np.r_[free.slopes[0], middles, free.slopes[-1]], widths, extent)
    spans = widths[:-1] + widths[1:]
    slopes = terms[:-1] * (widths[1:] / spans) + terms[1:] * (widths[:-1] / spans)
    return _with_values(gaps, slopes, 2 * np.diff(terms) / spans), terms[1:-1]


def convex_start(gaps: Floats, free: Curve, extent: float, shape: Shape) -> Curve:
    """A strictly convex curve like ``free``, and strictly monotone if the shape is."""
    widths = np.pad(gaps, 1)
    bends = _made_positive(free.bends, (widths[:-1] + widths[1:]) / 2, _MOST_TURN * extent)
    slopes = _integral(gaps * (bends[:-1] + bends[1:]) / 2)
    chord = _with_values(gaps, slopes, bends).values[-1] / gaps.sum()
    first = (free.values[-1] - free.values[0]) / gaps.sum() - chord
    if shape.direction > 0:
        slopes += max(first, _MARGIN * extent)
    elif shape.direction < 0:
        slopes = slopes - slopes[-1] + min(first + slopes[-1], -_MARGIN * extent)
    else:
        slopes += first
    return _with_values(gaps, slopes, bends)
