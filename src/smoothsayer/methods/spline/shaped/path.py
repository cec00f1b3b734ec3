"""Mehrotra's predictor-corrector method for a cubic spline that rises, or one that is convex.

Every iterate has the shape strictly, so the shape never rests on convergence. Once the forces
balance, the gap, which is the sum of the products of slacks and multipliers, bounds how far the
objective is above the least.
"""

import math
import sys
from collections.abc import Callable

import numpy as np

from ....core.progress import report
from ....core.validation import Floats
from ....wrappers.modern.shaped import NewtonSystem
from ..problem import Problem
from .curve import Curve, convex_start, rising_start
from .inequalities import Inequalities
from .losses import Huber, Squares
from .shape import Shape

_EPSILON = sys.float_info.epsilon
_MOST_STEPS = 400
# The gap to end at, as a share of the objective; and the one that will do if it stops halving.
_AIM, _ENOUGH, _PATIENCE = 1e-11, 1e-8, 8
_FINEST = 1e-19  # Below this share of the objective, a gap is lost in the rounding of the forces.
_BALANCED = 1e-12  # What may be left of the first imbalance of the forces, as a share of the gap.
_DAMPING = 0.1
_CLEAR = 1e-4  # A doubt that needs no more steps.


class Path:
    """The iterate. ``shape`` is increasing or has the bend 1; ``free`` is the fit without it."""

    def __init__(
        self,
        problem: Problem,
        shape: Shape,
        lam: float,
        free: Curve,
        loss_of: Callable[[Floats], Squares | Huber],
    ) -> None:
        self._sites, self._gaps, self._lam = problem.sites, problem.gaps, lam
        self._variances = problem.site_variances
        self._system = NewtonSystem(self._gaps, lam, rising=not shape.bend)
        self.extent = max(float(np.ptp(free.values)), _EPSILON * float(np.abs(free.values).max()))
        if shape.bend:
            start = convex_start(self._gaps, free, self.extent, shape)
        else:
            start, middles = rising_start(problem, lam, free, self.extent)
        weights = 1 / problem.site_variances
        start.values[:] += np.average(free.values - start.values, weights=weights)
        self.curve, self.loss = start, loss_of(start.values)
        # The cost of changing the curve by its whole extent, where no row is heavier than most.
        self._typical = self.loss.typical(self.extent) + lam * self.extent**2

        # A bend gives linear inequalities: on every f'', and on the slope at the flatter end.
        self._knots = start.bends.size * shape.bend
        self._end_signs = np.array([max(shape.direction, 0), min(shape.direction, 0)]) * shape.bend
        slacks = self._slacks(start.slopes, start.bends)
        self._count = slacks.size + self._system.count + self.loss.count
        self._zeros = np.zeros(start.bends.size)

        least = loss_of(free.values).value() + lam * free.roughness(self._gaps) / 2
        self._gap = self._imbalance = max(self.objective() - least, 1e-6 * self._size())
        product = self._gap / self._count
        self._linear = Inequalities(slacks, product)
        self.loss.open(product)
        if not shape.bend:
            self._system.open_cones(start.slopes, middles, product)

    def objective(self) -> float:
        """Half of it, and without the scatter within ties if the loss is of squares."""
        return self.loss.value() + self._lam * self.curve.roughness(self._gaps) / 2

    def _size(self) -> float:
        """The objective, as far as no outlier inflates it."""
        loss = self.loss.value(self.extent) + self._typical * _EPSILON**2
        return loss + self._lam * self.curve.roughness(self._gaps) / 2

    def follow(self, *, patient: bool) -> bool:
        """Go to the minimum, and return whether it was reached.

        A ``patient`` path balances the forces before it narrows the gap. That takes longer, but
        finds a minimum whose slopes are many orders of magnitude above those of the start.
        """
        gaps, size = [math.inf] * _PATIENCE, self._size()
        # The objective grows with the number of rows, but what matters of it does not.
        aim = _AIM * min(max(self._gaps.size / 1000, 1), 100)
        for step in range(_MOST_STEPS):
            report("giving the spline its shape", step)
            if self._gap <= _ENOUGH * size:  # Until then the last size, which is dear, will do.
                size = self._size()
            stalled = self._gap > gaps[-_PATIENCE] / 2
            # Heavy rows that cannot be met must not hide how well the others are.
            goal = (
                _ENOUGH * size if stalled else max(aim * min(size, self._typical), _FINEST * size)
            )
            close, balanced = self._gap <= goal, self._imbalance <= _BALANCED * self._gap
            if close and balanced:
                if stalled or self._gap <= _FINEST * size or (doubt := self.doubt()) <= _CLEAR:
                    return True
                aim, close = self._gap / min(size, self._typical) * (_CLEAR / doubt / 3) ** 2, False
            gaps.append(self._gap)
            if stalled and not patient:
                break
            if not self._step(only_centre=close or (patient and not balanced)):
                break
        return False

    def doubt(self) -> float:
        """About how far the gap keeps the loosest value from its goal, as a share of the extent.

        That is a very light row, which the objective hardly feels.
        """
        unit, variances = self._gap / self._count / self.extent**2, self._variances
        if unit * variances.max() > _CLEAR**2:  # Its neighbours may hold it.
            self._factor(1 / variances)
            variances = self._system.variances()
        return math.sqrt(unit * variances.max())

    def leverages(self) -> Floats:
        """The derivative of each row's fitted value by its own y."""
        self._factor(self.loss.stiffness())
        variances = self._sites.spread(self._system.variances())
        return np.minimum(self.loss.row_stiffness() * variances, 1)

    def _step(self, *, only_centre: bool) -> bool:
        """Whether a step could be taken."""
        product = self._gap / self._count
        # A large gap would push light rows far out, and their rounding there would never leave.
        self._factor(self.loss.stiffness() + _DAMPING * product / self.extent**2)
        reach, centring = 0.0, 1.0
        if not only_centre:
            _, fall, second_order = self._direction(0.0, 0.0)
            reach = 1 / max(fall, 1)
            centring = min(1 - reach + reach**2 * second_order / self._gap, 1) ** 3
        # The second-order term of a step that could hardly be begun would only mislead.
        change, fall, second_order = self._direction(centring * product, min(5 * reach, 1))
        if not math.isfinite(fall + second_order):
            return False
        to_boundary = 0.9 + 0.09 / max(fall, 1)
        length = to_boundary / max(fall, to_boundary)
        for part, its_change in zip(self.curve, change.T, strict=True):
            part += length * its_change
        self._linear.advance(length)
        self.loss.advance(length)
        self._gap = self._system.advance(length) + self._linear.gap() + self.loss.gap()
        self._imbalance *= 1 - length
        return True

    def _factor(self, weights: Floats) -> None:
        firmness, tilt = self._placed(self._linear.stiffness)
        self._system.factor(weights, firmness, np.abs(tilt))

    def _direction(self, target: float, share: float) -> tuple[Floats, float, float]:
        """Newton's change towards products of ``target``, its steepest fall and second order."""
        change, *cones = self._system.solve(
            self.curve.bends,
            self.loss.forces(target, share),
            *self._placed(self._linear.forces(target, share)),
            target,
            share,
        )
        linear = self._linear.respond(self._slacks(change[:, 1], change[:, 2]))
        falls, terms = zip(cones, linear, self.loss.respond(change[:, 0]), strict=True)
        return change, max(falls), sum(terms)

    def _slacks(self, slopes: Floats, bends: Floats) -> Floats:
        ends = self._end_signs * slopes[[0, -1]]
        return np.concatenate([bends[: self._knots], ends[self._end_signs != 0]])

    def _placed(self, numbers: Floats) -> tuple[Floats, Floats]:
        """Numbers of the linear inequalities, as they act on each f'' and on the end slopes."""
        on_bends = numbers[: self._knots] if self._knots else self._zeros
        return on_bends, self._end_signs * numbers[self._knots :].sum()
