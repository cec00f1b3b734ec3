"""Typed calls to the Fortran 2008 kernels of the modern thin-plate engine."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import blas

from ...core.progress import interruptibly
from ...core.validation import Floats, Indices
from ..extensions import kernel, linked
from .status import checked

Integers = NDArray[np.intc]
Sides = NDArray[np.intc]  # For each constraint: 1 at its lower bound, -1 at its upper, 0 if free.
_compiled = kernel("thin_plate")
_MOST_QUICK_BOUNDS, _MOST_QUICK_EIGENVALUES = 400, 2000
_MOST_ROWS_MERGED = 500  # More are first put nearly in order by NumPy's quicker sort.


def _succeeded(status: int) -> bool:
    return checked(status, "the thin-plate spline") == 0


def distinct(points: Floats) -> tuple[Indices, Indices]:
    """The first row at each distinct point, in lexical order, and the point of each row."""
    if not len(points):
        return np.empty(0, np.intp), np.empty(0, np.intp)
    many = len(points) > _MOST_ROWS_MERGED
    order = points[:, 0].argsort() if many else np.arange(len(points), dtype=np.intc)
    first, of_row, count, status = _compiled.thin_plate_distinct(points.T, order)
    _succeeded(status)
    return first[:count].astype(np.intp), of_row.astype(np.intp)


class Sweeps(NamedTuple):
    """The orthogonal H that takes a band matrix to its tridiagonal form ``H' band H``."""

    width: int
    vectors: Floats

    def reflect(self, columns: Floats, *, back: bool) -> Floats:
        """``H' columns``, or ``H columns`` if ``back``."""
        return np.asarray(_compiled.thin_plate_reflect(self.width, self.vectors, columns, back))


def chase(band: Floats, spans: Iterable[slice] | None = None) -> Sweeps:
    """Reduce ``band``, stored as ``thin_plate_band.f90`` says, to its first two rows in place.

    The ``spans`` divide all its columns but the last among calls of the kernel.
    """
    width, n = len(band) // 2, band.shape[1]
    vectors = np.empty(n * (n - 1) // 2)
    for span in [slice(0, n - 1)] if spans is None else spans:
        _compiled.thin_plate_chase(width, band, vectors, span.start, span.stop)
    return Sweeps(width, vectors)


class TridiagonalFactor(NamedTuple):
    """``T + shift I = C C'`` with C lower bidiagonal."""

    pivot: Floats
    ratio: Floats
    trace: float

    def forward(self, columns: Floats) -> Floats:
        """``C^-1 columns``."""
        return np.asarray(_compiled.thin_plate_forward(self.pivot, self.ratio, columns.T).T)

    def backward(self, columns: Floats) -> Floats:
        """``C'^-1 columns``."""
        return np.asarray(_compiled.thin_plate_backward(self.pivot, self.ratio, columns.T).T)

    def inverse_trace(self) -> float:
        return self.trace


def factor(diagonal: Floats, below: Floats, shift: float) -> TridiagonalFactor | None:
    """The factor of ``T + shift I``, or None if that is not positive definite."""
    pivot, ratio, trace, status = _compiled.thin_plate_factor(diagonal, below, shift)
    return TridiagonalFactor(pivot, ratio, trace) if _succeeded(status) else None


def gcv_curve(
    diagonal: Floats,
    below: Floats,
    z: Floats,
    rows: int,
    sites: int,
    scatter: float,
    shifts: Floats,
) -> Floats:
    """Rows of GCV scores, their logarithmic slopes and tr(I - A); zero where indefinite."""
    curve, status = _compiled.thin_plate_gcv(diagonal, below, z, rows, sites, scatter, shifts)
    _succeeded(status)
    return np.asarray(curve)


def spectrum(diagonal: Floats, below: Floats, z: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues of T, whose entries are at most 1, and ``z`` in its eigenvectors' basis."""
    values, parts, status = interruptibly(
        _compiled.thin_plate_spectrum, diagonal, below, z, long=len(z) > _MOST_QUICK_EIGENVALUES
    )
    if not _succeeded(status):
        raise RuntimeError("the eigenvalues of the smoother did not converge")
    return values, parts


class Forces(NamedTuple):
    """The solution of the dual problem, in the terms of ``thin_plate_dual.f90``."""

    side: Integers
    tilt: Floats
    leverage: float
    mix: Floats

    @property
    def force(self) -> Floats:
        return -self.mix[0, :-1]

    def responses(self, columns: Floats) -> Floats:
        """A row of zeros above ``Z' columns``, where a last row of ``columns`` is ignored."""
        responses: Floats = blas.dgemm(1.0, self.mix, columns)
        responses[0] = 0
        return responses


def forces(
    matrix: Floats,
    ridge: Floats,
    trend: Floats,
    root: float,
    lower: Floats,
    upper: Floats,
    guess: Integers,
) -> Forces | None:
    """Solve the dual problem, or return None if rounding has made it non-convex.

    It completes the Fortran-ordered ``matrix`` in place, and adds ``ridge`` to its diagonal.
    """
    abandoned = np.zeros(1, np.intc)
    problem = matrix, ridge, trend, root, lower, upper, guess, abandoned
    try:
        side, tilt, leverage, active, mix, status = interruptibly(
            _compiled.thin_plate_forces, *problem, long=len(ridge) > _MOST_QUICK_BOUNDS
        )
    finally:
        abandoned[0] = 1
    if not _succeeded(status):
        return None
    return Forces(
        side, tilt, leverage, mix[: (active + 1) * len(matrix)].reshape(len(matrix), -1).T
    )


def bounded_scores(
    tridiagonal: tuple[Floats, Floats], dual: tuple[Floats, ...], shifts: Floats, guess: Sides
) -> tuple[Sides, Floats]:
    """For each shift a row of sides, and the sum of squares and tr(I - A), or else two zeros.

    ``dual`` holds the arguments of ``thin_plate_scan.f90`` from w to upper.
    """
    sides = guess[None].repeat(len(shifts), axis=0).T
    sides, sums, status = linked("thin_plate").thin_plate_scores(*tridiagonal, *dual, shifts, sides)
    _succeeded(status)
    return sides.T, sums.T


def radial_sums(m: int, points: Floats, knots: Floats, radial: Floats) -> Floats:
    """For each row of ``points``, the kernel of order m to each of ``knots``, times ``radial``."""
    if not (len(points) and len(knots)):
        return np.zeros(len(points))
    return np.asarray(_compiled.thin_plate_radial_sums(m, points.T, knots.T, radial))


def derivative_sums(
    power: int, exponents: Integers, factors: Floats, points: Floats, knots: Floats, radial: Floats
) -> Floats:
    """The same for a derivative, with a row for each term that ``thin_plate_sums.f90`` adds."""
    if not (len(points) and len(knots)):
        return np.zeros(len(points))
    terms = exponents.T, factors.T
    return np.asarray(
        _compiled.thin_plate_derivative_sums(power, *terms, points.T, knots.T, radial)
    )


def polynomials(
    m: int, degrees: Integers, nu: Sequence[int], reach: Floats, points: Floats
) -> Floats:
    """A row for each point, and a column for each row of ``degrees``, which must be below m."""
    if not len(points):
        return np.empty((0, len(degrees)))
    return np.asarray(_compiled.thin_plate_polynomials(m, degrees.T, nu, reach, points.T).T)
