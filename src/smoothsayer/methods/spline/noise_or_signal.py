"""Telling correlated noise from signal that a fit has left in its residuals.

Noise is spread evenly over x and smoothly over the frequencies. A bump or a step is bunched in x,
a season in frequency, and a chirp in both at once. Residuals are in order of x, at unit weight.
"""

import math

import numpy as np

from ...core.validation import Floats

_NEIGHBOURS = 3  # On each side, from which a residual is predicted.
_WIDEST_MEAN = 16
# In standard errors. They are low, since a false alarm only makes the fit a little rougher.
_UNEVEN, _PEAKED = 2.3, 2.5
_HEAVY_TAILS = 0.5  # Noise is seldom less calm than this.
_TINY = 1e-100
MEDIAN_SQUARE = 0.455  # Of a standard normal variable.


def predicted_by_x(residuals: Floats, misses: Floats) -> bool:
    """Whether a rough spline predicts left-out sites better than their neighbours' residuals do.

    It is off by ``misses``. If that is less, the residuals are a smooth function of x.
    """
    sites, inner = residuals.size, slice(_NEIGHBOURS, -_NEIGHBOURS)
    pairs = np.transpose(
        [
            (np.roll(residuals, lag) + np.roll(residuals, -lag))[inner]
            for lag in range(1, _NEIGHBOURS + 1)
        ]
    )
    errors = residuals[inner] - pairs @ np.linalg.lstsq(pairs, residuals[inner], rcond=None)[0]
    # Roots keep a few remote sites from deciding. The margin is for the ratio of variances.
    by_order, by_x = (np.sqrt(np.abs(values)).sum() for values in (errors, misses[inner]))
    return bool(by_order > by_x * math.exp((0.05 + 0.5 / math.sqrt(sites)) / 4))


def noise_shares(x: Floats, residuals: Floats, frequencies: Floats, cutoff: float) -> Floats:
    """At each frequency, roughly the share of the power that can be noise: 1 unless plainly less.

    Frequencies count half waves in the range of x. The fit has left nothing below ``cutoff``.
    """
    if not (largest := np.abs(residuals).max()):
        return np.ones(frequencies.size)
    residuals, sites = residuals / largest, x.size
    widest = min(sites / 20, max(sites / cutoff, 2), _WIDEST_MEAN)
    widths = 2 ** np.arange(int(math.log2(widest)) + 1)
    details = [_Details(residuals, int(width)) for width in widths]
    # Heavy tails, or a level that varies, show at the finest width too. Then they are the noise's.
    tails = max(details[0].calm, _HEAVY_TAILS)
    calm = [min(d.calm / tails, 1) if d.is_peaked else 1 for d in details]
    steady = max(min(d.steady(level) for d in details) for level in (None, details[0]))
    # A bump has more of its power at lower frequencies than where it shows best.
    shares = np.minimum.accumulate(calm)
    shares = np.interp(-np.log(frequencies + 1), np.log(widths / (0.7 * sites)), shares)
    # Where x comes in far-flung clusters, a season shows better over the ranks.
    ranks = np.arange(sites, dtype=float)
    lines = min(_share_outside_lines(at, residuals, int(1.2 * cutoff) + 2) for at in (x, ranks))
    return np.asarray(np.minimum(shares, min(steady, lines)))


def even_share(variances: Floats, freedom: float) -> float:
    """The geometric over the arithmetic mean of ``variances``, if Bartlett's test tells them apart.

    ``freedom`` is the sum of their degrees of freedom.
    """
    count = variances.size
    if count < 2 or not (mean := variances.mean()):
        return 1.0
    spread = -float(np.log(np.maximum(variances / mean, _TINY)).mean())
    chi_square = freedom * spread / (1 + count / (3 * freedom))
    # The cube root of chi-square is close to normal.
    variance = 2 / (9 * (count - 1))
    if np.cbrt(chi_square / (count - 1)) <= 1 - variance + _UNEVEN * math.sqrt(variance):
        return 1.0
    return math.exp((count - 1) / freedom - spread)


class _Details:
    """Second differences of the means of ``width`` neighbouring residuals."""

    def __init__(self, residuals: Floats, width: int) -> None:
        sums = np.concatenate([[0], np.cumsum(residuals)])
        means = sums[width:] - sums[:-width]
        values = 2 * means[width:-width] - means[2 * width :] - means[: -2 * width]
        values = values[:: max(width // 2, 1)]
        total = values @ values + _TINY
        self._squares = values**2 * (values.size / total) + _TINY
        correlations = np.array([values[lag:] @ values[:-lag] for lag in range(1, 6)]) / total
        self._freedom = values.size / (1 + 2 * float(np.sum(correlations**2)))
        kurtosis = max(float(np.mean(self._squares**2)), 1.0)
        error = math.sqrt(24 * (1 + 2 * np.sum(correlations**4)) / values.size)
        self.is_peaked = kurtosis > 3 + _PEAKED * error
        # Near 1 for normal errors, and less if a few places hold much of the power.
        self.calm = min(float(np.median(self._squares)) / MEDIAN_SQUARE, math.sqrt(3 / kurtosis), 1)

    def steady(self, level: "_Details | None" = None) -> float:
        """Less than 1 if stretches of x differ in variance, taken relative to any ``level``."""
        count = int(np.clip(self._freedom / 8, 3, 8))
        variances = self._variances(count) / (level._variances(count) if level else 1)
        return even_share(variances, self._freedom)

    def _variances(self, count: int) -> Floats:
        edges = np.arange(count + 1) * self._squares.size // count
        return np.asarray(np.add.reduceat(self._squares, edges[:-1]) / np.diff(edges))


def _share_outside_lines(x: Floats, residuals: Floats, lowest: int) -> float:
    """The share of the periodogram over x that is not in lines far above a running median."""
    from scipy.fft import next_fast_len, rfft

    sites = x.size
    cells = 4 * next_fast_len(sites, real=True)
    # The irrational offset keeps evenly spaced x off the borders, where rounding would decide.
    places = (x - x[0]) / (x[-1] - x[0]) * cells + math.sqrt(0.2)
    power = np.abs(rfft(np.bincount(places.astype(int), residuals), 2 * cells)[lowest:sites]) ** 2
    if power.size < 20 or not power.any():
        return 1.0
    width = min(max(41, sites // 10), 201, power.size)
    starts = np.linspace(0, power.size - width, 3 * power.size // width).astype(int)
    medians = np.median(np.lib.stride_tricks.sliding_window_view(power, width)[starts], axis=1)
    level = np.interp(np.arange(power.size), starts + width / 2, medians) / math.log(2)
    # The greatest of n exponential variables is near log n, and the level is uncertain too.
    lines = power > level * (math.log(sites) + 5) * (1 + 12 / width)
    return float(1 - (power - level)[lines].sum() / power.sum())
