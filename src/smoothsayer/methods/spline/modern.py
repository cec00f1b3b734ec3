"""The modern engine: the least-squares spline for any lam, by the kernel's two sweeps."""

import math
from functools import partial

from ...core.validation import Floats
from ...wrappers.modern.spline import Swept, sweep
from .problem import Problem, Solution

_NEARLY_ZERO = 1e-100


class LeastSquares:
    """The splines of one problem. Every lam and every sum is in the problem's units."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.units = problem, problem.units
        self._sweep = partial(sweep, problem.gaps, problem.site_y, problem.site_variances)

    def slack_lam(self) -> float:
        """A lam at which the spline has at most one degree of freedom less than the interpolant."""
        # Those degrees are lam * slack, and slack is greatest as lam goes to 0.
        return max(1 / self.sums(_NEARLY_ZERO).slack, _NEARLY_ZERO)

    def sums(self, lam: float) -> Swept:
        return self._sweep(lam, curve=False)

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
            if self.problem.y.size > 2
            else math.inf
        )

    def score(self, lam: float) -> float:
        return self.root_gcv(self.sums(lam)) ** 2

    def df(self, lam: float) -> float:
        swept = self.sums(lam)
        return self.problem.site_y.size - swept.noise * swept.slack

    def left_out(self, lam: float) -> Floats:
        """The value at each site of the spline of the others. It needs three sites."""
        swept = self._sweep(lam, curve=False, left_out=True)
        return swept.left_out

    def root_loss(self, lam: float) -> float:
        return self.misfit(self.sums(lam))[0] if lam else self.problem.root_floor

    def solve(self, lam: float) -> Solution:
        swept = self._sweep(lam)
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
