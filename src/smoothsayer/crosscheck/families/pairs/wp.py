"""Pairs for the Wp smoother."""

from numpy.random import RandomState

from ...case import Arguments
from ..family import Family, short
from ..wp import waveform
from .covering import Design, Setting
from .traits import NO_WEIGHTS_NO_UNIT, ROWS, SPACINGS, UNITS, Layout, Units, spaced

DESIGN = Design(
    {
        "size": (24, 60, 280),
        "count": (1, 0, 3),
        "inflections": ("given", "free"),
        "sign": (1, -1, None),
        "loss": ("squares", "huber", "scale alone"),
        "smoothing": ("light", "heavy"),
        "derivative": (2, 1, 3),
        "penalty_order": (1, 2),
        "spacing": SPACINGS,
        **ROWS,
        **UNITS,
    },
    [NO_WEIGHTS_NO_UNIT],
    [("size", 280), ("inflections", "free")],
)


def _draw(random: RandomState, setting: Setting) -> Arguments:
    count, nu, k = setting["count"], setting["derivative"], setting["penalty_order"]
    rows, units = Layout.of(random, setting["size"], setting), Units(setting)
    x = spaced(random, setting["size"], setting["spacing"])[rows.site]
    weights = rows.weights(random, 2)
    y, roots = waveform(random, x, count, setting["sign"] or random.choice([-1, 1]), nu)
    deviation = min(0.05, 0.1 ** (nu - count))  # A polynomial takes up most of a slow wave.
    noise = rows.noise(random, deviation)
    if setting["loss"] != "squares":
        noise[rows.draw % 9 == 3] *= 5
    lam = (deviation / 0.05) ** 2 * (1e-2 if setting["smoothing"] == "light" else 0.3)
    lam *= (setting["x unit"] ** 2 / 100) ** (k - 1) * setting["x unit"] * setting["y unit"] ** 2
    arguments = {"x": units.x(x), "y": units.y(short(y + noise))}
    arguments |= units.weighting("weights", weights) | {"lam": short(lam * setting["weight unit"])}
    if setting["inflections"] == "given":
        arguments["inflections"] = units.x(roots)
    else:
        arguments["n_inflections"] = count
    if setting["loss"] != "squares":
        arguments["scale"] = short(deviation * setting["y unit"])
    if setting["loss"] == "huber":
        arguments["huber"] = short(random.uniform(1.2, 2.2), 3)
    defaults = {"sign": None, "derivative": 2, "penalty_order": 1}
    return arguments | {key: setting[key] for key in defaults if setting[key] != defaults[key]}


FAMILIES = (
    # The thesis's own orders, which are all that most programs offer.
    Family(
        "option-pairs",
        _draw,
        DESIGN.plain_in(*UNITS, "derivative", "penalty_order", "size").settings(),
    ),
    Family("pairs", _draw, DESIGN.settings(), needs_double=True),
)
LATER: dict[str, Family] = {}
