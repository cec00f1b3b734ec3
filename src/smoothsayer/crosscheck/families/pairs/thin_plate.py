"""Pairs for the thin-plate spline."""

import math
from functools import partial
from itertools import product

import numpy as np
from numpy.random import RandomState

from ....certificates.solvers.thin_plate import pose
from ....core.validation import Floats
from ...case import Arguments
from ..family import Family, short
from ..later import weights_family, with_df
from ..spectrum import Spectrum
from .covering import Design, Setting
from .traits import NO_GCV_ON_COPIES, NO_WEIGHTS_NO_UNIT, ROWS, UNITS, Layout, Units, spaced

_BOUNDS = ("lower", "upper", "both", "equal", "on data")
DESIGN = Design(
    {
        "size": (27, 64, 280),
        "d": (2, 1, 3),
        "m": (2, 3, 1),
        "choice": ("light", "heavy", "gcv"),
        "bounds": (None, *_BOUNDS),
        "layout": ("scattered", "lattice", "oblong"),
        **ROWS,
        **UNITS,
    },
    [
        NO_WEIGHTS_NO_UNIT,
        NO_GCV_ON_COPIES,
        ({"m": [1]}, {"d": [2, 3]}),
        # With bounds the score jumps, so searches differ. On a few points it is erratic.
        ({"choice": ["gcv"]}, {"bounds": _BOUNDS, "size": [27]}),
    ],
    [("size", 280)],
)


def _sites(random: RandomState, n: int, d: int, layout: str) -> Floats:
    """In the unit cube, and in ascending order."""
    if layout == "lattice":
        side = 3 if d == 3 else math.isqrt(n)
        counts = math.ceil(n / side ** (d - 1)), *[side] * (d - 1)
        return np.array(list(product(*(np.linspace(0, 1, count) for count in counts))))[:n]
    return np.column_stack([spaced(random, n, "uneven"), random.uniform(0, 1, (n, d - 1)).round(4)])


def _bounds(random: RandomState, kind: str, x: Floats, z: Floats) -> Arguments:
    """They cut off the highest and lowest values, so some bind."""
    count = 7 * x.shape[1]
    at = random.uniform(-0.05, 1.05, (count, x.shape[1])).round(4)
    at[:, 0] = random.permutation(1.1 * spaced(random, count, "uneven") - 0.05).round(4)
    if kind == "on data":
        at = random.permutation(np.unique(x, axis=0))[:count]
    low, high = np.quantile(z, [0.3, 0.7])
    lower, upper = (short(level + random.uniform(-0.03, 0.03, count), 4) for level in (low, high))
    if kind == "equal":
        lower[:2] = upper[:2]
    sides = {"lower": lower, "upper": upper}
    return {"at": at} | ({kind: sides[kind]} if kind in sides else sides)


def _draw(random: RandomState, setting: Setting) -> Arguments:
    d = setting["d"]
    # Pivoting, as in SciPy, loses a kernel that is far below 1e-12 of the polynomials beside it.
    least_unit = short(1e-12 ** (1 / (2 * setting["m"] - d)), 1)
    units = Units(setting | {"x unit": max(setting["x unit"], least_unit)})
    rows = Layout.of(random, setting["size"], setting)
    x, weights = _sites(random, setting["size"], d, setting["layout"]), rows.weights(random, 3)
    x = x[rows.site]
    z = np.sin(5 * x[:, 0] + random.uniform(0, 6)) + 2 * x[:, -1] ** 2
    # In space, GCV interpolates so few points with m = 2 unless they are very noisy.
    noise = 0.6 if (d, setting["m"]) == (3, 2) else 0.25
    z = short(z + rows.noise(random, noise) / np.sqrt(weights))
    arguments: Arguments = {"x": x, "z": z} | units.weighting("sigma", weights)
    if setting["bounds"]:
        arguments |= _bounds(random, setting["bounds"], x, z)
    stretch = np.array([5, 1, 2][:d]) if setting["layout"] == "oblong" else 1
    for name in arguments.keys() & {"x", "at"}:
        arguments[name] = units.x(arguments[name] * stretch)
    for name in arguments.keys() & {"z", "lower", "upper"}:
        arguments[name] = units.y(arguments[name])
    if setting["m"] != 2:
        arguments["m"] = setting["m"]
    if setting.get("standardize"):
        arguments["standardize"] = True
    if setting["choice"] != "gcv":
        stiffness = 0.2 if setting["choice"] == "light" else 10
        arguments["lam"] = short(stiffness * pose(**arguments).typical_lam, 3)
    return arguments


_SHORT = DESIGN.only(size=(27, 64))
FAMILIES = (
    Family("option-pairs", _draw, _SHORT.plain_in(*UNITS).settings(2)),
    Family("pairs", _draw, DESIGN.settings() + _SHORT.settings(), needs_double=True),
    # Most programs take no bounds. They too must meet every pair.
    Family("unbounded-pairs", _draw, _SHORT.plain_in("bounds").settings(2), needs_double=True),
)
LATER = {
    # The function always had this one, but the first protocol had no true or false.
    "standardize": Family(
        "key-standardize", _draw, _SHORT.only(standardize=[True]).settings(), needs_double=True
    ),
    "weights": weights_family(_draw, _SHORT),
    "df": Family(
        "key-df",
        partial(with_df, _draw, lambda case: Spectrum.of_thin_plate(pose(**case))),
        _SHORT.only(choice=("light", "heavy")).plain_in("bounds").settings(),
        needs_double=True,
    ),
}
