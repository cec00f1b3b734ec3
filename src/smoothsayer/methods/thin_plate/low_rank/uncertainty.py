"""Bayesian standard errors of the spline on given knots."""

import numpy as np

from ....core.progress import interruptibly, report
from ....core.validation import Floats
from ...common.fit import Call
from ..problem import Observations
from ..uncertainty import Posterior
from .regression import Regression
from .sample import Sample

_POINTS_AT_ONCE = 1000


class LowRankPosterior(Posterior):
    """The posterior of the coefficients on the knots, which are given as coordinates."""

    def __init__(self, call: Call, m: int, lam: float, knots: Floats) -> None:
        self._knots = knots
        super().__init__(call, m, lam)

    def _factorise(self, data: Observations, lam: float) -> None:
        knots = data.space.scaled(self._knots)
        pooled = interruptibly(Sample, data).for_knots(len(knots), None)
        self._regression = regression = interruptibly(Regression, pooled, knots)
        stiffness = regression.stiffness(data.shift(lam))
        self._sizes = np.concatenate([np.ones(regression.polynomial_count), stiffness**-0.5])

    def _factors(self, points: Floats) -> Floats:
        """Rows whose inner products are the covariances."""
        return np.asarray(self._regression.rows(points) * self._sizes)

    def deviations(self, coordinates: Floats) -> Floats:
        return interruptibly(self._deviations, self._data.space.scaled(coordinates))

    def _deviations(self, points: Floats) -> Floats:
        known = np.linalg.pinv(fixed := self._factors(self._fixed))
        deviations = np.empty(len(points))
        for start in range(0, len(points), _POINTS_AT_ONCE):
            report("standard errors", start, len(points))
            rows = slice(start, start + _POINTS_AT_ONCE)
            factors = self._factors(points[rows])
            deviations[rows] = np.linalg.norm(factors - factors @ known @ fixed, axis=1)
        return self._data.sigma_unit * deviations
