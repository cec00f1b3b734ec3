"""The printed values of a claim, and the values of a fit that stand beside them."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...conventions import CONVENTIONS
from ...core.validation import Floats
from ..evidence import Comparison, Verdict, exactly, to_digits
from .data_files import Folder, Sheet
from .entry import Entry, Written, as_numeral, brief
from .problem import Problem, distinct
from .quantities import evaluate, keywords, quantities

MOST_CELLS = 100_000
_MOST_SETTINGS = 200
_MOST_ROWS = 10**9
_KEYS = (
    "values",
    "column",
    "file",
    "reading",
    "decimals",
    "rows",
    "varying",
    "counted_from",
    "label",
)
_SMOOTHING = "lam", "s", "df"


@dataclass(frozen=True)
class Cell:
    label: str
    text: str

    @cached_property
    def number(self) -> float:
        """NaN for a word or a date."""
        return float(self.text) if as_numeral(self.text) else math.nan

    @cached_property
    def unit(self) -> float:
        """One unit in the last digit printed."""
        if math.isnan(self.number):
            return math.nan
        return float(f"1e{Decimal(self.text).as_tuple().exponent}")

    @property
    def digits(self) -> int:
        """How many significant digits are printed."""
        return 0 if math.isnan(self.number) else len(Decimal(self.text).as_tuple().digits)

    def compared_with(self, value: Any) -> Comparison:
        if value is None:
            return Comparison(self.label, self.text, "none", Verdict.DIFFERS)
        if isinstance(value, np.datetime64):
            return exactly(self.label, self.text, str(value)[: max(len(self.text), 10)])
        if isinstance(value, str | np.bool_):
            return exactly(self.label, self.text.lower(), str(value).lower())
        if math.isnan(self.number):  # An infinity.
            return exactly(self.label, float(self.text), float(value))
        comparison = to_digits(self.label, self.text, float(value))
        is_whole = isinstance(value, np.integer)
        return replace(comparison, computed=str(value)) if is_whole else comparison


@dataclass(frozen=True)
class Series:
    """The print of one quantity: a number, or an array in which "" marks a gap."""

    entry: Entry
    name: str
    label: str
    texts: NDArray[Any]
    given: dict[str, Any] = field(default_factory=dict)  # See `quantities.keywords`.
    rows: Sequence[int] = ()
    varying: tuple[str, Sequence[Any]] | None = None
    counted_from: int = 0

    def _of_one_fit(self, problem: Problem) -> NDArray[Any]:
        values = np.asarray(evaluate(problem, self.name, self.given))
        if values.dtype.kind not in "biufUM":
            raise ValueError(f"this fit has no number or word under {self.name}")
        if self.counted_from:
            if values.dtype.kind not in "iu":
                raise ValueError(f"counted_from is for row numbers, and {self.name} holds none")
            values = values + self.counted_from
        if self.rows:
            if values.ndim == 0 or max(self.rows) > len(values):
                count = f"has {len(values)}" if values.ndim else "is a single value"
                raise ValueError(f"rows has {max(self.rows)}, but {self.name} {count}")
            values = values[np.array(self.rows) - 1]
        return values

    def of(self, problem: Problem) -> NDArray[Any]:
        """What ``problem`` gives for this quantity."""
        if self.varying is None:
            return self._of_one_fit(problem)
        name, settings = self.varying
        found = np.array([self._of_one_fit(_with(problem, name, each)) for each in settings])
        if len(found) != len(self.texts) or found.size != self.texts.size:
            raise ValueError(
                f"{self.texts.size} values are printed, but the fits give {found.size}"
            )
        return found

    def is_open_ended(self, values: NDArray[Any], problem: Problem) -> bool:
        """Whether the length is itself a result, as that of the peaks is."""
        is_chosen = self.rows or self.given or self.varying
        return not is_chosen and values.ndim == 1 == self.texts.ndim and values.size != problem.n

    def check(self, values: NDArray[Any], problem: Problem) -> None:
        """Refuse a print that is not of the kind and the shape of ``values``."""
        for cell in self.cells:
            is_number = as_numeral(cell.text) or cell.text.lower().lstrip("+-") == "inf"
            if values.dtype.kind in "iuf" and not is_number:
                hint = f"; a column is written {self.name} = {{ column = ... }}" * (values.size > 1)
                raise ValueError(
                    f"{brief(cell.text)} is not a number{hint * (self.texts.size == 1)}"
                )
        shapes = values.squeeze().shape, self.texts.squeeze().shape
        if shapes[0] == shapes[1] or self.is_open_ended(values, problem):
            return
        has, printed = (" by ".join(map(str, shape)) or "1" for shape in shapes)
        hint = ""
        if values.size == problem.n and not self.rows and not self.given:
            hint = "; say which with rows = [...]"
            if len(distinct(problem.positions)[0]) == self.texts.size > 0:
                hint = "; for one value at each distinct x, write pool_ties = true"
        raise ValueError(f"the print has {printed} value(s), but {self.name} has {has}{hint}")

    def _places(self) -> Iterator[str]:
        if self.varying:
            yield from (f" at {self.varying[0]} = {each}" for each in self.varying[1])
        elif self.rows:
            yield from (f", row {row}" for row in self.rows)
        elif "at" in self.given:
            for point in np.atleast_1d(self.given["at"]).tolist():
                yield f" at {tuple(point) if isinstance(point, list) else point}"
        elif len(self.texts) > 1:
            yield from (f", row {row}" for row in range(1, len(self.texts) + 1))

    @cached_property
    def cells(self) -> list[Cell]:
        places = list(self._places())
        if len(places) != len(self.texts):  # One number, or one point of a surface.
            places = [""] * len(self.texts)
        return [
            Cell(self.label + places[row] + "".join(f", column {j + 1}" for j in rest), text)
            for (row, *rest), text in np.ndenumerate(self.texts)
            if text
        ]

    def beside(self, values: NDArray[Any]) -> list[Any]:
        """The value for each cell; None where the fit has too few."""
        flat = values.ravel()
        return [flat[i] if i < flat.size else None for i in np.flatnonzero(self.texts != "")]

    def compared_with(self, values: NDArray[Any]) -> list[Comparison]:
        rows = list(map(Cell.compared_with, self.cells, self.beside(values)))
        if values.size != self.texts.size or not values.size:
            rows.append(exactly(f"{self.label}, how many", self.texts.size, values.size))
        return rows

    def numbers(self, values: NDArray[Any]) -> Floats:
        """`beside` as floats, with NaN for all that is no number."""
        found = np.full(max(values.size, self.texts.size), np.nan)
        if values.dtype.kind in "iuf":
            found[: values.size] = values.ravel()
        return found[np.flatnonzero(self.texts != "")]


def _with(problem: Problem, name: str, setting: Any) -> Problem:
    if name not in CONVENTIONS and name not in _SMOOTHING:
        return problem.changed(**{name: setting})
    convention = name if name in CONVENTIONS else None
    changes = dict.fromkeys(_SMOOTHING) | {"lam" if convention else name: setting}
    return replace(problem.changed(**changes), convention=convention)


def _text(entry: Entry, decimals: int | None) -> str:
    value = entry.value
    if isinstance(value, Written):
        text = value.text
    elif isinstance(value, int):
        text = brief(value, 100)
    elif isinstance(value, datetime.date):
        text = value.isoformat()
    elif isinstance(value, str):
        text = value.strip() and entry.text(200).strip()
    else:
        raise entry.unfit('a printed value, such as "3.370"')
    if (numeral := as_numeral(text)) is None or decimals is None:
        return numeral or text
    padded = f"{Decimal(numeral):.{decimals}f}"
    if Decimal(padded) != Decimal(numeral):
        raise entry.error(f"{numeral} has more than {decimals} decimals")
    return padded


def _texts(entry: Entry, decimals: int | None) -> NDArray[Any]:
    items = entry.items()
    is_nested = bool(items) and all(isinstance(item.value, list) for item in items)
    rows = [item.items() if is_nested else [item] for item in items]
    if len({len(row) for row in rows}) > 1:
        raise entry.error("its rows differ in length")
    if sum(map(len, rows)) > MOST_CELLS:
        raise entry.error(f"it has too many values: the limit is {MOST_CELLS:,}")
    texts = np.array([[_text(item, decimals) for item in row] for row in rows], dtype=object)
    return texts if is_nested else texts.ravel()


def _varying(entry: Entry, problem: Problem) -> tuple[str, Sequence[Any]]:
    method = problem.method
    found = entry.table([*method.parameters, *(CONVENTIONS if method.convention else ())])
    if len(found) != 1:
        raise entry.unfit("one option and its settings, such as { k = [1, 2, 3] }")
    [(name, settings)] = found.items()
    if not 0 < len(settings.items()) <= _MOST_SETTINGS:
        raise settings.error(f"it must have from 1 to {_MOST_SETTINGS} settings")
    return name, [setting.value for setting in settings.items()]


def _series(
    entry: Entry, name: str, problem: Problem, sheet: Sheet | None, folder: Folder
) -> Series:
    if not isinstance(entry.value, dict):
        return Series(entry, name, name, _texts(entry, None))
    extras = keywords(problem.method, name)
    keys = entry.table([*_KEYS, *extras])
    if ("values" in keys) == ("column" in keys):
        raise entry.error("give the print either as values = [...] or as column = NAME")
    if "file" in keys:
        sheet = folder.open(keys["file"], keys.get("reading"))
    elif "reading" in keys:
        raise keys["reading"].error("it needs a file beside it")

    def sheet_for(column: Entry) -> Sheet:
        if sheet is None:
            raise column.error("a column needs a file, here or in data")
        return sheet

    values = keys.get("values") or keys["column"]
    if "column" in keys:
        columns = [sheet_for(values).cells(column) for column in values.items()]
        cells = columns[0] if len(columns) == 1 else list(map(list, zip(*columns, strict=True)))
        values = replace(values, value=cells)
    given = {key: keys[key].value for key in extras if key in keys}
    if "at" in keys and any(isinstance(item.value, str) for item in keys["at"].items()):
        given["at"] = sheet_for(keys["at"]).whole_column(keys["at"], "at")
    rows = [row.integer(1, _MOST_ROWS) for row in keys["rows"].items()] if "rows" in keys else []
    if "rows" in keys and (not rows or "at" in keys):
        raise keys["rows"].error("it must name at least one row, and cannot go with at")
    label = f"derivative {brief(given['nu'])}" if given.get("nu") else name
    return Series(
        entry,
        name,
        keys["label"].text(200) if "label" in keys else label,
        _texts(values, keys["decimals"].integer(0, 40) if "decimals" in keys else None),
        given,
        rows,
        _varying(keys["varying"], problem) if "varying" in keys else None,
        keys["counted_from"].integer(0, 1) if "counted_from" in keys else 0,
    )


def read_printed(
    entry: Entry, problem: Problem, sheet: Sheet | None, folder: Folder
) -> list[Series]:
    found = []
    for name, item in entry.table(quantities(problem.method)).items():
        parts = item.items()
        are_tables = parts and all(isinstance(part.value, dict) for part in parts)
        for part in parts if are_tables else [item]:
            found.append(series := _series(part, name, problem, sheet, folder))
            # An empty list says that there is no peak, say; gaps alone say nothing.
            if not (series.texts != "").any() and part.value != []:
                raise part.error("it has no printed value, and so compares nothing")
            if sum(each.texts.size for each in found) > MOST_CELLS or len(found) > _MOST_SETTINGS:
                limits = f"{MOST_CELLS:,} values in {_MOST_SETTINGS} entries"
                raise entry.error(f"it is too long: the limit is {limits}")
    if not found:
        raise entry.error("it is empty, so the claim compares nothing")
    return found
