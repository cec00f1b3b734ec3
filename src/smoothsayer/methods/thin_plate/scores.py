"""The scores of the fit without bounds, at many shifts for the price of a few.

A curve has three rows: the score, its logarithmic slope, and tr(I - A) over the distinct sites.
All three are 0 at a shift that rounding error leaves unsolvable.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np

from ...core.validation import Floats
from ...wrappers.modern import thin_plate as thin_plate_kernel
from .factors import Cholesky, CholeskyFactor, Reduction, Tridiagonal
from .system import System

Rule = Literal["gcv", "reml"]
RULES: tuple[Rule, ...] = ("gcv", "reml")

NEGLIGIBLE_DF = 1e-3  # A search ends this close to the polynomial and to the interpolant.
_WINDOW = 1e6  # The ratio of the shifts that one spectrum serves; it loses three digits each way.


class _Sums(NamedTuple):
    """With R = shift (B + shift I)^-1, which is I - A, and z the tail of the data."""

    freedom: float  # tr R
    squares: float  # z'R^2 z
    objective: float  # z'R z
    log_determinant: float  # Of R.


def _reml(system: System[Reduction], sums: _Sums | None) -> tuple[float, float, float]:
    """The restricted likelihood as a score in the units of GCV, which is to be least."""
    if sums is None:
        return 0.0, 0.0, 0.0
    contrasts = system.data.rows - system.polynomial_count
    objective = sums.objective + system.data.scatter
    slope = (sums.objective - sums.squares) / objective if objective else 0.0
    slope -= (len(system.tail) - sums.freedom) / contrasts
    return objective / contrasts * math.exp(-sums.log_determinant / contrasts), slope, sums.freedom


def _tridiagonal_sums(form: Tridiagonal, tail: Floats, shift: float) -> _Sums | None:
    factor = thin_plate_kernel.factor(form.diagonal, form.below, shift)
    if factor is None:
        return None
    half = factor.forward(tail[:, None])
    residuals = shift * factor.backward(half)
    return _Sums(
        shift * factor.inverse_trace(),
        float(np.sum(residuals**2)),
        shift * float(np.sum(half**2)),
        float(np.log(shift / factor.pivot).sum()),
    )


class _Spectrum:
    """The eigenvalues of R at one shift, from which R follows at shifts nearby.

    If the weights differ widely, a reduction of B itself drowns the light rows in the rounding
    error of the heavy ones. Cholesky's method does not, and R has no entry above 1.
    """

    def __init__(self, factor: CholeskyFactor, tail: Floats, shift: float) -> None:
        self._shift = shift
        form, half = Tridiagonal(shift * factor.inverse()), factor.forward(tail[:, None])
        residuals = form.rotate(shift * factor.backward(half))[:, 0]
        values, parts = thin_plate_kernel.spectrum(form.diagonal, form.below, residuals)
        self._values, self._squares = np.clip(values, 0.0, 1.0), parts**2
        self._objective = shift * float(np.sum(half**2))
        self._log_determinant = len(tail) * math.log(shift) - factor.log_determinant()

    def _growth(self, shift: float) -> Floats:
        """The factor by which each eigenvalue of R grows on the way to ``shift``."""
        ratio = shift / self._shift
        return np.asarray(ratio / (1 - self._values + ratio * self._values))

    def sums(self, shift: float) -> _Sums:
        ratio, growth = shift / self._shift, self._growth(shift)
        return _Sums(
            float(self._values @ growth),
            float(self._squares @ growth**2),
            ratio * self._objective + (1 - ratio) * float(self._squares @ growth),
            self._log_determinant + float(np.log(growth).sum()),
        )

    def gcv(self, shift: float, rows: int, ties: int, scatter: float) -> tuple[float, float, float]:
        growth = self._growth(shift)
        values, parts = self._values * growth, self._squares * growth**2
        freedom, squares = float(values.sum()), float(parts.sum()) + scatter
        slope = float(parts @ (1 - values)) / squares if squares else 0.0
        slope -= float(values @ (1 - values)) / (ties + freedom)
        return rows * squares / (ties + freedom) ** 2, 2 * slope, freedom


def _graded_curve(
    system: System[Reduction], form: Cholesky, rule: Rule
) -> Callable[[Floats], Floats]:
    data = system.data
    spectra: dict[int, _Spectrum | None] = {}

    def point(shift: float) -> tuple[float, float, float]:
        window = round(math.log(shift / system.trace, _WINDOW))
        if window not in spectra:
            middle = system.trace * _WINDOW**window
            factor = form.factor(middle)
            spectra[window] = _Spectrum(factor, system.tail, middle) if factor else None
        if (spectrum := spectra[window]) is None:
            return 0.0, 0.0, 0.0
        if rule == "reml":
            return _reml(system, spectrum.sums(shift))
        return spectrum.gcv(shift, data.rows, data.rows - len(data.sites), data.scatter)

    def curve(shifts: Floats) -> Floats:
        """Of a rising grid, the shifts below one that interpolates are not worth a spectrum."""
        rising = bool((np.diff(shifts) > 0).all())
        points = np.zeros((3, len(shifts)))
        for i in reversed(range(len(shifts))):
            points[:, i] = point(shifts[i])
            if points[2, i] < NEGLIGIBLE_DF / 2 and rising:
                break
        return points

    return curve


def curve_of(system: System[Reduction], rule: Rule) -> tuple[Callable[[Floats], Floats], float]:
    """The curve of ``rule`` as a function of the shifts, and the least shift worth scoring."""
    data, form, tail = system.data, system.form, system.tail
    if isinstance(form, Cholesky):
        lightest = float(data.weights[-1] / data.weights[len(data.weights) // 2]) ** 2
        return _graded_curve(system, form, rule), system.resolution * lightest
    assert isinstance(form, Tridiagonal)

    def curve(shifts: Floats) -> Floats:
        if rule == "reml":
            return np.transpose([_reml(system, _tridiagonal_sums(form, tail, s)) for s in shifts])
        return thin_plate_kernel.gcv_curve(
            form.diagonal, form.below, tail, data.rows, len(data.sites), data.scatter, shifts
        )

    return curve, system.resolution
