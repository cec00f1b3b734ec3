"""Edges for the Wp smoother."""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.random import RandomState

from ...case import Arguments, without
from ..family import Family, short, uneven
from ..wp import wave
from .common import in_the_middle, in_turn, whole_with_gaps, with_both_zeros, with_code


def _bent_at(random: RandomState, roots: tuple[float, ...], sign: int = 1) -> Arguments:
    x = uneven(random, 45)
    truth = sign * Polynomial.fromroots(roots).integ(2)(x)
    truth -= Polynomial.fit(x, truth, 1)(x)
    y = short(2 * truth / np.ptp(truth) + random.normal(0, 0.03, x.size))
    return {"x": x, "y": y, "inflections": np.array(roots), "sign": sign, "lam": 0.01}


def _odd_shape(random: RandomState, kind: str) -> Arguments:
    if kind == "many":
        return wave(random, 120, 11, 0.01)
    if kind == "line":
        x = uneven(random, 20)
        concave = {"x": x, "y": -x * x, "inflections": np.empty(0), "sign": 1, "lam": 0.01}
        return concave | {"weights": short(random.uniform(0.2, 5, 20), 3)}
    if kind == "counted":
        return wave(random, 30, 2) | {"n_inflections": 2}
    # The data bend one way throughout. The other sign would follow more of that.
    return _bent_at(random, (-0.5,)) | {"inflections": np.array([0.45]), "sign": -1, "lam": 0.1}


def _free(random: RandomState, roots: tuple[float, ...]) -> Arguments:
    arguments = _bent_at(random, roots, -1)
    return without(arguments, "inflections", "sign") | {"n_inflections": len(roots)}


def _special(random: RandomState, kind: str | float) -> Arguments:
    arguments = wave(random, 24, 1, 0.01)
    if not isinstance(kind, str):
        lam = 0.01 * max(abs(kind) / 10, 1) ** 2
        return arguments | {"y": with_code(arguments["y"], kind), "lam": lam}
    if kind == "zeros":  # The inflection point is 0 too, and lies on the data.
        return arguments | {"x": with_both_zeros(arguments["x"]), "inflections": np.zeros(1)}
    x = whole_with_gaps(random, 24, 1950)
    middle = np.round(x[[0, -1]].mean())
    y = np.round(9 * np.tanh((middle - x) / 6) + random.normal(0, 1, x.size)) + 10
    return arguments | {"x": x, "y": y, "inflections": [middle], "lam": 1.0}


def _full(random: RandomState) -> Arguments:
    weights = short(random.uniform(0.5, 2, 20), 3)
    return wave(random, 20, 1, 0.01) | {"weights": weights}


FAMILIES = (
    Family("special-values", _special, ("zeros", "whole", 0.0, -999.0, 9999.0)),
    Family("lopsided", _bent_at, [(0.03, 0.6), (0.4, 0.98), (0.2, 0.65, 0.69)]),
    Family("lopsided-free", _free, [(0.25,), (0.8,), (0.45, 0.8)]),
    Family("odd-shapes", _odd_shape, ("many", "counted", "line", "against the data")),
    in_turn(
        _full,
        {"lam": lambda lam: 2 * lam, "inflections": lambda roots: roots + 0.02}
        | dict.fromkeys(("weights", "y", "x"), in_the_middle),
    ),
)
