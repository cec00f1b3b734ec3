"""Pairs for piecewise monotonic fits."""

import numpy as np
from numpy.random import RandomState

from ...case import Arguments
from ..family import Family, short
from .covering import Design, Setting
from .traits import NO_WEIGHTS_NO_UNIT, ROWS, UNITS, Layout, Units, spaced

_NEED_X = {name: {**ROWS, **UNITS}[name][1:] for name in ("order", "ties", "x unit", "x offset")}
DESIGN = Design(
    {
        "size": (6, 30, 130, 600),
        "k": (1, 2, 3, 4, "many", "ample"),
        "first": (None, "decreasing"),
        "x": (None, "uneven", "even"),
        "y": ("noise", "waves", "whole numbers", "spikes"),
        **ROWS,
        **UNITS,
        "y offset": (0, 1e6, -30),
    },
    [NO_WEIGHTS_NO_UNIT, ({"x": [None]}, _NEED_X)],
    [("size", 600)],
)


def _draw(random: RandomState, setting: Setting) -> Arguments:
    n, units = setting["size"], Units(setting)
    rows = Layout.of(random, n, setting)
    x = spaced(random, n, setting["x"] or "even")[rows.site]
    y = rows.noise(random, 0.3)
    if setting["y"] == "waves":
        y += np.sin(random.uniform(8, 25) * x + random.uniform(0, 6))
    if setting["y"] == "spikes":
        y[rows.draw % 29 == 2] *= 3000
    y = (8 * y).round() + 0.0 if setting["y"] == "whole numbers" else short(y)
    k = {"many": 5 + n // 10, "ample": n + 1}.get(setting["k"], setting["k"])
    arguments = {"y": units.y(y), "k": k} | units.weighting("weights", rows.weights(random, 8))
    if setting["x"]:
        arguments["x"] = units.x(x)
    return arguments | ({"first": setting["first"]} if setting["first"] else {})


FAMILIES = (
    Family("option-pairs", _draw, DESIGN.plain_in(*UNITS).only(size=(9, 50)).settings(2)),
    Family("pairs", _draw, DESIGN.settings(2), needs_double=True),
    # Most programs offer one section only, and many take no x. They too must meet every pair.
    Family(
        "isotonic-pairs",
        _draw,
        [
            *DESIGN.plain_in("k").settings(),
            *DESIGN.plain_in("k", "x", *_NEED_X).settings(2),
        ],
        needs_double=True,
    ),
)
LATER: dict[str, Family] = {}
