"""From one start to a local minimum, on a mesh that is refined until it resolves h."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.validation import Indices
from ...wrappers.modern import wp as wp_kernel
from ...wrappers.modern.wp import Status
from .curve import Curve
from .problem import Problem, subdivide


class Accuracy(NamedTuple):
    q: int  # Controls in a cell.
    tolerance: float  # On the objective, relative.
    last_term: float  # What the last control may add to h in a cell.
    swing: float  # How far h may move in a cell, so that the quadrature of exp(h) holds.
    max_steps: int  # On all meshes together, roughly.
    max_meshes: int


SCREENING = Accuracy(1, 1e-4, np.inf, 3.0, 60, 1)
RANKING = Accuracy(2, 1e-6, 0.3, 2.0, 200, 3)


def full_accuracy(sites: int) -> Accuracy:
    """Values at the nodes err by about the square of the first term left out of h.

    Many sites make short cells, which need few terms.
    """
    q = 6 if sites <= 400 else 4 if sites <= 4000 else 2
    return Accuracy(q, 1e-12, 1e-6 if q == 6 else 1e-5, q / 5, 500, 10)


@dataclass(frozen=True, eq=False)
class Solution:
    curve: Curve
    misfit: float
    penalty: float
    size: float  # The objective with clipped residuals, by which tolerances scale.
    status: Status
    steps: int

    @property
    def objective(self) -> float:
        return self.misfit + self.penalty

    @property
    def scatter(self) -> float:
        """Half the weighted sum of squares of the clipped residuals."""
        return self.size - self.penalty

    @property
    def usable(self) -> bool:
        return self.status not in (Status.FLATTENED, Status.OVERFLOWED)


def _descend(problem: Problem, start: Curve, accuracy: Accuracy, rival: float) -> Solution:
    sample = problem.sample
    found = wp_kernel.descend(
        nodes=start.nodes,
        first_row=sample.first_rows(start.nodes),
        y=sample.y,
        weights=sample.weights,
        clip=sample.clip,
        lam=problem.lam,
        penalty_order=problem.penalty_order,
        sign=start.sign,
        zeros=start.zeros,
        movable=problem.zeros is None,
        controls=start.controls,
        states=start.states,
        tolerance=accuracy.tolerance,
        rival=rival,
        max_steps=accuracy.max_steps,
    )
    zeros = np.sort(found.zeros)
    curve = Curve(start.sign, zeros, start.penalty_order, start.nodes, found.controls, found.states)
    return Solution(curve, found.misfit, found.penalty, found.size, found.status, found.steps)


def _pieces_needed(curve: Curve, accuracy: Accuracy) -> Indices:
    k, widths = curve.penalty_order, np.diff(curve.nodes)
    reach = np.abs(wp_kernel.basis(accuracy.q, k).inside).max(axis=0)
    terms = np.abs(curve.controls) * reach * (widths ** (k - 0.5))[:, None]
    swing = terms.sum(axis=1) + np.abs(curve.states[:-1, 1:k]).sum(axis=1) * widths
    # The last term shrinks with the power q + k - 1 of the width.
    excess = (terms[:, -1] / accuracy.last_term) ** (1 / (accuracy.q + k - 1))
    excess = np.maximum(excess, swing / accuracy.swing)
    # Where exp(h) is negligible, so are its errors. The product of m factors spans up to e^(2m).
    h = curve.states[:, 0]
    excess[np.maximum(h[1:], h[:-1]) + terms.sum(axis=1) < h.max() - 50 - 2 * curve.zeros.size] = 0
    return np.where(excess > 1, np.ceil(np.minimum(1.5 * excess, 16)), 1).astype(np.intp)


def minimise(problem: Problem, start: Curve, accuracy: Accuracy, rival: float = np.inf) -> Solution:
    """Descend from ``start``, giving up when there is no prospect of getting below ``rival``."""
    max_cells = 2 * start.nodes.size + 20_000
    solution = _descend(problem, start, accuracy, rival)
    if accuracy.max_meshes == 1:
        return solution
    for _ in range(accuracy.max_meshes):
        if not solution.usable or solution.status == Status.OUTRUN:
            return solution
        curve = solution.curve
        nodes = subdivide(curve.nodes, _pieces_needed(curve, accuracy))
        if nodes.size == curve.nodes.size:
            return solution
        if nodes.size > max_cells:
            break
        accuracy = accuracy._replace(max_steps=max(accuracy.max_steps - solution.steps, 20))
        finer = _descend(problem, curve.on_mesh(nodes, accuracy.q), accuracy, rival)
        if (
            finer.status != Status.CONVERGED
            and finer.objective > solution.objective + solution.size
        ):
            break  # The finer mesh has thrown the curve off the data.
        solution = finer
    return replace(solution, status=Status.OUT_OF_STEPS) if solution.usable else solution
