"""The picture of a Wp fit."""

from typing import Any

from matplotlib.axes import Axes
from numpy.typing import NDArray

from . import style

Points = tuple[NDArray[Any], NDArray[Any]]


def draw_wp(
    ax: Axes | None, *, data: Points, curve: Points, marks: Points, label: str, converged: bool
) -> Axes:
    ax = style.axes_or_new(ax)
    style.draw_data(ax, *data)
    name = "Wp" if converged else "Wp (not converged)"
    if marks[0].size:
        ax.plot(*curve, color=style.FIT, label=name)
        ax.plot(*marks, "o", color=style.MARK, markerfacecolor="white", mew=1.5, label=label)
    else:
        ax.plot(*curve, color=style.FIT, label=f"{name}: {label}")
    style.draw_legend(ax)
    return ax
