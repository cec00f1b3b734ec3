"""Starting curves, from linear fits in which f^(nu) is constant on each cell of a coarse mesh."""

from collections.abc import Iterator
from math import factorial
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from ...core.validation import Floats
from .curve import Curve
from .problem import Problem

_FLOOR = 0.1  # Where the best f^(nu) is 0, a start takes this share of a typical value.


class Shape(NamedTuple):
    """Where f^(nu) changes sign, and its sign to the right of the last such place."""

    sign: int
    zeros: Floats


class LinearModel:
    """Least squares for f^(nu) at the middles of the cells, with the free polynomial taken out."""

    def __init__(self, problem: Problem) -> None:
        sample, nu = problem.sample, problem.derivative
        self.problem = problem
        self.nodes = sample.mesh(problem.coarse_cells)
        self.widths = np.diff(self.nodes)
        self.middles = self.nodes[:-1] + self.widths / 2

        # Tied rows count as one, which keeps the matrices small.
        share = np.maximum(sample.weights * sample.trust, 1e-250)
        total = np.add.reduceat(share, sample.site_starts)
        y = np.add.reduceat(share * sample.y, sample.site_starts) / total
        self._total_weight = total.sum()
        x, root = sample.x[sample.site_starts], np.sqrt(total / self._total_weight)
        ramps = np.maximum(x[:, None] - self.nodes, 0) ** nu / factorial(nu)
        columns = np.column_stack([ramps[:, :-1] - ramps[:, 1:], y]) * root[:, None]
        taylor = np.column_stack([root * x**j / factorial(j) for j in range(nu)])
        self._polynomial_part = np.linalg.pinv(taylor) @ columns
        columns -= taylor @ self._polynomial_part
        self.design, self.target = columns[:, :-1], columns[:, -1]

    def pilots(self, bandwidths: Floats) -> Iterator[Floats]:
        """f^(nu) of fits that penalise the square of f^(nu+1), as a smoothing spline would."""
        gaps = np.maximum(np.diff(self.middles), 0.1 / self.middles.size)
        slopes = np.diff(np.eye(self.middles.size), axis=0) / np.sqrt(gaps)[:, None]
        roughness, normal = slopes.T @ slopes, self.design.T @ self.design
        for bandwidth in bandwidths:
            matrix = normal + bandwidth ** (2 * self.problem.derivative + 2) * roughness
            # A trace of ridge keeps the matrix regular when the sites crowd together.
            matrix.flat[:: len(matrix) + 1] *= 1 + 1e-14
            yield np.linalg.solve(matrix, self.design.T @ self.target)

    def polynomial_pilot(self, degree: int) -> Floats:
        """f^(nu) of the least-squares fit in which it has this degree: the limit of large lam."""
        chebyshev = np.cos(np.arccos(2 * self.middles - 1)[:, None] * np.arange(degree + 1))
        solution = np.linalg.lstsq(self.design @ chebyshev, self.target, rcond=1e-12)[0]
        return np.asarray(chebyshev @ solution)

    def polynomial_start(self) -> Curve:
        return self._curve(Shape(0, np.empty(0)), np.zeros(self.nodes.size), 0 * self.middles)

    def level_start(self, shape: Shape) -> Curve | None:
        """The best curve of this shape with constant h, unless its sign is the other one."""
        return self._scaled(shape, np.zeros(self.nodes.size))

    def convex_start(self, shape: Shape, n_knots: int) -> Curve | None:
        """A curve near the best f^(nu) of this shape that is a broken line times a fixed function.

        Finding that is a convex problem. None means that its answer is 0.
        """
        place = np.linspace(0, 1, self.nodes.size) + self.nodes
        knots = np.interp(np.linspace(place[0], place[-1], n_knots), place, self.nodes)
        position = np.interp(self.nodes, knots, np.arange(n_knots))
        hats = np.maximum(1 - np.abs(position[:, None] - np.arange(n_knots)), 0)
        # Dividing by a smooth envelope of the product keeps it of one size when zeros are many.
        blur = 1 / (shape.zeros.size + 1) ** 2
        envelope = np.log((self.nodes[:, None] - shape.zeros) ** 2 + blur).sum(axis=1) / 2
        fixed = self._product(shape) * np.exp(-_at_middles(envelope))
        heights = self._non_negative_fit(fixed[:, None] * _at_middles(hats))
        if not heights.any():
            return None
        floor = _FLOOR * np.exp(np.log(heights[heights > 0]).mean())
        h = np.log(np.maximum(hats @ heights, floor)) - envelope
        if self.problem.penalty_order == 2:
            # Kinks would cost dearly, so round them off from one knot to the next.
            slopes = np.diff(np.interp(knots, self.nodes, h)) / np.diff(knots)
            h = _integral(np.interp(self.middles, _at_middles(knots), slopes) * self.widths, h[0])

        # Flatten h until its penalty is no more than the misfit that the curve can remove.
        penalty = self.problem.lam * (self._controls(h) ** 2).sum()
        affordable = self._total_weight * (self.target @ self.target) / 4
        if penalty > affordable:
            trend = (h[-1] - h[0]) * self.nodes * (self.problem.penalty_order - 1)
            flatter = trend + (h - trend - h[0]) * np.sqrt(affordable / penalty)
            return self._scaled(shape, flatter) or self._scaled(shape, h)
        return self._scaled(shape, h)

    def _product(self, shape: Shape) -> Floats:
        return np.asarray(shape.sign * (self.middles[:, None] - shape.zeros).prod(axis=1))

    def _non_negative_fit(self, columns: Floats) -> Floats:
        matrix, count = self.design @ columns, columns.shape[1]
        norms = np.maximum(np.sqrt((matrix**2).sum(axis=0)), 1e-150)
        # A little ridge shares the curvature among neighbouring knots.
        matrix = np.vstack([matrix / norms, np.eye(count) * 0.1 / count**self.problem.derivative])
        length = np.sqrt(self.target @ self.target) or 1.0
        target = np.concatenate([self.target / length, np.zeros(count)])
        try:
            shares = nnls(matrix, target, maxiter=30 * count)[0]
        except (RuntimeError, np.linalg.LinAlgError):
            shares = np.ones(count)  # SciPy before 1.15 can fail on ill-conditioned columns.
        return np.asarray(shares * length / norms)

    def _scaled(self, shape: Shape, h: Floats) -> Curve | None:
        """The curve with the best constant added to h, if there is one."""
        h = h - h.max()
        top = self._product(shape) * np.exp(_at_middles(h))
        column = self.design @ top
        along, length = column @ self.target, column @ column
        if along <= 0 or length == 0:
            return None
        return self._curve(shape, h + np.log(along / length), top * along / length)

    def _steered(self, h: Floats) -> Floats:
        """h^(k-1) at the nodes."""
        if self.problem.penalty_order == 1:
            return h
        return np.interp(self.nodes, self.middles, np.diff(h) / self.widths)

    def _controls(self, h: Floats) -> Floats:
        return np.diff(self._steered(h)) / np.sqrt(self.widths)

    def _curve(self, shape: Shape, h: Floats, top: Floats) -> Curve:
        k = self.problem.penalty_order
        integrals: list[Floats] = []
        for first in (self._polynomial_part @ np.append(-top, 1))[::-1]:
            gains = top * self.widths ** (len(integrals) + 1) / factorial(len(integrals) + 1)
            for j, integral in enumerate(integrals, start=1):
                gains += integral[:-1] * self.widths**j / factorial(j)
            integrals.insert(0, _integral(gains, first))
        states = np.column_stack([h, self._steered(h)][:k] + integrals)
        return Curve(shape.sign, shape.zeros, k, self.nodes, self._controls(h)[:, None], states)


def _at_middles(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2


def _integral(gains: Floats, first: float) -> Floats:
    return np.cumsum(np.concatenate([[first], gains]))
