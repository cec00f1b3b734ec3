"""Reinsch's (1967) equations for a penalty on f^(m), in as many decimal digits as they need.

With D f the integrals of f^(m) against the B-splines of order m, and R their Gram matrix, the fit
is y - D'u/w, where (D D'/w + R/lam) u = D y. In double precision these equations lose up to all
their digits. Here the working precision grows with the power 2m of range over least gap, which
bounds their condition, and 40 digits remain. R is well conditioned, so double serves for it.
"""

import math
from decimal import Context, Decimal, localcontext
from functools import cache
from operator import mul
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.validation import Floats

Decimals = NDArray[Any]
Band = list[list[Any]]  # For each row, its diagonal entry and the m entries right of it.


@cache
def gauss_rule(m: int) -> tuple[Floats, Floats]:
    """Nodes and weights on [0, 1] that are exact for a product of two pieces of order m."""
    nodes, weights = np.polynomial.legendre.leggauss(m)
    return (nodes + 1) / 2, weights / 2


def basis_pieces(x: Floats, m: int) -> list[Floats]:
    """Entry k has each B-spline of order m at the Gauss nodes of the k-th of its m intervals."""
    nodes, gaps = gauss_rule(m)[0], np.diff(x)[:, None]
    pieces = [np.ones((x.size - 1, m))]
    for order in range(1, m):
        count, spans = x.size - order, (x[order:] - x[:-order])[:, None]
        raised = [np.zeros((count - 1, m)) for _ in range(order + 1)]
        for k, piece in enumerate(pieces):
            gap = gaps[k : k + count]
            since = (x[k : k + count] - x[:count])[:, None] + gap * nodes
            until = (x[order:] - x[k + 1 : k + 1 + count])[:, None] + gap * (1 - nodes)
            raised[k] += (since / spans * piece)[:-1]
            raised[k + 1] += (until / spans * piece)[1:]
        pieces = raised
    return pieces


def differences(x: NDArray[Any], m: int) -> list[NDArray[Any]]:
    """D, in the arithmetic of ``x``: entry k has the factor of f[i + k] in each row i."""
    ones = np.ones(x.size - 1, x.dtype)
    factors = [-ones, ones]
    for order in range(1, m):
        scaled = [order * factor / (x[order:] - x[:-order]) for factor in factors]
        factors = [-factor[:-1] for factor in scaled] + [0 * scaled[0][1:]]
        for k, factor in enumerate(scaled):
            factors[k + 1] += factor[1:]
    return factors


def applied(factors: list[NDArray[Any]], values: NDArray[Any]) -> Any:
    """D times ``values``."""
    return sum(factor * values[k : k + factor.size] for k, factor in enumerate(factors))


def _exact(values: Floats) -> Decimals:
    return np.array([+Decimal(value) for value in values.tolist()], dtype=object)


def _product(left: list[NDArray[Any]], right: list[NDArray[Any]], apart: int) -> NDArray[Any]:
    """The diagonal at ``apart`` of A B', for banded matrices by diagonals, ended by zeros."""
    total = np.zeros_like(left[0])
    for one, other in zip(left[apart:], right, strict=False):
        total[: len(other[apart:])] += one[: len(other[apart:])] * other[apart:]
    return total


def _factor(rows: Band, m: int) -> None:
    """LDL' in place: each row becomes its pivot and m multipliers. m more rows take the spill."""
    steps = [(j, [(k - j, k) for k in range(j, m + 1)]) for j in range(1, m + 1)]
    for i, row in enumerate(rows[:-m]):
        for j, places in steps:
            below, multiplier = rows[i + j], row[j] / row[0]
            for place, k in places:
                below[place] -= multiplier * row[k]
            row[j] = multiplier


def _substitute(rows: Band, right: Decimals, m: int) -> Decimals:
    values, reach = [*right, *[0] * m], range(1, m + 1)
    for i, row in enumerate(rows):
        for j in reach:
            values[i + j] -= row[j] * values[i]
    for i in reversed(range(len(rows))):
        row = rows[i]
        value = values[i] / row[0]
        for j in reach:
            value -= row[j] * values[i + j]
        values[i] = value
    return np.array(values[:-m], dtype=object)


def _trace(rows: Band, other: list[Decimals], m: int) -> float:
    """tr(B^-1 M) from the central band of B^-1, as in Hutchinson and de Hoog (1985)."""
    block: Band = [[0] * m for _ in range(m)]  # The part of B^-1 just below and right of this row.
    total = 0
    for (pivot, *multipliers), diagonal, *beside in list(zip(rows, *other, strict=True))[::-1]:
        edge = [-sum(map(mul, multipliers, line)) for line in block]
        corner = 1 / pivot - sum(map(mul, multipliers, edge))
        total += corner * diagonal + 2 * sum(map(mul, edge, beside))
        block = [[corner, *edge[:-1]], *([edge[k], *block[k][:-1]] for k in range(m - 1))]
    return float(total)


def reinsch(
    x: Floats, y: Floats, w: Floats, lam: float, m: int, *, trace: bool = False
) -> tuple[Floats, Floats, float]:
    """The fit, w (y - fit), and on request the residual degrees of freedom."""
    if lam == 0 or x.size == m:
        return y, np.zeros(y.size), 0.0
    lost = 2 * m * (math.log10(np.ptp(x)) - math.log10(np.diff(x).min())) + np.ptp(np.log10(w))
    count, pieces = x.size - m, basis_pieces(x, m)
    weighted = [piece * np.diff(x)[k : k + count, None] for k, piece in enumerate(pieces)]
    gram = [_product(weighted, pieces, apart) @ gauss_rule(m)[1] for apart in range(m)]
    with localcontext(Context(prec=40 + int(lost))):
        values, variance, factors = _exact(y), 1 / _exact(w), differences(_exact(x), m)
        spread = [factor * variance[k : k + count] for k, factor in enumerate(factors)]
        noise = [_product(spread, factors, apart) for apart in range(m + 1)]
        stiffness = 1 / Decimal(lam)
        bands = [band + _exact(part) * stiffness for band, part in zip(noise, gram, strict=False)]
        rows = np.vstack([np.column_stack([*bands, noise[m]]), np.zeros((m, m + 1), int)]).tolist()
        _factor(rows, m)
        moments = _substitute(rows[:count], applied(factors, values), m)
        force = np.zeros(x.size, dtype=object)
        for k, factor in enumerate(factors):
            force[k : k + count] += factor * moments
        fitted = values - variance * force
        freedom = _trace(rows[:count], noise, m) if trace else 0.0
        return fitted.astype(float), force.astype(float), freedom
