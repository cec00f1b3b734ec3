"""From a command line and its file to the arguments of a method."""

import argparse
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.validation import Floats, Indices
from ..tables import Table
from ..tables.dates import is_date, read_dates, unpack_dates
from ..tables.numerals import is_number
from ..tables.source import on_lines, quoted
from .bounds import bounds_of, sites_of
from .columns import Variable, choose_variables, numbers_in
from .method_options import OPTIONS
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

    def in_table_order(self, values: Floats) -> Floats:
        """One value for each row of the table, with NaN in those that were left out."""
        spread = np.full(len(self.table), np.nan)
        spread[self.rows] = values
        return spread

    @contextmanager
    def naming_lines(self) -> Iterator[None]:
        """Turn a method's complaint about ``weights[3]`` into one about a line and column."""
        try:
            yield
        except ValueError as error:
            match = re.match(r"(\w+)\[(\d+)\]", str(error))
            if not (match and match[1] in self.origins and self.origins[match[1]].sources):
                raise
            place = self.table.place(self.rows[int(match[2])], self.origins[match[1]].sources[0])
            raise ValueError(f"{place}: {match[1]}{str(error)[match.end() :]}") from None


def _complete_rows(table: Table, variables: Sequence[Variable]) -> Indices:
    missing = np.zeros(len(table), dtype=bool)
    for variable in variables:
        if variable.missing.all():
            raise table.source.error(f"column {quoted(variable.name)} has no values")
        if variable.missing.any():
            lines = np.asarray(table.lines)[variable.missing].tolist()
            count = f"{len(lines)} row{'s' * (len(lines) > 1)}"
            table.source.remark(
                f"{count} left out, with {quoted(variable.name)} missing: {on_lines(lines)}"
            )
            missing |= variable.missing
    if missing.all():
        raise table.source.error("every row has a missing value")
    return np.flatnonzero(~missing)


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


def load_problem(arguments: argparse.Namespace, extra: Sequence[str] = ()) -> Problem:
    """The problem that the options of `add_method_options` state.

    ``extra`` names further columns of numbers that a row must have, such as a fitted column.
    """
    method = arguments.method
    keywords = {name: getattr(arguments, name) for name in OPTIONS[method]}
    keywords = {name: value for name, value in keywords.items() if value is not None}
    words = [*(arguments.x or ()), arguments.y, *extra, *keywords.values()]
    table = open_table(arguments, [word for word in words if isinstance(word, str)])

    origins = {}
    if "sigma" in keywords and (sigma := _as_constant(keywords["sigma"], table)) is not None:
        keywords["sigma"] = sigma
    for name in ("weights", "sigma"):
        if isinstance(keywords.get(name), str):
            origins[name] = numbers_in(table, keywords[name])
    others = {name: numbers_in(table, name) for name in extra}
    taken = {variable.sources[0] for variable in [*origins.values(), *others.values()]}
    bounds = (keywords.get("lower"), keywords.get("upper"))
    named = ["fitted", *(name for name in bounds if name and not is_number(name))]
    taken |= {index for index in map(table.find, named) if index is not None}
    is_surface = method == "thin-plate"
    x, y = choose_variables(table, arguments.x, arguments.y, taken, method)
    origins |= {"x": x[0], "z" if is_surface else "y": y}
    rows = _complete_rows(table, [*x[1:], *origins.values(), *others.values()])

    keywords |= {name: variable.values[rows] for name, variable in origins.items()}
    if is_surface:
        axes, keywords["x"] = sites_of(x, rows)
        keywords |= bounds_of(keywords, table, rows, x, axes)
    if "inflections" in keywords:
        keywords["inflections"] = _positions(
            keywords["inflections"], keywords["x"], arguments.dates
        )
    columns = {name: variable.values[rows] for name, variable in others.items()}
    return Problem(table, rows, x, y, keywords, columns, origins)
