"""The spline on given knots, as a ridge regression that one factorisation solves for every shift.

The radial coefficients c must be orthogonal to the polynomials at the knots, and cost c'Kc for the
kernel matrix K of the knots. With c = lift e they cost e'e. A QR factorisation
of the weighted rows, polynomials first, and a rotation of e then leave

    |head - triangle trend - coupling e|^2 + |tail - sqrt(spectrum) e|^2 + shift e'e + rest.

The spectrum approximates the largest eigenvalues of B in `system`, and is these if every site is
a knot.
"""

import numpy as np
from scipy.linalg import lapack, solve_triangular

from ....core.progress import report
from ....core.validation import Floats
from ..pieces import WORK, spans
from ..problem import Observations
from ..reflections import reflect
from ..space import BLOCK_ENTRIES, EPSILON, Space, Surface

_MOST_ROWS_AT_ONCE = 2048  # More would leave the processor's cache.
_PINNED = 100.0  # Times the median weight. The rounding error of heavier rows stays in them.
_SQUARABLE = 1e-10  # The least ratio of eigenvalues that the product A'A resolves well enough.


def kernel_matrix(space: Space, points: Floats, knots: Floats) -> Floats:
    matrix, height = np.empty((len(points), len(knots))), max(1, BLOCK_ENTRIES // len(knots))
    for start in range(0, len(points), height):
        matrix[start : start + height] = space.kernel(points[start : start + height], knots)
    return matrix


def _lift(space: Space, knots: Floats) -> Floats:
    """Columns of radial coefficients, which are orthonormal in the penalty."""
    reflectors, tau = lapack.dgeqrf(space.polynomials(knots))[:2]
    count, kernel = len(tau), kernel_matrix(space, knots, knots)
    ridge = EPSILON * float(np.abs(kernel).sum(axis=1).max())
    penalty = reflect(reflectors, tau, reflect(reflectors, tau, kernel.T).T)[count:, count:]
    del kernel
    # Knots that nearly coincide make this singular to working precision.
    while True:
        penalty[np.diag_indices_from(penalty)] += ridge
        try:
            factor = np.linalg.cholesky(penalty)
            break
        except np.linalg.LinAlgError:
            ridge *= 8
    del penalty
    lift = np.eye(len(knots), len(factor), -count, order="F")
    for columns in spans(len(factor), 2 * factor.size, "factorising the knots"):
        lift[count:, columns] = solve_triangular(
            factor, lift[count:, columns], trans="T", lower=True, check_finite=False
        )
        lift[:, columns] = reflect(reflectors, tau, lift[:, columns], back=True)
    return lift


def _triangle(data: Observations, knots: Floats, count: int) -> Floats:
    """R in the QR factorisation of the weighted [polynomials, kernels, means]."""
    width = count + len(knots) + 1
    triangle = np.zeros((width, width), order="F")
    cost = max(2 * triangle.size, WORK / _MOST_ROWS_AT_ONCE)
    for rows in spans(len(data.sites), cost, f"fitting {len(knots)} knots"):
        sites = data.sites[rows]
        block = np.empty((len(sites), width), order="F")
        block[:, :count], block[:, -1] = data.space.polynomials(sites), data.means[rows]
        block[:, count:-1] = kernel_matrix(data.space, knots, sites).T
        block *= data.weights[rows, None]
        triangle = lapack.dtpqrt(
            0, min(32, width), triangle, block, overwrite_a=True, overwrite_b=True
        )[0]
    return triangle


def _singular(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """U, s and V of the singular value decomposition; by eigenvalues, if that is accurate."""
    values, right = np.linalg.eigh(matrix.T @ matrix)
    if values[0] > _SQUARABLE * values[-1]:
        return matrix @ right / np.sqrt(values), np.sqrt(values), right
    del right
    report("resolving the finest detail")
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    return left, values, right.T


class Regression:
    """The terms of the module's formula. ``lift`` has the rotation in it."""

    def __init__(self, data: Observations, knots: Floats) -> None:
        self.data, self.knots = data, knots
        lift = _lift(data.space, knots)
        count = self.polynomial_count = len(knots) - lift.shape[1]
        whole = _triangle(data, knots, count)
        self.triangle, self.head = whole[:count, :count].copy(), whole[:count, -1].copy()
        lifted, means = whole[:, count:-1] @ lift, whole[count:, -1].copy()
        del whole
        bulk = float(np.sum(np.minimum(data.weights, _PINNED * np.median(data.weights)) ** 2))
        # If z is a polynomial, what is left of it is rounding error, which is nothing to smooth.
        rounding = min(EPSILON * (16 + abs(data.level) / data.scale), 1e-12)
        if means @ means <= rounding**2 * bulk:
            means[:] = 0
        left, values, right = _singular(lifted[count:])
        # Combinations of knots that no site can tell from zero get no coefficient.
        seen = values > 16 * EPSILON * values.max()
        self.spectrum, self.tail = seen * values**2, seen * (means @ left)
        self.rest = float(np.sum((means - left @ self.tail) ** 2))
        self.lift, self.coupling = lift @ right, lifted[:count] @ right
        self.trace = max(float(self.spectrum.sum()), EPSILON**2)
        # Below this, the fit is that of least squares to a millionth of each degree of freedom.
        self.least_shift = 1e-6 * float(self.spectrum.min(where=seen, initial=self.trace))
        # Kernel values are at most 1, so a smaller shift drowns in their rounding error.
        self.resolution = 4 * EPSILON * bulk

    def surface(self, bent: Floats, tilt: Floats | float = 0.0) -> Surface:
        """For e = ``bent``, and the trend that leaves -``tilt`` in the first term."""
        data = self.data
        trend = solve_triangular(self.triangle, self.head + tilt - self.coupling @ bent)
        return Surface(data.space, self.knots, self.lift @ bent, trend, data.level, data.scale)

    def stiffness(self, shift: float) -> Floats:
        """The curvature of the criterion along each part of e."""
        return np.where(self.spectrum > 0, self.spectrum + shift, max(shift, self.least_shift))

    def bent(self, shift: float) -> Floats:
        """The e of the fit without bounds."""
        return np.asarray(np.sqrt(self.spectrum) * self.tail / self.stiffness(shift))

    def df(self, shift: float) -> float:
        return float(self.polynomial_count + np.sum(self.spectrum / self.stiffness(shift)))

    def rows(self, points: Floats) -> Floats:
        """For each point, the derivatives of its value by tilt and then by e."""
        space = self.data.space
        p = solve_triangular(self.triangle, space.polynomials(points).T, "T", check_finite=False).T
        return np.hstack(
            [p, kernel_matrix(space, points, self.knots) @ self.lift - p @ self.coupling]
        )
