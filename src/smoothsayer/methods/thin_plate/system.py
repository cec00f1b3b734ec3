"""The equations of the unconstrained spline, with the polynomials projected out.

With weighted kernel matrix K and polynomials T = Q [R; 0], the coefficients c and d solve

    (K + shift I) c + T d = z,    T'c = 0.

Write Q'KQ = [A, C'; C, B] and Q'z = [head; tail]. Then c = Q [0; e] with (B + shift I) e = tail,
B is positive definite, and the weighted residuals are shift * c.
"""

from collections.abc import Callable
from copy import copy
from typing import Generic, Self, TypeVar

import numpy as np
from scipy.linalg import blas, lapack

from ...core.progress import report
from ...core.validation import Floats, Indices
from .factors import Reduction
from .problem import Observations
from .reflections import reflect
from .space import BLOCK_ENTRIES, EPSILON

Form = TypeVar("Form", bound=Reduction, covariant=True)


class System(Generic[Form]):
    """``corner`` is A, ``triangle`` is R and ``form`` holds B, in whose basis C and tail are."""

    def __init__(self, data: Observations, reduce: Callable[[Floats], Form]) -> None:
        self.data = data
        weights = data.weights
        polynomials = data.space.polynomials(data.sites) * weights[:, None]
        count = self.polynomial_count = polynomials.shape[1]
        self._reflectors, block, _ = lapack.dgeqrt(count, polynomials)
        self._tau = block.diagonal().copy()
        self.triangle = np.triu(self._reflectors[:count])

        # Q = I - V F V', so Q'KQ = K - V Y' - Y V' with Y = K V F - V F'V'K V F / 2.
        vectors = np.tril(self._reflectors, -1) + np.eye(*polynomials.shape)
        scaled = vectors @ np.triu(block)
        border = data.space.kernel(data.sites, data.sites[:count])
        border *= np.outer(weights, weights[:count])
        matrix = self._trailing_kernel()
        update = border @ scaled[:count]
        update[:count] += border[count:].T @ scaled[count:]
        update[count:] += blas.dsymm(1.0, matrix, scaled[count:], lower=True)
        update -= vectors @ (scaled.T @ update) / 2
        border -= vectors @ update[:count].T + update @ vectors[:count].T
        matrix = blas.dsyr2k(
            -1.0, vectors[count:], update[count:], 1.0, matrix, lower=True, overwrite_c=True
        )

        # Kernel values are at most 1, so a smaller shift drowns in the rounding error of B.
        self.resolution = 4 * EPSILON * len(weights) * float(weights[len(weights) // 2]) ** 2
        self.trace = max(float(matrix.trace()), self.resolution)
        self.form = reduce(matrix)
        self.corner = border[:count]
        self.coupling = self.form.rotate(border[count:])
        self._split_means()

    def for_values(self, data: Observations) -> Self:
        """The system of other values at the same sites and weights, with no new factorisation."""
        other = copy(self)
        other.data = data
        other._split_means()
        return other

    def _split_means(self) -> None:
        data, weights = self.data, self.data.weights
        self.head, self.tail = (part[:, 0] for part in self.split((weights * data.means)[:, None]))
        # If z is a polynomial, the tail is its rounding error, which is nothing to smooth.
        rounding = EPSILON * (4 + abs(data.level) / data.scale)
        if np.linalg.norm(self.tail) <= min(rounding, 1e-12) * np.sqrt(len(weights)):
            self.tail = np.zeros_like(self.tail)

    def _trailing_kernel(self) -> Floats:
        """The lower triangle of K without its first M rows and columns."""
        data = self.data
        sites, weights = data.sites[self.polynomial_count :], data.weights[self.polynomial_count :]
        weighted = weights[0] != 1 or weights[-1] != 1
        if len(sites) ** 2 <= BLOCK_ENTRIES and not weighted:
            return data.space.kernel(sites, sites).T
        matrix = np.zeros((len(sites), len(sites)))
        height = max(1, BLOCK_ENTRIES // len(sites))
        for start in range(0, len(sites), height):
            if start and not start % (64 * height):
                report("forming the kernel matrix", start, len(sites))
            rows = slice(start, start + height)
            block = data.space.kernel(sites[rows], sites[start:])
            if weighted:
                block *= np.outer(weights[rows], weights[start:])
            matrix[rows, start:] = block
        return matrix.T

    def split(self, columns: Floats) -> tuple[Floats, Floats]:
        """The first M rows of ``Q' columns``, and the others in the basis of ``form``."""
        rotated = reflect(self._reflectors, self._tau, columns)
        count = self.polynomial_count
        return rotated[:count], self.form.rotate(rotated[count:])

    def unit_columns(self, sites: Indices) -> tuple[Floats, Floats]:
        """The `split` of the columns that pick the unweighted values at these ``sites``."""
        unit = np.zeros((len(self.data.sites), len(sites)), order="F")
        unit[sites, np.arange(len(sites))] = np.sqrt(self.data.weights[sites] ** -2)
        return self.split(unit)

    def join(self, head: Floats, tail: Floats) -> Floats:
        """The inverse of `split`."""
        rotated = np.concatenate([head, self.form.unrotate(tail)])
        return reflect(self._reflectors, self._tau, rotated, back=True)
