"""The picture of a smoothing spline."""

from typing import Any

from matplotlib.axes import Axes
from numpy.typing import NDArray

from . import style

Points = tuple[NDArray[Any], NDArray[Any]]


def draw_spline(ax: Axes | None, data: Points, curve: Points, df: float, m: int = 2) -> Axes:
    ax = style.axes_or_new(ax)
    style.draw_data(ax, *data)
    name = "smoothing spline" if m == 2 else f"smoothing spline, m = {m}"
    ax.plot(*curve, color=style.FIT, linewidth=1.4, label=f"{name}, df = {df:.1f}")
    style.draw_legend(ax)
    return ax
