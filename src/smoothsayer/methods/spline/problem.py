"""The data in the form that the kernel takes: sorted, pooled and scaled."""

import copy
import math
from dataclasses import dataclass

import numpy as np

from ...core.abscissae import Sites
from ...core.validation import Floats
from ...wrappers.modern.spline_lanes import Sums
from .units import Units

# Products of three variances must stay within double precision.
WIDEST_SIGMA_RATIO = 1e100


@dataclass(frozen=True, eq=False)
class Solution:
    """A spline in its problem's units. Sums are kept as roots, whose range is twice as wide."""

    lam: float
    taylor: Floats  # Row i holds f, f', f''/2, ... up to degree 2m - 1, just right of site i.
    site_leverages: Floats
    site_variances: Floats  # Of the pooled y, if sigma is the standard deviation of y.
    leverages: Floats  # For each row.
    root_rss: float
    root_loss: float
    root_gcv: float
    scatter: float  # The estimate of the standard deviation of (y - f)/sigma.
    remarks: tuple[str, ...] = ()

    @property
    def values(self) -> Floats:
        """The spline at each site."""
        return self.taylor[:, 0]


def gcv_and_df(sums: Sums, rows: int, sites: int, floor: float | Floats) -> tuple[Floats, Floats]:
    """n rss/(n - df)^2, or its limit if lam is 0, and df. ``floor`` is the rss within sites."""
    squares, slack, noise = sums
    if rows > sites:
        rss, freedom = floor + noise * (noise * squares), rows - sites + noise * slack
    else:
        rss, freedom = squares, slack
    with np.errstate(all="ignore"):
        return rss / freedom / freedom * rows, sites - noise * slack


class Problem:
    """Data, in `Units` that suit them, and the order m of the derivative to be penalised."""

    def __init__(self, sites: Sites, y: Floats, sigma: Floats, order: int = 2) -> None:
        least, greatest = int(sigma.argmin()), int(sigma.argmax())
        if sigma[greatest] / WIDEST_SIGMA_RATIO > sigma[least]:
            raise ValueError(
                f"sigma[{greatest}] is {sigma[greatest]} and sigma[{least}] is {sigma[least]}: "
                f"their ratio must be at most {WIDEST_SIGMA_RATIO}"
            )
        self.sites, self.order = sites, order
        self.units = units = Units.suiting(sites.x, y, (sigma[least], sigma[greatest]), order)
        self.weights = 2.0**units.sigma / sigma
        self.weights *= self.weights
        self.gaps = units.gaps(sites.x)
        self.ties = y.size - sites.x.size
        scaled = y - units.level
        scaled *= 2.0**-units.y
        self._pool(scaled)

    def with_y(self, y: Floats) -> "Problem":
        """The problem of other ``y``, which are in these units already."""
        other = copy.copy(self)
        other._pool(y)
        return other

    def _pool(self, y: Floats) -> None:
        self.y = y
        self.site_y, site_weights = self.sites.pool(y, self.weights)
        self.site_variances = 1 / site_weights
        # The scatter within ties, which no curve can remove.
        self.root_floor = self.root_rss(self.site_y) if self.ties else 0.0

    def root_rss(self, site_values: Floats) -> float:
        return math.sqrt(np.sum(self.weights * (self.y - self.sites.spread(site_values)) ** 2))

    def gcv_and_df(self, sums: Sums) -> tuple[Floats, Floats]:
        return gcv_and_df(sums, self.y.size, self.site_y.size, self.root_floor * self.root_floor)

    def stiff_lam(self, weight: float | None = None) -> float:
        """A lam at which the spline has at most about 1/48 of a df more than its polynomial.

        ``weight`` stands in for the total of the weights.
        """
        ends = self.sites.x[[0, -1]] * 2.0**-self.units.x
        degree = 2 * self.order - 1
        # How far a curve of unit penalty can leave its Taylor polynomial, squared; 1 for m = 2.
        give = 24 / (2**degree * degree * math.factorial(self.order - 1) ** 2)
        return float(give * (weight or self.weights.sum()) * (ends[1] - ends[0]) ** degree)
