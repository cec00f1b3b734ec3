"""From lines of text to cells: the separator, quotes and comments."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, dropwhile, pairwise, takewhile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..wrappers.modern.text import plain_numbers
from .cells import Kind, kind_of, typical
from .dates import is_date
from .numerals import is_number
from .source import MAX_COLUMNS, MAX_LINE, Row, Source, first_rows, quoted

BLANKS = " "
_SEPARATORS = "\t;|,"  # In order of preference: a comma may also be a decimal mark.
_STRETCH = 50_000  # Characters.

_SPREADSHEET_ERROR = r"#(?:N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|CALC!|#{3,}[,;\t])"
COMMENT = re.compile(
    rf"\s*(?:(?!{_SPREADSHEET_ERROR})#+|%+|!|//|```.*)|(?=.*(?:---|===))[-=+|:\s]*+$"
)
_BEFORE_COMMENT = re.compile(rf'((?:[^"#]|"[^"]*")*[\d.])\s+(?!{_SPREADSHEET_ERROR})#')
_NEEDS_CARE = "#", "%", "!", "//", "```", "---", "===", '\\"'
_SEPARATOR_HINT = re.compile(r' *"?sep=([^"\n])"? *\n', re.IGNORECASE)
_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[\xa0\u202f\u2009](?=\d{3}(?!\d))")


def split(line: str, separator: str, following: Iterator[str] | None = None) -> list[str]:
    """The cells of ``line``. An open quote takes further lines from ``following``."""
    if separator == BLANKS:
        parts = line.split('"')
        parts[::2] = [_BETWEEN_THOUSANDS.sub("'", part).replace("\t", " ") for part in parts[::2]]
        line = '"'.join(parts).strip()
    if '"' not in line:
        return line.split() if separator == BLANKS else [*map(str.strip, line.split(separator))]
    dialect: dict[str, Any] = {"delimiter": separator, "skipinitialspace": True}
    if '\\"' in line:  # So R's write.table writes a quote within quotes.
        with suppress(csv.Error):
            return next(csv.reader([line.replace('\\"', '""')], **dialect, strict=True))
    if following is None or line.count('"') % 2 == 0:
        return next(csv.reader([line], **dialect))
    # Strictness keeps a stray quote from swallowing the rows below it unnoticed.
    whole = (part + "\n" for part in chain([line], following))
    return next(csv.reader(whole, **dialect, strict=True))


def without_comment(line: str, separator: str = BLANKS) -> str:
    """``line`` up to a # that follows a number outside quotes, unless that is as in 12 #4."""
    match = _BEFORE_COMMENT.match(line) if "#" in line else None
    is_text = match and separator != BLANKS and line[match.end() :][:1].isdigit()
    return match[1] if match and not is_text else line


def _commas_are_in_numbers(sample: list[str], body: Sequence[str], source: Source) -> bool:
    """Whether the commas of ``body`` belong to numbers, in one column or between blanks."""
    rows = [split(line, BLANKS) for line in body]
    with_commas = (cell for row in rows for cell in row if "," in cell)
    if not all(is_number(cell) and cell == cell.strip(",") for cell in with_commas):
        return False
    if source.options.decimal == ",":
        return True
    above = list(takewhile(lambda line: not is_number(line.split()[0]), sample))
    last_words = above[-1].split() if above else []
    if any(len(row) > 1 for row in rows):
        return not any("," in word.strip(",") for word in last_words)
    # Lines like 12,5 are two whole numbers or one with a fraction: the lines around them tell.
    numbers = [line for line in sample[len(above) :] if is_number(line)]
    if any("," in word for word in last_words):
        return False
    some_are_whole = any("," not in line for line in numbers)
    has_one_name = len(last_words) == 1 or (above and some_are_whole)
    if has_one_name or any(re.search(r",0\d", line) for line in numbers):
        source.remark("read as one column with commas in it; for two, give --separator comma")
        return True
    if above or some_are_whole:
        line = next(line for line in body if "," in line)
        raise source.error(
            f"{quoted(line.strip())} is ambiguous: give --separator blank if it is one number, "
            "or --separator comma if it is two"
        )
    return False


def _detect_separator(sample: list[str], body: list[str], source: Source) -> str:
    """The one that leaves most digits in cells that are numbers or dates."""
    scores = {}
    for separator in _SEPARATORS + BLANKS:
        rows = [row for line in body if len(row := split(line, separator)) > 1]
        if rows and 2 * len(rows) >= len(body):
            cells = (cell for row in rows for cell in row[:50])
            values = "".join(cell for cell in cells if kind_of(cell, source.options) is Kind.VALUE)
            scores[separator] = sum(map(str.isdigit, values))
    if scores.pop(BLANKS, 0) and not any(scores.values()):
        scores = {}  # The separators lie within text.
    best = max(scores, key=scores.__getitem__, default=BLANKS)
    if best in (",", BLANKS) and any("," in line for line in body if is_number(line) or scores):
        return BLANKS if _commas_are_in_numbers(sample, body, source) else ","
    if best == "\t":
        last = [*dropwhile(lambda line: "\t" not in line, sample)][1:][-50:]
        by_tabs, by_blanks = ({len(split(line, by)) for line in last} for by in "\t ")
        return BLANKS if len(by_tabs) > len(by_blanks) == 1 else best  # The tabs only align.
    return best


def _timestamp_column(lines: list[str], body: list[str]) -> int | None:
    """Where a blank parts a date from its time, unless the header has a name for each."""
    cells = split("".join(body[:1]), BLANKS)
    for column, (date, time) in enumerate(pairwise(cells[:50])):
        if ":" in time and is_date(f"{date} {time}"):
            above = [line for line in lines[: lines.index(body[0])] if not re.search(r"\d\d", line)]
            names = split("".join(above[-1:]).lstrip("#% "), BLANKS)
            return None if len(names) == len(cells) else column
    return None


