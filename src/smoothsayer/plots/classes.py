"""Pictures of the probabilities of three or more classes."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from numpy.typing import NDArray

from ..core.validation import Floats, Indices
from . import style
from .thin_plate import Axis, Evaluate, _finish, _placed, _spans, rows_on_map

_COLOURS = (style.FIT, style.MARK, style.SECOND, style.THIRD, "#e69f00", "#56b4e9")
_MARKERS = "os^Dv<>"
_TINT = 0.35  # Of a class's colour, where it is certain.


def draw_probabilities(
    ax: Axes | None,
    probabilities: Evaluate,
    axes: Sequence[Axis],
    x: Floats,
    codes: Indices,
    classes: NDArray[Any],
) -> Axes:
    """``probabilities`` gives a column for each class, and ``codes`` is the class of each row."""
    ax, count = style.axes_or_new(ax), len(classes)
    colours = to_rgba_array(_COLOURS[:count])[:, :3]
    if count > len(_COLOURS):
        colours = colormaps["turbo"](np.linspace(0, 1, count))[:, :3]
    if len(axes) == 1:
        (grid,) = _spans(x, 800)
        for curve, colour in zip(probabilities(grid[:, None]).T, colours, strict=True):
            ax.plot(axes[0].positions(grid), curve, color=colour)
        places = [axes[0].positions(x[:, 0]), -0.04 * (1 + codes)]
        ax.set(xlabel="x", ylabel="probability", yticks=np.linspace(0, 1, 6))
    elif len(axes) == 2:
        _draw_map(ax, probabilities, axes, x, colours)
        on_map = rows_on_map(len(x))
        places, codes = _placed(axes, x[on_map].T), codes[on_map]
        ax.set(xlabel="x[0]", ylabel="x[1]")
    else:
        rows = np.arange(len(x))
        places = [probabilities(x)[rows, codes], rows]
        ax.set(xlabel="probability of the row's own class", ylabel="row")
    many = len(codes) > 2000
    look: dict[str, Any] = {"markersize": 1.5 if many else 4, "rasterized": many}
    for code, (label, marker) in enumerate(zip(map(str, classes), itertools.cycle(_MARKERS))):
        # A legend would drop a label that starts with an underscore.
        shown = f" {label}" if label.startswith("_") else label
        own = [place[codes == code] for place in places]
        ax.plot(*own, marker, color=colours[code], markeredgewidth=0, label=shown, **look)
    return _finish(ax)


def _draw_map(
    ax: Axes, probabilities: Evaluate, axes: Sequence[Axis], x: Floats, colours: Floats
) -> None:
    """The colour of the likeliest class, which fades with its lead, and the borders."""
    spans = _spans(x, 150)
    mesh = np.stack(np.meshgrid(*spans), axis=-1)
    values = probabilities(mesh.reshape(-1, 2)).reshape(*mesh.shape[:2], -1)
    second, first = np.moveaxis(np.sort(values)[..., -2:], -1, 0)
    tints = 1 - _TINT * (first - second)[..., None] * (1 - colours[values.argmax(axis=-1)])
    grid = _placed(axes, spans)
    ax.pcolormesh(*grid, tints, rasterized=True)
    for own in np.moveaxis(values, -1, 0):
        lead = own - np.where(own == first, second, first)
        if lead.min() < 0 < lead.max():
            ax.contour(*grid, lead, [0], colors="black", linewidths=0.8)
