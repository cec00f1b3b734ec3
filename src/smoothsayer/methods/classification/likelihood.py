"""Newton's method for the penalised likelihood (5.1.9), and the choice of its lam."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linprog
from scipy.special import expit, xlogy

from ...core.validation import Floats
from ..common.landscape import Edge, Landscape
from ..thin_plate.dual import Dual, Trial
from ..thin_plate.factors import Cholesky, CholeskyFactor
from ..thin_plate.problem import Bounds, Design, Observations
from ..thin_plate.scores import NEGLIGIBLE_DF
from ..thin_plate.space import Surface
from ..thin_plate.system import System

LEAST_MARGIN = 1e-7  # Above the linear programme's tolerance; a real margin is at least 1 / n.
_MOST_NEWTON_STEPS = 200
# Raising a tiny variance shortens the step there but does not move the solution, and it keeps the
# working response, a residual over that variance, within reach of double precision.
_LEAST_VARIANCE = 1e-14
_STEP = math.log(10) / 2
_HOPELESS = 10.0  # A marginal likelihood exp(10) below the best so far ends the descent.
_PERFECT, _CERTAIN = 1.0, 10.0  # So does a deviance this small, with log odds this large.
_DECISIVE = 5.0


def separating_margin(design: Design, z: Floats) -> float:
    """Positive if some polynomial is >= 0 on one class, <= 0 on the other and not zero on both.

    DSC-51: Theorem 5.2.1 excludes only strict separation, but points on the dividing curve do not
    save the minimiser, so the linear programme admits them.
    """
    site, label = np.divmod(np.unique(2 * design.of_row + z.astype(np.intp)), 2)
    basis = np.linalg.qr(design.space.polynomials(design.sites[site]))[0]
    signed = basis * (2.0 * label - 1)[:, None] * math.sqrt(len(site))
    tolerances = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    best = linprog(
        -signed.mean(axis=0), -signed, np.zeros(len(site)), bounds=(-1, 1), options=tolerances
    )
    if not best.success:
        raise RuntimeError(f"the test for separable classes failed: {best.message}")
    return float(-best.fun)


@dataclass(frozen=True)
class Estimate:
    """The minimiser at one shift; ``shift * c'Ec / 2`` is the penalty."""

    shift: float
    surface: Surface
    log_odds: Floats  # At the design's sites, as are the coefficients c.
    coefficients: Floats
    objective: float
    criterion: float
    df: float = math.nan


