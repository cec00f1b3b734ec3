"""From a command line and its file to the arguments of a method."""

import argparse
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.abscissae import Axis, as_abscissae
from ..core.validation import Floats, Indices
from ..tables import Table
from ..tables.dates import is_date, read_dates, unpack_dates
from ..tables.numerals import is_number
from ..tables.source import counted, listed, on_lines, quoted
from .columns import Variable, announce, choose_variables, labels_in, numbers_in
from .method_options import OPTIONS
from .points import Columns, bounds_of, coordinates, knots_of
from .table_options import open_table


@dataclass(frozen=True)
class Problem:
    """A method's arguments, taken from the complete rows of a table."""

    table: Table
    rows: Indices  # The rows of the table that have every value.
    x: list[Variable]
    y: Variable
    keywords: dict[str, Any]  # For the method's function; only those that were given.
    extra: dict[str, Floats]  # The further columns that were asked for, at the same rows.
    origins: dict[str, Variable]  # The column behind each argument that has one.
    axes: list[Axis]  # For a thin-plate spline, the way from each x to its coordinate.
    group: dict[str, str]  # The label that the rows have in each column of --group.
    members: Indices  # The rows of the group that have an x, with a y or without.
    is_one_of_several_y: bool

    @property
    def prefix(self) -> str:
        """What starts a message about this problem, to tell it from the others of its run."""
        parts = [f"{name} = {quoted(label)}" for name, label in self.group.items()]
        parts = [quoted(self.y.name)] * self.is_one_of_several_y + parts
        return f"{', '.join(parts)}: " if parts else ""

    def points(self, columns: Columns) -> NDArray[Any]:
        """Values of x in the form that the fit takes."""
        return coordinates("x", self.axes, columns) if self.axes else columns[0]

    @contextmanager
    def naming_lines(self) -> Iterator[None]:
        """Turn a method's complaint about ``weights[3]`` into one about a line and column."""
        try:
            yield
        except (ValueError, RuntimeError) as error:
            match = re.match(r"(\w+)\[(\d+)\]", str(error))
            if match and match[1] in self.origins and (sources := self.origins[match[1]].sources):
                place = self.table.place(self.rows[int(match[2])], sources[0])
                raise ValueError(f"{place}: {match[1]}{str(error)[match.end() :]}") from None
            error.args = (f"{self.prefix}{error}",)
            raise


def _complete(table: Table, variables: Sequence[Variable]) -> NDArray[np.bool_]:
    missing = np.zeros(len(table), dtype=bool)
    for variable in variables:
        if variable.missing.all():
            raise table.source.error(f"column {quoted(variable.name)} has no values")
        if variable.missing.any():
            lines = np.asarray(table.lines)[variable.missing].tolist()
            count = counted(len(lines), "row")
            table.source.remark(
                f"{count} left out, with {quoted(variable.name)} missing: {on_lines(lines)}"
            )
            missing |= variable.missing
    return ~missing


def _groups(labels: Sequence[Variable], rows: Indices) -> list[tuple[dict[str, str], Indices]]:
    """The labels and the rows of each group, in the order of the file."""
    if not labels or not rows.size:
        return [({}, rows)]
    members = defaultdict(list)
    for row, *key in zip(rows.tolist(), *(each.values[rows] for each in labels), strict=True):
        members[tuple(key)].append(row)
    names = [each.name for each in labels]
    return [(dict(zip(names, key, strict=True)), np.array(own)) for key, own in members.items()]


