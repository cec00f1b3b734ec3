"""The lam at which the misfit or the df of a long series meets a goal, in one or two sweeps.

Condensed data say where to look, and a polynomial through eight lam there gives the place.
"""

import math
from collections.abc import Callable

import numpy as np

from ...core.progress import report
from ...core.validation import Floats
from ...wrappers.modern.spline_lanes import Sums
from . import window
from .modern import NEARLY_ZERO, STAGE, LeastSquares
from .sketch import Bins, lam_for_bins, worth_condensing

Quantity = Callable[[Bins, Sums], Floats]

_BIN = 64  # Sites.
# Steps in log lam. With the fine one, the polynomial is good to about 1e-11 of its variation.
_FINE, _COARSE = 1 / 16, 3.0
_MOST_WINDOWS = 8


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
    data, sign = Bins.of(solver.problem), -1 if quantity is df_of else 1
    ceiling = math.log(solver.problem.stiff_lam())

    def search(bins: Bins, centre: float, step: float) -> float:
        """Log lam; or an infinity, for the side on which the search has left what bins serve."""
        for _ in range(_MOST_WINDOWS):
            report(STAGE, len(tried))
            lams = np.array([math.exp(centre + step * offset) for offset in window.OFFSETS])
            values = quantity(bins, bins.sums_at(lams))
            if bins is data:
                tried.update(zip(lams.tolist(), values.tolist(), strict=True))
            excess = sign * np.array([math.log(max(value / goal, 1e-300)) for value in values])
            if excess[0] <= 0 < excess[-1]:
                centre += step * window.crossing(excess)
                if step == _FINE:
                    return centre
                step = _FINE
                continue
            side = -1 if excess[0] > 0 else 1
            edge = centre + side * step * window.OFFSETS[-1]
            if edge > ceiling if side > 0 else edge < math.log(max(bins.lam, NEARLY_ZERO)):
                return side * math.inf
            step = min(8 * step, _COARSE)
            centre = edge + side * step * (window.OFFSETS[-1] - 0.5)
        return math.nan

    bins = data.condensed(lam_for_bins(solver.problem, _BIN))
    if bins.y.size < window.WIDTH:
        return None
    finest, reach = math.log(bins.lam), _COARSE * window.OFFSETS[-1]
    guess = search(bins, finest + reach, _COARSE)
    if guess <= finest:
        guess = search(data, finest + 2 - reach, _COARSE)
    elif guess < math.inf:
        guess = search(data, guess, _FINE)
    return math.exp(guess) if math.isfinite(guess) else None
