"""A piecewise monotonic fit."""

from typing import Any

from matplotlib.axes import Axes
from numpy.typing import NDArray

from ..core.validation import Floats, Indices
from . import style


def draw_fit(
    ax: Axes | None,
    x: NDArray[Any],
    y: Floats,
    fitted: Floats,
    ascending: Indices,
    peaks: Indices,
    troughs: Indices,
) -> Axes:
    ax = style.axes_or_new(ax)
    style.draw_data(ax, x, y)
    ax.plot(x[ascending], fitted[ascending], color=style.FIT, linewidth=1.4, label="fit")
    for rows, marker, color, label in (
        (peaks, "^", style.MARK, "peaks"),
        (troughs, "v", style.SECOND, "troughs"),
    ):
        if rows.size:
            ax.plot(x[rows], fitted[rows], marker, color=color, markersize=6, label=label)
    style.draw_legend(ax)
    return ax
