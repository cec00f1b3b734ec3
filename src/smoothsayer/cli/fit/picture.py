"""The picture of a fit, labelled with the user's column names."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axis import Axis
from matplotlib.figure import Figure, SubFigure

from ...core.display import printable
from ...storage.atomic import atomic_writer
from ..problem import Problem
from .destinations import picture_format

_LONGEST_LABEL = 60
_DATES: Any = dates  # Matplotlib gives this module no types.


def _label(name: str) -> str:
    text = printable(" ".join(name.split()))
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."


def _show_days_as_dates(axis: Axis, origin: np.datetime64) -> None:
    offset = _DATES.date2num(origin)
    low, high = axis.get_view_interval() + offset
    locator = _DATES.AutoDateLocator()
    ends = _DATES.num2date([low, high])
    ticks = [tick for tick in locator.tick_values(*ends) if low <= tick <= high]
    formatter = _DATES.ConciseDateFormatter(locator)
    axis.set_ticks(np.array(ticks) - offset, formatter.format_ticks(ticks))


def _draw(figure: Figure | SubFigure, problem: Problem, fit: Any, style: dict[str, Any]) -> None:
    ax = figure.add_subplot()
    fit.plot(ax, **style)
    if problem.prefix:
        ax.set_title(_label(problem.prefix.removesuffix(": ")), parse_math=False)
    x, y = problem.x, problem.y
    names = [each.name for each in [*x, y]] if len(x) <= 2 else ["fitted", y.name]
    colour_bars = [other.yaxis for other in figure.axes[1:]]
    for axis, name in zip([ax.xaxis, ax.yaxis, *colour_bars], names, strict=False):
        # Without parse_math=False, a name with dollar signs would be typeset, or fail to be.
        axis.set_label_text(_label(name), parse_math=False)
    if problem.keywords["x"].ndim == 2 and len(x) <= 2:
        # A thin-plate spline was given its dates as days.
        for axis, variable in zip([ax.xaxis, ax.yaxis], x, strict=False):
            if variable.values.dtype.kind == "M":
                _show_days_as_dates(axis, variable.values[problem.rows].min())


def write_picture(path: str, fits: Sequence[tuple[Problem, Any]], style: dict[str, Any]) -> None:
    """One panel for each fit. ``style`` has the keywords of their ``plot``."""
    across = math.ceil(math.sqrt(len(fits) / 2))
    down = math.ceil(len(fits) / across)
    figure = Figure(figsize=(2 + 6 * across, 1 + 3.5 * down), layout="constrained")
    panels = [figure] if len(fits) == 1 else figure.subfigures(down, across, squeeze=False).flat
    for panel, (problem, fit) in zip(panels, fits, strict=False):
        _draw(panel, problem, fit, style)
    with atomic_writer(path) as stream:
        figure.savefig(stream, format=picture_format(path), dpi=150)
