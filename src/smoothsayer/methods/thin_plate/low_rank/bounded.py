"""Constraints on the spline with given knots, by the dual solver of the exact fit.

However many the bounds are, no more than one for each knot can be active. So the solver sees a
working set, which takes in the worst breach of each neighbourhood until none is left.
"""

from typing import NamedTuple

import numpy as np

from ....core.progress import report
from ....core.validation import Floats, Indices
from ....wrappers.modern import thin_plate as thin_plate_kernel
from ....wrappers.modern.thin_plate import Forces, Sides
from ..constraints import Constraints
from ..space import EPSILON, Surface
from .cells import Cells, values_at_many
from .regression import Regression

FEW = 500  # So many bounds all join the working set at once.
_BREACH, UNMET = 1e-9, 1e-5  # In half ranges of the data.
_MOST_IDLE = 2  # Rounds for which a bound stays in the working set without being active.
_MOST_ROUNDS = 500
_STIFFEST = 1e12  # Times the trace. The fit has then reached its limit, and rounding takes over.


class UnmetError(RuntimeError):
    """No spline on these knots meets the constraints, as far as double precision can tell."""


class Held(NamedTuple):
    """A solution. ``side`` and ``force`` are those of the bounds, and ``cut_side`` of the cuts."""

    surface: Surface
    df: float
    penalty: float
    side: Sides
    force: Floats
    cut_side: Sides

    @property
    def constrained(self) -> bool:
        return bool(self.side.any() or self.cut_side.any())


def breaches(bounds: Constraints, values: Floats) -> Floats:
    return np.maximum(bounds.lower - values, values - bounds.upper)


class Bounded:
    """A regression with bounds on values. Each solution starts from the one before."""

    def __init__(self, regression: Regression, bounds: Constraints) -> None:
        self._regression, self._bounds = regression, bounds
        few = len(bounds) <= FEW
        self._working = np.flatnonzero((bounds.lower == bounds.upper) | few)
        self._side = np.zeros(len(self._working), np.intc)
        self._rows = regression.rows(bounds.points[self._working])
        self._cells = None
        if not few:
            space = regression.data.space
            most = max(len(regression.knots), FEW)
            self._cells = Cells(bounds.points, np.ones(len(bounds)), 2 * space.m - space.d, most)
            self._starts = self._cells.starts(most)

    def solve(
        self, shift: float, cuts: Constraints | None = None, guess: Sides | None = None
    ) -> Held:
        """The fit within the bounds and the ``cuts``, whose sides are probably the ``guess``."""
        regression = self._regression
        if cuts is None or guess is None:
            cuts, guess = self._bounds[:0], self._side[:0]
        cut_rows = cuts.rows(regression.rows)
        idle = np.zeros(len(self._working), np.intp)
        for done in range(_MOST_ROUNDS):
            report("meeting the bounds", done)
            held = _solve(
                regression,
                shift,
                np.vstack([self._rows, cut_rows]),
                self._bounds[self._working] + cuts,
                np.concatenate([self._side, guess]),
            )
            self._side, guess = np.split(held.side, [len(self._working)])
            if not (new := self._worst_breaches(held.surface)).size:
                side, force = np.zeros(len(self._bounds), np.intc), np.zeros(len(self._bounds))
                side[self._working], force[self._working] = self._side, held.force[: len(idle)]
                return held._replace(side=side, force=force, cut_side=guess)
            idle = np.where(self._side != 0, 0, idle + 1)
            kept = idle <= _MOST_IDLE
            self._working = np.concatenate([self._working[kept], new])
            self._rows = np.vstack([self._rows[kept], regression.rows(self._bounds.points[new])])
            self._side = np.append(self._side[kept], np.zeros(len(new), np.intc))
            idle = np.append(idle[kept], np.zeros_like(new))
        raise UnmetError

    def _worst_breaches(self, surface: Surface) -> Indices:
        if (cells := self._cells) is None:
            return np.empty(0, np.intp)
        values = np.empty(len(self._bounds))
        values[cells.order] = values_at_many(surface, cells.points)
        sizes = breaches(self._bounds, values)
        sizes[self._working] = 0
        sizes = sizes[cells.order]
        worst = np.repeat(np.maximum.reduceat(sizes, self._starts), cells.sizes(self._starts))
        found = np.flatnonzero((sizes == worst) & (sizes > _BREACH))
        # A flat surface breaks a bound equally everywhere.
        first = np.unique(np.searchsorted(self._starts, found, "right"), return_index=True)[1]
        return cells.order[found[first]].astype(np.intp)


def _solve(
    regression: Regression, shift: float, rows: Floats, limits: Constraints, guess: Sides
) -> Held:
    """The fit within ``limits``, for which `Regression.rows` gave the ``rows``."""
    count, bent, df = regression.polynomial_count, regression.bent(shift), regression.df(shift)
    if not limits:
        return Held(regression.surface(bent), df, float(bent @ bent), guess, np.empty(0), guess)
    stiffness = regression.stiffness(min(shift, _STIFFEST * regression.trace))
    p, w = rows[:, :count], rows[:, count:] / np.sqrt(stiffness)
    free = p @ regression.head + rows[:, count:] @ bent
    forces = _forces(p, w, free, limits, guess)

    # The rows of mix after the first are an orthonormal basis of what the active limits fix.
    held = np.flatnonzero(forces.side)
    moves = forces.mix[:, held] @ w[held]
    bent = bent - moves[0] / np.sqrt(stiffness)
    df -= forces.leverage + float(np.sum(moves[1:] ** 2 @ (regression.spectrum / stiffness)))
    values = p @ (regression.head + forces.tilt) + rows[:, count:] @ bent
    if not breaches(limits, values).max() <= UNMET:
        raise UnmetError
    surface = regression.surface(bent, forces.tilt)
    return Held(surface, df, float(bent @ bent), forces.side, forces.force, guess)


def _forces(p: Floats, w: Floats, free: Floats, limits: Constraints, guess: Sides) -> Forces:
    matrix = np.zeros((len(w) + 1, len(w) + 1), order="F")
    matrix[:-1, :-1], matrix[:-1, -1] = w @ w.T, -free
    # The matrix is singular if the limits outnumber the knots, as it is for crowded points.
    ridge = 4 * EPSILON * matrix.diagonal()[:-1]
    for _ in range(5):
        forces = thin_plate_kernel.forces(
            matrix, ridge, p.T, 1.0, limits.lower, limits.upper, guess
        )
        if forces is not None:
            return forces
        ridge = 16 * ridge
    raise UnmetError
