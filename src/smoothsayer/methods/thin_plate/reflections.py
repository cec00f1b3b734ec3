"""Householder reductions of a symmetric matrix, given as a Fortran-ordered lower triangle."""

from functools import partial

import numpy as np
from scipy.linalg import blas, lapack

from ...core.progress import report
from ...core.validation import Floats
from ...wrappers.modern import in_place
from ...wrappers.modern import thin_plate as thin_plate_kernel
from .pieces import SLOW, by_columns, spans

_WIDTH = 48  # Of a block of reflections, and so of the band.
# Finished columns are left out of the products this many at a time. Another number would round
# differently, and the faithful engine, which starts from the lam found here, must keep its bits.
_SHED = 3 * _WIDTH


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
            turn = partial(reflect, self._reflectors, self._tau, back=back)
            result[1:] = by_columns(turn, columns[1:], 2 * self._reflectors.size)
        return result


class TwoStages:
    """For a matrix too large for the cache: to a band by matrix products, then to tridiagonal."""

    def __init__(self, matrix: Floats) -> None:
        matrix = np.asfortranarray(matrix)
        band = np.zeros((2 * _WIDTH, len(matrix)), order="F")
        self._panels: list[tuple[Floats, Floats]] = []
        size = len(matrix)
        for start in range(0, size, _WIDTH):
            report("reducing the kernel matrix", start, size)
            end = start + _WIDTH
            strip = matrix[start : end + _WIDTH, start:end].copy()
            if end < size:
                shed = start - start % _SHED
                strip[_WIDTH:] = self._clear_panel(matrix[end:, start:end], matrix[shed:, shed:])
            for offset in range(min(_WIDTH + 1, len(strip))):
                diagonal = strip.diagonal(-offset)
                band[offset, start : start + len(diagonal)] = diagonal
        sweeps = spans(size - 1, SLOW * 12 * _WIDTH * size, "reducing the band")
        self._sweeps = thin_plate_kernel.chase(band, sweeps)
        self.diagonal, self.below = band[0].copy(), band[1, :-1].copy()

    def _clear_panel(self, panel: Floats, rest: Floats) -> Floats:
        """The triangle that reflections leave of ``panel``.

        They act on both sides of ``rest``, whose last rows are those of the panel.
        """
        count, first = min(panel.shape), len(rest) - len(panel)
        packed, block, _ = lapack.dgeqrt(count, panel)
        self._panels.append((packed[:, :count], block.diagonal().copy()))
        vectors = np.zeros((len(rest), count), order="F")
        vectors[first:] = packed[:, :count]
        vectors[first : first + count] = np.tril(packed[:count, :count], -1) + np.eye(count)
        scaled, product = blas.dtrmm(1.0, block, vectors, side=True), np.empty_like(vectors)
        in_place.call("dsymm", "L", "L", *scaled.shape, 1.0, rest, scaled, 0.0, product)
        update = blas.dgemm(
            -0.5, vectors, blas.dgemm(1.0, scaled, product, trans_a=True), 1.0, product
        )
        in_place.call("dsyr2k", "L", "N", *vectors.shape, -1.0, vectors, update, 1.0, rest)
        return np.asarray(np.triu(packed[:count]))

    def rotate(self, columns: Floats, *, back: bool) -> Floats:
        cost = SLOW * 2 * len(columns) ** 2
        return by_columns(partial(self._rotate, back=back), columns, cost, fewest=2)

    def _rotate(self, columns: Floats, *, back: bool) -> Floats:
        result = self._sweeps.reflect(columns, back=True) if back else columns.copy(order="F")
        for reflectors, tau in reversed(self._panels) if back else self._panels:
            rows = slice(-len(reflectors), None)
            result[rows] = reflect(reflectors, tau, result[rows], back=back)
        return result if back else self._sweeps.reflect(result, back=False)
