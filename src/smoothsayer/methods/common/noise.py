"""What can be said about the errors before there is a fit.

The scale comes from the pseudo-residuals of Gasser, Sroka and Jennen-Steinmetz (1986): each value
less the line through its neighbours. Correlation comes from fourth differences of the data and of
means of 2, 4, 8, ... neighbours. On that ladder the variance at unit weight stays level if the
errors are independent, rises to a plateau if they are correlated, and leaps once the signal shows.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.abscissae import Sites
from ...core.validation import Floats
from .scaling import exact_level

_NORMAL_QUARTILE = 0.6744897501960817
_GROSS = 3.5  # Standard deviations beyond which an error counts as an outlier.
_LOST = 1e-13  # A share of the largest value that may be mere rounding of the arithmetic.
_FEWEST_MEANS = 10  # On a rung of the ladder.
_WINDOW = 32  # Pseudo-residuals to a local level.
_ENOUGH = 20_000  # Differences to a rung, which give its variance to 2%.
# Growth of the variance from one rung to the next. A random walk has 4, and a smooth signal 512.
_LEVEL, _SLOW, _LEAP = 1.2, 5.5, 30.0
_PLATEAU = 2.5  # Three rungs of a sine wave are never this close to each other.


class _Series(NamedTuple):
    x: Floats
    y: Floats
    weights: Floats

    def pseudo_residuals(self) -> Floats:
        """Their sizes, scaled to an error of unit weight."""
        x, y, variances = self.x, self.y, 1 / self.weights
        span = x[2:] - x[:-2]
        right = np.divide(x[1:-1] - x[:-2], span, out=np.full(span.size, 0.5), where=span > 0)
        left = 1 - right
        gaps = y[1:-1] - left * y[:-2] - right * y[2:]
        spread = variances[1:-1] + left**2 * variances[:-2] + right**2 * variances[2:]
        return np.asarray(np.abs(gaps) / np.sqrt(spread))

    def fourth_differences(self, lag: int) -> Floats:
        """The same of five values ``lag`` places apart, unless all lie on a floor or ceiling."""
        count = max(self.y.size - 4 * lag, 0)
        starts = np.arange(min(count, _ENOUGH))
        if count > _ENOUGH:  # Steps of the golden ratio keep time with no period of the data.
            starts = (starts * (math.sqrt(1.25) - 0.5) % 1 * count).astype(int)
        x, y, weights = (values[starts + lag * np.arange(5)[:, None]] for values in self)
        x = (x - x[0]) / np.maximum(x[4] - x[0], 1e-300) + 1e-12 * np.arange(5)[:, None]
        factors = 1 / np.prod(x[:, None] - x + np.eye(5)[..., None], axis=1)
        gaps = np.sum(factors * (y - y[2]), axis=0)
        sizes = np.abs(gaps) / np.sqrt(np.sum(factors**2 / weights, axis=0))
        return np.asarray(sizes[(y.max(axis=0) > self.y.min()) & (y.min(axis=0) < self.y.max())])

    def paired(self, lag: int, stride: int) -> "_Series":
        """The means of values that are ``lag`` places apart."""
        first, second = slice(None, -lag, stride), slice(lag, None, stride)
        weights = self.weights[first] + self.weights[second]
        share = self.weights[second] / weights
        x, y = (v[first] + share * (v[second] - v[first]) for v in (self.x, self.y))
        return _Series(x, y, weights)


def typical_size(sizes: Floats) -> Floats:
    """The root mean square along the last axis, without outliers.

    Where half of the sizes vanish, as they do in rounded or counted data, none is an outlier.
    """
    median = np.median(sizes, axis=-1, keepdims=True)
    vanishing = median <= 1e-6 * sizes.mean(axis=-1, keepdims=True)
    kept = vanishing | (sizes <= _GROSS / _NORMAL_QUARTILE * median)
    return np.asarray(np.sqrt(np.sum(sizes**2 * kept, axis=-1) / kept.sum(axis=-1)))


def _noise_rung(ladder: list[float], count: int) -> int:
    """The last rung that shows noise rather than signal; the first has ``count`` values."""

    def growth(rung: int) -> float:
        return ladder[rung + 1] / ladder[rung] if rung + 1 < len(ladder) else math.inf

    def climb(rung: int) -> int:
        while _LEVEL < growth(rung) <= _SLOW:
            # The top rung has none above it to give a signal away, so it must be levelling off.
            if rung + 2 == len(ladder):
                return rung + (rung > 0 and growth(rung) < growth(rung - 1))
            if growth(rung + 1) > _LEAP:
                break
            rung += 1
        return rung

    rung = climb(0)
    if growth(rung) > _LEVEL and rung <= 2:
        # A steep start is either signal, or noise that has been smoothed: only a plateau tells.
        for start in range(rung + 1, len(ladder) - 2):
            if max(ladder[: start + 3]) < _PLATEAU * min(ladder[start : start + 3]):
                return climb(start)
    chance = math.exp(4 * math.sqrt(2**rung / count))  # About two standard errors.
    return rung if ladder[rung] > ladder[0] * _LEVEL * chance else 0


@dataclass(frozen=True, eq=False)
class Noise:
    """The errors of a series. Each property is computed when it is first read, in linear time.

    Standard deviations are in the units of y, for a row of weight 1.
    """

    _sites: Sites
    _series: _Series  # A value for each site, in units where nothing overflows.
    _y_unit: float
    _weight_unit: float
    _rows: Floats
    _replicates: float  # The variance among tied rows, if there are enough of them; else 0.

    @classmethod
    def of(cls, x: Floats | None, y: Floats, weights: Floats | None = None) -> "Noise":
        """From rows in any order, which may be tied in x. Without x they are evenly spaced."""
        sites = Sites(np.arange(y.size, dtype=float), None) if x is None else Sites.of(x)
        weights = np.ones(y.size) if weights is None else weights
        centred = y - exact_level(float(y.min()), float(y.max()))
        y_unit, weight_unit = float(np.abs(centred).max()) or 1.0, float(weights.max())
        centred, weights = centred / y_unit, np.maximum(weights / weight_unit, 1e-200)
        means, totals = sites.pool(centred, weights)
        spare, replicates = y.size - means.size, 0.0
        if spare >= means.size:
            replicates = float(weights @ (centred - sites.spread(means)) ** 2) / spare
        series = _Series(sites.x / (float(np.abs(sites.x).max()) or 1.0), means, totals)
        return cls(sites, series, y_unit, weight_unit, y, replicates)

    @cached_property
    def scale(self) -> float:
        """The standard deviation as neighbours show it, outliers apart; 0 if they show none."""
        return self._deviation(self._replicates or self._first_variance)

    @property
    def finest(self) -> float:
        """`scale` from fourth differences, which a signal swells less, and chance sways more."""
        return self._deviation(self._ladder[0]) if self._ladder else self.scale

    @cached_property
    def span(self) -> int:
        """How many neighbouring sites share their errors: 1 if no correlation shows."""
        if not (self._first_variance and self._ladder):
            return 1
        return 1 << _noise_rung(self._ladder, self._sizes.size)

    @property
    def long_run(self) -> float:
        """What `scale` would be for independent errors that disturb long means as much."""
        return self.scale if self.span == 1 else self._deviation(self._noisy_rungs[-1])

    @property
    def total(self) -> float:
        """The standard deviation with the part that neighbours share."""
        if self.span == 1:
            return self.scale
        parts = [variance / 2 ** (rung + 1) for rung, variance in enumerate(self._noisy_rungs)]
        return self._deviation(sum(parts) + parts[-1])

    @cached_property
    def step(self) -> float:
        """The step to which y was rounded, if many rows share their values; else 0."""
        distinct = np.unique(self._rows)
        if not 2 < distinct.size <= 0.75 * self._rows.size:
            return 0.0
        gaps = np.diff(distinct / 2)
        least = float(gaps.min())
        with np.errstate(over="ignore", invalid="ignore"):
            whole = np.abs(gaps / least - np.rint(gaps / least)) < 0.01
        return 2 * least if whole.mean() > 0.9 else 0.0

    @cached_property
    def levels(self) -> Floats:
        """For each row, the local standard deviation over `scale`: all 1 unless it plainly varies.

        Rows on a floor or ceiling take the level of the rows nearby.
        """
        sizes, count = self._sizes, self._series.y.size
        width = max(_WINDOW * self.span, math.isqrt(sizes.size))
        if sizes.size < 2 * width or not self._first_variance:
            return np.ones(self._rows.size)
        starts = np.linspace(0, sizes.size - width, 2 * sizes.size // width).astype(int)
        local = typical_size(sliding_window_view(sizes, width)[starts])
        local = np.maximum(local / math.sqrt(self._first_variance), 0.1)
        if np.log(local).std() < 2.2 * math.sqrt(self.span / width):  # Twice that of even noise.
            return np.ones(self._rows.size)
        middles = np.flatnonzero(self._informative)[starts + width // 2] + 1
        return self._sites.spread(np.interp(np.arange(count), middles, local))

    def growth(self, rung: int) -> float:
        """The variance that means of ``2**rung`` sites show, over that of single sites."""
        return self._ladder[rung] / self._ladder[0] if rung < len(self._ladder) else 1.0

    def _deviation(self, variance: float) -> float:
        return math.sqrt(variance) * math.sqrt(self._weight_unit) * self._y_unit

    @cached_property
    def _informative(self) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
        """The inner sites, but for those amid a floor or a ceiling, which hides their errors."""
        y = self._series.y
        inner = y[1:-1]
        hidden = (inner == y[:-2]) & (inner == y[2:]) & ((inner == y.min()) | (inner == y.max()))
        # Rare events and steps between two values are not cut off: they are all that there is.
        return ~hidden if np.count_nonzero(~hidden) >= _FEWEST_MEANS else np.ones(inner.size, bool)

    @cached_property
    def _sizes(self) -> Floats:
        return np.asarray(self._series.pseudo_residuals()[self._informative])

    @cached_property
    def _first_variance(self) -> float:
        size = float(typical_size(self._sizes)) if self._sizes.size else 0.0
        return size**2 if size > _LOST * math.sqrt(self._series.weights.min()) else 0.0

    @cached_property
    def _ladder(self) -> list[float]:
        """The variance at unit weight that means of 1, 2, 4, ... sites show."""
        series, lag = self._series, 1
        ladder: list[float] = []
        while self._series.y.size >> len(ladder) >= _FEWEST_MEANS:
            sizes = series.fourth_differences(lag)
            if not sizes.size:
                break
            ladder.append(max(float(typical_size(sizes)) ** 2, 1e-300))
            # Means that overlap by more than three quarters would add time but no knowledge.
            stride = 1 if lag < 4 else 2
            series, lag = series.paired(lag, stride), 2 * lag // stride
        return ladder

    @property
    def _noisy_rungs(self) -> list[float]:
        return self._ladder[: self.span.bit_length()]


def noise_scale(
    x: Floats, y: Floats, weights: Floats | None = None, *, outliers: bool = False
) -> float:
    """The standard deviation at unit weight of rows in order of x; 0 if they show no errors.

    It is the median absolute pseudo-residual of Gasser, Sroka and Jennen-Steinmetz (1986). An
    outlier spoils three of those, so if there may be ``outliers``, it is taken again without them.
    """
    if x.size < 3:
        return 0.0
    variances = np.ones(x.size) if weights is None else 1 / weights
    sizes = _Series(x, y, 1 / variances).pseudo_residuals()
    scale = float(np.median(sizes)) / _NORMAL_QUARTILE
    if scale <= 1e-12 * float(np.median(np.abs(y) / np.sqrt(variances))):
        # Most rows lie on lines, as rounded or counted data may.
        return float(sizes.mean() * np.sqrt(np.pi / 2) if outliers else np.sqrt(np.mean(sizes**2)))
    if not outliers:
        return scale
    padded = np.pad(sizes, 1)
    outlying = (sizes > _GROSS * scale) & (sizes >= padded[:-2]) & (sizes >= padded[2:])
    kept = ~np.pad(outlying, 1)
    sizes = _Series(x[kept], y[kept], 1 / variances[kept]).pseudo_residuals()
    return float(np.median(sizes)) / _NORMAL_QUARTILE or scale


def trust(y: Floats, cut: float) -> Floats:
    """Weights that fall quickly for rows further than ``cut`` from a running median of five."""
    medians = np.median(sliding_window_view(np.pad(y, 2, mode="reflect"), 5), axis=1)
    return np.asarray(np.maximum(cut / np.maximum(np.abs(y - medians), cut), 1e-100) ** 2)
