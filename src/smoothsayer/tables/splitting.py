"""From lines of text to rows of cells: the separator, quotes and comments."""

import csv
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, pairwise, repeat, takewhile
from typing import Any

from .cells import Kind, kind_of, typical
from .dates import is_date
from .numerals import is_number
from .source import MAX_COLUMNS, Block, Record, Source, on_lines, quoted

BLANKS = " "
_SEPARATORS = "\t;|,"  # In order of preference: a comma may also be a decimal mark.
_BLOCK_LINES = 250
_SAMPLE_LINES = 1000
_SAMPLE_CHARACTERS = 1_000_000

_SPREADSHEET_ERROR = r"#(?:N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|CALC!|#{3,}[,;\t])"
_COMMENT = re.compile(rf"\s*(?:(?!{_SPREADSHEET_ERROR})#+|%+|!|//|```)")
_RULE = re.compile(r"(?=[-=+|:\s]*+$).*(?:---|===).*")
_MARKS = "#", "%", "!", "//", "```", "---", "==="  # Every comment or rule has one of these.
_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[\xa0\u202f\u2009](?=\d{3}(?!\d))")


def _is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line) or _RULE.fullmatch(line))


def _dialect(separator: str) -> dict[str, Any]:
    return {"delimiter": separator, "skipinitialspace": True}


def _split(line: str, separator: str, following: Iterator[str] | None = None) -> list[str]:
    """The cells of ``line``. An open quote takes further lines from ``following``."""
    if separator == BLANKS:
        if not line.isascii():
            line = _BETWEEN_THOUSANDS.sub("'", line)
        if '"' not in line:
            return line.split()
        line = line.replace("\t", " ").strip()
    elif '"' not in line:
        return line.split(separator)
    if following is None or line.count('"') % 2 == 0:
        return next(csv.reader([line], **_dialect(separator)))
    # Strictness keeps a stray quote from swallowing the rows below it unnoticed.
    whole = (part + "\n" for part in chain([line], following))
    return next(csv.reader(whole, **_dialect(separator), strict=True))


def _without_comment(cells: list[str], separator: str) -> list[str]:
    """Cut a comment that follows the last number of a row."""
    for index, cell in enumerate(cells):
        before, mark, _ = cell.partition("#")
        if mark and separator == BLANKS and _COMMENT.match(cell) and is_number(cells[index - 1]):
            return cells[:index]
        if mark and before[-1:].isspace() and is_number(before):
            return [*cells[:index], before]
    return cells


def _sample(lines: Sequence[str]) -> list[str]:
    """The first lines that can hold data."""
    sample, size = [], 0
    for line in lines:
        if line.strip() and not _is_comment(line):
            sample.append(line)
            size += len(line)
            if len(sample) == _SAMPLE_LINES or size > _SAMPLE_CHARACTERS:
                break
    return sample


def _rows(lines: Sequence[str], separator: str) -> list[list[str]]:
    with suppress(csv.Error):
        return [_without_comment(_split(line, separator), separator) for line in lines]
    return []


def _digits_in_values(cells: list[str], source: Source) -> int:
    values = (cell for cell in cells[:50] if kind_of(cell, source.options) is Kind.VALUE)
    return sum(char.isdigit() for cell in values for char in cell)


def _commas_are_in_numbers(sample: list[str], body: Sequence[str], source: Source) -> bool:
    """Whether the commas of ``body`` belong to numbers, in one column or between blanks."""
    rows = _rows(body, BLANKS)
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


def _widths(rows: list[list[str]]) -> int:
    return len(set(map(len, rows)))


def _like_data(sample: list[str]) -> Sequence[str]:
    """Lines that show how the data are separated: those without words, if they go on to the end."""
    with_digits = [line for line in sample if re.search(r"\d", line)] or sample
    wordless = [line for line in with_digits if not re.search(r"[^\W\d]{2}", line)]
    reach_the_end = len(wordless) > 1 and wordless[-1] in with_digits[-5:]
    return typical(wordless if reach_the_end else with_digits)


def _detect_separator(sample: list[str], source: Source) -> str:
    body = _like_data(sample)
    scores = {}
    for separator in _SEPARATORS:
        rows = [row for row in _rows(body, separator) if len(row) > 1]
        if rows and 2 * len(rows) >= len(body):
            scores[separator] = sum(_digits_in_values(row, source) for row in rows)
    best = max(scores, key=scores.__getitem__, default=BLANKS)
    if best in (",", BLANKS) and any("," in line for line in body if is_number(line) or scores):
        return BLANKS if _commas_are_in_numbers(sample, body, source) else ","
    if best == "\t" and _widths(_rows(sample[-50:], best)) > 1:
        only_align = _widths(_rows(sample[-50:], BLANKS)) == 1
        return BLANKS if only_align else best
    return best


def _timestamp_column(sample: list[str]) -> int | None:
    """Where a blank parts a date from its time, unless the header has a name for each."""
    headers = _rows([line for line in sample if not re.search(r"\d\d", line)][-1:], BLANKS)
    for cells in _rows(_like_data(sample)[:1], BLANKS):
        for column, (date, time) in enumerate(pairwise(cells[:50])):
            if ":" in time and is_date(f"{date} {time}"):
                return None if headers and len(headers[0]) == len(cells) else column
    return None


