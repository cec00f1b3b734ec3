"""The curve on which a parameter was chosen."""

from matplotlib.axes import Axes

from ..core.validation import Floats
from . import style

_NAMES = {
    "gcv": "generalised cross-validation",
    "loo": "leave-one-out cross-validation",
    "reml": "restricted likelihood, as a variance",
}


def draw_search(
    ax: Axes | None, parameter: str, criterion: str, values: Floats, scores: Floats, chosen: float
) -> Axes:
    ax = style.axes_or_new(ax)
    label = criterion.upper() if criterion in _NAMES else criterion
    ax.plot(values, scores, ".-", color=style.FIT, markersize=4, linewidth=0.8, label=label)
    ax.axvline(chosen, color=style.MARK, linewidth=1, label=f"chosen {parameter}")
    ax.set(xlabel=parameter, ylabel=_NAMES.get(criterion, criterion))
    if parameter == "lam":
        ax.set_xscale("log")
    ax.spines[["top", "right"]].set_visible(False)
    style.draw_legend(ax)
    return ax