class Likelihood:
    """Binomial counts at the sites of a design."""

    def __init__(self, design: Design, z: Floats) -> None:
        self._design = replace(design, of_row=np.arange(len(design.sites)))
        self._trials = np.bincount(design.of_row).astype(np.float64)
        self._ones = np.bincount(design.of_row, z)

    def _objective(self, shift: float, log_odds: Floats, coefficients: Floats) -> float:
        misses = self._trials - self._ones
        loss = self._ones @ np.logaddexp(0, -log_odds) + misses @ np.logaddexp(0, log_odds)
        # The coefficients are orthogonal to the polynomial part, so c'Ec = c'g.
        return float(loss + shift * (coefficients @ log_odds) / 2)

    def _weighted_problem(self, log_odds: Floats) -> Dual:
        """The least-squares problem whose solution is the end of Newton's step."""
        up, down = expit(log_odds), expit(-log_odds)
        variance = self._trials * np.maximum(up * down, _LEAST_VARIANCE)
        working = log_odds + (self._ones * down - (self._trials - self._ones) * up) / variance
        order = np.argsort(-variance, kind="stable")
        space, sites = self._design.space, self._design.sites
        data = Observations(
            space, sites[order], np.argsort(order), working[order], np.sqrt(variance[order])
        )
        return Dual(System(data, Cholesky), Bounds.none(space.d))

    def minimise(self, shift: float, start: Estimate | None, *, with_df: bool = False) -> Estimate:
        log_odds = start.log_odds if start else np.zeros(len(self._trials))
        coefficients = start.coefficients if start else np.zeros(len(self._trials))
        objective = self._objective(shift, log_odds, coefficients)
        previous = math.inf
        for _ in range(_MOST_NEWTON_STEPS):
            dual = self._weighted_problem(log_odds)
            trial = dual.solve(shift)
            if trial is None:
                break
            surface, values = dual.finish(trial)
            rows = dual.system.data.of_row
            target, target_coefficients = values[rows], surface.radial[rows]
            change = float(np.max(np.abs(target - log_odds) / (1 + np.abs(target))))
            # Convergence is quadratic until rounding error stops it.
            if change < 1e-9 or previous / 2 < change < 1e-5:
                objective = self._objective(trial.shift, target, target_coefficients)
                criterion = objective + _half_log_volume(dual, trial)
                df = len(rows) - trial.residual_freedom() if with_df else math.nan
                return Estimate(
                    trial.shift, surface, target, target_coefficients, objective, criterion, df
                )
            previous = change
            for length in 0.5 ** np.arange(60):
                moved = log_odds + length * (target - log_odds)
                moved_coefficients = coefficients + length * (target_coefficients - coefficients)
                lower = self._objective(trial.shift, moved, moved_coefficients)
                if lower <= objective + 1e-9 * (1 + abs(objective)):
                    break
            log_odds, coefficients, objective = moved, moved_coefficients, lower
        raise RuntimeError(
            "Newton's method did not converge: the classes are all but separated at so small a "
            "lam, so raise it"
        )

    def choose(self) -> tuple[Estimate, Edge, Floats, Floats]:
        """The estimate of greatest marginal likelihood, and the shifts and criteria tried."""
        flat = self._weighted_problem(np.zeros(len(self._trials))).system
        top = math.log(flat.trace / NEGLIGIBLE_DF)
        bottom = math.log(flat.resolution * 1e3)
        tried: dict[float, Estimate] = {}

        def criterion(shift: float) -> float:
            nearest = min(tried, key=lambda other: abs(math.log(other / shift)), default=None)
            tried[shift] = self.minimise(shift, None if nearest is None else tried[nearest])
            return tried[shift].criterion

        landscape = Landscape(criterion)
        least = landscape[math.exp(top)]
        for shift in map(math.exp, np.arange(top - _STEP, bottom, -_STEP)):
            try:
                least = min(least, landscape[shift])
            except RuntimeError:  # The search ends where the estimates stop being computable.
                break
            if landscape[shift] > least + _HOPELESS or self._separates(tried[shift]):
                break

        # Laplace's approximation flatters a fit that separates the classes, and falls without end
        # as lam does. So a descent to the lower edge must beat every true minimum by a margin.
        valley = min(
            landscape.valleys(),
            key=lambda valley: landscape[valley.lam] + _DECISIVE * (valley.edge == "lower"),
        )
        chosen = valley.lam if valley.edge else landscape.bottom(valley)
        return tried[chosen], valley.edge, *landscape.curve()

    def _separates(self, estimate: Estimate) -> bool:
        """Whether every label is fitted, by log odds that are running away."""
        counts = np.array([self._ones, self._trials - self._ones])
        saturated = -xlogy(counts, counts / self._trials).sum()
        deviance = 2 * (self._objective(0, estimate.log_odds, estimate.coefficients) - saturated)
        return bool(deviance < _PERFECT and np.abs(estimate.log_odds).max() > _CERTAIN)


def _half_log_volume(dual: Dual, trial: Trial) -> float:
    """Half the log determinant of the Hessian over that of the penalty, up to a constant."""
    assert isinstance(trial.factor, CholeskyFactor)
    bending = trial.factor.log_determinant() - len(trial.bent) * math.log(trial.shift)
    return bending / 2 + float(np.log(np.abs(dual.system.triangle.diagonal())).sum())