class Splitter:
    """The rows of a text file, without its comments and empty lines."""

    def __init__(self, lines: list[str], source: Source) -> None:
        self._lines, self._source = lines, source
        skip = min(source.options.skip, len(lines))
        lines[:skip] = [""] * skip
        hint = _SEPARATOR_HINT.fullmatch(lines[0].strip(" "))
        if hint:
            lines[0] = ""
        hinted = hint[1] if hint and hint[1] != '"' else None
        sample = _sample(lines)
        self.separator = source.options.separator or hinted or _detect_separator(sample, source)
        self._timestamp = _timestamp_column(sample) if self.separator == BLANKS else None
        # Where every row has the same number of single blanks, two in a row are an empty cell.
        counts = {line.count(" ") for line in _like_data(sample)}
        self._blanks_in_a_row = counts.pop() if len(counts) == 1 else None
        self._splits_at = None if self.separator == BLANKS else self.separator
        self._taken = 0  # Lines so far.
        self._width = 0  # Of the latest row.
        self._commented_rows: list[int] = []

    def _take(self) -> Iterator[str]:
        while self._taken < len(self._lines):
            self._taken += 1
            yield self._lines[self._taken - 1]

    def records(self, last_line: float = math.inf) -> Iterator[Record]:
        """The next rows, one by one."""
        lines = self._take()
        while self._taken < last_line and (line := next(lines, None)) is not None:
            number = self._taken
            if _is_comment(line):
                if self._width > 1 and self._is_like_a_row(line, self._width):
                    self._commented_rows.append(number)
            elif line.strip():
                cells = self._cells(line, number, lines)
                self._width = len(cells)
                yield number, cells

    def _cells(self, line: str, number: int, following: Iterator[str]) -> list[str]:
        separator, stamp = self.separator, self._timestamp
        if len(line) > MAX_COLUMNS and len(line.split(self._splits_at, MAX_COLUMNS)) > MAX_COLUMNS:
            raise self._source.too_large(f"{MAX_COLUMNS:,} columns")
        try:
            cells = _split(line, separator, following)
        except csv.Error as error:
            cause = f"a quotation mark is not properly closed ({error})"
            raise self._source.error(cause, number) from None
        if separator == BLANKS and len(cells) <= line.count(" ") == self._blanks_in_a_row:
            cells = line.split(" ") if self._width == line.count(" ") + 1 else cells
        if "#" in line:
            cells = _without_comment(cells, separator)
        if stamp is not None and ":" in "".join(cells[stamp + 1 : stamp + 2]):
            cells[stamp : stamp + 2] = [" ".join(cells[stamp : stamp + 2])]
        return cells

    def _plain_cells(self, lines: list[str], width: int) -> list[str] | None:
        """All cells of ``lines``, if each is a full row with nothing that needs a second look."""
        text = "\n".join(lines)
        if (
            any(mark[0] in text and mark in text for mark in _MARKS)
            or len(text) > _SAMPLE_CHARACTERS
        ):
            return None
        if self.separator == BLANKS and (
            '"' in text or self._timestamp is not None or not text.isascii()
        ):
            return None
        if '"' not in text and self.separator != BLANKS:
            widths = {count + 1 for count in set(map(str.count, lines, repeat(self.separator)))}
            cells = text.replace("\n", self.separator).split(self.separator)
        else:
            reader = csv.reader(lines, **_dialect(self.separator), strict=True)
            try:
                rows = list(reader if '"' in text else map(str.split, lines))
            except csv.Error:
                return None
            widths, cells = set(map(len, rows)), list(chain.from_iterable(rows))
        if widths != {width} or len(cells) != width * len(lines):
            return None
        return cells if all(map(str.strip, cells[::width])) else None

    def rest(self, width: int) -> Iterator[Record | Block]:
        """The remaining rows, in blocks wherever they are regular, which is many times faster."""
        while lines := self._lines[self._taken : self._taken + _BLOCK_LINES]:
            start, stop = self._taken, self._taken + len(lines)
            if cells := self._plain_cells(lines, width):
                self._taken = stop
                yield Block(range(start + 1, stop + 1), cells)
            else:
                yield from self.records(stop)
        if self._commented_rows:
            self._source.remark(f"{on_lines(self._commented_rows)} skipped as commented out")

    def _is_like_a_row(self, line: str, width: int) -> bool:
        return any(len(row) == width and any(map(is_number, row)) for row in self._readings(line))

    def _readings(self, line: str) -> list[list[str]]:
        """A line's cells without its comment mark, with it, and with names of several words."""
        bare = line[mark.end() :] if (mark := _COMMENT.match(line)) else line
        readings = _rows([bare, line], self.separator)
        return [*readings, re.split(r"\s{2,}|\t", bare.strip())]

    def names_above(self, line: int, width: int) -> list[str] | None:
        """Column names that plain splitting misses: in a comment, or with spaces in them."""
        earlier = (text for text in reversed(self._lines[: line - 1]) if text.strip())
        for text in islice((text for text in earlier if not _RULE.fullmatch(text)), 1):
            for names in self._readings(text) if "```" not in text else []:
                if len(names) == width and not any(map(is_number, names)):
                    return names
        return None

    def starts_with_quote(self, line: int) -> bool:
        return self._lines[line - 1].startswith('"')