class Splitter:
    """The rows of a text file, one by one or a stretch at a time."""

    def __init__(self, text: str, source: Source) -> None:
        self._text, self._source, options = text, source, source.options
        self._end = len(text) - text.endswith("\n")
        if options.footer:
            self._end = len(text.rstrip().rsplit("\n", min(options.footer, len(text)))[0])
        hint = None if options.skip else _SEPARATOR_HINT.match(text)
        start = options.skip + 1 + bool(hint)
        self.go_to(start)
        taken = (Row(0, [] if COMMENT.match(s) else [s], s) for s in self._take() if s.strip())
        lines = [without_comment(row.text[:_STRETCH]) for row in first_rows(taken)]
        sample = [line for line in lines if not COMMENT.match(line)]
        body = [sample[index] for index in typical(sample)]
        given = options.separator or (hint[1] if hint else None)
        self.separator = given or _detect_separator(sample, body, source)
        self._timestamp = _timestamp_column(lines, body) if self.separator == BLANKS else None
        self.go_to(start)

    def top(self) -> list[Row]:
        """The first rows, without what may be comments after their values."""
        top = first_rows(self.rows(strict=False))
        for index, (line, cells, text) in enumerate(top):
            if cells and (cut := without_comment(text, self.separator)) != text:
                top[index] = Row(line, self.cells(cut), cut)
        return top

    def go_to(self, line: int) -> None:
        self._at, self.line = 0, 1  # The next character, and its line.
        while self.line < line and self._at < self._end:
            self._at, self.line = self._line_end(self._at) + 1, self.line + 1

    def _line_end(self, at: int) -> int:
        end = self._text.find("\n", at, self._end)
        return self._end if end < 0 else end

    def _take(self) -> Iterator[str]:
        while self._at < self._end:
            line = self._text[self._at : self._line_end(self._at)]
            if len(line) > MAX_LINE:
                raise self._source.too_large(f"{MAX_LINE:,} characters in a line")
            self._at, self.line = self._at + len(line) + 1, self.line + 1
            yield line

    def cells(self, line: str, following: Iterator[str] | None = None) -> list[str]:
        cells, stamp = split(line, self.separator, following), self._timestamp
        if len(cells) > MAX_COLUMNS:
            raise self._source.too_large(f"{MAX_COLUMNS:,} columns")
        if stamp is not None and ":" in "".join(cells[stamp + 1 : stamp + 2]):
            cells[stamp : stamp + 2] = [" ".join(cells[stamp : stamp + 2])]
        return cells

    def rows(self, count: float = np.inf, *, strict: bool = True) -> Iterator[Row]:
        """The rows that start on the next ``count`` lines. A title may leave a quote open."""
        lines, stop = self._take(), self.line + count
        while (number := self.line) < stop and (line := next(lines, None)) is not None:
            try:
                cells = [] if COMMENT.match(line) else self.cells(line, lines)
            except csv.Error as error:
                if strict:
                    cause = f"a quotation mark is not properly closed ({error})"
                    raise self._source.error(cause, number) from None
                cells = self.cells(line.replace('"', ""))
                self.go_to(number + 1)
                lines = self._take()
            if line.strip() and (len(cells) < 2 or any(cells)):
                yield Row(number, cells, line)

    def stretches(self) -> Iterator[str]:
        """The rest in runs of whole lines. Move on from each by `rows` or `pass_over`."""
        while self._at < self._end:
            yield self._text[self._at : self._line_end(self._at + _STRETCH)]

    def pass_over(self, stretch: str, count: int) -> None:
        self._at, self.line = self._at + len(stretch) + 1, self.line + count

    def _load(self, lines: list[str], dtype: type) -> NDArray[Any] | None:
        by = None if self.separator == BLANKS else self.separator
        with suppress(ValueError):
            return np.loadtxt(lines, dtype, None, by, ndmin=2, encoding=None, quotechar='"')
        return None

    def _is_plain(self, stretch: str) -> bool:
        """Whether NumPy would split the lines of ``stretch`` as `cells` does."""
        last = stretch[stretch.rfind("\n") + 1 :]
        if last.count('"') % 2 or not last.strip() or len(stretch) > MAX_LINE:
            return False
        if self.separator == BLANKS:
            return stretch.isascii() and self._timestamp is None
        return '"' not in stretch or f"{self.separator} " not in stretch

    def texts(self, stretch: str, width: int) -> NDArray[Any] | None:
        """The cells of ``stretch``, if every line is a full row that needs no second look."""
        if any(mark in stretch for mark in _NEEDS_CARE) or not self._is_plain(stretch):
            return None
        grid = self._load(lines := stretch.split("\n"), object)
        if grid is not None and self.separator != BLANKS and '"' not in stretch and " " in stretch:
            grid = np.frompyfunc(str.strip, 1, 1)(grid)
        is_full = grid is not None and grid.shape == (len(lines), width) and all(grid[:, 0])
        return grid if is_full else None

    def numbers(self, stretch: str, width: int) -> NDArray[Any] | None:
        """Likewise, if every cell is a number or one of the usual gaps."""
        if not (self._is_plain(stretch) and stretch.isascii() and self.separator.isascii()):
            return None
        grid = None
        if (
            self.separator != BLANKS
            and not self.separator.isalnum()
            and self.separator not in "+-."
        ):
            grid = plain_numbers(stretch, self.separator, width)
        if grid is None:
            grid = self._load(lines := stretch.replace("NA", "nan").split("\n"), float)
            if grid is None or grid.shape != (len(lines), width):
                return None
        # A row without its first number may be empty.
        return None if self.separator != BLANKS and np.isnan(grid[:, 0]).any() else grid
