"""Householder reductions of a symmetric matrix, given as a Fortran-ordered lower triangle."""

import numpy as np
from scipy.linalg import blas, lapack

from ...core.validation import Floats
from ...wrappers.modern import thin_plate as thin_plate_kernel

_WIDTH = 48  # Of a block of reflections, and so of the band.
_PANELS_PER_COPY = 3


def reflect(reflectors: Floats, tau: Floats, columns: Floats, *, back: bool = False) -> Floats:
    """``Q' columns``, or ``Q columns`` if ``back``, for Q as LAPACK's QR stores it."""
    # Given little work space, LAPACK does not form blocks, which pay only for large problems.
    work = 64 * (columns.shape[1] + 65) if columns.shape[1] > 4 else columns.shape[1]
    return np.asarray(lapack.dormqr("L", "N" if back else "T", reflectors, tau, columns, work)[0])


class OneStage:
    """LAPACK's reduction to tridiagonal form, which reads the whole matrix for every column."""

    def __init__(self, matrix: Floats) -> None:
        packed, self.diagonal, self.below, self._tau, _ = lapack.dsytrd(
            matrix, lower=True, overwrite_a=True, lwork=_WIDTH * len(matrix)
        )
        self._reflectors = np.asfortranarray(packed[1:, :-1])

    def rotate(self, columns: Floats, *, back: bool) -> Floats:
        result = columns.copy(order="C")
        if len(columns) > 1:
            result[1:] = reflect(self._reflectors, self._tau, columns[1:], back=back)
        return result


class TwoStages:
    """For a matrix too large for the cache: to a band by matrix products, then to tridiagonal."""

    def __init__(self, matrix: Floats) -> None:
        band = np.zeros((2 * _WIDTH, len(matrix)), order="F")
        self._panels: list[tuple[Floats, Floats]] = []
        dropped = 0
        for start in range(0, band.shape[1], _WIDTH):
            # SciPy's BLAS takes whole arrays only, so finished columns are shed now and then.
            if start - dropped == _PANELS_PER_COPY * _WIDTH:
                matrix = np.asfortranarray(matrix[start - dropped :, start - dropped :])
                dropped = start
            first, end = start - dropped, start - dropped + _WIDTH
            strip = matrix[first : end + _WIDTH, first:end].copy()
            if end < len(matrix):
                strip[_WIDTH:] = self._clear_panel(matrix, end)
            for offset in range(min(_WIDTH + 1, len(strip))):
                diagonal = strip.diagonal(-offset)
                band[offset, start : start + len(diagonal)] = diagonal
        self._sweeps = thin_plate_kernel.chase(band)
        self.diagonal, self.below = band[0].copy(), band[1, :-1].copy()

    def _clear_panel(self, matrix: Floats, end: int) -> Floats:
        """Reflect rows and columns from ``end`` on, to leave a triangle in the panel before it."""
        count = min(_WIDTH, len(matrix) - end)
        packed, block, _ = lapack.dgeqrt(count, matrix[end:, end - _WIDTH : end])
        self._panels.append((packed[:, :count], block.diagonal().copy()))
        vectors = np.zeros((len(matrix), count), order="F")
        vectors[end:] = packed[:, :count]
        vectors[end : end + count] = np.tril(packed[:count, :count], -1) + np.eye(count)
        scaled = blas.dtrmm(1.0, block, vectors, side=True)
        product = blas.dsymm(1.0, matrix, scaled, lower=True)
        update = blas.dgemm(
            -0.5, vectors, blas.dgemm(1.0, scaled, product, trans_a=True), 1.0, product
        )
        blas.dsyr2k(-1.0, vectors, update, 1.0, matrix, lower=True, overwrite_c=True)
        return np.asarray(np.triu(packed[:count]))

    def rotate(self, columns: Floats, *, back: bool) -> Floats:
        result = self._sweeps.reflect(columns, back=True) if back else columns.copy(order="F")
        for reflectors, tau in reversed(self._panels) if back else self._panels:
            rows = slice(-len(reflectors), None)
            result[rows] = reflect(reflectors, tau, result[rows], back=back)
        return result if back else self._sweeps.reflect(result, back=False)
