"""The dual problem by block pivoting, for the thousands of constraints that a shape can take.

The kernel of `dual` changes one constraint at a time, which never fails but waits for memory. This
changes all that are wrong at once, and factorises afresh.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from ...core.progress import report
from ...core.validation import Floats
from ...wrappers.modern.thin_plate import Sides
from .constraints import Constraints
from .factors import CholeskyFactor, cholesky

_MOST_STEPS = 40


@dataclass(frozen=True)
class BlockForces:
    """Like the kernel's `Forces`."""

    side: Sides
    force: Floats
    trend: Floats
    factor: CholeskyFactor

    @property
    def tilt(self) -> Floats:
        return self.trend @ self.force

    @property
    def leverage(self) -> float:
        return float(np.sum(self.responses(self.trend.T) ** 2))

    def responses(self, columns: Floats) -> Floats:
        return self.factor.forward(columns[np.flatnonzero(self.side)])


def block_forces(
    matrix: Floats, ridge: Floats, trend: Floats, limits: Constraints, slack: Floats, guess: Sides
) -> BlockForces | None:
    """Forces that leave no constraint broken by more than its ``slack``; None if none are found.

    The arguments are as for the kernel's `forces`, with ``trend`` already scaled.
    """
    free, equal = -matrix[:-1, -1], limits.lower == limits.upper
    whole = blas.dsyrk(1.0, trend, 1.0, matrix[:-1, :-1].T, trans=True, lower=True)
    ridge = ridge + np.finfo(float).eps * whole.diagonal()
    side, fewest, patience = np.where(equal, 1, guess).astype(np.intc), len(free) + 1, 0
    for step in range(_MOST_STEPS):
        report("finding the active constraints", step)
        if not (held := np.flatnonzero(side)).size:
            return None
        block = whole.T[held].take(held, axis=1).T
        block[np.diag_indices_from(block)] += ridge[held]
        if (factor := cholesky(block)) is None:
            ridge = 8 * ridge
            continue
        gaps = np.where(side > 0, limits.lower, limits.upper)[held] - free[held]
        force = np.zeros(len(free))
        force[held] = factor.backward(factor.forward(gaps[:, None]))[:, 0]
        values = free + blas.dsymv(1.0, whole, force, lower=True)
        pulling = (side * force < 0) & ~equal
        broken = (side == 0) & (np.maximum(limits.lower - values, values - limits.upper) > slack)
        if not (wrong := int(np.count_nonzero(pulling | broken))):
            return BlockForces(side, force, trend, factor)
        fewest, patience = (wrong, 1) if wrong < fewest else (fewest, patience - 1)
        if patience >= 0 or not pulling.any():  # Releasing alone cannot cycle.
            side[broken] = np.where(values < limits.lower, 1, -1)[broken]
        side[pulling] = 0
    return None
