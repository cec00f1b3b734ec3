"""The smoothers that the thesis compares Wp with, tuned as it tunes them."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ....core.results import SmoothingWarning
from ....core.validation import Floats
from ....methods.spline import SplineFit, smoothing_spline
from ....methods.wp import WpFit

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Smooth(NamedTuple):
    x: Floats
    curve: Callable[[Floats], Floats]
    fitted: Floats
    variance: float  # The mean squared residual.
    n_inflections: int

    def plot(self, ax: "Axes", colour: str, label: str) -> None:
        grid = np.linspace(self.x[0], self.x[-1], 800)
        ax.plot(grid, self.curve(grid), color=colour, linewidth=1.2, label=label)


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
    return Smooth(x, fit, fit.fitted, fit.rss / x.size, sign_changes(fit(x[1:-1], 2)))


def spline_with_variance(x: Floats, y: Floats, variance: float) -> Smooth:
    return _summary(smoothing_spline(x, y, s=variance * x.size), x)


def spline_with_inflections(x: Floats, y: Floats, most: int) -> Smooth:
    """The closest spline with at most that many, among ten values of lam to a decade."""
    lams = np.ptp(x) ** 3 * np.append(np.logspace(-6, 2, 81), np.inf)
    splines = (_summary(smoothing_spline(x, y, lam=lam), x) for lam in lams)
    return next(spline for spline in splines if spline.n_inflections <= most)


def _through(x: Floats, fitted: Floats, at: Floats) -> Floats:
    """LOWESS gives values at the data only, so it is drawn as the spline through them."""
    return np.asarray(smoothing_spline(x, fitted, lam=0)(at))


def _lowess_fits(x: Floats, y: Floats, margin: int) -> Iterator[Smooth]:
    """LOWESS with every window, on even x. The count leaves out ``margin`` points at each end."""
    for neighbours in range(4, x.size + 1):
        fitted = lowess(x, y, neighbours)[0]
        turns = np.diff(fitted[margin : x.size - margin], 2)
        # Where the fit is straight, the signs are those of rounding errors.
        bends = sign_changes(turns[np.abs(turns) > 1e-12 * np.abs(y).max()])
        variance = float(np.mean((y - fitted) ** 2))
        yield Smooth(x, partial(_through, x, fitted), fitted, variance, bends)


@dataclass(frozen=True)
class Contest:
    """A Wp fit and its rivals: "equal" in residual variance, or "stiff" with as few inflections."""

    x: Floats
    y: Floats
    wp: WpFit
    margin: int = 0

    @cached_property
    def variance(self) -> float:
        return float(np.mean((self.y - self.wp.fitted) ** 2))

    @cached_property
    def cross_validated_spline(self) -> Smooth:
        # The thesis takes what cross-validation gives, even where that follows the noise.
        with warnings.catch_warnings(action="ignore", category=SmoothingWarning):
            return _summary(smoothing_spline(self.x, self.y), self.x)

    @cached_property
    def equal_spline(self) -> Smooth:
        return spline_with_variance(self.x, self.y, self.variance)

    @cached_property
    def stiff_spline(self) -> Smooth:
        return spline_with_inflections(self.x, self.y, self.wp.n_inflections)

    @cached_property
    def _lowesses(self) -> list[Smooth]:
        return list(_lowess_fits(self.x, self.y, self.margin))

    @property
    def equal_lowess(self) -> Smooth:
        return min(self._lowesses, key=lambda fit: abs(fit.variance - self.variance))

    @property
    def stiff_lowess(self) -> Smooth:
        """The closest of those that come nearest to Wp's number of inflection points."""
        most = self.wp.n_inflections
        return min(self._lowesses, key=lambda fit: (max(fit.n_inflections, most), fit.variance))
