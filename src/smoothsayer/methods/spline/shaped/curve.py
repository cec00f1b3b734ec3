"""Twice continuously differentiable cubic splines, and those from which the solver starts."""

from typing import NamedTuple

import numpy as np

from ....core.validation import Floats
from ....wrappers.modern.spline import sweep
from ..problem import Problem
from .shape import Shape

_JOINED = 1e-10
_MARGIN = 0.2  # By which a start keeps inside its shape, as a share of the mean derivative.
_MOST_TURN = 8.0  # The change of slope, over the range of the values; a parabola has 8.
_LEAST_RISE = 0.01  # Over that range too.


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

    def rises(self, gaps: Floats) -> Floats:
        """The integral of f' over each piece."""
        return gaps * (self.slopes[:-1] + gaps * (2 * self.bends[:-1] + self.bends[1:]) / 6)

    def is_joined(self, gaps: Floats, extent: float) -> bool:
        """Whether each piece ends where the next starts, for values that span about ``extent``."""
        breaks = np.abs(np.diff(self.values) - self.rises(gaps))
        return bool(breaks.max() <= _JOINED * (extent + np.abs(self.values).max()))

    def roughness(self, gaps: Floats) -> float:
        """The integral of f''^2."""
        left, right = self.bends[:-1], self.bends[1:]
        return float((gaps * left) @ (left + right) + (gaps * right) @ right) / 3


def _integral(steps: Floats) -> Floats:
    return np.concatenate([[0], np.cumsum(steps)])


def _with_values(gaps: Floats, slopes: Floats, bends: Floats) -> Curve:
    curve = Curve(np.empty(slopes.size), slopes, bends)
    curve.values[:] = _integral(curve.rises(gaps))
    return curve


def _made_positive(signed: Floats, widths: Floats, least: float, most: float) -> Floats:
    """Numbers like the positive ones among ``signed``, whose integral is at most ``most``.

    Their margin is a share of the mean size, whose integral counts as ``least`` at least.
    """
    positive = np.maximum(signed, 0)
    positive += _MARGIN * max(float(widths @ np.abs(signed)), least) / widths.sum()
    return positive * min(1, most / float(widths @ positive))


def rising_start(problem: Problem, lam: float, free: Curve, extent: float) -> tuple[Curve, Floats]:
    """A strictly rising curve like ``free``, and the middle Bernstein coefficients of its slope.

    Those, with the slopes at the two ends, are the coefficients of the slope in B-splines.
    """
    from scipy.optimize import isotonic_regression

    # The best rising sequence, smoothed again, is nearer the goal and saves an eighth of the steps.
    gaps, rising = problem.gaps, isotonic_regression(free.values).x
    near = Curve.of(sweep(gaps, rising, problem.site_variances, lam).taylor)
    middles = near.slopes[:-1] + gaps * near.bends[:-1] / 2
    widths = np.pad(gaps, 1)
    terms = np.r_[near.slopes[0], middles, near.slopes[-1]]
    terms = _made_positive(terms, widths, _LEAST_RISE * extent, extent)
    spans = widths[:-1] + widths[1:]
    slopes = terms[:-1] * (widths[1:] / spans) + terms[1:] * (widths[:-1] / spans)
    return _with_values(gaps, slopes, 2 * np.diff(terms) / spans), terms[1:-1]


def convex_start(gaps: Floats, free: Curve, extent: float, shape: Shape) -> Curve:
    """A strictly convex curve like ``free``, and strictly monotone if the shape is."""
    widths = np.pad(gaps, 1)
    bends = _made_positive(
        free.bends, (widths[:-1] + widths[1:]) / 2, _LEAST_RISE * extent, _MOST_TURN * extent
    )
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
