"""The look that all plots share."""

from typing import Any

from matplotlib.axes import Axes
from numpy.typing import NDArray

# From the Okabe and Ito palette, which stays distinct for colour-blind readers.
DATA = "#8a8f98"
FIT = "#0072b2"
MARK = "#d55e00"
SECOND = "#009e73"
THIRD = "#cc79a7"


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(8, 4.5), layout="constrained")[1]


def draw_data(ax: Axes, x: NDArray[Any], y: NDArray[Any]) -> None:
    """Observations as dots, which shrink as they get many."""
    size = 5 if len(y) <= 200 else 3 if len(y) <= 5000 else 1
    ax.plot(x, y, ".", color=DATA, markersize=size, label="data", rasterized=len(y) > 5000)
    ax.spines[["top", "right"]].set_visible(False)


def draw_legend(ax: Axes) -> None:
    """One row above the axes, where it cannot hide a point."""
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, frameon=False, borderaxespad=0)
