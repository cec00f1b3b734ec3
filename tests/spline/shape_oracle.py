"""References for splines of a given shape, which share nothing with the package's solvers."""

import numpy as np
from scipy.interpolate import BSpline
from scipy.optimize import lsq_linear

SIGNS = {"increasing": (1, 1), "decreasing": (1, -1), "convex": (2, 1), "concave": (2, -1)}


def turning_points(spline, knots):
    """The knots and the zeros of f'', which hold the extremes of f' and f''."""
    bends = spline(knots, 2)
    crossed = np.sign(bends[:-1]) * np.sign(bends[1:]) < 0
    left, right = bends[:-1][crossed], bends[1:][crossed]
    return np.r_[knots, knots[:-1][crossed] + np.diff(knots)[crossed] * (left / (left - right))]


def by_exchange(x, y, sigma, lam, shape):
    """The fitted values, and a lower bound on the objective.

    The shape is asked for at points only, and each round adds those where the last spline broke it
    most. A round is a dense least-squares problem in B-splines, solved through its dual.
    """
    knots = np.unique(x)
    basis = BSpline(np.pad(knots, 3, "edge"), np.eye(knots.size + 2), 3)
    gaps = np.diff(knots)
    nodes = (knots[:-1] + gaps * (1 + np.array([[-1], [1]]) / np.sqrt(3)) / 2).ravel()
    penalty = np.sqrt(lam * np.tile(gaps, 2) / 2)[:, None] * basis(nodes, 2)
    design = np.vstack([basis(x) / sigma[:, None], penalty])
    target = np.r_[y / sigma, np.zeros(nodes.size)]
    q, r = np.linalg.qr(design)
    free, inverse = q.T @ target, np.linalg.inv(r)
    rows, points = np.empty((0, free.size)), knots
    for _ in range(40):
        new = (
            np.vstack([SIGNS[name][1] * basis(points, SIGNS[name][0]) for name in shape]) @ inverse
        )
        rows = np.vstack([rows, new / np.linalg.norm(new, axis=1)[:, None]])
        forces = lsq_linear(rows.T, -free, (0, np.inf), "bvls", tol=1e-14).x
        coefficients = inverse @ (free + rows.T @ forces)
        spline = BSpline(basis.t, coefficients, 3)
        points = turning_points(spline, knots)
        least = np.min([SIGNS[name][1] * spline(points, SIGNS[name][0]) for name in shape], axis=0)
        points = points[least < -1e-9 * np.ptp(y) / np.ptp(x)]
        if not points.size:
            break
    # By duality this is a lower bound for any non-negative forces, converged or not.
    return spline(x), target @ target - np.sum((free + rows.T @ forces) ** 2)


def rising_broken_line(x, y, sigma, lam):
    """The fitted values for m = 1, from the first value and the non-negative rises."""
    knots = np.unique(x)
    steps = (x[:, None] >= knots).astype(float)
    penalty = np.sqrt(lam / np.diff(knots))[:, None] * np.eye(knots.size)[1:]
    design = np.vstack([steps / sigma[:, None], penalty])
    target = np.r_[y / sigma, np.zeros(knots.size - 1)]
    lower = np.r_[-np.inf, np.zeros(knots.size - 1)]
    return steps @ lsq_linear(design, target, (lower, np.inf), "bvls", tol=1e-14).x
