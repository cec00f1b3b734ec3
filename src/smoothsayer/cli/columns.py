"""Which columns of a table are x and y, and their values."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..tables import Table
from ..tables.numerals import is_missing
from ..tables.source import listed, quoted

_DATE_NAME = re.compile(r"dates?|years?", re.IGNORECASE)
_X_NAME = re.compile(r"x|t|(?:date|time|datetime|timestamp|year|day)s?(?:[\W_].*)?", re.IGNORECASE)


@dataclass(frozen=True)
class Variable:
    """A value for every row of a table, and where it came from."""

    name: str
    values: NDArray[Any]
    missing: NDArray[np.bool_]
    sources: tuple[int, ...]


def numbers_in(table: Table, column: str | int) -> Variable:
    index = table.index(column)
    values = table.numbers(index)
    return Variable(table.names[index], values, np.isnan(values), (index,))


def abscissae_in(table: Table, column: str | int) -> Variable:
    if column == "row" and table.find("row") is None:
        return Variable("row", np.arange(1.0, len(table) + 1), np.zeros(len(table), bool), ())
    if isinstance(column, str) and "+" in column and column not in table.names:
        parts = tuple(table.index(part) for part in column.split("+"))
        values = table.joined_dates(parts)
        name = " and ".join(table.names[part] for part in parts)
    else:
        parts = (table.index(column),)
        values, name = table.abscissae(parts[0]), table.names[parts[0]]
    return Variable(name, values.data, np.ma.getmaskarray(values), parts)


def _response_in(table: Table, column: str | int) -> Variable:
    if isinstance(column, int) or "=" not in column or table.find(column) is not None:
        return numbers_in(table, column)
    name, _, label = column.partition("=")
    index = table.index(name)
    cells = [cell.strip() for cell in table.text(index)]
    is_label = np.array([cell.casefold() == label.strip().casefold() for cell in cells])
    if not is_label.any():
        found = listed([quoted(cell) for cell in dict.fromkeys(cells)])
        raise table.source.error(f"{quoted(name)} never holds {quoted(label)}, only {found}")
    missing = np.array([is_missing(cell) for cell in cells]) & ~is_label
    return Variable(f"{table.names[index]} = {label}", is_label.astype(float), missing, (index,))


def _is_row_label(table: Table, index: int) -> bool:
    """Whether a column is the unnamed index that pandas and R write first."""
    return index == 0 and not table.headings[0] and len(table.names) > 2 and any(table.headings)


def _candidates(table: Table, taken: Collection[int], needed: int) -> list[int]:
    free = [index for index in range(len(table.names)) if index not in taken]
    free = [index for index in free if not _is_row_label(table, index)]
    sound = [i for i in free if table.holds_values(i) or table.names[i].casefold() in ("x", "y")]
    if len(sound) >= needed:
        return sound
    # A column that is empty or nearly numbers earns its own message; another must not stand in.
    return [
        index
        for index in free
        if index in sound or all(re.search(r"\d", cell) for cell in table.sample(index)[:5])
    ]


def _undecided(table: Table, flags: str, candidates: Sequence[int]) -> ValueError:
    if not candidates:
        names = listed([quoted(name) for name in table.names])
        return table.source.error(f"no column of numbers to smooth among {names}: give {flags}")
    names = listed([quoted(table.names[index]) for index in candidates])
    return table.source.error(f"several columns hold numbers ({names}): choose with {flags}")


def _likely_x(table: Table, candidates: Sequence[int]) -> int | None:
    def is_named_like_x(index: int) -> bool:
        # Years that repeat are only part of x, as beside a column of months.
        sample = table.sample(index)
        return bool(_X_NAME.fullmatch(table.names[index])) and len(set(sample)) == len(sample)

    for is_likely in (
        lambda i: table.names[i].casefold() == "x",
        table.holds_dates,
        is_named_like_x,
    ):
        if len(found := [index for index in candidates if is_likely(index)]) == 1:
            return found[0]
    return None


def _guess_y(table: Table, candidates: list[int], method: str, *, x_given: bool) -> int:
    by_name = {table.names[index].casefold(): index for index in candidates}
    for name in ("z", "y") if method == "thin-plate" else ("y",):
        if name in by_name:
            return by_name[name]
    if not candidates or (len(candidates) > (1 if x_given else 2) and method != "thin-plate"):
        raise _undecided(table, "--y" if x_given else "--x and --y", candidates)
    if len(candidates) == 1:
        name = table.names[candidates[0]]
        if table.holds_dates(candidates[0]) or _DATE_NAME.fullmatch(name):
            raise table.source.error(f"there is only {quoted(name)} to smooth: give --y")
        return candidates[0]
    x = None if x_given else _likely_x(table, candidates)
    return [index for index in candidates if index != x][-1]


def _guess_x(table: Table, candidates: list[int], method: str, y: Variable) -> Sequence[str | int]:
    if method == "thin-plate" and candidates:
        return candidates
    if (x := _likely_x(table, candidates)) is not None:
        return [x]
    # Monotonic sections need no x, so a column to the right of y is not pressed into service.
    if len(candidates) == 1 and (method != "monotonic" or candidates[0] < y.sources[0]):
        return candidates
    if not candidates or method == "monotonic":
        return ["row"]
    raise _undecided(table, "--x (--x row is the row number)", candidates)


def choose_variables(
    table: Table, x: Sequence[str] | None, y: str | None, taken: Collection[int], method: str
) -> tuple[list[Variable], Variable]:
    """The columns of x, and y: as given, or as the columns that are not ``taken`` suggest."""
    if x and method == "thin-plate":
        x = [part for name in x for part in ([name] if name in table.names else name.split(","))]
    xs = [abscissae_in(table, name) for name in x or ()]
    used = {*taken, *(index for variable in xs for index in variable.sources)}
    if y is None:
        candidates = _candidates(table, used, needed=1 if x else 2)
        response = _response_in(table, _guess_y(table, candidates, method, x_given=bool(x)))
    else:
        response = _response_in(table, y)
    if not x:
        candidates = _candidates(table, {*used, *response.sources}, needed=1)
        xs = [abscissae_in(table, name) for name in _guess_x(table, candidates, method, response)]
    if y is None or not x:
        names = ", ".join(quoted(each.name) if each.sources else "the row number" for each in xs)
        table.source.remark(f"smoothing {quoted(response.name)} against {names}")
    return xs, response
