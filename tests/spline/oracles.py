"""References for the smoothing spline that share nothing with its kernels."""

from decimal import Decimal, localcontext

import numpy as np


def reinsch(x, y, lam, sigma=1.0, digits=90):
    """f, f', f'', f''' right of each increasing x, by Reinsch's equations in decimal arithmetic.

    Their condition number stays below 1e60 in these tests, which leaves 30 digits.
    """
    n = len(x)
    with localcontext(prec=digits):
        x, y, sigma = (
            np.array([Decimal(v) for v in np.broadcast_to(column, n).tolist()])
            for column in (x, y, sigma)
        )
        noise, bend = (Decimal(1), Decimal(0)) if lam == np.inf else (Decimal(lam), Decimal(1))
        variance = noise * sigma * sigma
        h = np.diff(x)
        before, after = 1 / h[:-1], 1 / h[1:]
        own = -before - after
        diagonal = bend * (h[:-1] + h[1:]) / 3 + (
            before * before * variance[:-2]
            + own * own * variance[1:-1]
            + after * after * variance[2:]
        )
        first = bend * h[1:-1] / 6 + (
            own[:-1] * before[1:] * variance[1:-2] + after[:-1] * own[1:] * variance[2:-1]
        )
        second = after[:-2] * before[2:] * variance[2:-2]
        u = np.array(
            [0, *_solve_pentadiagonal(diagonal, first, second, np.diff(np.diff(y) / h)), 0]
        )
        shear = np.append(np.diff(u) / h, 0)
        f = y - variance * np.diff(shear, prepend=0)
        curvature = bend * u
        chords = np.diff(f) / h
        slopes = chords - h * (2 * curvature[:-1] + curvature[1:]) / 6
        slopes = np.append(slopes, chords[-1] + h[-1] * curvature[-2] / 6)
        return np.array([f, slopes, curvature, bend * shear], dtype=float).T


def _solve_pentadiagonal(diagonal, first, second, right):
    m = len(diagonal)
    diagonal, first, second, u = ([*band, 0, 0, 0, 0] for band in (diagonal, first, second, right))
    for i in range(m):
        near, far = first[i] / diagonal[i], second[i] / diagonal[i]
        diagonal[i + 1] -= near * first[i]
        first[i + 1] -= near * second[i]
        diagonal[i + 2] -= far * second[i]
        u[i + 1] -= near * u[i]
        u[i + 2] -= far * u[i]
    for i in reversed(range(m)):
        u[i] = (u[i] - first[i] * u[i + 1] - second[i] * u[i + 2]) / diagonal[i]
    return u[:m]


def band_matrices(x):
    """de Boor's Q and R, dense."""
    h = np.diff(x)
    q = np.diff(np.diff(np.eye(len(x)), axis=0) / h[:, None], axis=0).T
    return q, np.diag(2 * (h[:-1] + h[1:])) + np.diag(h[1:-1], 1) + np.diag(h[1:-1], -1)


def hat_matrix(x, lam, sigma=1.0):
    """The dense map from y to the fitted values, for x in any order and with ties."""
    sites, site_of_row = np.unique(x, return_inverse=True)
    q, r = band_matrices(sites)
    rows = np.eye(len(sites))[site_of_row]
    weighted = rows.T / np.broadcast_to(sigma, len(x)) ** 2
    return rows @ np.linalg.solve(weighted @ rows + 6 * lam * q @ np.linalg.solve(r, q.T), weighted)


def noisy_sine(n, seed=0, *, even=False, noise=0.1):
    """Increasing x in [0, 10], random or jittered about a grid, and a signal of size 1."""
    rng = np.random.default_rng(seed)
    x = (np.arange(n) + rng.uniform(0, 0.6, n)) / n if even else np.sort(rng.uniform(size=n))
    return 10 * x, np.sin(10 * x) + noise * rng.normal(size=n)
