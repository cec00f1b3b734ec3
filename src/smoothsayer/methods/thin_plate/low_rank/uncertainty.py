"""Bayesian standard errors of the spline on given knots.

They are those of its coefficients, but these know nothing of what the surface may do in a gap
between the data, where there are no knots. So there the variance of the exact spline about the
one on the knots is added. If every site is a knot, the sum is the exact variance.
"""

import numpy as np
from scipy.spatial import KDTree

from ....core.progress import interruptibly, report
from ....core.validation import Floats
from ...common.fit import Call
from ..problem import Observations
from ..uncertainty import Posterior
from .regression import Regression, kernel_matrix
from .sample import Sample

_POINTS_AT_ONCE = 1000
_NEIGHBOURS = 8  # Whose distance measures the density of sites, and that of knots.
_AMID = 8  # With so many sites for each knot, the residuals would show what the knots leave out.


class LowRankPosterior(Posterior):
    """The posterior of the coefficients on the knots, which are given as coordinates."""

    def __init__(self, call: Call, m: int, lam: float, knots: Floats) -> None:
        self._knots = knots
        super().__init__(call, m, lam)

    def _factorise(self, data: Observations, lam: float) -> None:
        self._shift = data.shift(lam)
        interruptibly(self._prepare, data, data.space.scaled(self._knots))

    def _prepare(self, data: Observations, knots: Floats) -> None:
        self._regression = regression = Regression(Sample(data).for_knots(knots, None), knots)
        stiffness = regression.stiffness(self._shift)
        self._sizes = np.concatenate([np.ones(regression.polynomial_count), stiffness**-0.5])
        self._trees = [KDTree(points, balanced_tree=False) for points in (data.sites, knots)]
        # For each polynomial, weights on the knots that reproduce it, and their kernel there.
        self._weights = np.linalg.pinv(data.space.polynomials(knots))
        self._pulls = self._weights @ kernel_matrix(data.space, knots, knots)

    def _factors(self, points: Floats) -> Floats:
        """Rows whose inner products are the covariances."""
        return np.asarray(self._regression.rows(points) * self._sizes)

    def _openness(self, points: Floats) -> Floats:
        """From 0 at a site or amid many, to 1 where the sites are no closer than the knots."""
        ranks = [1, min(_NEIGHBOURS, len(self._regression.knots))]
        to_sites, to_knots = (tree.query(np.nan_to_num(points), ranks)[0] for tree in self._trees)
        ratios = np.divide(to_sites, to_knots, np.ones_like(to_sites), where=to_sites < to_knots)
        knots_per_site = ratios[:, 1] ** points.shape[1]
        sparse = np.clip(_AMID * knots_per_site - 1, 0, 1)
        return np.asarray((to_sites[:, 0] > 0) * ratios[:, 0] ** 2 * sparse)

    def _in_gaps(self, points: Floats) -> Floats:
        """The variance that the knots leave open."""
        variances, space, regression = np.zeros(len(points)), self._data.space, self._regression
        shares = self._openness(points)
        if self._shift and (away := shares > 0).any():
            terms = space.polynomials(points[away])
            kernel = kernel_matrix(space, points[away], regression.knots)
            rest = kernel - terms @ self._pulls
            prior = -np.sum((kernel + rest) @ self._weights.T * terms, axis=1)
            left = np.maximum(prior - np.sum((rest @ regression.lift) ** 2, axis=1), 0.0)
            variances[away] = left / self._shift * shares[away]
        return variances

    def deviations(self, coordinates: Floats) -> Floats:
        return interruptibly(self._deviations, self._data.space.scaled(coordinates))

    def _deviations(self, points: Floats) -> Floats:
        known = np.linalg.pinv(fixed := self._factors(self._fixed))
        variances = np.empty(len(points))
        for start in range(0, len(points), _POINTS_AT_ONCE):
            report("standard errors", start, len(points))
            rows = slice(start, start + _POINTS_AT_ONCE)
            factors = self._factors(points[rows])
            variances[rows] = np.sum((factors - factors @ known @ fixed) ** 2, axis=1)
            variances[rows] += self._in_gaps(points[rows])
        return np.asarray(self._data.sigma_unit * np.sqrt(variances))
