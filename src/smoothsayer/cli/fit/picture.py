"""The picture of a fit, labelled with the user's column names."""

from typing import Any

import numpy as np
from matplotlib import dates
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from ...storage.atomic import atomic_writer
from ..problem import Problem
from ..terminal import printable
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


def write_picture(path: str, problem: Problem, fit: Any) -> None:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    ax = figure.add_subplot()
    fit.plot(ax)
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
    with atomic_writer(path) as stream:
        figure.savefig(stream, format=picture_format(path), dpi=150)
