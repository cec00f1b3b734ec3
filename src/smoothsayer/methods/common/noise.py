"""What can be said about the errors before there is a fit."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ...core.validation import Floats

_NORMAL_QUARTILE = 0.6744897501960817
_GROSS = 3.5  # Standard deviations beyond which an error counts as an outlier.


def _pseudo_residuals(x: Floats, y: Floats, variances: Floats) -> Floats:
    """Each inner y less the line through its neighbours, scaled to an error of unit weight."""
    span = x[2:] - x[:-2]
    right = np.divide(x[1:-1] - x[:-2], span, out=np.full(span.size, 0.5), where=span > 0)
    left = 1 - right
    gaps = y[1:-1] - left * y[:-2] - right * y[2:]
    spread = variances[1:-1] + left**2 * variances[:-2] + right**2 * variances[2:]
    return np.asarray(np.abs(gaps) / np.sqrt(spread))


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
    sizes = _pseudo_residuals(x, y, variances)
    scale = float(np.median(sizes)) / _NORMAL_QUARTILE
    if scale <= 1e-12 * float(np.median(np.abs(y) / np.sqrt(variances))):
        # Most rows lie on lines, as rounded or counted data may.
        return float(sizes.mean() * np.sqrt(np.pi / 2) if outliers else np.sqrt(np.mean(sizes**2)))
    if not outliers:
        return scale
    padded = np.pad(sizes, 1)
    outlying = (sizes > _GROSS * scale) & (sizes >= padded[:-2]) & (sizes >= padded[2:])
    kept = ~np.pad(outlying, 1)
    sizes = _pseudo_residuals(x[kept], y[kept], variances[kept])
    return float(np.median(sizes)) / _NORMAL_QUARTILE or scale


def trust(y: Floats, cut: float) -> Floats:
    """Weights that fall quickly for rows further than ``cut`` from a running median of five."""
    medians = np.median(sliding_window_view(np.pad(y, 2, mode="reflect"), 5), axis=1)
    return np.asarray(np.maximum(cut / np.maximum(np.abs(y - medians), cut), 1e-100) ** 2)
