"""The linear programme of a search for unrounded data, by Mehrotra's (1992) interior-point method.

Changes within bounds are sought that bring every error into [-1, 1], or else leave the least sum of
excesses, which singles out a misprint. SciPy's solvers would answer with a vertex, which the least
curvature of the true problem spoils, and they are slow on dense rows.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import splu

from ...core.progress import report
from ...core.validation import Floats
from .response import Matrix

_MOST_STEPS = 60


def excess(errors: Floats) -> float:
    return float(np.maximum(np.abs(errors) - 1, 0).sum())


@dataclass(frozen=True)
class Equations:
    """``[local, shared] @ changes + hidden @ something`` is zeros, and then the change in the fit.

    The errors are those of the fit over ``slack``. The few ``shared`` columns are dense and may be
    large, so they are eliminated apart.
    """

    local: Matrix
    shared: Floats
    slack: Floats
    hidden: Matrix | None

    def _right(self, errors: Floats) -> Floats:
        return np.concatenate([np.zeros(len(self.shared) - errors.size), self.slack * errors])

    def _solver(self, of_changes: Floats, of_errors: Floats) -> Callable[[Floats], Floats]:
        own = self._right(of_errors * self.slack)
        if self.hidden is None:
            scaled = self.local * np.sqrt(of_changes)
            gram = scaled @ scaled.T
            gram[np.diag_indices_from(gram)] += own + 1e-15 * gram.diagonal()
            dense = linalg.lu_factor(gram, overwrite_a=True, check_finite=False)
            return lambda right: linalg.lu_solve(dense, right, check_finite=False)
        gram = self.local @ sparse.diags(of_changes) @ self.local.T + sparse.diags(own)
        factors = splu(sparse.bmat([[gram, self.hidden], [self.hidden.T, None]], format="csc"))
        padding = self.hidden.shape[1]

        def solve(right: Floats) -> Floats:
            padded = np.concatenate([right, np.zeros((padding, *right.shape[1:]))])
            return np.asarray(factors.solve(padded)[:-padding])

        return solve

    def projector(self, freedom: Floats) -> Callable[[Floats], Floats]:
        """Moves a step onto the equations, with the least sum of squared moves over ``freedom``.

        A step has the changes, and then three parts of the errors: within, above and below.
        """
        count, cut = self.local.shape[1], self.local.shape[1] + self.shared.shape[1]
        parts, signs = freedom[cut:].reshape(3, -1), np.array([1.0, 1.0, -1.0])
        solve = self._solver(freedom[:count], parts.sum(axis=0))
        through = solve(self.shared) if cut > count else self.shared
        reduced = self.shared.T @ through + np.diag(1 / freedom[count:cut])

        def project(step: Floats) -> Floats:
            gap = self._right(signs @ step[cut:].reshape(3, -1)) - self.local @ step[:count]
            shared = np.linalg.solve(
                reduced, through.T @ gap + step[count:cut] / freedom[count:cut]
            )
            price = solve(gap - self.shared @ shared)
            errors = signs[:, None] * parts * self.slack * price[-self.slack.size :]
            local = step[:count] + freedom[:count] * (self.local.T @ price)
            return np.concatenate([local, shared, step[cut:] - errors.ravel()])

        return project


def _reach(values: Floats, steps: Floats) -> float:
    """The longest step, up to 1, that leaves the values positive."""
    return float(1 / max(1.0, (-steps / values).max()))


def least_excess(
    equations: Equations, errors: Floats, low: Floats, high: Floats
) -> tuple[Floats, Floats]:
    """Changes between ``low`` and ``high``, which are of order one, and the errors they leave."""
    n, count, sides = errors.size, low.size, np.array([[1.0], [-1.0]])
    inner = np.clip(0, 0.9 * low + 0.1 * high, 0.1 * low + 0.9 * high)
    if inner.any():
        held = equations.projector(np.r_[np.full(count, 1e-30), np.ones(3 * n)])
        errors = errors + 3 * held(np.r_[inner, np.zeros(3 * n)])[count : count + n]
    spare = 1 + np.abs(errors).mean()
    point = np.r_[inner, np.zeros(n), spare + np.maximum(sides * errors, 0).ravel()]
    cost = np.r_[np.zeros(count + n), np.ones(2 * n)]
    ceiling = np.full(2 * n, 4 * n * spare)  # Never reached; it makes all variables alike.
    bounds = np.array([np.r_[low, -np.ones(n), np.zeros(2 * n)], np.r_[high, np.ones(n), ceiling]])
    room = sides * (point - bounds)
    prices = spare / room
    for done in range(_MOST_STEPS):
        gap = float(np.sum(room * prices))
        if not excess(errors) or gap < 1e-3 * max(excess(errors), 0.1):
            break
        report("carrying the rounding of the data through", done)
        freedom = 1 / (prices / room).sum(axis=0)
        project, aim = equations.projector(freedom), np.zeros(room.shape)
        for _ in ("predictor", "corrector"):
            step = project(freedom * ((sides * aim / room).sum(axis=0) - cost))
            widening = sides * step
            rise = (aim - prices * widening) / room - prices
            primal, dual = _reach(room, widening), _reach(prices, rise)
            left = np.sum((room + primal * widening) * (prices + dual * rise))
            aim = (left / gap) ** 3 * gap / room.size - widening * rise
        point = point + 0.99 * primal * step
        room, prices = room + 0.99 * primal * widening, prices + 0.99 * dual * rise
        within, above, below = point[count:].reshape(3, n)
        errors = within + above - below
    return point[:count], errors
