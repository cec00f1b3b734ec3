"""The rule behind ``k="auto"``."""

import math

import numpy as np

from ...wrappers.modern.monotonic import search_turns
from ...wrappers.published.demetriou import MAX_TABLE_SIZE
from ..common.noise import noise_scale
from ..common.search import Search
from .problem import Problem

_LOOK_AHEAD = 4  # A new peak takes two sections, so this sees two more peaks fail to pay.


def choose_k(problem: Problem) -> Search:
    """The k that minimises ``objective + 3 variance log(n) (k - 1)``.

    That is what a section gains by chasing noise: its turning point takes the largest of n squared
    errors, about 2 variance log(n), and a monotone fit to noise gains about variance log(n).
    """
    y, weights = problem.scaled()
    n = y.size
    price = 3 * math.log(n) * noise_scale(np.arange(n, dtype=float), y, weights) ** 2
    most = min(n, MAX_TABLE_SIZE // n)
    tried = 2 * _LOOK_AHEAD
    while True:
        tried = min(tried, most)
        scores = search_turns(y, weights, tried)[1] + price * np.arange(tried)
        best = int(np.argmin(scores)) + 1
        if best + _LOOK_AHEAD <= tried or tried == n:
            values = np.arange(1.0, tried + 1)
            return Search("k", "penalised objective", values, problem.unscale_sums(scores), best)
        if tried == most:
            raise ValueError(
                f"k is 'auto', and the data ask for about {most} sections or more: "
                f"k times n would pass the memory limit of {MAX_TABLE_SIZE:,}"
            )
        tried *= 2
