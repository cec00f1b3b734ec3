"""Rows of data grouped by site. Tied rows are pooled here, not by the engines' code for it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.validation import Floats, Indices, as_positive_vector


@dataclass(frozen=True)
class Rows:
    sites: Floats  # The distinct points, sorted.
    site: Indices  # The site of each row.
    first: Indices  # The first row of each site.
    y: Floats
    weights: Floats

    @classmethod
    def group(cls, x: Floats, y: Floats, weights: Floats) -> "Rows":
        # Squares that underflow would make every fit look as good as the best.
        if np.ptp(y) and 2 * np.log10(np.ptp(y)) + np.log10(weights.min()) < -250:
            raise FloatingPointError("underflow in the weighted squares")
        sites, first, site = np.unique(x + 0.0, axis=0, return_index=True, return_inverse=True)
        return cls(sites, site.ravel(), first, y, weights)

    @property
    def centre(self) -> float:
        """Solvers work on y less this, so that an offset costs one rounding and no more."""
        return float(self.y.min() / 2 + self.y.max() / 2)

    def total(self, values: Floats) -> Floats:
        return np.asarray(np.bincount(self.site, values), dtype=np.float64)

    def pooled(self) -> tuple[Floats, Floats]:
        """The weighted mean of the centred y, and the total weight, at each site."""
        weight = self.total(self.weights)
        return self.total(self.weights / weight[self.site] * (self.y - self.centre)), weight

    def squares(self, fitted: Floats) -> float:
        return float(self.weights @ (self.y - fitted) ** 2)


def as_weights(sigma: ArrayLike | None, weights: ArrayLike | None, like: tuple[str, int]) -> Floats:
    if weights is None:
        return as_positive_vector("sigma", sigma, like) ** -2.0
    if sigma is not None:
        raise ValueError("sigma and weights are both given: give one, as weights = 1 / sigma^2")
    return as_positive_vector("weights", weights, like)


def huber_loss(residuals: Floats, corner: Floats | float) -> Floats:
    """r^2/2 up to ``corner``, and linear beyond."""
    size = np.abs(residuals)
    inner = np.minimum(size, corner)
    return np.asarray(inner * (size - inner / 2))
