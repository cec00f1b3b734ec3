"""Where the table lies among the rows of a file: title, header, units, data and footer."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from .cells import Kind, kind_of, typical
from .header import are_units, bare, find_names, has_row_names
from .numerals import is_number
from .source import Row, Source, filled_width, on_lines
from .splitting import BLANKS

_COLUMNS_SEEN = 200
_YEAR = re.compile(r"\s*(?:1[89]|20)\d\d\s*")
_NOTE_NAME = re.compile(r"comment|note|remark|flag|^$", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(?:(?:grand |sub)?totals?|sum|mean|average|median|summe|gesamt|mittelwert|moyenne):?", re.I
)


def _is_summary(cells: Sequence[str]) -> bool:
    return bool(_SUMMARY.fullmatch(next(filter(None, cells), "").strip()))


def _may_be_names(cells: Sequence[str]) -> bool:
    return all(_YEAR.fullmatch(cell) for cell in cells if is_number(cell))


class Layout:
    """What the first rows of a file show about all of it. A workbook has no ``separator``."""

    def __init__(self, top: Sequence[Row], separator: str, source: Source) -> None:
        self.source, self.separator = source, separator
        rows = [row for row in top if any(row.cells)]
        if not rows:
            raise source.error("no data: the file is empty, or has only comments")
        body = [rows[index].cells for index in typical([row.text for row in rows])]
        seen = Counter(
            (column, kind_of(cell, source.options))
            for cells in body
            for column, cell in enumerate(cells[:_COLUMNS_SEEN])
        )
        values = sorted(column for column, kind in seen if kind is Kind.VALUE)
        self.value_columns = [c for c in values if seen[c, Kind.VALUE] >= seen[c, Kind.TEXT]]
        self._first_pure = min((c for c in values if not seen[c, Kind.TEXT]), default=0)
        self.needed_width = max(self.value_columns, default=0) + 1
        self.width = Counter(sorted(map(len, body), reverse=True)).most_common(1)[0][0]
        self._has_colons = body[0][0].endswith(":")  # If not, a row with one is a setting.
        start = self._start(rows)
        self.above, data = rows[:start], rows[start:]
        if not data:
            raise source.error(
                "no data: there is a header, but no row below it that is not a comment"
            )
        self._refuse_a_table_above()
        self.first = data[0]
        data = [row for row in data if self.is_data(row.cells)] or data
        widths = [width for width, _ in Counter(len(row.cells) for row in data).most_common()]
        self.usual_width = self.width = widths[0]
        self.model = max(data, key=lambda row: len(row.cells)).text
        texts = [row for row in top if row.line < self.first.line and bare(row).strip()]
        self.aliases: list[list[str]] = []  # Further names of the columns.
        found = [] if source.options.header is False else self._names(texts, data, widths)
        header, self.names = found[0] if found else (None, [])
        self.width = len(self.names) or self.width
        self.aliases += [names for _, names in found[1:] if len(names) == self.width]
        self.caption = texts[-1] if texts and not found else None
        heading_lines = [row.line for row in [*self.above, *(row for row, _ in found)]]
        self.first_line = max(heading_lines, default=self.first.line - 1) + 1
        if skipped := [row.line for row in self.above if row is not header]:
            named = f"; line {header.line} names the columns" if header else ""
            source.remark(f"{on_lines(skipped)} skipped as a title or units{named}")

    def _refuse_a_table_above(self) -> None:
        shapes = groupby(self.above, lambda row: is_number(row.cells[0]) and len(row.cells))
        for width, run in ((width, list(run)) for width, run in shapes):
            if width > 1 and len(run) > 5 and all(is_number(row.cells[-1]) for row in run):
                cause = "one table ends here, and another follows: give --skip or --footer"
                raise self.source.error(cause, run[-1].line)

    def kinds(self, cells: Sequence[str]) -> set[Kind]:
        present = (cells[column] for column in self.value_columns if column < len(cells))
        return {kind_of(cell, self.source.options) for cell in present}

    def is_data(self, cells: Sequence[str]) -> bool:
        is_values = self.kinds(cells) - {Kind.MISSING} == {Kind.VALUE}
        return is_values and not _is_summary(cells)

    def _is_heading(self, cells: Sequence[str]) -> bool:
        if cells[0].endswith(":") and not self._has_colons:
            return True
        kinds = self.kinds(cells) or {kind_of(cell, self.source.options) for cell in cells}
        if Kind.VALUE in kinds and Kind.TEXT in kinds and len(cells) > 2:
            return all(_YEAR.fullmatch(cell) for cell in cells[1:])  # A column for each year.
        return Kind.TEXT in kinds and Kind.VALUE not in kinds

    def _is_row(self, cells: Sequence[str]) -> bool:
        """Whether a row belongs to the table, though it may be faulty."""
        rest = ["", *cells[1:]]  # The first cell may be a label that mostly is a number.
        is_full = len(cells) == self.width > 2 and self.is_data(rest) and not _is_summary(cells)
        return is_full or (len(cells) >= self.needed_width and self.is_data(cells))

    def _is_prose(self, cells: Sequence[str]) -> bool:
        """Whether a row has words, or has ended, where the first number should be."""
        end = min(self._first_pure + 1, filled_width(cells))
        return self.kinds(cells[:end]) <= {Kind.TEXT}

    def _start(self, rows: Sequence[Row]) -> int:
        """How many rows stand above the data. Below a header none is passed over, however odd."""
        if self.source.options.header is not None or not self.value_columns:
            return int(self.source.options.header is not False)
        cells, width = [row.cells for row in rows], self.width
        full = (i for i, each in enumerate(cells) if len(each) == width and self.is_data(each))
        first = next((i for i in full if not self._is_heading(cells[i])), len(rows))
        start = max((i + 1 for i in range(first) if self._is_heading(cells[i])), default=0)
        # Text under a full header, in a table with labels, is a row that lacks its number.
        while start > 1 and len(self.value_columns) < width and not are_units(cells[start - 1]):
            upper = cells[start - 2]
            if not (all(upper) and len(upper) == width and _may_be_names(upper)):
                break
            start -= 1
        if start and filled_width(cells[start - 1]) >= max(2, width - 1):
            no_units = start < len(rows) - 1 and not "".join(cells[start]).strip(" -")
            return start + no_units
        # Without a header there may be titles, or the count of rows that Fortran programs like.
        for index in range(start, min(first, len(rows) - 1)):
            count, has_gap = len(cells[index]), rows[index + 1].line > rows[index].line + 1
            signs = count != width or filled_width(cells[index]) == 1, has_gap
            is_count = count < width and count <= max(1, width // 4 * (self.separator == BLANKS))
            is_title = sum(signs) + self._is_prose(cells[index]) > 1
            if (is_title and not self._is_row(cells[index])) or (is_count and index == start):
                start = index + 1
        return start

    def _names(
        self, texts: list[Row], data: list[Row], widths: list[int]
    ) -> list[tuple[Row, list[str]]]:
        """The header with its names, and then the other rows that label each column."""
        options, separator = self.source.options, self.separator
        last = self.above[-1] if self.above else None
        if last and options.row_names:
            return [(last, ["", *last.cells])]
        filled = max(filled_width(row.cells) for row in data)
        widths = [width for width in [*widths, filled] if width >= self.needed_width]
        # A comment may hold the header, and it does if the line above it has gaps.
        for rows in (self.above, texts) if last and all(last.cells) else (texts, self.above):
            found = find_names(rows, widths, separator, self.model)
            if found and _may_be_names(found[0][1]):
                return found
        if not last:
            return []
        count = len(last.cells)
        is_short = count == self.width - 1 and len(self.above) == 1 and bare(last) == last.text
        if is_short and has_row_names(data, separator):
            if count == 1 and not re.match(r'x$|"', last.text):  # It may as well be a title.
                self.aliases.append(["", *last.cells])
                return []
            self.source.remark(f"line {last.line} is one name short, so column 1 names the rows")
            return [(last, ["", *last.cells])]
        if not options.header:
            if separator == BLANKS or count == 1 or not _may_be_names(last.cells):
                return []
            if not all(map(_NOTE_NAME.search, last.cells[max(widths) :])):
                raise self.source.error(
                    f"{count} names for {self.width} columns: if they name the first columns, "
                    f"give --skip {last.line - 1} --header yes; if not, give --skip {last.line}",
                    last.line,
                )
        alike = [row for row in self.above if len(row.cells) == count or row is last]
        return find_names(alike, [count], "", "")

    def footer_start(self, rows: Sequence[Row], line_above: int) -> int:
        """The first of the last ``rows`` that is a total or a note, and has no data below it."""
        start = len(rows)
        for index in reversed(range(len(rows) if self.value_columns else 0)):
            line, cells, _ = rows[index]
            if self._is_row(cells):
                break
            is_apart = line > (rows[index - 1].line if index else line_above) + 1
            is_unlike = is_apart or len(cells) != self.usual_width
            # Words in place of all numbers are a note if they cannot be one faulty row.
            if self._is_heading(cells) and self.kinds(cells[:1]) == {Kind.TEXT}:
                is_unlike |= filled_width(cells) == 1 < self.width or " " in cells[0].strip()
            is_unlike |= self.separator == BLANKS and self.width > 2 and self._is_heading(cells)
            is_unlike |= cells[0][:1].isalpha() and len(rows) - index > 2  # A block of settings.
            is_lone = len(cells) == 1 and self.width > 2 and start == index + 1 < len(rows)
            if _is_summary(cells) or is_lone or (is_unlike and self._is_prose(cells)):
                start = index
        return start
