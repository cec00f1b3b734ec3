"""The finite-element curve itself, which goes on beyond the data as its Taylor polynomial."""

import numpy as np
from numpy.polynomial import legendre

from ....certificates.solvers.wp import Problem
from ....certificates.solvers.wp_mesh import TERMS, Mesh, apply, powers
from ....certificates.solvers.wp_newton import Iterate
from ....core.validation import Floats
from ...case import Probe
from .places import places

# Each derivative may be off as if the error of the values swung over this share of the range.
_SWING = 1 / 50


def _derivatives(found: Iterate, points: Floats) -> Floats:
    """f to f^(nu) at points in [0, 1], by making them nodes of the mesh."""
    mesh, curve = found.mesh, found.curve
    finer = Mesh(np.union1d(mesh.nodes, points), mesh.nu, mesh.k)
    cell = np.searchsorted(mesh.nodes, finer.nodes[:-1], side="right") - 1
    left, length = mesh.nodes[cell, None], mesh.lengths[cell, None]
    series = curve[cell, -TERMS:] * np.sqrt((2 * np.arange(TERMS) + 1) / length)

    def top_of_h(x: Floats) -> Floats:
        return apply(np.asarray(legendre.legvander(2 * (x - left) / length - 1, TERMS - 1)), series)

    start = finer.represent(curve[0, : mesh.nu + mesh.k], top_of_h)
    whole = finer.integrate(start, found.criterion.factor(finer.points))
    states = whole[np.searchsorted(finer.nodes, points)]
    top = found.criterion.factor(points) * np.exp(states[:, mesh.nu])
    return np.column_stack([states[:, : mesh.nu], top])


def probes(problem: Problem, found: Iterate, x: Floats) -> tuple[Probe, ...]:
    own, between, beyond = places(np.unique(x))
    result = []
    for points, outside in (np.append(between, own), False), (beyond, True):
        unit = (points - problem.x_origin) / problem.x_range
        ends = np.clip(unit, 0, 1)
        derivatives = _derivatives(found, ends)[:, : problem.nu + (not outside)]
        for nu in range(problem.nu + 1):
            taylor = powers(unit - ends, problem.nu + 1)[:, : derivatives.shape[1] - nu]
            per_unit = problem.x_range**-nu
            expected = (taylor * derivatives[:, nu:]).sum(axis=1) * problem.y_range * per_unit
            reach = (1 + np.abs(unit - ends) / _SWING) ** max(problem.nu - 1 - nu, 0)
            gain = 3 * reach * per_unit / _SWING**nu
            result.append(Probe(points, nu, outside, expected + problem.y_origin * (nu == 0), gain))
    return tuple(result)
