"""A look at a finished automatic fit. Each check returns remarks for `warn_of`."""

import math

import numpy as np
from numpy.typing import NDArray

from ...core.abscissae import Sites
from ...core.validation import Floats, Indices
from .noise import Noise

_MOST_DF = 0.9  # As a share of the rows.
_FEWEST_ROWS = 20  # Fewer may well need a parameter each.
_SIGNIFICANT = 3.1  # Standard errors, which chance passes once in a thousand fits.
_PLAIN = 0.25  # A weaker correlation of neighbours does not show in a picture.
_INVISIBLE = 1e-3  # Nor do residuals below this share of the spread of the data.
_BEYOND_NOISE = 2.0  # The ladder's total falls short of correlated noise, but not by this factor.
_MEASURABLE = 70  # Independent stretches that a series needs before it shows that total.
_MOST_WITHOUT_TREE = 300


def handed_back(df: float, rows: int, advice: str, which: str = "rows") -> list[str]:
    """A remark if a fit spends nearly one degree of freedom on each of its ``rows``."""
    if rows < _FEWEST_ROWS or df <= _MOST_DF * rows:
        return []
    return [
        f"the automatic fit hands the data back, with {df:.0f} degrees of freedom for {rows} "
        f"{which}. That is right only if they have no noise; if they have, {advice}"
    ]


def spread(values: Floats) -> float:
    """The standard deviation of values near 1 in size, in a fraction of NumPy's time."""
    centred = values - values.sum() / values.size
    return math.sqrt(centred @ centred / values.size)


def _nearest(points: Floats) -> Indices:
    """For each of these distinct points, the closest other one."""
    from scipy.spatial import KDTree, distance

    if len(points) > _MOST_WITHOUT_TREE:
        return np.asarray(KDTree(points).query(points, 2)[1][:, 1])
    squares = distance.cdist(points, points, "sqeuclidean")
    squares.flat[:: len(points) + 1] = np.inf
    return np.asarray(squares.argmin(axis=1))


def _neighbours(x: Floats, forces: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The residuals of neighbouring sites at unit weight, with each pair once."""
    if x.ndim == 1:
        sites = Sites.of(x)
        values = sites.total(forces) / np.sqrt(sites.total(weights))
        return values[:-1], values[1:]
    order = np.lexsort(x.T[::-1])
    ordered = x[order]
    starts = np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)]).nonzero()[0]
    totals = np.add.reduceat(weights[order], starts)
    values = np.add.reduceat(forces[order], starts) / np.sqrt(totals)
    if values.size < 2:
        return values[:0], values[:0]
    own, nearest = np.arange(values.size), _nearest(ordered[starts])
    once = (nearest[nearest] != own) | (own < nearest)
    return values[once], values[nearest[once]]


def likeness(first: Floats, second: Floats) -> tuple[float, float]:
    """The correlation of pairs about zero, and how many standard errors that is.

    This standard error holds for heavy tails and for a level that varies, too.
    """
    unit = max(np.abs(first).max(initial=0), np.abs(second).max(initial=0)) or 1.0
    first, second = first / unit, second / unit
    products = first * second
    if not (squares := products @ products):
        return 0.0, 0.0
    total = float(products.sum())
    return 2 * total / float(first @ first + second @ second), total / math.sqrt(squares)


def may_be_alike(residuals: Floats) -> NDArray[np.bool_]:
    """The rows that `structure_left` might remark on, of ordered residuals at unit weight."""
    products = residuals[:, :-1] * residuals[:, 1:]
    inner = residuals[:, 1:-1]
    total, squares = products.sum(axis=1), np.einsum("ij,ij->i", inner, inner)
    errors = np.sqrt(np.einsum("ij,ij->i", products, products))
    return np.asarray(1.01 * total >= np.maximum(_SIGNIFICANT * errors, _PLAIN * squares))


def autocorrelations(values: Floats) -> Floats:
    """About zero, at the lags from 0 to half the length."""
    length = 1 << (3 * values.size // 2).bit_length()
    sums = np.fft.irfft(np.abs(np.fft.rfft(values, length)) ** 2)[: values.size // 2 + 1]
    return np.asarray(sums / sums[0])


def has_cycles(values: Floats) -> bool:
    """Whether the autocorrelation comes back, after it has gone below zero."""
    if not np.ptp(values):
        return False
    correlations = autocorrelations((values - values.mean()) / np.ptp(values))
    fall = int(np.argmax(correlations < 0))
    error = math.sqrt(2 * np.sum(correlations[:fall] ** 2) / values.size)  # After Bartlett.
    return bool(fall and correlations[fall:].max() > max(2 * _PLAIN, _SIGNIFICANT * error))


def structure_left(
    x: Floats | None,
    y: Floats,
    fitted: Floats,
    weights: Floats | None,
    advice: str,
    *,
    correlated: bool = False,
) -> list[str]:
    """A remark if the residuals of neighbours are plainly alike.

    ``x`` has a number or a point for each row, in any order. A rule that allows for ``correlated``
    errors along one x leaves such residuals by right, so they must also hold cycles, or exceed
    their own noise.
    """
    unit = float(np.abs(y).max()) or 1.0
    residuals, size = y / unit - fitted / unit, spread(y / unit)
    if not size or spread(residuals) <= _INVISIBLE * size:
        return []
    residuals /= np.abs(residuals).max()
    weights = np.ones(y.size) if weights is None else np.maximum(weights / weights.max(), 1e-100)
    x = np.arange(y.size, dtype=float) if x is None else x
    x = x[:, 0] if x.ndim == 2 and x.shape[1] == 1 else x
    first, second = _neighbours(x, weights * residuals, weights)
    correlation, standard_errors = likeness(first, second)
    if standard_errors <= _SIGNIFICANT or correlation < _PLAIN:
        return []
    if correlated and not has_cycles(first):
        if first.size * (1 - correlation) < _MEASURABLE:
            return []
        noise = Noise.of(x, residuals, weights)
        variance = noise.total**2 * float(np.mean(noise.levels**2))
        if np.mean(first**2) <= _BEYOND_NOISE**2 * variance:
            return []
    return [
        "the automatic fit leaves structure in the residuals, whose neighbours have a correlation "
        f"of {correlation:.2f}: {advice}"
    ]
