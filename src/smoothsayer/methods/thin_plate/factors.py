"""Two ways to solve with ``B + shift I``: Cholesky for one shift, tridiagonal form for many."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Protocol

import numpy as np
from scipy.linalg import blas, lapack

from ...core.validation import Floats
from ...wrappers.modern import in_place
from ...wrappers.modern import thin_plate as thin_plate_kernel
from .pieces import WORK, by_columns, spans
from .reflections import OneStage, TwoStages

_WIDEST_STRIP = 256
_MOST_ROWS_IN_ONE_STAGE = 1500  # About where LAPACK starts to wait for memory.


class Factor(Protocol):
    """C in ``B + shift I = C C'``."""

    def forward(self, columns: Floats) -> Floats: ...
    def backward(self, columns: Floats) -> Floats: ...
    def inverse_trace(self) -> float: ...


class Reduction(Protocol):
    """B in a basis that `rotate` leads into and `unrotate` out of."""

    def rotate(self, columns: Floats) -> Floats: ...
    def unrotate(self, columns: Floats) -> Floats: ...
    def multiply(self, columns: Floats) -> Floats: ...
    def factor(self, shift: float) -> Factor | None: ...


class Cholesky:
    """B as it is, in the lower triangle of a Fortran-ordered array."""

    def __init__(self, matrix: Floats) -> None:
        self._matrix = matrix
        self._last: tuple[float, CholeskyFactor | None] | None = None

    def rotate(self, columns: Floats) -> Floats:
        return columns

    def unrotate(self, columns: Floats) -> Floats:
        return columns

    def multiply(self, columns: Floats) -> Floats:
        times = partial(blas.dsymm, 1.0, self._matrix, lower=True)
        return by_columns(times, columns, 2 * self._matrix.size)

    def factor(self, shift: float) -> "CholeskyFactor | None":
        """The last factor is kept, since a shape is enforced by many fits at one shift."""
        if self._last is None or self._last[0] != shift:
            self._last = None  # Frees its memory first.
            self._last = shift, self._factor(shift)
        return self._last[1]

    def _factor(self, shift: float) -> "CholeskyFactor | None":
        shifted = self._matrix.copy(order="F")
        shifted[np.diag_indices_from(shifted)] += shift
        return cholesky(shifted)


def cholesky(matrix: Floats) -> "CholeskyFactor | None":
    """Of the lower triangle of ``matrix``, which it may overwrite."""
    matrix = np.asfortranarray(matrix)
    whole = len(matrix) ** 3 / 3 <= WORK
    for span in spans(len(matrix), 0 if whole else matrix.size, "factorising"):
        block, failed = lapack.dpotrf(matrix[span, span], lower=True, overwrite_a=True, clean=False)
        if failed:
            return None
        if whole:
            return CholeskyFactor(block)
        matrix[span, span] = block
        panel, rest = matrix[span.stop :, span], matrix[span.stop :, span.stop :]
        if len(rest):
            in_place.call("dtrsm", "R", "L", "T", "N", *panel.shape, 1.0, block, panel)
            in_place.call("dsyrk", "L", "N", *panel.shape, -1.0, panel, 1.0, rest)
    return CholeskyFactor(matrix)


class CholeskyFactor:
    def __init__(self, lower: Floats) -> None:
        self._lower = lower

    def forward(self, columns: Floats) -> Floats:
        solve = partial(blas.dtrsm, 1.0, self._lower, lower=True)
        return by_columns(solve, columns, self._lower.size)

    def backward(self, columns: Floats) -> Floats:
        solve = partial(blas.dtrsm, 1.0, self._lower, lower=True, trans_a=True)
        return by_columns(solve, columns, self._lower.size)

    def inverse_trace(self) -> float:
        return self._inverse_trace

    @cached_property
    def _inverse_trace(self) -> float:
        if len(self._lower) ** 3 / 3 <= WORK:
            inverse = lapack.dtrtri(self._lower, lower=True)[0]
            # By columns: the upper triangle is not zero, and a masked copy would cost a matrix.
            return float(sum(column[j:] @ column[j:] for j, column in enumerate(inverse.T)))
        return sum(blas.ddot(strip.ravel("K"), strip.ravel("K")) for _, strip in self._strips())

    def _strips(self) -> Iterator[tuple[slice, Floats]]:
        """Some columns of C^-1 at a time, without the rows of zeros above them."""
        size = len(self._lower)
        cost = max(self._lower.size, WORK / _WIDEST_STRIP)
        for span in spans(size, cost, "inverting"):
            strip = np.eye(size - span.start, span.stop - span.start, order="F")
            corner = self._lower[span.start :, span.start :]
            in_place.call("dtrsm", "L", "L", "N", "N", *strip.shape, 1.0, corner, strip)
            yield span, strip

    def inverse(self) -> Floats:
        """Of ``B + shift I``, in the lower triangle."""
        if 2 * len(self._lower) ** 3 / 3 <= WORK:
            return np.asarray(lapack.dpotri(self._lower, lower=True)[0])
        inverse = np.zeros_like(self._lower)
        for span, strip in self._strips():
            corner = self._lower[span.start :, span.start :]
            in_place.call("dtrsm", "L", "L", "T", "N", *strip.shape, 1.0, corner, strip)
            inverse[span.start :, span] = strip
        return inverse

    def log_determinant(self) -> float:
        return 2 * float(np.log(self._lower.diagonal()).sum())


class Tridiagonal:
    """B = H T H'. It overwrites the matrix, and forms neither H nor any eigenvector."""

    def __init__(self, matrix: Floats) -> None:
        self._steps = (TwoStages if len(matrix) > _MOST_ROWS_IN_ONE_STAGE else OneStage)(matrix)
        self.diagonal = self._steps.diagonal
        self.below = np.concatenate([[0.0], self._steps.below])

    def rotate(self, columns: Floats) -> Floats:
        return self._steps.rotate(columns, back=False)

    def unrotate(self, columns: Floats) -> Floats:
        return self._steps.rotate(columns, back=True)

    def multiply(self, columns: Floats) -> Floats:
        product = self.diagonal[:, None] * columns
        product[1:] += self.below[1:, None] * columns[:-1]
        product[:-1] += self.below[1:, None] * columns[1:]
        return np.asarray(product)

    def factor(self, shift: float) -> Factor | None:
        return thin_plate_kernel.factor(self.diagonal, self.below, shift)
