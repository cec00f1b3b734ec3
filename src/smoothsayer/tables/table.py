"""A table of cells, whose columns become numbers or dates when they are asked for."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from itertools import chain, filterfalse, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.validation import Floats
from .cells import Kind, kind_of
from .codes import likely_codes
from .dates import fits_pattern, is_date, join_dates, read_dates, unpack_dates
from .numerals import choose_mark, evident_mark, is_missing, is_number, read_numbers
from .source import CellError, Row, Source, listed, on_lines, quoted

_SAMPLE = 50
_DATE_NAME = re.compile(r"date|datum|time|zeit|month|fecha|yyyy", re.IGNORECASE)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip()


def _letters(name: str) -> str:
    return re.sub(r"[\W_]+", "", _folded(name))


def _without_unit(name: str) -> str:
    return _letters(re.split(r"[(\[]", name)[0])


class ParsedColumns(Sequence[Sequence[str]]):
    """Columns that were read as numbers at once. Their text is split only if it is wanted."""

    def __init__(
        self, numbers: Floats, head: list[list[str]], split: Callable[[], list[list[str]]]
    ) -> None:
        self.numbers, self.head, self._split = numbers, head, cache(split)

    def __len__(self) -> int:
        return len(self.head)

    def __getitem__(self, index: Any) -> Any:
        return self._split()[index]


class Table:
    """Columns of equal length. Ask for one by its name, or by its index in `names`."""

    def __init__(
        self,
        source: Source,
        headings: Sequence[str],
        aliases: Sequence[Sequence[str]],
        columns: Sequence[Sequence[str]],
        lines: Sequence[int],
        separator: str,
        caption: Row | None = None,
    ) -> None:
        self._parsed = columns.numbers if isinstance(columns, ParsedColumns) else None
        self._head = columns.head if isinstance(columns, ParsedColumns) else columns
        self._kept = [
            index
            for index, cells in enumerate(self._head)
            if headings[index].strip()
            or any(map(str.strip, cells))
            or any(map(str.strip, columns[index]))
            or len(columns) == 1
        ]
        self.source = source
        self.lines = lines  # The line of the file on which each row starts.
        self.caption = caption  # The text above columns that have no names.
        self.headings = [headings[index].strip() for index in self._kept]
        self.names = [name or f"column {place}" for place, name in enumerate(self.headings, 1)]
        self._aliases = [[row[index] for index in self._kept] for row in aliases]
        self._columns, self._separator = columns, separator
        self._read: dict[int, str | NDArray[Any]] = {}  # A column's decimal mark, or its dates.

    def __len__(self) -> int:
        return len(self.lines)

    def find(self, name: str) -> int | None:
        """The column of this name. Case, then punctuation, then a unit in brackets may differ."""
        for names in (self.names, *self._aliases):
            for key in (str.strip, _folded, _letters, _without_unit):
                wanted = _letters(name) if key is _without_unit else key(name)
                found = [index for index, other in enumerate(names) if key(other) == wanted]
                if wanted and any(self.text(other) != self.text(found[0]) for other in found[1:]):
                    places = listed([index + 1 for index in found])
                    cause = f"{quoted(name)} names columns {places}: give the number of one"
                    raise self.source.error(cause)
                if found and wanted:
                    return found[0]
        return None

    def index(self, column: str | int) -> int:
        """The index of a column, given that, its name, or as text its number counted from 1."""
        if isinstance(column, int):
            return column
        numbers = {str(index + 1): index for index in range(len(self.names))}
        if column in numbers and column not in self.names:
            return numbers[column]
        if (found := self.find(column)) is not None:
            return found
        names = listed([quoted(name) for name in self.names], 20)
        hint = " (numbers count from 1)" if column.isdigit() else ""
        if self.caption and not hint:
            hint = f" (line {self.caption.line} does not fit the columns, so give a number)"
        raise self.source.error(f"no column {quoted(column)}{hint}; the columns are {names}")

    def place(self, row: int, column: str | int) -> str:
        index = self.index(column)
        name = f" ({quoted(self.headings[index])})" if self.headings[index] else ""
        return f"{self.source.name}, line {self.lines[row]}, column {index + 1}{name}"

    def text(self, column: str | int) -> Sequence[str]:
        """The cells as they were written."""
        return self._columns[self._kept[self.index(column)]]

    def _without_codes(self, cells: Sequence[str]) -> Sequence[str]:
        words = {code for code in self.source.options.missing if not is_number(code)}
        return ["" if cell.strip() in words else cell for cell in cells] if words else cells

    def is_missing(self, cell: str) -> bool:
        """Whether a cell of text is missing, by the usual spellings or by the options."""
        return is_missing(cell) or cell.strip() in self.source.options.missing

    def sample(self, column: str | int) -> list[str]:
        """The first few cells that are not missing."""
        index = self.index(column)
        cells = self._head[self._kept[index]]
        cells = self.text(index) if all(map(self.is_missing, cells)) else cells
        return list(islice(filterfalse(self.is_missing, cells), _SAMPLE))

    def holds_values(self, column: str | int) -> bool:
        """Whether a column holds mostly numbers or dates."""
        kinds = [kind_of(cell, self.source.options) for cell in self.sample(column)]
        return 0 < 2 * kinds.count(Kind.VALUE) >= len(kinds)

    def holds_dates(self, column: str | int) -> bool:
        """Whether a column holds mostly dates that could not be taken for numbers."""
        rule, sample = self.source.options.dates, self.sample(column)
        dates = sum(is_date(cell) or fits_pattern(cell, rule) for cell in sample)
        return rule != "none" and 0 < 2 * dates >= len(sample)

    @cached_property
    def _mark_of_file(self) -> str | None:
        return evident_mark(chain.from_iterable(cells[: 20 * _SAMPLE] for cells in self._head))

    @contextmanager
    def _locating(self, index: int) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            is_top = error.row == 0 and not any(self.headings)
            hint = "; if this line names the columns, give --header yes" if is_top else ""
            raise ValueError(f"{self.place(error.row, index)}: {error}{hint}") from None

    def _remark(self, index: int, text: str) -> None:
        self.source.remark(f"in {quoted(self.names[index])}, {text}")

    def _parse(self, index: int) -> Floats:
        if self._parsed is not None:
            self._read[index] = "."
            return self._parsed[:, self._kept[index]].copy()
        cells = self._without_codes(self.text(index))
        self._read[index] = mark = self.source.options.decimal or choose_mark(
            cells, self._mark_of_file, self._separator, lambda text: self._remark(index, text)
        )
        values = read_numbers(cells, mark)[0]
        if re.search(r"\d[*#]", "\n".join(cells)):
            rows = [row for row, cell in enumerate(cells) if re.search(r"\d[*#]", cell)]
            self._remark(index, f"a mark * or # after the number is ignored on {self._on(rows)}")
        return values

    def _on(self, rows: Sequence[int]) -> str:
        return on_lines([self.lines[row] for row in rows])

    def numbers(self, column: str | int, *, infinite: bool = False) -> Floats:
        """A column as floats, with NaN where a value is missing."""
        index = self.index(column)
        with self._locating(index):
            values = self._parse(index)
            for code in filter(is_number, self.source.options.missing):
                values[values == read_numbers([code], evident_mark([code]) or ".")[0]] = np.nan
            if not infinite and np.isinf(values).any():
                row = int(np.argmax(np.isinf(values)))
                raise CellError(row, f"{quoted(self.text(index)[row])} is not a finite number")
        for value in [] if infinite else likely_codes(values):
            rows = np.flatnonzero(values == value).tolist()
            code = self._spelt(index)[rows[0]].strip()
            advice = f"it is taken as data; if it stands for a missing value, give --missing {code}"
            self._remark(index, f"{code} on {self._on(rows)} lies far from the rest: {advice}")
        return values

    def abscissae(self, column: str | int) -> "np.ma.MaskedArray[Any, Any]":
        """A column as dates, floats, or integers too long for a float; masked where missing."""
        index = self.index(column)
        with self._locating(index):
            if self.holds_dates(index):
                times = read_dates(self._without_codes(self.text(index)), self.source.options.dates)
                if times.dtype.kind == "M":
                    self._read[index] = times
                return np.ma.MaskedArray(times, np.isnat(times))
            values = self.numbers(index)
            return np.ma.MaskedArray(self._beyond_floats(index, values), np.isnan(values))

    def _beyond_floats(self, index: int, values: Floats) -> NDArray[Any]:
        """``values`` as the packed dates or the long integers that they are, if they are."""
        if self.source.options.dates != "none":
            named_as_dates = bool(_DATE_NAME.search(self.names[index]))
            if (dates := unpack_dates(values, named_as_dates=named_as_dates)) is not None:
                row = int(np.argmin(np.isnan(values)))
                reading = f"{values[row]:.0f} is read as {dates[row]}"
                self._remark(index, f"{reading}; --dates none keeps such dates as numbers")
                return dates
        if max(np.fmax.reduce(values), -np.fmin.reduce(values)) >= 2**53:
            pairs = zip(self._spelt(index), np.isnan(values).tolist(), strict=True)
            with suppress(ValueError, OverflowError):
                return np.array([0 if gap else int(cell) for cell, gap in pairs], dtype=np.int64)
        return values

    def joined_dates(self, columns: Sequence[int]) -> "np.ma.MaskedArray[Any, Any]":
        """Dates spread over columns: year, month and so on; year and day; or date and time."""
        names = [self.names[index] for index in columns]
        parts = [self._without_codes(self.text(index)) for index in columns]
        with self._locating(columns[0]):
            times = join_dates(names, parts, self.source.options.dates)
        return np.ma.MaskedArray(times, np.isnat(times))

    def _spelt(self, index: int) -> Sequence[str]:
        """The cells of a column that was read, as Python spells numbers and ISO dates."""
        read, cells = self._read[index], self.text(index)
        if isinstance(read, np.ndarray):
            return list(np.where(np.isnat(read), "", np.datetime_as_string(read)).tolist())
        if self._parsed is not None:
            return [cell.replace(",", ".") for cell in cells]
        spelt = read_numbers(self._without_codes(cells), read)[1]
        return [new or old for new, old in zip(spelt, cells, strict=True)]

    def plain(self, column: str | int) -> Sequence[str]:
        """The cells for output: those read as numbers or dates in standard spelling."""
        index = self.index(column)
        return [*map(str.strip, self._spelt(index))] if index in self._read else self.text(index)
