"""Test problems, and a reference solver that shares nothing with the Fortran."""

import itertools
import math

import numpy as np
from scipy.optimize import nnls
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from smoothsayer.storage.reference import recorded

CASES = recorded("thin_plate")["cases"]
LEGAL = [(d, m) for d in (1, 2, 3) for m in range(2, 8)]
LEGAL += [(4, 3), (4, 4), (4, 5), (5, 3), (5, 4), (6, 4)]


def recorded_problem(name):
    """The arguments of dscomp for a recorded case at its own lambda, and the case."""
    case = next(case for case in CASES if case["name"].startswith(name))
    arguments = {
        "x": np.array(case["x"]).T,
        "s": np.array(case["s"]).T,
        "z": np.array(case["z"]),
        "m": case["m"],
        "bl": np.array(case["lower"]),
        "bu": np.array(case["upper"]),
        "sigma": np.array(case["sigma"]),
        "lamvec": case["lam"],
    }
    return arguments, case


def box_problem(seed=0, dim=2, m=2, nobs=30, ncons=12, lam=1e-4):
    """Noisy waves in the unit cube, with bounds that cut off their crests."""
    rng = np.random.default_rng(seed)
    x, s = rng.random((dim, nobs)), rng.random((dim, ncons))
    z = np.sin(6 * x[0]) * np.cos(x[1:].sum(axis=0)) + 0.1 * rng.normal(size=nobs)
    bounds = {"bl": np.full(ncons, -0.3), "bu": np.full(ncons, 0.3)}
    return {"x": x, "s": s, "z": z, "m": m, **bounds, "lamvec": lam}


def theta(dim, m):
    """Section 2.2."""
    if dim % 2:
        return math.gamma(dim / 2 - m) / (4**m * math.pi ** (dim / 2) * math.factorial(m - 1))
    factorials = math.factorial(m - 1) * math.factorial(m - dim // 2)
    return (-1) ** (dim // 2 + 1 + m) / (2 ** (2 * m - 1) * math.pi ** (dim // 2) * factorials)


def kernel(a, b, m):
    dim, r = len(a), cdist(a.T, b.T)
    return theta(dim, m) * (r ** (2 * m - dim) if dim % 2 else xlogy(r ** (2 * m - dim), r))


def monomials(points, m):
    powers = [p for p in itertools.product(range(m), repeat=len(points)) if sum(p) < m]
    return np.stack([np.prod(points.T**p, axis=1) for p in powers], axis=1)


def reference(x, s, z, m, bl, bu, lamvec, sigma=None):
    """The spline as a function, the active set and tr(I - A), by the bordered system.

    The multipliers solve the dual problem, which is one of non-negative least squares.
    """
    n, k = len(z), s.shape[1]
    variance = np.ones(n) if sigma is None else sigma**2
    t = monomials(x, m)
    corner = np.zeros((t.shape[1],) * 2)
    system = np.block([[kernel(x, x, m) + n * lamvec * np.diag(variance), t], [t.T, corner]])
    cross = np.r_[kernel(x, s, m), monomials(s, m).T]
    free, response = np.linalg.solve(system, np.r_[z, corner[0]]), np.linalg.solve(system, cross)
    schur = kernel(s, s, m) - cross.T @ response
    signs = np.c_[np.eye(k), -np.eye(k)][:, np.isfinite(np.r_[bl, bu])]
    shortfall = np.r_[bl - cross.T @ free, cross.T @ free - bu][np.isfinite(np.r_[bl, bu])]
    b = np.zeros(k)
    if (shortfall > 0).any():
        # Least distance programming (Lawson and Hanson 1974, chapter 23).
        values, vectors = np.linalg.eigh(schur)
        root = np.sqrt(np.maximum(values, 0) / values[-1])[:, None] * vectors.T
        design = np.vstack([root @ signs, shortfall / shortfall.max()])
        b = signs @ nnls(design, np.r_[np.zeros(k), 1.0], maxiter=100 * k)[0]
    active, on = np.select([b > 0, b < 0], [1, 2]), b != 0
    block = schur[np.ix_(on, on)]
    b[on] = np.linalg.solve(block, (np.where(b > 0, bl, bu) - cross.T @ free)[on])
    coef = free - response @ b
    inverse = np.linalg.inv(system) + response[:, on] @ np.linalg.solve(block, response[:, on].T)

    def spline(points):
        return np.c_[kernel(points, x, m), monomials(points, m)] @ coef + kernel(points, s, m) @ b

    return spline, active, n * lamvec * np.diag(inverse)[:n] @ variance
