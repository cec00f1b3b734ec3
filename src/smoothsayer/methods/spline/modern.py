"""The modern engine: the least-squares spline for any lam, by the kernel's two sweeps."""

import math
import sys
from functools import cached_property, partial
from typing import Any

import numpy as np

from ...core.validation import Floats
from ...wrappers.modern.spline import Swept, likelihood, sweep
from ...wrappers.modern.spline_lanes import LANES, Sums, sums_at
from .problem import Problem, Solution

STAGE = "choosing lam"
NEARLY_ZERO = 1e-100
ROUNDING = 16 * sys.float_info.epsilon  # Of a fit whose values are near 1.
# A row with less than this left of 1 - leverage outweighs its ties, and is as good as alone.
_ALONE = 1e-8
_SAMPLE, _PLAIN_RISE = 4096, 1e-12


def slack_lam_of(greatest_slack: float) -> float:
    # A spline has lam * slack df less than the interpolant, and slack is greatest at lam = 0.
    return max(1 / greatest_slack, NEARLY_ZERO)


def is_rough(df: float | Floats, problem: Problem) -> Any:
    """Whether a fit spends more than half of the degrees of freedom that the sites have."""
    return df > max(problem.site_y.size / 2, problem.order) + 0.5


class LeastSquares:
    """The splines of one problem. Every lam and every sum is in the problem's units."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.units = problem, problem.units
        self.order = problem.order  # Also the df of the stiffest fit.
        self._ahead: dict[float, Swept] = {}
        self.lanes = LANES if self.order == 2 else 1  # The lam that `sums_at` takes at once.
        self._sweep = partial(sweep, problem.gaps, problem.site_y, problem.site_variances)
        self._likelihood = partial(likelihood, problem.gaps, problem.site_y, problem.site_variances)

    def slack_lam(self) -> float:
        """A lam at which the spline has at most one degree of freedom less than the interpolant."""
        return slack_lam_of(self.sums(NEARLY_ZERO).slack)

    def sums(self, lam: float) -> Swept:
        return self._sweep(lam, curve=False)

    def sums_at(self, lams: Floats) -> Sums:
        """The sums at several lam, with the bits that each has alone."""
        problem = self.problem
        if min(self.lanes, lams.size) > 1:
            return sums_at(problem.gaps, problem.site_y, problem.site_variances, lams)
        found = [self.sums(lam) for lam in lams.tolist()]
        return Sums(*np.array([(one.squares, one.slack, one.noise) for one in found]).T)

    def is_polynomial(self) -> bool:
        """Whether the stiffest fit meets all sites, but for rounding."""
        y = self.problem.site_y
        # A polynomial turns m - 2 times at most, so a few sites can show at once that it is none.
        rises = np.diff(y[:: y.size // _SAMPLE + 1])
        signs = rises[np.abs(rises) > _PLAIN_RISE] > 0
        if np.count_nonzero(signs[1:] != signs[:-1]) > max(self.order - 2, 0):
            return False
        return bool(np.abs(y - self.solve(math.inf).values).max() <= ROUNDING)

    def misfit(self, swept: Swept) -> tuple[float, float]:
        """The root of rss, and n - df."""
        root_rss = math.hypot(self.problem.root_floor, swept.noise * math.sqrt(swept.squares))
        return root_rss, self.problem.ties + swept.noise * swept.slack

    def root_gcv(self, swept: Swept) -> float:
        """The root of n rss/(n - df)^2, or of its limit if lam is 0."""
        root_rss, freedom = (
            self.misfit(swept) if self.problem.ties else (math.sqrt(swept.squares), swept.slack)
        )
        return (
            math.sqrt(self.problem.y.size) * root_rss / freedom
            if self.problem.y.size > self.order
            else math.inf
        )

    def loo(self, lam: float) -> float:
        """The weighted mean square of the errors with which the other rows predict each row."""
        problem = self.problem
        errors = problem.y - problem.sites.spread(self.left_out(lam))
        if problem.ties:
            solution = self.solve(lam)
            spare = 1 - solution.leverages
            residuals = problem.y - problem.sites.spread(solution.values)
            np.divide(residuals, spare, out=errors, where=spare > _ALONE)
        return float(problem.weights @ errors**2) / errors.size

    def reml(self, lam: float) -> float:
        """y'W(I - A)y/(n - m) over the geometric mean of the nonzero eigenvalues of I - A.

        A is the hat matrix and m the order. Where this is least, the restricted likelihood is
        greatest. lam must be positive.
        """
        sums, problem = self._likelihood(lam), self.problem
        contrasts = problem.y.size - self.order
        # The power of `noise` is what the objective and the determinant do not have in common.
        logs = sums.logs - self._stiffest_logs + problem.ties * math.log(sums.noise)
        squares = problem.root_floor**2 / sums.noise + sums.squares
        return squares / contrasts * math.exp(logs / contrasts)

    @cached_property
    def _stiffest_logs(self) -> float:
        return self._likelihood(math.inf).logs

    def df(self, lam: float) -> float:
        swept = self.sums(lam)
        return self.problem.site_y.size - swept.noise * swept.slack

    def left_out(self, lam: float) -> Floats:
        """The value at each site of the spline of the others. It needs m + 1 sites."""
        swept = self._sweep(lam, curve=False, left_out=True)
        return swept.left_out

    def root_loss(self, lam: float) -> float:
        return self.misfit(self.sums(lam))[0] if lam else self.problem.root_floor

    def solve_ahead(self, lam: float) -> Swept:
        """The sums at a lam that is likely to be chosen. Its curve is kept for the next `solve`."""
        self._ahead = {lam: self._sweep(lam)}
        return self._ahead[lam]

    def solve(self, lam: float) -> Solution:
        ahead = self._ahead.get(lam)
        self._ahead = {}
        swept = ahead or self._sweep(lam)
        leverages = self.problem.sites.spread(swept.leverage)
        if self.problem.ties:
            leverages *= self.problem.weights * self.problem.sites.spread(
                self.problem.site_variances
            )
        root_rss, freedom = self.misfit(swept)
        return Solution(
            lam,
            swept.taylor,
            swept.leverage,
            self.problem.site_variances,
            leverages,
            root_rss=root_rss,
            root_loss=root_rss,
            root_gcv=self.root_gcv(swept),
            scatter=root_rss / math.sqrt(freedom) if freedom else math.nan,
        )
