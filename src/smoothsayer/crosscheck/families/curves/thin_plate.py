"""The minimiser is the thin-plate interpolant of its values at the data and the binding bounds."""

import math
from itertools import product

import numpy as np
from numpy.random import RandomState
from scipy.linalg import lapack
from scipy.spatial.distance import cdist

from ....core.validation import Floats
from ...case import Probe

_WORST_CONDITION = 1e12


def _kernel(squares: Floats, power: int, order: int) -> Floats:
    """r^power, times log r^2 if the power is even, differentiated by r^2. It is 0 at r = 0."""
    half, safe = power / 2, np.where(squares > 0, squares, 1)
    factor = (1, half, half * (half - 1))[order]
    scale = factor if power % 2 else factor * np.log(safe) + (0, 1, power - 1)[order]
    return np.asarray(scale * safe ** (half - order) * (squares > 0))


def _basis(points: Floats, nodes: Floats, m: int, nu: tuple[int, ...]) -> Floats:
    """A derivative of order up to 2 of each node's kernel, and then of each monomial."""
    d = nodes.shape[1]
    squares, axes = cdist(points, nodes, "sqeuclidean"), np.repeat(np.arange(d), nu)
    kernels = _kernel(squares, 2 * m - d, axes.size)
    for axis in axes:
        kernels *= 2 * np.subtract.outer(points[:, axis], nodes[:, axis])
    if 2 in nu:
        kernels += 2 * _kernel(squares, 2 * m - d, 1)
    monomials = [
        math.prod(map(math.perm, powers, nu))
        * (points ** np.maximum(np.subtract(powers, nu), 0)).prod(axis=1)
        for powers in product(range(m), repeat=d)
        if sum(powers) < m
    ]
    return np.column_stack([kernels, *monomials])


def probes(nodes: Floats, values: Floats, m: int, units: Floats) -> tuple[Probe, ...]:
    """The penalty is for coordinates divided by ``units``. None if the nodes are too close."""
    count, d = nodes.shape
    middle = nodes.mean(axis=0)
    units = units * np.abs((nodes - middle) / units).max()
    scaled = (nodes - middle) / units
    top = _basis(scaled, scaled, m, (0,) * d)
    terms = top.shape[1] - count
    system = np.vstack([top, np.column_stack([top[:, count:].T, np.zeros((terms, terms))])])
    factors, pivots, _ = lapack.dgetrf(system)
    if lapack.dgecon(factors, np.abs(system).sum(axis=0).max())[0] < 1 / _WORST_CONDITION:
        return ()
    random = RandomState(count)
    corners = (nodes - middle)[random.randint(0, count, (6, 3))]
    between = middle + np.einsum("pc,pcd->pd", random.dirichlet([1] * 3, 6), corners)
    between = between[cdist((between - middle) / units, scaled).min(axis=1) > 1e-4]
    beyond = middle + np.ptp(nodes, axis=0) * np.array([[1.1], [-1.3], [15]]) * (-1) ** np.arange(d)
    first, last = np.eye(d, dtype=int)[[0, -1]]
    orders = (tuple(nu.tolist()) for nu in (0 * first, first, last, first + last, 2 * first))
    found = []
    for nu, outside in product(dict.fromkeys(orders), (False, True)):
        # At a node, a derivative may not exist.
        points = beyond if outside else between if any(nu) else np.vstack([between, nodes[[-1, 0]]])
        rows = _basis((points - middle) / units, scaled, m, nu)
        cardinal = lapack.dgetrs(factors, pivots, rows.T)[0][:count].T
        expected = cardinal @ (values - values[0]) / np.prod(units**nu)
        gain = (np.abs(cardinal).sum(axis=1) + 1) / np.prod(units**nu)
        found.append(Probe(points, nu, outside, expected + (0 if any(nu) else values[0]), gain))
    return tuple(found)
