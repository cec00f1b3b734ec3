"""The picture of the fits of many series."""

from typing import Any

from matplotlib import colormaps
from matplotlib.axes import Axes
from numpy.typing import NDArray

from . import style


def draw_series(
    ax: Axes | None,
    x: NDArray[Any],
    grid: NDArray[Any],
    series: dict[str, tuple[NDArray[Any], NDArray[Any]]],
    count: int,
) -> Axes:
    """``series`` has the data at ``x`` and the fit on ``grid`` for some of ``count`` series."""
    ax = style.axes_or_new(ax)
    for rank, (name, (y, curve)) in enumerate(series.items()):
        color = colormaps["viridis"](0.9 * rank / max(len(series) - 1, 1))
        ax.plot(x, y, ".", color=color, alpha=0.35, markersize=3, rasterized=y.size > 1000)
        ax.plot(grid, curve, color=color, linewidth=1.4, label=name)
    ax.spines[["top", "right"]].set_visible(False)
    title = f"{len(series)} of {count:,} series" if count > len(series) else None
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, title=title)
    return ax
