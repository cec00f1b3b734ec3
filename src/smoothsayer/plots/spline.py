"""The picture of a smoothing spline."""

from typing import Any

from matplotlib.axes import Axes
from numpy.typing import NDArray

from . import style

Points = tuple[NDArray[Any], NDArray[Any]]


def draw_spline(ax: Axes | None, data: Points, curve: Points, df: float) -> Axes:
    ax = style.axes_or_new(ax)
    style.draw_data(ax, *data)
    ax.plot(*curve, color=style.FIT, linewidth=1.4, label=f"smoothing spline, df = {df:.1f}")
    style.draw_legend(ax)
    return ax
