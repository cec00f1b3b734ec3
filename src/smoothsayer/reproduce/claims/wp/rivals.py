"""The smoothers that the thesis compares Wp with, tuned as it tunes them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ....core.validation import Floats
from ....methods.spline import SplineFit, smoothing_spline


class Smooth(NamedTuple):
    fitted: Floats
    variance: float  # The mean squared residual.
    n_inflections: int


def sign_changes(values: Floats) -> int:
    return int(np.count_nonzero(np.diff(np.sign(values[values != 0]))))


def lowess(x: Floats, y: Floats, neighbours: int, iterations: int = 3) -> tuple[Floats, Floats]:
    """Cleveland's (1979) robust local lines at distinct x: the fit, and the last weights used.

    A point whose neighbours all have weight zero keeps its own value, as in his program.
    """
    offsets = x - x[:, None]
    reach = np.sort(np.abs(offsets), axis=1)[:, [neighbours - 1]]
    near = np.maximum(1 - np.abs(offsets / reach) ** 3, 0) ** 3
    robustness = np.ones_like(y)
    for remaining in range(iterations, -1, -1):
        weights = near * robustness
        totals = weights.sum(axis=1)
        weights /= np.where(totals > 0, totals, 1)[:, None]
        centres = (weights * offsets).sum(axis=1, keepdims=True)
        spreads = (weights * (offsets - centres) ** 2).sum(axis=1, keepdims=True)
        spreads[spreads <= (0.001 * np.ptp(x)) ** 2] = np.inf  # Too narrow for a slope.
        lines = (weights * (1 - centres * (offsets - centres) / spreads)) @ y
        fitted = np.where(totals > 0, lines, y)
        if remaining:
            residuals = np.abs(y - fitted)
            limit = 6 * np.median(residuals)
            shares = np.minimum(residuals, limit) / limit if limit else np.sign(residuals)
            robustness = (1 - shares**2) ** 2
    return fitted, robustness


def _summary(fit: SplineFit, x: Floats) -> Smooth:
    # f'' is linear between the knots, and zero at the outer two.
    return Smooth(fit.fitted, fit.rss / x.size, sign_changes(fit(x[1:-1], 2)))


def cross_validated_spline(x: Floats, y: Floats) -> Smooth:
    return _summary(smoothing_spline(x, y), x)


def spline_with_variance(x: Floats, y: Floats, variance: float) -> Smooth:
    return _summary(smoothing_spline(x, y, s=variance * x.size), x)


def spline_with_inflections(x: Floats, y: Floats, most: int) -> Smooth:
    """The closest spline with at most that many, among ten values of lam to a decade."""
    lams = np.ptp(x) ** 3 * np.append(np.logspace(-6, 2, 81), np.inf)
    splines = (_summary(smoothing_spline(x, y, lam=lam), x) for lam in lams)
    return next(spline for spline in splines if spline.n_inflections <= most)


def lowess_fits(x: Floats, y: Floats, margin: int = 0) -> Iterator[Smooth]:
    """LOWESS with every window, on even x. The count leaves out ``margin`` points at each end."""
    for neighbours in range(4, x.size + 1):
        fitted = lowess(x, y, neighbours)[0]
        bends = np.diff(fitted[margin : x.size - margin], 2)
        yield Smooth(fitted, float(np.mean((y - fitted) ** 2)), sign_changes(bends))


def tuned_lowess(
    x: Floats, y: Floats, variance: float, most: int, margin: int = 0
) -> tuple[Smooth, Smooth]:
    """The fit nearest to ``variance``, and the closest of those that come nearest to ``most``."""
    fits = list(lowess_fits(x, y, margin))
    return (
        min(fits, key=lambda fit: abs(fit.variance - variance)),
        min(fits, key=lambda fit: (max(fit.n_inflections, most), fit.variance)),
    )
