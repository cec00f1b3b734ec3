"""The spline of any order in high precision, by a method that shares nothing with the kernels.

This is Reinsch's (1971) band system. With D the divided differences of order m, V the variances and
G the Gram matrix of the B-splines of degree m - 1 that are their Peano kernels, it solves
(G + lam D V D') u = D y. Then f = y - lam V D'u, and u has the coefficients of the m-th derivative.
"""

import math

import mpmath
import numpy as np


class Exact:
    """For rising x. `taylor` has f, f', f''/2, ... right of each x, and `penalty` the integral."""

    def __init__(self, x, y, m, lam, sigma=1.0, digits=250):
        self.m, self.digits = m, digits
        with mpmath.workdps(digits):
            self.x, y, sigma = (
                [mpmath.mpf(v) for v in np.broadcast_to(column, len(x)).tolist()]
                for column in (x, y, sigma)
            )
            noise, bend = (1, 0) if lam == np.inf else (mpmath.mpf(lam), 1)
            self._solve(y, [noise * s * s for s in sigma], bend)

    def _solve(self, y, variances, bend):
        x, m = self.x, self.m
        count = len(x) - m
        windows = [range(j, j + m + 1) for j in range(count)]
        d = [{i: 1 / math.prod(x[i] - x[k] for k in w if k != i) for i in w} for w in windows]
        band = [{} for _ in windows]
        for j in range(count):
            for k in range(j, min(j + m + 1, count)):
                gram = sum(
                    d[j][a] * d[k][b] * (x[a] - x[b]) ** (2 * m - 1)
                    for a in d[j]
                    for b in d[k]
                    if a > b
                )
                shared = sum(d[j][i] * d[k][i] * variances[i] for i in d[j] if i in d[k])
                band[j][k] = bend * (-1) ** m * gram / math.factorial(2 * m - 1) + shared
        u = _solve_band(band, [sum(row[i] * y[i] for i in row) for row in d])
        forces = [mpmath.mpf(0)] * len(x)
        for row, weight in zip(d, u, strict=True):
            for i in row:
                forces[i] += row[i] * weight
        self.values = [v - s * force for v, s, force in zip(y, variances, forces, strict=True)]
        self.jumps = [bend * (-1) ** m * force / math.factorial(2 * m - 1) for force in forces]
        self.penalty = float(bend * mpmath.fdot(forces, self.values))
        self.fitted = np.array(self.values, dtype=float)

    @property
    def taylor(self):
        """By Corollary 5: a polynomial of degree m - 1, plus a truncated power for each x."""
        x, m = self.x, self.m
        with mpmath.workdps(self.digits):
            powers = mpmath.matrix([[(at - x[0]) ** k for k in range(m)] for at in x[:m]])
            rest = [
                self.values[i] - sum(self.jumps[j] * (x[i] - x[j]) ** (2 * m - 1) for j in range(i))
                for i in range(m)
            ]
            piece, rows = [*mpmath.lu_solve(powers, rest), *[0] * m], []
            for at, after, jump in zip(x, [*x[1:], x[-1]], self.jumps, strict=True):
                piece[-1] += jump
                rows.append(list(piece))
                for first in range(2 * m - 1):
                    for k in range(2 * m - 2, first - 1, -1):
                        piece[k] += (after - at) * piece[k + 1]
            return np.array(rows, dtype=float)


def _solve_band(band, right):
    """Gauss's elimination on the upper half of a symmetric band, with a dict for each row."""
    for j, row in enumerate(band):
        for k in list(row)[1:]:
            factor = row[k] / row[j]
            right[k] -= factor * right[j]
            for column in row:
                if column >= k:
                    band[k][column] -= factor * row[column]
    for j in reversed(range(len(band))):
        right[j] -= sum(entry * right[k] for k, entry in band[j].items() if k > j)
        right[j] /= band[j][j]
    return right
