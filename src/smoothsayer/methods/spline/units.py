"""Units in which the data are near 1. They are powers of two, so changing to them is exact."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.validation import Floats

# Two to this power and its reciprocal are both normal numbers.
_LARGEST_EXPONENT = 1022


def times_power_of_two(value: float, exponent: int) -> float:
    """``value`` * 2^``exponent``, which may round to zero or infinity."""
    try:
        return math.ldexp(value, exponent)
    except OverflowError:
        return math.copysign(math.inf, value)


def _exponent(size: float) -> int:
    return max(-_LARGEST_EXPONENT, min(math.frexp(size)[1], _LARGEST_EXPONENT))


@dataclass(frozen=True)
class Units:
    """The units of x, y and sigma as exponents of two, and the level from which y is counted."""

    x: int
    y: int
    sigma: int
    level: float

    @classmethod
    def suiting(cls, sites: Floats, y: Floats, sigma: Floats) -> "Units":
        low, high = float(y.min()), float(y.max())
        # An offset costs digits only if it exceeds the range, and then it subtracts exactly.
        level = low if 0 < high <= 2 * low else high if 2 * high <= low < 0 else 0.0
        return cls(
            _exponent(min(float(sites[-1]) - float(sites[0]), 2.0**_LARGEST_EXPONENT)),
            _exponent(max(high - level, level - low)),
            _exponent(math.sqrt(sigma.min()) * math.sqrt(sigma.max())),
            level,
        )

    @property
    def lam(self) -> int:
        return 3 * self.x - 2 * self.sigma

    @property
    def residual(self) -> int:
        """The unit of (y - f)/sigma."""
        return self.y - self.sigma

    def gaps(self, sites: Floats) -> Floats:
        if self.x == _LARGEST_EXPONENT:  # A gap could overflow before it is scaled.
            return np.diff(sites * 2.0**-self.x)
        gaps = np.diff(sites)
        gaps *= 2.0**-self.x
        return gaps

    def sum_of_squares(self, root: float) -> float:
        """In the caller's units, a sum of squared residuals whose root is given in these."""
        root = times_power_of_two(root, self.residual)
        return root * root