def _positions(words: Sequence[str], x: NDArray[Any], rule: str | None) -> NDArray[Any]:
    """The values of --inflections, as the same kind of thing as ``x``."""
    cells = [cell.strip() for word in words for cell in word.split(",") if cell.strip()]
    try:
        if not cells:
            return x[:0]
        if x.dtype.kind not in "mM":
            is_exact = x.dtype.kind == "i" and all(cell.lstrip("-").isdigit() for cell in cells)
            return np.array(cells, dtype=x.dtype if is_exact else float)
        if all(map(is_number, cells)):
            packed = unpack_dates(np.array(cells, dtype=float), named_as_dates=True)
            if packed is not None:
                return packed
        return read_dates(cells, None if is_date(cells[0]) and "%" in (rule or "") else rule)
    except (ValueError, OverflowError) as error:
        kind = "dates" if x.dtype.kind in "mM" else "numbers"
        raise ValueError(f"--inflections must be {kind}, as x is ({error})") from None


def _as_constant(text: str, table: Table) -> float | None:
    try:
        return None if text in table.names else float(text)
    except ValueError:
        return None


def load_problems(
    arguments: argparse.Namespace, extra: Sequence[str] = (), group: Sequence[str] = ()
) -> list[Problem]:
    """The problems that the options of `add_method_options` state: one for each group and y.

    ``extra`` names further columns of numbers that a row must have, such as a fitted column.
    """
    method = arguments.method
    keywords = {name: getattr(arguments, name) for name in OPTIONS[method]}
    keywords = {name: value for name, value in keywords.items() if value is not None}
    words = [*(arguments.x or ()), arguments.y, *extra, *group, *keywords.values()]
    table = open_table(arguments, [word for word in words if isinstance(word, str)])

    origins = {}
    if "sigma" in keywords and (sigma := _as_constant(keywords["sigma"], table)) is not None:
        keywords["sigma"] = sigma
    for name in ("weights", "sigma"):
        if isinstance(keywords.get(name), str):
            origins[name] = numbers_in(table, keywords[name])
    others = {name: numbers_in(table, name) for name in extra}
    labels = [labels_in(table, name) for name in group]
    needed = [*origins.values(), *others.values()]
    taken = {variable.sources[0] for variable in [*needed, *labels]}
    bounds = (keywords.get("lower"), keywords.get("upper"))
    named = ["fitted", *(name for name in bounds if name and not is_number(name))]
    taken |= {index for index in map(table.find, named) if index is not None}
    x, ys = choose_variables(table, arguments.x, arguments.y, taken, method)
    announce(table, x, ys, needed)
    placed = np.flatnonzero(_complete(table, [*x, *labels]))
    usable = _complete(table, needed)
    complete = [usable & _complete(table, [y]) for y in ys]

    def pose(y: Variable, is_whole: NDArray[Any], key: dict[str, str], members: Indices) -> Problem:
        if not (rows := members[is_whole[members]]).size:
            which = f" ({listed([*map(quoted, [y.name, *key.values()])])})"
            raise table.source.error(f"every row has a missing value{which}")
        sources = origins | {"x": x[0], "z" if method == "thin-plate" else "y": y}
        own = keywords | {name: variable.values[rows] for name, variable in sources.items()}
        axes = []
        if method == "thin-plate":
            axes = [as_abscissae(each.name, each.values[rows])[0] for each in x]
            own["x"] = coordinates("x", axes, [each.values[rows] for each in x])
            own |= bounds_of(own, table, rows, x, axes)
        if "knots" in own:
            own["knots"] = knots_of(own["knots"], table, x, axes)
        if "inflections" in own:
            own["inflections"] = _positions(own["inflections"], own["x"], arguments.dates)
        columns = {name: variable.values[rows] for name, variable in others.items()}
        return Problem(table, rows, x, y, own, columns, sources, axes, key, members, len(ys) > 1)

    responses = list(zip(ys, complete, strict=True))
    return [pose(*response, *each) for each in _groups(labels, placed) for response in responses]


def load_problem(arguments: argparse.Namespace, extra: Sequence[str] = ()) -> Problem:
    """As `load_problems`, for a command that takes one column as y."""
    problem, *others = load_problems(arguments, extra)
    if others:
        raise ValueError(f"--y is {arguments.y!r}: give one column")
    return problem
