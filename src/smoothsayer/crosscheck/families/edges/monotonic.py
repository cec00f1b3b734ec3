"""Edges for piecewise monotonic fits."""

from itertools import product

import numpy as np
from numpy.random import RandomState

from ...case import Arguments
from ..family import Family, short, uneven
from .common import CODES, SIZES, in_the_middle, in_turn, with_both_zeros, with_code


def _plain(random: RandomState, n: int = 20, k: int = 3) -> Arguments:
    return {"y": short(random.normal(size=n)), "k": k}


def _full(random: RandomState) -> Arguments:
    weights = short(random.uniform(0.3, 3, 20), 3)
    return _plain(random) | {"x": uneven(random, 20), "weights": weights}


def _zeros(random: RandomState, k: int) -> Arguments:
    y = short(np.linspace(-1, 1, 12) + random.normal(0, 0.02, 12))
    return {"y": y, "k": k, "x": with_both_zeros(uneven(random, 12)) * (-1) ** k}


def _cascade(random: RandomState, setting: tuple[int, int]) -> Arguments:
    """One last value pulls a whole rise into its block. The rise is convex or concave."""
    n, k = setting
    rise = np.cumsum(np.sort(random.uniform(0.5, 1, n))[:: (-1) ** k]).round(3)
    y = np.append(rise, -0.6 * n * n)
    return {"y": y if k == 1 else np.concatenate([y, np.full(3, 2.0 * n * n), y]), "k": k}


FAMILIES = (
    Family(
        "special-values",
        lambda random, s: {"y": with_code(random.normal(size=15), s[0]), "k": s[1]},
        list(product(CODES, (1, 3))),
    ),
    Family("signed-zeros", _zeros, (1, 2, 3)),
    Family("cascades", _cascade, list(product((40, 1500), (1, 2))), needs_double=True),
    Family("sizes", lambda random, size: _plain(random, *size), list(product(SIZES, (1, 3)))),
    in_turn(
        _full,
        {
            "k": lambda k: k - 1,
            "weights": lambda weights: weights[::-1],
            "y": in_the_middle,
            "x": lambda x: np.concatenate([x[:1], x[-2:0:-1], x[-1:]]),
        },
    ),
)
