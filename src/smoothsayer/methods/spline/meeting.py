"""The lam at which the misfit or the df of a long series meets a goal, in one to three sweeps.

Condensed data say where to look. Where they are nearly exact, the spline there is solved and
corrected. Elsewhere a polynomial through eight lam gives the place.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...core.progress import report
from ...core.validation import Floats
from ...wrappers.modern.spline_lanes import Sums
from . import window
from .modern import NEARLY_ZERO, STAGE, LeastSquares
from .sketch import Bins, lam_for_bins, worth_condensing

Quantity = Callable[[Bins, Sums], Floats]

_BIN = 32  # Sites.
# Steps in log lam. With the fine one, the polynomial is good to about 1e-11 of its variation.
_FINE, _COARSE = 1 / 16, 3.0
_REACH = _COARSE * float(window.OFFSETS[-1])
_MOST_WINDOWS = 8
# This far above the least log lam of the bins, their answer is usually within a short step.
_TRUSTED, _SHORT_STEP = 6.0, 1e-3
# A solve is the answer if it misses the goal by this share at most, and log lam by this much.
_MET, _NEGLIGIBLE = 1e-10, 1e-6


def root_rss(bins: Bins, sums: Sums) -> Floats:
    return np.sqrt(bins.floor + sums.noise * (sums.noise * sums.squares))


def df_of(bins: Bins, sums: Sums) -> Floats:
    return bins.y.size - sums.noise * sums.slack


def quick_meeting(
    solver: LeastSquares, tried: dict[float, float], quantity: Quantity, goal: float
) -> float | None:
    """The lam at which ``quantity`` equals ``goal``. What the data give goes in ``tried``.

    It is None for a short series, and near the ends of the range of lam, where `Landscape.meeting`
    has to go step by step.
    """
    if not worth_condensing(solver):
        return None
    search = _Search(solver, Bins.of(solver.problem), tried, quantity, goal)
    bins = search.data.condensed(lam_for_bins(solver.problem, _BIN))
    if bins.y.size < window.WIDTH:
        return None
    finest = math.log(bins.lam)
    guess, slope = search.by_windows(bins, finest + _REACH, _COARSE)
    # df is n less a sum near n, whose rounding would keep a solve from confirming it.
    trusted = quantity is root_rss and guess > finest + _TRUSTED and slope > 0
    if trusted and (lam := search.by_solves(guess, slope)):
        return lam
    if guess <= finest:
        guess, _ = search.by_windows(search.data, finest + 2 - _REACH, _COARSE)
    elif guess < math.inf:
        guess, _ = search.by_windows(search.data, guess, _FINE)
    return math.exp(guess) if math.isfinite(guess) else None


@dataclass(frozen=True, eq=False)
class _Search:
    solver: LeastSquares
    data: Bins
    tried: dict[float, float]
    quantity: Quantity
    goal: float

    def _excess(self, bins: Bins, lams: Floats, sums: Sums) -> Floats:
        """A measure of the miss that rises with lam."""
        values = self.quantity(bins, sums).tolist()
        if bins is self.data:
            self.tried.update(zip(lams.tolist(), values, strict=True))
        report(STAGE, len(self.tried))
        logs = np.array([math.log(max(value / self.goal, 1e-300)) for value in values])
        return -logs if self.quantity is df_of else logs

    def by_windows(self, bins: Bins, centre: float, step: float) -> tuple[float, float]:
        """Log lam and the slope of the excess; or an infinity, if it is beyond what bins serve."""
        lowest = math.log(max(bins.lam, NEARLY_ZERO)) + _FINE
        highest = math.log(self.solver.problem.stiff_lam())
        for _ in range(_MOST_WINDOWS):
            lams = np.array([math.exp(centre + step * offset) for offset in window.OFFSETS])
            excess = self._excess(bins, lams, bins.sums_at(lams))
            if excess[0] <= 0 < excess[-1]:
                offset, slope = window.crossing(excess)
                centre += step * offset
                if step == _FINE:
                    return centre, slope / step
                step = _FINE
                continue
            side = -1 if excess[0] > 0 else 1
            edge = centre + side * step * window.OFFSETS[-1]
            if edge > highest if side > 0 else edge < lowest:
                return side * math.inf, 0.0
            step = min(8 * step, _COARSE)
            centre = edge + side * step * (window.OFFSETS[-1] - 0.5)
        return math.nan, 0.0

    def by_solves(self, guess: float, slope: float) -> float | None:
        """The ``guess`` at log lam, or one Newton step from it, if the data bear that out."""
        for _ in range(2):
            lam = math.exp(guess)
            swept = self.solver.solve_ahead(lam)
            sums = Sums(*np.array([[swept.squares], [swept.slack], [swept.noise]]))
            miss = self._excess(self.data, np.array([lam]), sums).item()
            if abs(miss) <= min(_MET, _NEGLIGIBLE * slope):
                return lam
            if abs(miss) > _SHORT_STEP * slope:
                break
            guess -= miss / slope
        return None
