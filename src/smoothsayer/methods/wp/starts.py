"""Starting curves, from linear fits in which f^(nu) is constant on each cell of a coarse mesh."""

from collections.abc import Iterator
from math import factorial
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from ..._validation import Floats
from .curve import Curve
from .problem import Problem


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
        x, root = sample.x[sample.site_starts], np.sqrt(total / total.sum())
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

    def convex_start(self, shape: Shape, knots: int) -> Curve | None:
        """The best f^(nu) of this shape that is a broken line times a fixed function.

        That is a non-negative least-squares problem. None means that its answer is 0.
        """
        # A smooth envelope of the product keeps the columns of one size when zeros are many.
        blur = 1 / (shape.zeros.size + 1) ** 2
        envelope = np.log((self.nodes[:, None] - shape.zeros) ** 2 + blur).sum(axis=1) / 2
        product = shape.sign * (self.middles[:, None] - shape.zeros).prod(axis=1)
        place = np.linspace(0, 1, self.nodes.size) + self.nodes
        hats = np.maximum(1 - np.abs(place[:, None] * (knots - 1) / 2 - np.arange(knots)), 0)
        columns = (product * np.exp(-_at_middles(envelope)))[:, None] * _at_middles(hats)
        matrix = self.design @ columns
        norms = np.maximum(np.sqrt((matrix**2).sum(axis=0)), 1e-150)
        # A little ridge shares the curvature among neighbouring knots.
        matrix = np.vstack([matrix / norms, np.eye(knots) * 0.1 / knots**self.problem.derivative])
        length = np.sqrt(self.target @ self.target) or 1.0
        target = np.concatenate([self.target / length, np.zeros(knots)])
        try:
            heights = nnls(matrix, target, maxiter=30 * knots)[0] * length / norms
        except (RuntimeError, np.linalg.LinAlgError):
            heights = length / norms
        if not heights.any():
            return None
        positive = heights[heights > 0]
        floor = _FLOOR * np.exp(np.log(positive).mean())
        h = np.log(np.maximum(hats @ heights, floor)) - envelope
        return self._scaled(shape, h, product)

    def level_start(self, shape: Shape) -> Curve | None:
        """The best curve of this shape with constant h, unless its sign is the other one."""
        product = shape.sign * (self.middles[:, None] - shape.zeros).prod(axis=1)
        return self._scaled(shape, np.zeros(self.nodes.size), product)

    def _scaled(self, shape: Shape, h: Floats, product: Floats) -> Curve | None:
        top = product * np.exp(_at_middles(h))
        column = self.design @ top
        along, length = column @ self.target, column @ column
        if along <= 0 or length == 0:
            return None
        return self._curve(shape, h + np.log(along / length), top * along / length)

    def _curve(self, shape: Shape, h: Floats, top: Floats) -> Curve:
        k = self.problem.penalty_order
        steered = h
        if k == 2:
            slopes = np.diff(h) / self.widths
            steered = np.interp(self.nodes, self.middles, slopes)
        taylor = self._polynomial_part @ np.append(-top, 1)
        origin = np.concatenate([[h[0], steered[0]][:k], taylor])
        controls = (np.diff(steered) / np.sqrt(self.widths))[:, None]
        return Curve(shape.sign, shape.zeros, k, self.nodes, controls, origin[None])


_FLOOR = 0.1


def _at_middles(values: Floats) -> Floats:
    return (values[1:] + values[:-1]) / 2
