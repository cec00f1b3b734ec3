"""Two ways to solve with ``B + shift I``: Cholesky for one shift, tridiagonal form for many."""

from typing import Protocol

import numpy as np
from scipy.linalg import blas, lapack

from ...core.validation import Floats
from ...wrappers.modern import thin_plate as thin_plate_kernel
from .reflections import OneStage, TwoStages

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
        return np.asarray(blas.dsymm(1.0, self._matrix, columns, lower=True))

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
    """It overwrites the lower triangle of the Fortran-ordered ``matrix``."""
    lower, failed = lapack.dpotrf(matrix, lower=True, overwrite_a=True, clean=False)
    return None if failed else CholeskyFactor(lower)


class CholeskyFactor:
    def __init__(self, lower: Floats) -> None:
        self._lower = lower

    def forward(self, columns: Floats) -> Floats:
        return np.asarray(blas.dtrsm(1.0, self._lower, columns, lower=True))

    def backward(self, columns: Floats) -> Floats:
        return np.asarray(blas.dtrsm(1.0, self._lower, columns, lower=True, trans_a=True))

    def inverse_trace(self) -> float:
        inverse = lapack.dtrtri(self._lower, lower=True)[0]
        # By columns: the upper triangle is not zero, and a masked copy would cost a matrix.
        return float(sum(column[j:] @ column[j:] for j, column in enumerate(inverse.T)))

    def inverse(self) -> Floats:
        """Of ``B + shift I``, in the lower triangle."""
        return np.asarray(lapack.dpotri(self._lower, lower=True)[0])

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
