"""The report's bordered equations in many digits, sharing nothing with the engine."""

import itertools
from dataclasses import dataclass

import mpmath as mp
import numpy as np

DIGITS = 80


def _theta(m, d):
    half = mp.mpf(d) / 2
    if d % 2:
        return mp.gamma(half - m) / (4**m * mp.pi**half * mp.factorial(m - 1))
    below = 2 ** (2 * m - 1) * mp.pi**half * mp.factorial(m - 1) * mp.factorial(m - half)
    return (-1) ** (d // 2 + 1 + m) / below


def exact(values):
    return np.vectorize(mp.mpf, otypes=[object])(np.asarray(values, float))


def basis(points, knots, m):
    d = knots.shape[1]
    theta = _theta(m, d)

    def radial(square):
        r = mp.sqrt(square)
        return theta * r ** (2 * m - d) * (1 if d % 2 else mp.log(r)) if r else r

    squares = ((points[:, None] - knots) ** 2).sum(axis=2)
    powers = [p for p in itertools.product(range(m), repeat=d) if sum(p) < m]
    monomials = (points[:, None] ** np.array(powers, dtype=object)).prod(axis=2)
    return np.hstack([np.vectorize(radial, otypes=[object])(squares), monomials])


def solve(matrix, right):
    """Gauss-Jordan on object arrays, which is many times quicker than mpmath's matrices."""
    table, size = np.hstack([matrix, right]), len(matrix)
    for i in range(size):
        pivot = i + np.argmax(np.abs(table[i:, i]))
        table[[i, pivot]] = table[[pivot, i]]
        table[i, i:] /= table[i, i]
        others = np.arange(size) != i
        table[others, i:] -= np.outer(table[others, i], table[i, i:])
    return table[:, size:]


@dataclass
class Exact:
    fitted: np.ndarray
    at_values: np.ndarray
    probe_values: np.ndarray
    multipliers: np.ndarray
    df: float
    gcv: float
    objective: float


def solve_on_active_set(x, z, *, lam, probes, active, m=2, sigma=1.0, at=None, **bounds):
    """The spline that meets the ``active`` bounds exactly.

    It is the optimum if it also keeps the other bounds and its multipliers have the right signs.
    """
    n = len(z)
    x = np.reshape(x, (n, -1))
    at = np.reshape([] if at is None else at, (-1, x.shape[1]))
    held = np.flatnonzero(active)
    targets = np.where(active == 1, bounds.get("lower", 0), bounds.get("upper", 0))[held]
    with mp.workdps(DIGITS):
        knots = exact(np.vstack([x, at[held]]))
        variances = exact(np.broadcast_to(sigma, n)) ** 2
        rows = basis(knots, knots, m)
        size, count = len(knots), rows.shape[1] - len(knots)
        matrix = np.vstack([rows, np.hstack([rows[:, size:].T, np.zeros((count, count), int)])])
        matrix[range(n), range(n)] += variances * n * mp.mpf(lam)
        right = exact(np.column_stack([np.r_[z, targets, [0] * count], np.eye(size + count, n)]))
        solution = solve(matrix, right)
        coefficients = solution[:, 0]
        fitted = rows[:n] @ coefficients
        freedom = (variances * solution[:n, 1:].diagonal()).sum() * n * mp.mpf(lam)
        squares = ((exact(z) - fitted) ** 2 / variances).sum()
        penalty = coefficients[:size] @ rows[:, :size] @ coefficients[:size]
        others = exact(np.vstack([at, np.reshape(probes, (-1, x.shape[1]))]))
        values = (basis(others, knots, m) @ coefficients).astype(float)
        multipliers = np.zeros(len(at))
        multipliers[held] = coefficients[n:size] * 2 * mp.mpf(lam)
        return Exact(
            fitted.astype(float),
            values[: len(at)],
            values[len(at) :],
            multipliers,
            float(n - freedom),
            float(n * squares / freedom**2),
            float(squares / n + penalty * lam),
        )


def sample(seed, n=20, d=2, noise=0.1):
    rng = np.random.default_rng(seed)
    x = rng.random((n, d))
    return rng, x, np.sin(4 * x.sum(axis=1) / np.sqrt(d)) + noise * rng.standard_normal(n)


def greatest_fall(surface, x, monotone, rng, lines=150, stations=200):
    """By brute force, on lines through the points ``x``, along the box's faces, and at random."""
    low, high, worst = x.min(axis=0), x.max(axis=0), 0.0
    for axis in np.flatnonzero(monotone):
        spread = rng.uniform(low - 0.1 * (high - low), high + 0.1 * (high - low), (lines, len(low)))
        starts = np.vstack([x[:lines], np.clip(spread, low, high)]) if len(low) > 1 else x[:1]
        along = np.linspace(low[axis], high[axis], stations if len(low) > 1 else 50 * stations)
        points = np.repeat(starts[:, None], along.size + 1, axis=1)
        points[..., axis] = np.sort(np.c_[np.tile(along, (len(starts), 1)), starts[:, axis]])
        values = monotone[axis] * surface(points.reshape(-1, len(low))).reshape(len(starts), -1)
        worst = max(worst, (np.maximum.accumulate(values, axis=1) - values).max())
    return worst
