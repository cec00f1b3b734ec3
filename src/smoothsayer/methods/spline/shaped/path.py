"""Mehrotra's predictor-corrector method for a cubic spline that rises, or one that is convex.

Every iterate has the shape strictly, so the shape never rests on convergence. The gap, which is the
sum of the products of slacks and multipliers, bounds the distance from the least objective.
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

_MOST_STEPS = 400
_TO_BOUNDARY = 0.99
_AIM, _ENOUGH = 1e-11, 1e-8  # The gap, as a share of the objective.
_PATIENCE = 8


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
        self._gaps, self._lam = gaps, _ = problem.gaps, lam
        self._system = NewtonSystem(gaps, lam)
        extent = max(float(np.ptp(free.values)), sys.float_info.epsilon * np.abs(free.values).max())
        if shape.bend:
            start = convex_start(gaps, free, extent, shape)
        else:
            start, middles = rising_start(gaps, free, extent)
        start.values[:] += np.average(
            free.values - start.values, weights=1 / problem.site_variances
        )
        self.curve, self.loss = start, loss_of(start.values)

        # A bend gives linear inequalities: on every f'', and on the slope at the flatter end.
        self._knots = start.bends.size if shape.bend else 0
        self._end_signs = np.array([shape.direction > 0, -int(shape.direction < 0)]) * shape.bend
        slacks = self._slacks(start.slopes, start.bends)
        cone_count = 0 if shape.bend else 3 * gaps.size
        self._count = cone_count + slacks.size + self.loss.count

        least = loss_of(free.values).value() + lam * free.roughness(gaps) / 2
        excess = max(self.objective() - least, 1e-6 * self._size())
        product = excess / self._count
        self._linear = Inequalities(slacks, product)
        self.loss.open(product)
        if cone_count:
            self._system.open_cones(start.slopes, middles, product)
        self._gap = self._imbalance = excess
        # Heavy rows that cannot be met must not hide how well the light ones are.
        self._lightest = problem.weights.min() * problem.y.size * extent**2

    def objective(self) -> float:
        """Half of it, without the scatter within ties."""
        return self.loss.value() + self._lam * self.curve.roughness(self._gaps) / 2

    def _size(self) -> float:
        return self.loss.size() + self._lam * self.curve.roughness(self._gaps) / 2

    def follow(self) -> None:
        """Go to the minimum, or raise RuntimeError."""
        errors = [math.inf] * _PATIENCE
        for step in range(_MOST_STEPS):
            report("giving the spline its shape", step)
            size = self._size() + self._lightest * sys.float_info.epsilon**2
            errors.append(max(self._gap, self._imbalance))
            stalled = errors[-1] > errors[-1 - _PATIENCE] / 2
            if errors[-1] <= (_ENOUGH * size if stalled else _AIM * min(size, self._lightest)):
                return
            if not self._step():
                break
        if not errors[-1] <= _ENOUGH * size:
            raise RuntimeError(
                f"the spline of this shape was not found: after {step + 1} steps its objective "
                f"may still be {errors[-1] / size:.1g} of itself above the least"
            )

    def leverages(self, spread: Callable[[Floats], Floats]) -> Floats:
        """The derivative of each row's fitted value by its own y."""
        self._factor()
        return np.minimum(self.loss.row_stiffness() * spread(self._system.variances()), 1)

    def _step(self) -> bool:
        """Whether a step could be taken."""
        self._factor()
        _, fall, second_order = self._direction(0.0, 0.0)
        reach = 1 / max(fall, 1)
        centring = min(1 - reach + reach**2 * second_order / self._gap, 1) ** 3
        change, fall, second_order = self._direction(centring * self._gap / self._count, 1.0)
        if not math.isfinite(fall + second_order):
            return False
        length = _TO_BOUNDARY / max(fall, _TO_BOUNDARY)
        for part, its_change in zip(self.curve, change.T, strict=True):
            part += length * its_change
        self._linear.advance(length)
        self.loss.advance(length)
        self._gap = self._system.advance(length) + self._linear.gap() + self.loss.gap()
        # The forces do not balance at the start, and each step takes its share of that away.
        self._imbalance *= 1 - length
        return True

    def _factor(self) -> None:
        firmness, tilt = self._placed(self._linear.stiffness)
        self._system.factor(self.loss.stiffness(), firmness, np.abs(tilt))

    def _direction(self, target: float, share: float) -> tuple[Floats, float, float]:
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
        on_bends = numbers[: self._knots] if self._knots else np.zeros(self._gaps.size + 1)
        return on_bends, self._end_signs * numbers[self._knots :].sum()
