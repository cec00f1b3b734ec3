"""The least-squares problem in the form that the kernel takes: sorted, pooled and scaled."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...core.abscissae import Sites
from ...core.validation import Floats
from ...wrappers.modern.spline import Swept, sweep
from .units import Units

# Products of three variances must stay within double precision.
_LARGEST_SIGMA_RATIO = 1e100
_NEARLY_ZERO = 1e-100


@dataclass(frozen=True, eq=False)
class Solution:
    """A spline in its problem's units. Sums are kept as roots, whose range is twice as wide."""

    lam: float
    taylor: Floats  # Row i holds f, f', f''/2 and f'''/6 just right of site i.
    site_leverages: Floats
    site_variances: Floats  # Of the pooled y, if sigma is the standard deviation of y.
    leverages: Floats  # For each row.
    root_rss: float
    root_loss: float
    root_gcv: float
    scatter: float  # The estimate of the standard deviation of (y - f)/sigma.


class Problem:
    """Data, in `Units` that suit them, and their least-squares spline for any lam."""

    def __init__(self, sites: Sites, y: Floats, sigma: Floats) -> None:
        least, greatest = int(sigma.argmin()), int(sigma.argmax())
        if sigma[greatest] / _LARGEST_SIGMA_RATIO > sigma[least]:
            raise ValueError(
                f"sigma[{greatest}] is {sigma[greatest]} and sigma[{least}] is {sigma[least]}: "
                f"their ratio must be at most {_LARGEST_SIGMA_RATIO}"
            )
        self.sites = sites
        self.units = units = Units.suiting(sites.x, y, sigma[[least, greatest]])
        self.y = y - units.level
        self.y *= 2.0**-units.y
        self.weights = 2.0**units.sigma / sigma
        self.weights *= self.weights
        self.site_y, site_weights = sites.pool(self.y, self.weights)
        self.site_variances = 1 / site_weights
        self.sweep = partial(sweep, units.gaps(sites.x))
        self.ties = y.size - sites.x.size
        # The scatter within ties, which no curve can remove.
        self.root_floor = self.root_rss(self.site_y) if self.ties else 0.0

    def root_rss(self, site_values: Floats) -> float:
        return math.sqrt(np.sum(self.weights * (self.y - self.sites.spread(site_values)) ** 2))

    def stiff_lam(self) -> float:
        """A lam at which the spline has less than 1/48 of a degree of freedom beyond a line."""
        ends = self.sites.x[[0, -1]] * 2.0**-self.units.x
        return float(self.weights.sum() * (ends[1] - ends[0]) ** 3)

    def slack_lam(self) -> float:
        """A lam at which the spline has at most one degree of freedom less than the interpolant."""
        # Those degrees are lam * slack, and slack is greatest as lam goes to 0.
        return max(1 / self.sums(_NEARLY_ZERO).slack, _NEARLY_ZERO)

    def sums(self, lam: float) -> Swept:
        return self.sweep(self.site_y, self.site_variances, lam, curve=False)

    def misfit(self, swept: Swept) -> tuple[float, float]:
        """The root of rss, and n - df."""
        root_rss = math.hypot(self.root_floor, swept.noise * math.sqrt(swept.squares))
        return root_rss, self.ties + swept.noise * swept.slack

    def root_gcv(self, swept: Swept) -> float:
        """The root of n rss/(n - df)^2, or of its limit if lam is 0."""
        root_rss, freedom = (
            self.misfit(swept) if self.ties else (math.sqrt(swept.squares), swept.slack)
        )
        return math.sqrt(self.y.size) * root_rss / freedom if self.y.size > 2 else math.inf

    def score(self, lam: float) -> float:
        return self.root_gcv(self.sums(lam)) ** 2

    def left_out(self, lam: float) -> Floats:
        """The value at each site of the spline of the others. It needs three sites."""
        swept = self.sweep(self.site_y, self.site_variances, lam, curve=False, left_out=True)
        return swept.left_out

    def root_loss(self, lam: float) -> float:
        return self.misfit(self.sums(lam))[0] if lam else self.root_floor

    def solve(self, lam: float) -> Solution:
        swept = self.sweep(self.site_y, self.site_variances, lam)
        leverages = self.sites.spread(swept.leverage)
        if self.ties:
            leverages *= self.weights * self.sites.spread(self.site_variances)
        root_rss, freedom = self.misfit(swept)
        return Solution(
            lam,
            swept.taylor,
            swept.leverage,
            self.site_variances,
            leverages,
            root_rss=root_rss,
            root_loss=root_rss,
            root_gcv=self.root_gcv(swept),
            scatter=root_rss / math.sqrt(freedom) if freedom else math.nan,
        )
