"""Pairs for the cubic smoothing spline."""

from functools import partial

import numpy as np
from numpy.random import RandomState

from ....certificates.solvers.spline import at_lam, pose
from ...case import Arguments, without
from ..family import Family, Solved, short
from ..later import weights_family, with_df
from ..spectrum import Spectrum
from ..spline import as_reference
from .covering import Design, Setting
from .traits import (
    NO_GCV_ON_COPIES,
    NO_WEIGHTS_NO_UNIT,
    ROWS,
    SPACINGS,
    UNITS,
    Layout,
    Units,
    spaced,
)

DESIGN = Design(
    {
        "size": (7, 30, 140, 1100),
        "choice": ("lam", "s", "gcv", "lam = 0", "s = 0", "slack s"),
        "smoothing": ("light", "heavy"),
        "huber": (None, 1.345, 0.6),
        "spacing": SPACINGS,
        **ROWS,
        **UNITS,
    },
    [
        NO_WEIGHTS_NO_UNIT,
        NO_GCV_ON_COPIES,
        # With Huber's loss our rule for lam is our own, and GCV is erratic on a few points.
        ({"choice": ["gcv"]}, {"huber": [1.345, 0.6], "size": [7]}),
        ({"choice": ["s = 0"]}, {"ties": ROWS["ties"][1:]}),
        ({"choice": ["lam = 0"]}, {"huber": [1.345, 0.6]}),  # Tied rows leave many minimisers.
    ],
    [("size", 1100)],
)


def _draw(random: RandomState, setting: Setting) -> Arguments | Solved:
    n, units, light = setting["size"], Units(setting), setting["smoothing"] == "light"
    m = setting.get("m", 2)
    rows = Layout.of(random, n, setting)
    x, weights = spaced(random, n, setting["spacing"])[rows.site], rows.weights(random, 3)
    # Light smoothing suits a quickening wave, which makes GCV choose it too.
    y = np.sin((5 + light * x * n / 9) * x + random.uniform(0, 6)) + x
    noise = rows.noise(random, 0.15)
    if setting["huber"]:
        noise[rows.draw % 9 == 3] *= 12
    y += noise / np.sqrt(weights)
    arguments: Arguments = {"x": units.x(x), "y": units.y(short(y))}
    arguments |= {"m": m} if "m" in setting else {}
    arguments |= units.weighting("sigma", weights)
    if setting["huber"]:
        unit = setting["y unit"] * setting["weight unit"] ** 0.5
        arguments["huber"] = short(setting["huber"] * unit * (1 if unit == 1 else 0.3))
    width = 0.9 if light else min(n / 5, 9)
    power = 2 * m - 1
    lam = width ** (2 * m) / n**power * setting["x unit"] ** power * setting["weight unit"]
    lam = short(lam, 3)
    if setting["choice"] == "s":  # The bound that this lam meets, which spares a search.
        solution = at_lam(problem := pose(**arguments), lam)
        return Solved(arguments | {"s": solution.misfit}, as_reference(problem, solution))
    if setting["choice"] == "s = 0":
        return arguments | {"s": 0.0}
    if setting["choice"] == "slack s":
        return arguments | {"s": short(1.2 * at_lam(pose(**arguments), np.inf).misfit)}
    arguments["lam"] = lam if setting["choice"] == "lam" else 0.0
    return without(arguments, "lam") if setting["choice"] == "gcv" else arguments


_SHORT = DESIGN.only(size=(7, 30, 140))
FAMILIES = (
    Family("option-pairs", _draw, DESIGN.plain_in(*UNITS).only(size=(12, 50)).settings(2)),
    Family("pairs", _draw, DESIGN.settings() + _SHORT.settings(2), needs_double=True),
)
LATER = {
    "weights": weights_family(_draw, _SHORT),
    "df": Family(
        "key-df",
        partial(with_df, _draw, lambda case: Spectrum.of_spline(pose(**case))),
        _SHORT.plain_in("choice", "huber").settings(),
        needs_double=True,
    ),
    "m": Family(
        "key-m",
        _draw,
        _SHORT.only(m=(1, 3, 4), choice=("lam", "s", "lam = 0", "slack s")).settings(),
        needs_double=True,
    ),
}
