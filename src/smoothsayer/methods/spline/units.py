"""Units in which the data are near 1. They are powers of two, so changing to them is exact."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.validation import Floats
from ..common.scaling import LARGEST_EXPONENT, exact_level, exponent_of, times_power_of_two


@dataclass(frozen=True)
class Units:
    """The units of x, y and sigma as exponents of two, and the level from which y is counted."""

    x: int
    y: int
    sigma: int
    level: float
    order: int = 2  # Of the penalised derivative, on which the unit of lam depends.

    @classmethod
    def suiting(
        cls, sites: Floats, y: Floats, sigmas: tuple[float, float], order: int = 2
    ) -> "Units":
        """``sigmas`` are the least and the greatest. ``spline_direct.f90`` does the same."""
        low, high = float(y.min()), float(y.max())
        level = exact_level(low, high)
        return cls(
            exponent_of(min(float(sites[-1]) - float(sites[0]), 2.0**LARGEST_EXPONENT)),
            exponent_of(max(high - level, level - low)),
            exponent_of(math.sqrt(sigmas[0]) * math.sqrt(sigmas[1])),
            level,
            order,
        )

    @property
    def lam(self) -> int:
        return (2 * self.order - 1) * self.x - 2 * self.sigma

    @property
    def residual(self) -> int:
        """The unit of (y - f)/sigma."""
        return self.y - self.sigma

    def gaps(self, sites: Floats) -> Floats:
        if self.x == LARGEST_EXPONENT:  # A gap could overflow before it is scaled.
            return np.diff(sites * 2.0**-self.x)
        gaps = sites[1:] - sites[:-1]
        gaps *= 2.0**-self.x
        return gaps

    def sum_of_squares(self, root: float) -> float:
        """In the caller's units, a sum of squared residuals whose root is given in these."""
        root = times_power_of_two(root, self.residual)
        return root * root
