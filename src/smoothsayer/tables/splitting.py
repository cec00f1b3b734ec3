"""From lines of text to rows of cells: the separator, quotes and comments."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, takewhile

from .cells import Kind, kind_of
from .numerals import is_number
from .source import MAX_COLUMNS, Record, Source, on_lines

BLANKS = " "
_SEPARATORS = "\t;|,"  # In order of preference: a comma may also be a decimal mark.
_SAMPLE_LINES = 300
_SAMPLE_CHARACTERS = 200_000

_SPREADSHEET_ERROR = r"#(?:N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|CALC!|#{3,}[,;\t])"
_COMMENT = re.compile(rf"\s*(?:(?!{_SPREADSHEET_ERROR})#+|%+|!|//|```)")
_RULE = re.compile(r"(?=.*(?:---|===))[-=+|:\s]+")
_NOT_DATA_STARTS = frozenset("#%!/`=+|:- \t")
_SEPARATOR_HINT = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_BETWEEN_THOUSANDS = re.compile(r"(?<=\d)[\xa0\u202f\u2009](?=\d{3}(?!\d))")


def _is_comment(line: str) -> bool:
    return bool(_COMMENT.match(line) or _RULE.fullmatch(line))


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
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    # Strictness keeps a stray quote from swallowing the rows below it unnoticed.
    whole = (part + "\n" for part in chain([line], following))
    return next(csv.reader(whole, delimiter=separator, skipinitialspace=True, strict=True))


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
            sample.append(line[:_SAMPLE_CHARACTERS])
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


def _commas_are_decimal(sample: list[str], source: Source) -> bool:
    """Whether the commas of ``sample`` belong to numbers, in one column or between blanks."""
    body = sample[len(sample) // 2 :]
    rows = _rows(body, BLANKS)
    if not all(is_number(cell) for row in rows for cell in row if "," in cell):
        return False
    if source.options.decimal or any(len(row) > 1 for row in rows):
        return source.options.decimal != "."
    # Lines like 12,5 are two whole numbers or one with a fraction: the line above them tells.
    above = list(takewhile(lambda line: not is_number(line), sample))
    numbers = [line for line in sample[len(above) :] if is_number(line)]
    if any("." in line for line in numbers) or (above and "," in above[-1]):
        return False
    if any(re.search(r",0\d", line) for line in numbers):
        return True
    if above and (len(above[-1].split()) == 1 or any("," not in line for line in numbers)):
        source.remark("read as one column with decimal commas; for two, give --separator comma")
        return True
    if above:
        raise source.error(
            f"{body[0].strip()!r} is ambiguous: give --decimal , if it is one number, "
            "or --separator comma if it is two"
        )
    return False


def _widths(rows: list[list[str]]) -> int:
    return len(set(map(len, rows)))


def _detect_separator(lines: Sequence[str], source: Source) -> str:
    sample = _sample(lines)
    with_digits = [line for line in sample if re.search(r"\d", line)] or sample
    # The later half is past any title.
    body = with_digits[len(with_digits) // 2 :]
    scores = {}
    for separator in _SEPARATORS:
        rows = [row for row in _rows(with_digits, separator) if len(row) > 1]
        if rows and 2 * sum(len(row) > 1 for row in _rows(body, separator)) >= len(body):
            scores[separator] = sum(_digits_in_values(row, source) for row in rows)
    best = max(scores, key=scores.__getitem__, default=BLANKS)
    if best == "," and _commas_are_decimal(sample, source):
        return BLANKS
    if best == "\t" and _widths(_rows(body, best)) > 1 == _widths(_rows(body, BLANKS)):
        return BLANKS  # The tabs only align the columns.
    return best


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
        self.separator = source.options.separator or hinted or _detect_separator(lines, source)

    def __iter__(self) -> Iterator[Record]:
        separator = self.separator
        numbered = enumerate(self._lines, 1)
        following = (line for _, line in numbered)
        width, commented_rows = 0, []
        for number, line in numbered:
            if not line:
                continue
            if (line[0] in _NOT_DATA_STARTS and not line[1:2].isdigit()) or line[0] in "#%!":
                if _is_comment(line):
                    if width > 1 and self._is_like_a_row(line, width):
                        commented_rows.append(number)
                    continue
                if not line.strip():
                    continue
            if len(line) > MAX_COLUMNS and len(line.split(separator, MAX_COLUMNS)) > MAX_COLUMNS:
                raise self._source.too_large(f"{MAX_COLUMNS:,} columns")
            try:
                cells = _split(line, separator, following)
            except csv.Error as error:
                cause = f"a quotation mark is not properly closed ({error})"
                raise self._source.error(cause, number) from None
            if "#" in line:
                cells = _without_comment(cells, separator)
            width = len(cells)
            yield number, cells
        if commented_rows:
            self._source.remark(f"{on_lines(commented_rows)} skipped as commented out")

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
