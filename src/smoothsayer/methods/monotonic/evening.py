"""Data with the same peaks, whose errors are of one size and without outliers.

The sections are counted on these. The fit itself is always made to the caller's data.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.validation import Floats
from ..common.noise import Noise, typical_size

FEWEST_SITES = 25  # In fewer, a lone high value is as likely a peak as an outlier.
_GROUP = 24  # Fourth differences to a standard deviation.
_FOURTH = np.array([1, -4, 6, -4, 1]) / math.sqrt(70)
_OUTLYING = 3.5  # Standard deviations from a running median.
_NORMAL_SHARE = 0.003  # Of normal errors, fewer than this share lie that far out.
_LONGEST_REACH = 5


class Series(NamedTuple):
    """Values in ascending x. They are ``plain`` if their errors seemed normal as they came."""

    y: Floats
    weights: Floats
    plain: bool = True


def evened(y: Floats, weights: Floats) -> Series:
    lag = _grain(y)
    if y.size < FEWEST_SITES * lag:
        return Series(y, weights)
    stable = _stabilised(y, weights, lag)
    noise = Noise.of(None, stable[::lag], weights[::lag])
    weights = weights / np.repeat(noise.levels, lag)[: y.size] ** 2
    clean = _without_spikes(stable, _OUTLYING * noise.scale / np.sqrt(weights))
    changed = np.count_nonzero(clean != y) > 1 + _NORMAL_SHARE * y.size or np.ptp(noise.levels)
    return Series(clean, weights, not changed and noise.step <= noise.scale)


def _grain(y: Floats) -> int:
    """The steps in a shortish run up or down: 1 for plain noise, more if it was interpolated."""
    steps = np.diff(y)
    rises = steps[steps != 0] > 0
    runs = np.diff(np.flatnonzero(rises[1:] != rises[:-1]))
    return int(np.quantile(runs, 0.35, method="lower")) if runs.size else 1


def _running_median(y: Floats, reach: int) -> Floats:
    windows = sliding_window_view(np.pad(y, reach, mode="reflect"), 2 * reach + 1)
    if reach > 2:
        return np.asarray(np.partition(windows, reach, axis=1)[:, reach])
    middle, one, other, *rest = windows.T
    if rest:  # The least and the greatest of four cannot be the median of five.
        one, other = (
            np.maximum(np.minimum(one, other), np.minimum(*rest)),
            np.minimum(np.maximum(one, other), np.maximum(*rest)),
        )
    return np.asarray(np.clip(middle, np.minimum(one, other), np.maximum(one, other)))


def _groups(heights: Floats) -> list[slice]:
    """Stretches of the ascending ``heights``, finer at the bottom, where most rows tend to lie."""
    edges = [0]
    marks = heights[0] + (heights[-1] - heights[0]) * np.linspace(0, 1, 13)[1:-1] ** 2
    for mark in np.searchsorted(heights, marks):
        if (edge := max(int(mark), edges[-1] + _GROUP)) <= heights.size - _GROUP:
            edges.append(edge)
    return list(map(slice, edges, [*edges[1:], heights.size]))


def _stabilised(y: Floats, weights: Floats, lag: int) -> Floats:
    """A rising function of y whose errors do not vary with its height, as those of counts do."""
    thinned = y[::lag]
    heights = _running_median(thinned, 2)[2:-2]
    sizes = np.abs(np.convolve(thinned, _FOURTH, "valid"))
    sizes /= np.sqrt(np.convolve(1 / weights[::lag], _FOURTH**2, "valid"))
    # A floor or a ceiling would make the errors next to it look small.
    cut_off = np.convolve((thinned == y.min()) | (thinned == y.max()), np.ones(5), "valid") > 0
    order = np.flatnonzero(~cut_off)[np.argsort(heights[~cut_off], kind="stable")]
    if order.size < 2 * _GROUP:
        return y
    groups = [order[group] for group in _groups(heights[order])]
    deviations = np.array([typical_size(sizes[group]) for group in groups])
    if not deviations.any():
        return y
    deviations = np.maximum(deviations / deviations.max(), 1e-2)
    counts, logs = np.array([group.size for group in groups]), np.log(deviations)
    # Under one level, half of this is about chi-squared.
    scatter = counts @ (logs - np.average(logs, weights=counts)) ** 2
    if scatter / 2 < len(groups) + 3 * math.sqrt(2 * len(groups)):
        return y
    knots = np.r_[y.min(), [heights[group].mean() for group in groups], y.max()]
    between = np.convolve(np.pad(deviations, 1, mode="edge"), [0.5, 0.5], "valid")
    return np.asarray(np.interp(y, knots, np.r_[0, np.cumsum(np.diff(knots) / between)]))


def _without_spikes(y: Floats, limits: Floats) -> Floats:
    """Outliers replaced by a running median, which is long enough that no run of them fills it."""
    share = np.mean(np.abs(y - _running_median(y, 1)) > limits)
    for reach in range(1, _LONGEST_REACH + 1):
        if y.size * math.comb(2 * reach + 1, reach) * share ** (reach + 1) < 0.02:
            break
    medians = _running_median(y, reach)
    return np.where(np.abs(y - medians) > limits, medians, y)
