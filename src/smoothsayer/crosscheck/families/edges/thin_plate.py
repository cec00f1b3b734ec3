"""Edges for the thin-plate spline."""

from itertools import product

import numpy as np
from numpy.random import RandomState

from ....certificates.solvers.thin_plate import pose
from ...case import Arguments
from ..family import Family, short
from ..thin_plate import surface
from .common import CODES, SIZES, in_the_middle, in_turn, with_code


def _coded(random: RandomState, code: float) -> Arguments:
    arguments = surface(random, 15)
    return arguments | {"z": with_code(arguments["z"], code)}


def _odd_bounds(random: RandomState, setting: tuple[str, str]) -> Arguments:
    kind, side = setting
    arguments = surface(random)
    z = arguments["z"] = short(arguments["z"] - np.median(arguments["z"]))
    count = {"one": 1, "square": 2, "many": 270}.get(kind, 10)
    at = random.uniform(-1, 1, (count, 2)).round(4) * (6 if kind == "far" else 1)
    if kind == "repeated":  # The tighter of two bounds comes now first, now last.
        at[count // 2 :] = at[: count // 2]
    height = {"one": 2, "square": 2, "slack": -50}.get(kind, 0)
    level = short(height + random.uniform(-0.2, 0.2, count) * np.ptp(z) * (kind != "zero"), 4)
    return arguments | {"at": at, side: (level if side == "lower" else -level) + 0.0}


def _odd_cloud(random: RandomState, kind: str) -> Arguments:
    arguments = surface(random, 40)
    x = arguments["x"]
    if kind == "slim":
        x[:, 1] /= 200
    elif kind == "tracks":
        x[:, 0] = x[:, 0].round() + 0.0
    elif kind == "clusters":
        x[::2] = x[::2] / 30 + 2
    elif kind == "remote":
        x[-1] = 40, -25
    else:
        x[:2] = [0.0, 0.5], [-0.0, 0.5]
    return arguments | {"lam": short(pose(**arguments).typical_lam / 10, 3)}


def _round_numbers(random: RandomState, lam: float) -> Arguments:
    x = np.transpose(np.divmod(random.choice(400, 30, replace=False), 20))
    counts = random.poisson(1 + x[:, 0] / 4)
    return {"x": x, "z": counts if lam == 1 else counts > 2, "lam": lam}


def _gcv(random: RandomState, setting: tuple[float, float]) -> Arguments:
    speed, noise = setting
    x = surface(random, 90)["x"]
    return {"x": x, "z": short(np.cos(speed * x[:, 0]) + random.normal(0, noise, len(x)))}


def _full(random: RandomState) -> Arguments:
    arguments = surface(random) | {"sigma": short(random.uniform(0.5, 2, 30), 3)}
    levels = np.array([3, 3.5, -2.5])
    return arguments | {"at": random.uniform(-1, 1, (3, 2)).round(4), "lower": levels}


_BOUNDS = "one", "square", "zero", "repeated", "far", "slack", "many"
FAMILIES = (
    Family("special-values", _coded, CODES),
    Family("round-numbers", _round_numbers, (1.0, 0.01, 0.1)),
    Family("odd-bounds", _odd_bounds, list(product(_BOUNDS, ("lower", "upper"))), True),
    Family("odd-clouds", _odd_cloud, ("slim", "tracks", "clusters", "remote", "zeros"), True),
    Family("extreme-gcv", _gcv, [(0.6, 0.12), (4, 0.08)]),
    Family("sizes", surface, SIZES[:-2]),
    in_turn(
        _full,
        {"lam": lambda lam: 2 * lam}
        | dict.fromkeys(("sigma", "z", "x", "lower", "at"), in_the_middle),
    ),
)
