"""Which columns of a table are x and y, and their values."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..tables import Table
from ..tables.source import listed, quoted

_DATE_NAME = re.compile(r"dates?|years?", re.IGNORECASE)
_X_NAME = re.compile(r"x|t|(?:date|time|datetime|timestamp|year|day)s?(?:[\W_].*)?", re.IGNORECASE)
_LINKING_WORD = re.compile(r"vs|versus|against|by|per|over|of|in|with|each", re.IGNORECASE)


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


def labels_in(table: Table, column: str) -> Variable:
    """A column as text. Only an empty cell or a code is missing, since NA may be a label."""
    index = table.index(column)
    cells = np.array([cell.strip() for cell in table.text(index)], dtype=object)
    missing = np.isin(cells, ["", *table.source.options.missing])
    return Variable(table.names[index], cells, missing, (index,))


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
    missing = np.array([table.is_missing(cell) for cell in cells]) & ~is_label
    return Variable(f"{table.names[index]} = {label}", is_label.astype(float), missing, (index,))


def _is_row_label(table: Table, index: int) -> bool:
    """Whether a column is the unnamed index that pandas and R write first."""
    return index == 0 and not table.headings[0] and any(table.headings)


def _candidates(table: Table, taken: Collection[int], needed: int, *, for_x: bool) -> list[int]:
    free = [index for index in range(len(table.names)) if index not in taken]
    if not (for_x and len(table.names) == 2):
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


def _refuse_a_misfit_header(table: Table) -> None:
    """Without names the first column is x, unless the text above puts x somewhere else."""
    if table.caption is None or len(table.names) == 1:
        return
    line, _, text = table.caption
    words = re.findall(r"\w+", re.sub(r"[(\[].*?[)\]]", "", text))
    is_later = "x" in words[1:] or (len(words) > 1 and _X_NAME.fullmatch(words[-1]))
    is_title = len(words) > len(table.names) + 2 or any(map(_LINKING_WORD.fullmatch, words))
    if is_later and not is_title and not _X_NAME.fullmatch(words[0]):
        cause = f"{quoted(text.strip())} does not fit the columns: give --x and --y by number"
        raise table.source.error(cause, line)


def _responses(table: Table, text: str) -> list[Variable]:
    """The columns in a list with commas, unless all of it is the name of one."""
    parts = text.split(",")
    is_list = all(
        part.isdigit() or table.find(part.partition("=")[0]) is not None for part in parts
    )
    is_name = text.casefold() in map(str.casefold, table.names)
    parts = parts if is_list and not is_name else [text]
    found = {each.name: each for each in (_response_in(table, part) for part in parts)}
    if len(found) < len(parts):
        raise table.source.error(f"--y is {quoted(text)}: two of these columns have one name")
    return list(found.values())


def announce(
    table: Table, x: Sequence[Variable], y: Sequence[Variable], others: Sequence[Variable]
) -> None:
    """Say which columns are used, and show how each starts, so that a wrong one is seen at once."""
    xs, ys = (
        ", ".join(quoted(each.name) if each.sources else "the row number" for each in variables)
        for variables in (x, y)
    )
    used = dict.fromkeys(index for each in [*y, *x, *others] for index in each.sources)
    starts = "".join(
        f"\n  {quoted(table.names[index])} starts "
        + "  ".join(cell.strip()[:40] for cell in table.sample(index)[:3])
        for index in used
    )
    table.source.remark(f"smoothing {ys} against {xs}{starts}")


def choose_variables(
    table: Table, x: Sequence[str] | None, y: str | None, taken: Collection[int], method: str
) -> tuple[list[Variable], list[Variable]]:
    """The columns of x and of y: as given, or as the columns that are not ``taken`` suggest."""
    if x and method == "thin-plate":
        x = [part for name in x for part in ([name] if name in table.names else name.split(","))]
    xs = [abscissae_in(table, name) for name in x or ()]
    used = {*taken, *(index for variable in xs for index in variable.sources)}
    if y is None and not x:
        _refuse_a_misfit_header(table)
    if y is None:
        candidates = _candidates(table, used, 1 if x else 2, for_x=False)
        ys = [_response_in(table, _guess_y(table, candidates, method, x_given=bool(x)))]
    else:
        ys = _responses(table, y)
    if not x:
        candidates = _candidates(table, {*used, *(each.sources[0] for each in ys)}, 1, for_x=True)
        xs = [abscissae_in(table, name) for name in _guess_x(table, candidates, method, ys[0])]
    return xs, ys
