"""The spline of any order in high precision, by a method that shares nothing with the kernels.

This is Reinsch's (1971) band system. With D the divided differences of order m, V the variances and
G the Gram matrix of the B-splines of degree m - 1 that are their Peano kernels, it solves
(G + lam D V D') u = D y. Then f = y - lam V D'u, and u has the coefficients of the m-th derivative.
"""

import math
from decimal import Decimal, localcontext

import numpy as np


class Exact:
    """For rising x. `taylor` has f, f', f''/2, ... right of each x, and `penalty` the integral."""

    def __init__(self, x, y, m, lam, sigma=1.0, digits=250):
        self.m, self.digits = m, digits
        with localcontext(prec=digits):
            self.x, y, sigma = (
                [Decimal(v) for v in np.broadcast_to(column, len(x)).tolist()]
                for column in (x, y, sigma)
            )
            noise, bend = (1, 0) if lam == np.inf else (Decimal(float(lam)), 1)
            self._solve(y, [noise * s * s for s in sigma], bend)

    def _solve(self, y, variances, bend):
        x, m = self.x, self.m
        count = len(x) - m
        windows = [range(j, j + m + 1) for j in range(count)]
        d = [{i: 1 / math.prod(x[i] - x[k] for k in w if k != i) for i in w} for w in windows]
        powers = {
            (a, b): (x[a] - x[b]) ** (2 * m - 1)
            for a in range(len(x))
            for b in range(max(a - m, 0), a)
        }
        band = [{} for _ in windows]
        for j in range(count):
            for k in range(j, min(j + m + 1, count)):
                pairs = ((a, b) for a in d[j] for b in d[k] if a > b)
                gram = sum((d[j][a] * d[k][b] * powers[a, b] for a, b in pairs), Decimal(0))
                shared = sum(d[j][i] * d[k][i] * variances[i] for i in d[j] if i in d[k])
                band[j][k] = bend * (-1) ** m * gram / math.factorial(2 * m - 1) + shared
        u = _solve_band(band, [sum(row[i] * y[i] for i in row) for row in d])
        forces = [Decimal(0)] * len(x)
        for row, weight in zip(d, u, strict=True):
            for i in row:
                forces[i] += row[i] * weight
        self.values = [v - s * force for v, s, force in zip(y, variances, forces, strict=True)]
        self.jumps = [bend * (-1) ** m * force / math.factorial(2 * m - 1) for force in forces]
        self.penalty = float(bend * sum(a * b for a, b in zip(forces, self.values, strict=True)))
        self.fitted = np.array(self.values, dtype=float)

    @property
    def taylor(self):
        """By Corollary 5: a polynomial of degree m - 1, plus a truncated power for each x."""
        x, m = self.x, self.m
        with localcontext(prec=self.digits):
            rest = [
                self.values[i] - sum(self.jumps[j] * (x[i] - x[j]) ** (2 * m - 1) for j in range(i))
                for i in range(m)
            ]
            piece, rows = [*_through([at - x[0] for at in x[:m]], rest), *[0] * m], []
            for at, after, jump in zip(x, [*x[1:], x[-1]], self.jumps, strict=True):
                piece[-1] += jump
                rows.append(list(piece))
                for first in range(2 * m - 1):
                    for k in range(2 * m - 2, first - 1, -1):
                        piece[k] += (after - at) * piece[k + 1]
            return np.array(rows, dtype=float)


def _through(x, y):
    """The coefficients, from the constant up, of Lagrange's polynomial through the points."""
    total = 0
    for at, value in zip(x, y, strict=True):
        term = np.array([value])
        for other in x:
            if other != at:
                term = (np.append(0, term) - other * np.append(term, 0)) / (at - other)
        total = total + term
    return total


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
