"""The rule behind ``k="auto"``."""

import math

import numpy as np

from ...core.validation import Floats
from ...wrappers.modern.monotonic import search_turns
from ...wrappers.published.demetriou import MAX_TABLE_SIZE

_NORMAL_QUARTILE = 0.6744897501960817
_LOOK_AHEAD = 4  # A new peak takes two sections, so this sees two more peaks fail to pay.


def _noise_variance(y: Floats, weights: Floats) -> float:
    """The variance at unit weight, from second differences, in which a smooth trend cancels."""
    spread = np.sqrt(1 / weights[:-2] + 4 / weights[1:-1] + 1 / weights[2:])
    sizes = np.abs(np.diff(y, 2)) / spread
    # Counts and plateaus can make most differences zero, and with them the median.
    return float((np.median(sizes) / _NORMAL_QUARTILE) ** 2 or np.mean(sizes**2))


def choose_k(y: Floats, weights: Floats) -> int:
    """The k that minimises ``objective + 3 variance log(n) k``.

    That is what a section gains by chasing noise: its turning point takes the largest of n squared
    errors, about 2 variance log(n), and a monotone fit to noise gains about variance log(n).
    """
    n = y.size
    price = 3 * math.log(n) * _noise_variance(y, weights) if n > 2 else 0.0
    most = min(n, MAX_TABLE_SIZE // n)
    tried = 2 * _LOOK_AHEAD
    while True:
        tried = min(tried, most)
        objectives = search_turns(y, weights, tried)[1]
        best = int(np.argmin(objectives + price * np.arange(tried))) + 1
        if best + _LOOK_AHEAD <= tried or tried == n:
            return best
        if tried == most:
            raise ValueError(
                f"k is 'auto', and the data ask for about {most} sections or more: "
                f"k times n would pass the memory limit of {MAX_TABLE_SIZE:,}"
            )
        tried *= 2
