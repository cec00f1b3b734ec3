"""An independent solver for a thin-plate spline on given knots."""

import numpy as np
from scipy.linalg import cholesky, null_space, solve_triangular
from scipy.optimize import nnls
from scipy.spatial.distance import cdist
from scipy.special import xlogy


class Plain:
    """The problem for d = m = 2 by the normal equations, with nothing of the package's."""

    def __init__(self, x, z, sigma, knots, lam):
        self.knots, self.free = knots, null_space(np.c_[np.ones(len(knots)), knots].T)
        self.design, self.z = self.basis(x) / sigma[:, None], z / sigma
        self.penalty = np.zeros((len(knots), len(knots)))
        self.penalty[3:, 3:] = len(z) * lam * self.free.T @ self.basis(knots)[:, 3:]
        self.hessian = self.design.T @ self.design + self.penalty
        self.best = np.linalg.solve(self.hessian, self.design.T @ self.z)

    def basis(self, points):
        r = cdist(points, self.knots)
        return np.c_[np.ones(len(points)), points, xlogy(r * r, r) / (8 * np.pi) @ self.free]

    def objective(self, a):
        return (np.sum((self.z - self.design @ a) ** 2) + a @ self.penalty @ a) / len(self.z)

    def above(self, rows, lower):
        """Lawson and Hanson's least-distance programming: the solution, and the multipliers."""
        root = cholesky(self.hessian)
        matrix = np.vstack([solve_triangular(root, rows.T, trans="T"), lower - rows @ self.best])
        unit = np.eye(len(matrix))[-1]
        weights = nnls(matrix, unit, maxiter=10**5)[0]
        rest = matrix @ weights - unit
        step = solve_triangular(root, -rest[:-1] / rest[-1])
        return self.best + step, -2 * weights / rest[-1] / len(self.z)
