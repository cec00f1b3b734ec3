"""The Bayesian variance of the spline anywhere, after Wahba."""

from dataclasses import dataclass

import numpy as np

from ...core.results import Frozen
from ...core.validation import Floats, refuse_where
from .orders import sweep
from .units import Units

_NO_WEIGHT = 1e90  # The variance of a point that is only asked about.
_MOST_GROWTH = 1e60  # Of the variance, which goes with the power 2m - 1 of the distance.
_MOST_LEVERAGE = 1e-12  # Such a point with more would bear on the answer.


@dataclass(frozen=True, eq=False, repr=False)
class Uncertainty(Frozen):
    """What the variances rest on, in the units of the problem. sigma is taken as that of y."""

    lam: float
    data: Floats  # The variance of the pooled y at each site.
    fit: Floats  # That of the spline there.
    scatter: float  # The estimate of the standard deviation of (y - f)/sigma.

    def variances(self, knots: Floats, units: Units, points: Floats) -> Floats:
        """At ``points`` of any shape, which join the knots as observations of next to no weight."""
        places = np.union1d(knots, points)
        own = np.searchsorted(places, knots)
        found = np.full(places.size, max(_NO_WEIGHT, 1e20 * float(self.data.max())))
        found[own] = self.data
        leverages = np.zeros(places.size)
        if places.size > knots.size:
            with np.errstate(over="ignore"):
                distances = np.abs(points * 2.0**-units.x - knots[0] * 2.0**-units.x)
            far = distances > _MOST_GROWTH ** (1 / (2 * units.order - 1))
            refuse_where("at", points, far, "it is too far from the data")
            gaps, y = units.gaps(places), np.zeros(places.size)
            leverages = sweep(units.order, gaps, y, found, self.lam).leverage
        found *= leverages
        found[own], leverages[own] = self.fit, 0
        asked = np.searchsorted(places, points)
        unbounded = np.asarray(leverages[asked] > _MOST_LEVERAGE)
        refuse_where(
            "at", points, unbounded, "an interpolant has no standard error between its points"
        )
        return np.asarray(found[asked])
