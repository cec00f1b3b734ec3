"""The data as the engines take them: sorted, with one value for each site, and scaled."""

import copy
import math
from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from ...core.abscissae import Sites
from ...core.validation import Floats, Indices
from ..common.fit import Call
from ..common.scaling import exact_level, exponent_of, times_power_of_two

Sums = TypeVar("Sums", float, Floats)

_HARMLESS_EXPONENT = 100
EVEN = np.ones(1)  # The weights of all rows, if none are given.


class Solution(NamedTuple):
    """An engine's fit to the sites, in the caller's units unless said."""

    fitted: Floats
    multipliers: Callable[[], Floats]  # On demand: they would weigh on a one-section fit.
    scaled_objective: float  # Over the scaled sites.
    turns: Indices
    objectives: Callable[[], Floats | None]


def _exponent(largest: float) -> int:
    """The power of two to divide by: 0 for ordinary sizes, which saves a pass over the data."""
    exponent = exponent_of(largest)
    return 0 if abs(exponent) < _HARMLESS_EXPONENT else exponent


def require_finite(total: float) -> None:
    if not math.isfinite(total):
        raise ValueError("y or weights are too large: the sum of squares overflows; rescale them")


def _pool_ties(
    sites: Sites | None, y: Floats, weights: Floats | None
) -> tuple[Floats, Floats | None, float]:
    """Each site's mean and weight, and the sum of squares within sites, which no fit can lower."""
    if sites is None or sites.of_row is None:
        return y, weights, 0.0
    if weights is None:
        weights = np.ones(y.size)
    with np.errstate(over="ignore", invalid="ignore", under="ignore"):
        means, totals = sites.pool(y, weights)
        residuals = y - sites.spread(means)
        scatter = float(np.sum(weights * residuals * residuals))
    require_finite(scatter + float(totals.max()))
    return means, totals, scatter


class Problem:
    """Data with an exact change of units, in which squares neither overflow nor underflow."""

    def __init__(self, call: Call, extent: tuple[float, float] | None = None) -> None:
        """``extent`` is the least and the greatest y, if they are known."""
        data = call.data
        self.sites = None if data["x"] is None else Sites.of(data["x"])
        self.y, weights, self.scatter = _pool_ties(self.sites, data["y"], data["weights"])
        if extent is None or self.y is not data["y"]:
            extent = float(self.y.min()), float(self.y.max())
        low, high = extent
        self.centre = exact_level(low, high)
        self.y_exponent = _exponent(max(-low, high))
        self.scale = math.ldexp(
            -1 if call.options["first"] == "decreasing" else 1, -self.y_exponent
        )
        self.spread = abs(high * self.scale - low * self.scale)
        self.weights, self.weight_exponent = EVEN, 0
        if weights is not None:
            self.weight_exponent = _exponent(float(weights.max()))
            self.weights = times_power_of_two(weights, -self.weight_exponent)

    @property
    def rising(self) -> bool:
        """The direction of the first section."""
        return self.scale > 0

    def reversed(self) -> "Problem":
        """The same data, to be fitted with the other direction first."""
        other = copy.copy(self)
        other.scale = -self.scale
        return other

    def tied_variance(self) -> float:
        """That of the scaled data at unit weight, if sites have two rows on average; else 0."""
        if self.sites is None or self.sites.of_row is None:
            return 0.0
        spare = self.sites.of_row.size - self.y.size
        scatter = times_power_of_two(self.scatter, -2 * self.y_exponent - self.weight_exponent)
        return scatter / spare if spare >= self.y.size else 0.0

    def scaled(self) -> tuple[Floats, Floats]:
        """Data that start by rising, and their weights."""
        weights = self.weights if self.weights.size == self.y.size else np.ones(self.y.size)
        return (self.y - self.centre) * self.scale, weights

    def unscale(self, sums: Sums) -> Sums:
        """Sums of squares over the scaled sites, as sums over the caller's rows."""
        return times_power_of_two(sums, 2 * self.y_exponent + self.weight_exponent) + self.scatter
