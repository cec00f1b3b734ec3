"""Starting curves, from linear fits in which f^(nu) is constant on each cell of a coarse mesh."""

from collections.abc import Iterator
from functools import cached_property
from math import factorial, sqrt
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from ...core.validation import Floats
from ...wrappers.modern.wp import Linear, broken_line
from .curve import Curve
from .problem import Problem

# Of the pilot fits, as shares of the mean distance between zeros.
_BANDWIDTHS = np.array([0.2, 0.1, 0.05])


class Shape(NamedTuple):
    """Where f^(nu) changes sign, and its sign to the right of the last such place."""

    sign: int
    zeros: Floats

    @property
    def knots(self) -> int:
        """Enough for h to vary within each lobe of a start."""
        return 2 * self.zeros.size + 4


class LinearModel:
    """Least squares for f^(nu) at the middles of the cells, with the free polynomial taken out."""

    def __init__(self, problem: Problem) -> None:
        sample, nu = problem.sample, problem.derivative
        self.problem = problem
        self.nodes = problem.mesh
        self.widths = _differences(self.nodes)
        self.middles = self.nodes[:-1] + self.widths / 2
        self._places: dict[int, tuple[Floats, Floats]] = {}

        # Tied rows count as one, which keeps the matrices small.
        share = np.maximum(sample.weights * sample.trust, 1e-250)
        total = np.add.reduceat(share, sample.site_starts)
        y = np.add.reduceat(share * sample.y, sample.site_starts) / total
        self._total_weight = float(total.sum())
        x, root = sample.x[sample.site_starts], np.sqrt(total / self._total_weight)
        ramps = np.maximum(x[:, None] - self.nodes, 0) ** nu / factorial(nu)
        columns = np.column_stack([ramps[:, :-1] - ramps[:, 1:], y]) * root[:, None]
        taylor = np.column_stack([root * x**j / factorial(j) for j in range(nu)])
        polynomial = np.linalg.pinv(taylor) @ columns
        columns = np.ascontiguousarray((columns - taylor @ polynomial).T)
        self._linear = Linear(self.nodes, columns[:-1], columns[-1], polynomial)
        self.design, self.target = columns[:-1].T, columns[-1]
        self._squares = float(self.target @ self.target)

    @cached_property
    def pilots(self) -> list[Floats]:
        """f^(nu) of fits that are free of any shape: three smoothed ones, and a polynomial."""
        sections = self.problem.max_zeros + self.problem.derivative
        return [*self._smoothed(_BANDWIDTHS / sections), self._polynomial_pilot()]

    def _smoothed(self, bandwidths: Floats) -> Iterator[Floats]:
        """f^(nu) of fits that penalise the square of f^(nu+1), as a smoothing spline would."""
        gaps = np.maximum(_differences(self.middles), 0.1 / self.middles.size)
        slopes = _differences(np.eye(self.middles.size)) / np.sqrt(gaps)[:, None]
        roughness, normal = slopes.T @ slopes, self.design.T @ self.design
        for bandwidth in bandwidths:
            matrix = normal + bandwidth ** (2 * self.problem.derivative + 2) * roughness
            # A trace of ridge keeps the matrix regular when the sites crowd together.
            matrix.flat[:: len(matrix) + 1] *= 1 + 1e-14
            yield np.linalg.solve(matrix, self.design.T @ self.target)

    def _polynomial_pilot(self) -> Floats:
        """f^(nu) of the least-squares fit in which it is a polynomial: the limit of large lam."""
        degrees = np.arange(self.problem.max_zeros + 1)
        chebyshev = np.cos(np.arccos(2 * self.middles - 1)[:, None] * degrees)
        solution = np.linalg.lstsq(self.design @ chebyshev, self.target, rcond=1e-12)[0]
        return np.asarray(chebyshev @ solution)

    def polynomial_start(self) -> Curve:
        h, k = np.zeros(self.nodes.size), self.problem.penalty_order
        controls, states, _ = self._linear.scaled_start(h[1:], h, k)
        return Curve(0, np.empty(0), k, self.nodes, controls, states)

    def level_start(self, shape: Shape) -> Curve | None:
        """The best curve of this shape with constant h, unless its sign is the other one."""
        factor = shape.sign * (self.middles[:, None] - shape.zeros).prod(axis=1)
        return self._scaled(shape, factor, np.zeros(self.nodes.size))

    def convex_start(self, shape: Shape, n_knots: int) -> Curve | None:
        """A curve near the best f^(nu) of this shape that is a broken line times a fixed function.

        Finding that is a convex problem. None means that its answer is 0.
        """
        knots, position = self._knots(n_knots)
        # A little ridge shares the curvature among neighbouring knots.
        ridge = 0.1 / n_knots**self.problem.derivative
        factor, envelope, columns, norms = self._linear.shape_columns(
            *shape, position, n_knots, ridge
        )
        heights = self._non_negative_fit(columns) / norms
        if not np.count_nonzero(heights):
            return None
        h = broken_line(position, envelope, heights)
        if self.problem.penalty_order == 2:
            # Kinks would cost dearly, so round them off from one knot to the next.
            slopes = _differences(np.interp(knots, self.nodes, h)) / _differences(knots)
            h = _integral(np.interp(self.middles, _at_middles(knots), slopes) * self.widths, h[0])
        # The penalty may be no more than the misfit that the curve can remove.
        affordable = self._total_weight * self._squares / 4
        return self._scaled(shape, factor, h, affordable / self.problem.lam)

    def _knots(self, count: int) -> tuple[Floats, Floats]:
        """Knots that are even in a blend of rank and x, and each node's position among them."""
        if count not in self._places:
            blend = np.linspace(0, 1, self.nodes.size) + self.nodes
            knots = np.interp(np.linspace(blend[0], blend[-1], count), blend, self.nodes)
            self._places[count] = knots, np.interp(self.nodes, knots, np.arange(count))
        return self._places[count]

    def _non_negative_fit(self, columns: Floats) -> Floats:
        (rows, count), length = columns.shape, sqrt(self._squares) or 1.0
        target = np.zeros(rows)
        target[: self.target.size] = self.target / length
        try:
            return np.asarray(nnls(columns, target, maxiter=30 * count)[0] * length)
        except (RuntimeError, np.linalg.LinAlgError):
            return np.full(count, length)  # SciPy before 1.15 can fail on ill-conditioned columns.

    def _scaled(
        self, shape: Shape, factor: Floats, h: Floats, roughest: float = np.inf
    ) -> Curve | None:
        """The curve with the best constant added to h, if there is one."""
        k = self.problem.penalty_order
        controls, states, found = self._linear.scaled_start(factor, h, k, roughest)
        return Curve(shape.sign, shape.zeros, k, self.nodes, controls, states) if found else None


def _at_middles(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _differences(values: Floats) -> Floats:
    """`np.diff` without its checks, which cost more than the arithmetic on a coarse mesh."""
    return values[1:] - values[:-1]


def _integral(gains: Floats, first: float) -> Floats:
    return np.concatenate([[first], gains]).cumsum()
