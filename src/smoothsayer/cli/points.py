"""Points other than the data's own: on a grid, or in a file. Also the bounds that hold at them."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.abscissae import Axis
from ..core.validation import Floats, Indices
from ..tables import ReadOptions, Table, read_table
from ..tables.numerals import is_number
from .columns import Variable, abscissae_in

Columns = list[NDArray[Any]]  # One for each x: numbers or dates.

_NO_BOUND = {"lower": -np.inf, "upper": np.inf}
_MAX_GRID_POINTS = 10**6  # Only so that the grid fits in memory; the method has its own limit.


def coordinates(flag: str, axes: Sequence[Axis], columns: Columns) -> Floats:
    """Points as a thin-plate spline takes them. Dates become days from the data's earliest."""
    pairs = zip(axes, columns, strict=True)
    return np.column_stack([axis.coordinates(flag, column) for axis, column in pairs])


def is_file(at: str | None) -> bool:
    if at == "box":  # A file of this name has meant its points since before there was a box.
        return os.path.isfile(at)
    return at is not None and at != "data" and not at.startswith("grid:")


def knots_file(knots: str | None) -> str | None:
    return None if knots is None or knots == "auto" or is_number(knots) else knots


def _ticks(values: NDArray[Any], count: int) -> NDArray[Any]:
    """Even steps across ``values``: times in whole seconds if the steps are long."""
    low, high = values.min(), values.max()
    if values.dtype.kind == "f":
        return np.asarray(np.linspace(low, high, count))
    if values.dtype.kind in "mM":
        is_long = high - low >= np.timedelta64(count, "m")
        unit = np.promote_types(values.dtype, f"{values.dtype.kind}8[{'s' if is_long else 'us'}]")
        low, high = low.astype(unit), high.astype(unit)
    start, stop = int(low.astype(np.int64)), int(high.astype(np.int64))
    steps = [start + (stop - start) * step // (count - 1) for step in range(count)]
    return np.array(steps).astype(low.dtype)


def grid(flag: str, text: str, sites: Columns) -> Columns:
    """As many points as ``text`` says along each x, across the range of the data."""
    count = text.removeprefix("grid:")
    if not (count.isascii() and count.isdigit() and int(count) >= 2):
        raise ValueError(f"{flag} is {text!r}: a grid needs 2 or more points along each x")
    if int(count) ** len(sites) > _MAX_GRID_POINTS:
        raise ValueError(f"{flag} is {text!r}: that is more than {_MAX_GRID_POINTS:,} points")
    ticks = [_ticks(values, int(count)) for values in sites]
    return [each.ravel() for each in np.meshgrid(*ticks, indexing="ij")]


def read_points(flag: str, path: str, data: Table, x: Sequence[Variable]) -> tuple[Table, Columns]:
    """The columns named like the data's x, or where names are lacking the first ones."""
    given = data.source.options
    options = ReadOptions(decimal=given.decimal, encoding=given.encoding, dates=given.dates)
    table, columns = read_table(path, options, remark=data.source.listener), []
    for number, variable in enumerate(x, 1):
        names = [data.headings[index] for index in variable.sources] or [variable.name]
        if len(table.names) == len(x) == 1 or not (any(table.headings) and all(names)):
            names = [str(number)]
        for name in names:
            table.index(name)  # A column "row" must be there, and not be made up.
        column = abscissae_in(table, "+".join(names))
        if column.missing.any():
            place = table.place(int(np.argmax(column.missing)), column.sources[0])
            raise ValueError(f"{place}: a point of {flag} needs every coordinate")
        if (column.values.dtype.kind == "M") != (variable.values.dtype.kind == "M"):
            kind = "dates" if variable.values.dtype.kind == "M" else "numbers"
            raise table.source.error(f"the points of {flag} must be {kind}, as x is")
        columns.append(column.values)
    return table, columns


def _bound(name: str, given: str, table: Table | None, rows: Indices | slice) -> float | Floats:
    try:
        return float(given)
    except ValueError:
        if table is None:
            raise ValueError(
                f"--{name} is {given!r}: on a grid or a box it must be a number"
            ) from None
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
    points = keywords["x"]
    if is_file(at):
        table, columns = read_points("--at", at, data, x)
        points, chosen = coordinates("--at", axes, columns), slice(None)
        given = {name: name for name in _NO_BOUND if table.find(name) is not None} | given
    elif at == "box":
        table, points = None, at
    elif at != "data":
        table, points = None, np.column_stack(grid("--at", at, list(points.T)))
    if not given:
        if "at" in keywords:
            raise ValueError("--at needs a bound: give --lower, --upper or both")
        return {}
    return {"at": points} | {name: _bound(name, given[name], table, chosen) for name in given}


def knots_of(text: str, data: Table, x: Sequence[Variable], axes: Sequence[Axis]) -> Any:
    """The argument knots, from the text of its option."""
    if path := knots_file(text):
        return coordinates("--knots", axes, read_points("--knots", path, data, x)[1])
    if text != "auto" and not text.isdigit():
        raise ValueError(f"--knots is {text!r}: give a whole number, auto, or a file of points")
    return text if text == "auto" else int(text)
