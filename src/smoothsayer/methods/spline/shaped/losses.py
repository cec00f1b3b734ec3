"""The misfit of a curve to the data, as the interior-point method follows it.

Each loss holds its residuals as unknowns of their own. Taken afresh as differences, those of heavy
rows would be all rounding. Values are halved, so that forces are plain weighted residuals.
"""

import math

import numpy as np

from ....core.validation import Floats
from ..problem import Problem
from .inequalities import Inequalities

_SIDES = np.array([[1.0], [-1.0]])


class Squares:
    """The sum of squares at the sites, which has no inequalities."""

    count = 0

    def __init__(self, problem: Problem, values: Floats) -> None:
        self._problem = problem
        self._weights = 1 / problem.site_variances
        self._residuals = problem.site_y - values

    def open(self, product: float) -> None:
        """Start each inequality with this product of slack and multiplier."""

    def gap(self) -> float:
        return 0.0

    def value(self, outlier: float = math.inf) -> float:
        """The loss. A robust one counts no row as missed by more than ``outlier``."""
        return float(self._weights @ self._residuals**2) / 2

    def typical(self, miss: float) -> float:
        """The loss if every row had the median weight, and were missed by ``miss``."""
        return float(np.median(self._weights)) * self._weights.size * miss**2

    def residuals(self) -> Floats:
        """(y - f)/sigma for each row."""
        problem = self._problem
        within = problem.y - problem.sites.spread(problem.site_y)
        return (within + problem.sites.spread(self._residuals)) * np.sqrt(problem.weights)

    def row_stiffness(self) -> Floats:
        return self._problem.weights

    def stiffness(self) -> Floats:
        return self._weights

    def forces(self, target: float, share: float) -> Floats:
        return self._weights * self._residuals

    def respond(self, change: Floats) -> tuple[float, float]:
        self._change = change
        return 0.0, 0.0

    def advance(self, length: float) -> None:
        self._residuals -= length * self._change


class Huber:
    """Huber's loss. A residual is pull + over - under, with |pull| <= c and over, under >= 0.

    The slacks are c - pull and c + pull, and their multipliers are over and under.
    """

    def __init__(self, problem: Problem, values: Floats, c: float) -> None:
        self._problem, self._c = problem, c
        self._roots = np.sqrt(problem.weights)
        self._residuals = (problem.y - problem.sites.spread(values)) * self._roots
        self.count = 2 * problem.y.size

    def open(self, product: float) -> None:
        c, beyond = self._c, np.abs(self._residuals) - self._c
        # On the nearer bound, the multiplier exceeds the slack by `beyond`.
        larger = np.abs(beyond) / 2 + np.sqrt(beyond**2 / 4 + product)
        near = np.minimum(np.where(beyond > 0, product / larger, larger), c)
        slacks = np.where(_SIDES * self._residuals > 0, near, 2 * c - near)
        self._pulls = np.sign(self._residuals) * (c - near)
        self._bounds = Inequalities(slacks, product)

    def gap(self) -> float:
        return self._bounds.gap()

    def value(self, outlier: float = math.inf) -> float:
        sizes = np.minimum(np.abs(self._residuals), np.maximum(outlier * self._roots, self._c))
        pulls = np.minimum(sizes, self._c)
        return float(pulls @ (sizes - pulls / 2))

    def typical(self, miss: float) -> float:
        residual = float(np.median(self._roots)) * miss
        return self._roots.size * residual * min(residual, self._c)

    def residuals(self) -> Floats:
        return self._residuals

    def row_stiffness(self) -> Floats:
        return self._shares * self._problem.weights

    def stiffness(self) -> Floats:
        self._shares: Floats = 1 / (1 + self._bounds.stiffness.sum(axis=0))
        return self._problem.sites.total(self.row_stiffness())

    def forces(self, target: float, share: float) -> Floats:
        over, under = self._bounds.forces(target, share)
        self._drift: Floats = self._shares * (self._residuals - self._pulls - over + under)
        return self._problem.sites.total((self._pulls + self._drift) * self._roots)

    def respond(self, change: Floats) -> tuple[float, float]:
        self._change = self._problem.sites.spread(change) * self._roots
        self._pull_change = self._drift - self._shares * self._change
        return self._bounds.respond(-_SIDES * self._pull_change)

    def advance(self, length: float) -> None:
        self._residuals -= length * self._change
        self._pulls += length * self._pull_change
        self._bounds.advance(length)
