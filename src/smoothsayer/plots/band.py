"""A band of standard errors about a curve."""

from statistics import NormalDist
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from ..core.validation import Floats, as_number
from . import style


def as_level(band: bool | float | None) -> float:
    """The level that a ``band`` argument asks for; 0 if it asks for no band."""
    if band is None or isinstance(band, bool | np.bool_):
        return 0.95 if band else 0.0
    level = as_number("band", band)
    if not 0 < level < 1:
        raise ValueError(f"band is {band}: it must be True, or a level between 0 and 1 such as 0.9")
    return level


def draw_band(ax: Axes, x: NDArray[Any], curve: Floats, errors: Floats, level: float) -> None:
    reach = -NormalDist().inv_cdf((1 - level) / 2) * errors
    label = f"{100 * level:.6g}% band"
    ax.fill_between(x, curve - reach, curve + reach, color=style.FIT, alpha=0.2, lw=0, label=label)
    style.draw_legend(ax)
