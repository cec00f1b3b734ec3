"""The points of a thin-plate problem: its sites, and those of --at with their bounds."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.abscissae import Axis, as_abscissae
from ..core.validation import Floats, Indices
from ..tables import Table, read_table
from .columns import Variable, abscissae_in

_NO_BOUND = {"lower": -np.inf, "upper": np.inf}
_MAX_GRID_POINTS = 10**6  # Only so that the grid fits in memory; the method has its own limit.


def sites_of(x: Sequence[Variable], rows: Indices) -> tuple[list[Axis], Floats]:
    """One point for each row. A column of dates becomes days from its earliest."""
    pairs = [as_abscissae(variable.name, variable.values[rows]) for variable in x]
    return [axis for axis, _ in pairs], np.column_stack([column for _, column in pairs])


def is_file(at: str | None) -> bool:
    return at is not None and at != "data" and not at.startswith("grid:")


def _grid(at: str, sites: Floats) -> Floats:
    count = at.removeprefix("grid:")
    if not (count.isascii() and count.isdigit() and int(count) >= 2):
        raise ValueError(f"--at is {at!r}: a grid needs 2 or more points along each x, as grid:10")
    if int(count) ** sites.shape[1] > _MAX_GRID_POINTS:
        raise ValueError(f"--at is {at!r}: that is more than {_MAX_GRID_POINTS:,} points")
    ticks = np.linspace(sites.min(axis=0), sites.max(axis=0), int(count)).T
    return np.column_stack([each.ravel() for each in np.meshgrid(*ticks, indexing="ij")])


def _points_in(table: Table, x: Sequence[Variable], axes: Sequence[Axis]) -> Floats:
    """The columns named like the data's x, or in a file without a header the first ones."""
    coordinates = []
    for number, (variable, axis) in enumerate(zip(x, axes, strict=True), 1):
        by_name = any(table.headings) and not variable.name.startswith("column ")
        column = abscissae_in(table, variable.name if by_name else str(number))
        if column.missing.any():
            place = table.place(int(np.argmax(column.missing)), column.sources[0])
            raise ValueError(f"{place}: a point of --at needs every coordinate")
        coordinates.append(axis.coordinates("--at", column.values))
    return np.column_stack(coordinates)


def _bound(name: str, given: str, table: Table | None, rows: Indices | slice) -> float | Floats:
    try:
        return float(given)
    except ValueError:
        if table is None:
            raise ValueError(f"--{name} is {given!r}: on a grid it must be a number") from None
    values = table.numbers(given, infinite=True)[rows]
    return np.where(np.isnan(values), _NO_BOUND[name], values)


def bounds_of(
    keywords: Mapping[str, Any],
    data: Table,
    rows: Indices,
    x: Sequence[Variable],
    axes: Sequence[Axis],
) -> dict[str, Any]:
    """The arguments at, lower and upper, from the text of their options in ``keywords``."""
    at = keywords.get("at", "data")
    given = {name: keywords[name] for name in _NO_BOUND if name in keywords}
    table: Table | None = data
    chosen: Indices | slice = rows
    if is_file(at):
        options = replace(data.source.options, separator=None, header=None, skip=0, sheet=None)
        table, chosen = read_table(at, options, remark=data.source.listener), slice(None)
        given = {name: name for name in _NO_BOUND if table.find(name) is not None} | given
        points = _points_in(table, x, axes)
    elif at == "data":
        points = keywords["x"]
    else:
        table, points = None, _grid(at, keywords["x"])
    if not given:
        if "at" in keywords:
            raise ValueError("--at needs a bound: give --lower, --upper or both")
        return {}
    return {"at": points} | {name: _bound(name, given[name], table, chosen) for name in given}
