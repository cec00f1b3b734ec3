"""Edges for the cubic smoothing spline."""

from itertools import product

import numpy as np
from numpy.random import RandomState

from ....certificates.solvers.spline import pose
from ....core.validation import Floats
from ...case import Arguments
from ..family import Family, short, uneven
from ..spectrum import Spectrum
from ..spline import noisy_curve
from .common import (
    CODES,
    SIZES,
    in_the_middle,
    in_turn,
    whole_with_gaps,
    with_both_zeros,
    with_code,
)

_N = 30


def _wave(random: RandomState, x: Floats) -> Arguments:
    y = np.sin(7 * (x - x.min()) / np.ptp(x) + 1) + random.normal(0, 0.2, x.size)
    return {"x": x, "y": short(y)}


def _coded(random: RandomState, code: float) -> Arguments:
    arguments = noisy_curve(random, (15, 1))
    return arguments | {"y": with_code(arguments["y"], code)}


def _round_numbers(random: RandomState, setting: tuple[int, Arguments]) -> Arguments:
    """Counts against years, or from 0 or 1, with the values that people type."""
    start, options = setting
    arguments = _wave(random, whole_with_gaps(random, _N, start))
    return arguments | {"y": np.maximum(6 * arguments["y"] + 3, 0).round()} | options


def _spread_out(random: RandomState, kind: str) -> Arguments:
    x = uneven(random, _N)
    if kind == "zeros":
        return _wave(random, with_both_zeros(x)) | {"lam": 1e-4}
    y = _wave(random, x)["y"]
    if kind == "decades":
        return {"x": short(10 ** (8 * x - 4)), "y": y, "lam": 1e-9}
    return {"x": np.append(x[:-1], 300), "y": y, "lam": 1e-4}


def _cornered(random: RandomState, corner: float) -> Arguments:
    """From nearly least absolute deviations to a corner that only a wild value passes."""
    arguments = _wave(random, uneven(random, _N))
    arguments["y"][[0, 11]] += 1.5 * corner + 1
    return arguments | {"huber": corner, "lam": short(2e-4 * min(5 * corner, 1))}


def _gcv(random: RandomState, setting: tuple[int, float, float]) -> Arguments:
    n, noise, speed = setting
    x = np.linspace(0, 1, n)
    return {"x": x, "y": short(np.sin(speed * x * x) + random.normal(0, noise, n))}


def _nearly_straight(random: RandomState, most_df: float) -> Arguments:
    while True:  # About one draw in three will do.
        arguments = _gcv(random, (60, 0.12, 0.7))
        spectrum = Spectrum.of_spline(pose(**arguments))
        if spectrum.df(spectrum.only_minimum()) < most_df:
            return arguments


def _full(random: RandomState) -> Arguments:
    sigma = short(random.uniform(0.1, 0.3, _N), 3)
    return _wave(random, uneven(random, _N)) | {"sigma": sigma, "lam": 0.01}


_TYPED: list[Arguments] = [
    {"lam": 1.0},
    {"s": float(_N)},
    {"s": 1.0},
    {"lam": 1.0, "huber": 1.0},
    {},
]
FAMILIES = (
    Family("special-values", _coded, CODES),
    Family("round-numbers", _round_numbers, list(product((0, 1, 1950), _TYPED))),
    Family("spread-x", _spread_out, ("zeros", "decades", "remote"), needs_double=True),
    Family("extreme-huber", _cornered, (0.002, 0.05, 8, 500), needs_double=True),
    # GCV takes half of the degrees of freedom, nearly a hundred, and hardly more than the line's.
    Family("extreme-gcv", _gcv, [(40, 0.07, 12), (400, 0.15, 70)]),
    Family("stiff-gcv", _nearly_straight, [3.4]),
    Family("sizes", lambda random, n: noisy_curve(random, (n, 2)), SIZES),
    in_turn(
        _full,
        {
            "sigma": in_the_middle,
            "lam": lambda lam: 2 * lam,
            "y": in_the_middle,
            "x": in_the_middle,
        },
    ),
)
