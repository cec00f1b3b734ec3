"""The last check of a fit: its surface, evaluated afresh, against the equations that define it."""

import math

import numpy as np

from ...core.validation import Floats
from .dual import Dual, Trial
from .space import EPSILON, Surface

_ROUGH, _USELESS = 1e-6, 1e-2  # Errors, as shares of the fit's range, to warn of and to refuse.
_SITES_CHECKED = 50


def errors(dual: Dual, trial: Trial, surface: Surface) -> tuple[float, float]:
    """How far ``surface`` misses its equations and its bounds, as shares of its range.

    At each site, the residual must be the shift times the site's coefficient over its weight.
    """
    data = dual.system.data
    count = len(data.sites)
    # The sites are in order of weight, so an even sample holds the heaviest and the lightest.
    checked = count if data.graded else min(count, _SITES_CHECKED)
    some = np.arange(checked) * (count - 1) // (checked - 1)
    limits = dual.constraints
    values = surface.unscaled(np.concatenate([data.sites[some], limits.points]))
    at_sites, at_points = values[:checked], values[checked:]
    if limits.paired.size:
        at_points[limits.paired] -= surface.unscaled(limits.bases[limits.paired])
    size = float(np.abs(values).max(initial=1.0))
    weights = data.weights[some]
    residuals = trial.shift * dual.coefficients(trial)[some] / weights
    misses = np.abs(data.means[some] - at_sites - residuals)
    # A miss is an error in that site's value, which a faint site hardly passes on to the surface.
    firmness = min(trial.shift, float(data.weights[dual.system.polynomial_count]) ** 2)
    misses *= np.minimum(1.0, weights**2 / firmness / _ROUGH)
    cancellation = EPSILON * float(np.abs(surface.radial).sum())
    return max(float(misses.max()), cancellation) / size, _off_bounds(dual, trial, at_points) / size


def _off_bounds(dual: Dual, trial: Trial, values: Floats) -> float:
    if trial.forces is None:
        return 0.0
    side, above, below = (
        trial.side,
        values - dual.constraints.upper,
        dual.constraints.lower - values,
    )
    misses = np.maximum(
        np.where(side < 0, abs(above), above), np.where(side > 0, abs(below), below)
    )
    return float((misses - np.where(side == 0, dual.slack, 0.0)).max())


def accuracy_remarks(off_equations: float, off_bounds: float) -> list[str]:
    """A remark on rough `errors`. Useless ones are refused."""
    if not math.isfinite(off_equations):
        raise RuntimeError("the fit overflows double precision: rescale z and the bounds")
    if not off_bounds <= _USELESS:
        raise RuntimeError(
            "the bounds could not be met in double precision: points of at with conflicting "
            "bounds are too close to each other, or to x for so small a lam"
        )
    if (error := max(off_equations, off_bounds)) <= _ROUGH:
        return []
    return [
        f"the problem is ill-conditioned: values of the surface may be wrong by {error:.0e} "
        "of its range; raise lam, lower m or merge points that nearly coincide"
    ]
