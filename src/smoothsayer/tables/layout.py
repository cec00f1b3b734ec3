"""Where the table lies among the rows of a file: title, header, units, data and footer."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile

from .cells import Kind, kind_of, typical
from .source import Record, Source, on_lines

_COLUMNS_SEEN = 200
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[/°%$€£].*|-*|[kcmnµμ]?(?:m|g|s|l|Hz|Pa|V|W|J)[23²³]?|[KCFN]"
    r"|h|min|sec|yr|pp[mb]|deg ?[CF]?|units?",
    re.DOTALL,
)
_YEAR = re.compile(r"\s*(?:1[89]|20)\d\d\s*")
_SUMMARY = re.compile(
    r"(?:grand |sub)?totals?|sum|mean|average|median|summe|gesamt|mittelwert|moyenne", re.IGNORECASE
)


def filled_width(cells: Sequence[str]) -> int:
    """The number of cells, not counting empty ones at the end."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def _filled(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in cells)


@dataclass
class Layout:
    """What the first rows of a file show about all of it."""

    source: Source
    width: int  # The usual number of cells in a row.
    value_columns: list[int]  # Those that hold mostly numbers or dates.
    start: int = 0  # The number of records above the data.
    header: Record | None = None
    others: list[Record] = field(default_factory=list)  # Titles and units.

    def kinds(self, cells: Sequence[str]) -> set[Kind]:
        present = (cells[column] for column in self.value_columns if column < len(cells))
        return {kind_of(cell, self.source.options) for cell in present}

    def is_data(self, cells: Sequence[str]) -> bool:
        return self.kinds(cells) - {Kind.MISSING} == {Kind.VALUE}

    def is_heading(self, cells: Sequence[str]) -> bool:
        kinds = self.kinds(cells)
        if Kind.VALUE in kinds and Kind.TEXT in kinds and len(cells) > 2:
            return all(_YEAR.fullmatch(cell) for cell in cells[1:])  # A column for each year.
        return Kind.TEXT in kinds and Kind.VALUE not in kinds

    def is_footer(self, cells: Sequence[str]) -> bool:
        """Whether a last row is a total or a note, such as the source of the data."""
        filled = [cell.strip() for cell in cells if cell.strip()]
        if filled and _SUMMARY.fullmatch(filled[0].rstrip(":")):
            return True
        starts_with_words = self.kinds(cells[:1]) == {Kind.TEXT} and len(cells[0].split()) > 1
        return starts_with_words and self.is_heading(cells)

    def is_prose(self, cells: Sequence[str]) -> bool:
        """Whether a row has words, or nothing, where the first number should be."""
        return self.kinds(cells[: min(self.value_columns, default=0) + 1]) <= {Kind.TEXT}

    def remark_on_skipped(self) -> None:
        if self.others:
            lines = on_lines([line for line, _ in self.others])
            header = f"; line {self.header[0]} names the columns" if self.header else ""
            self.source.remark(f"{lines} skipped as a title or units{header}")


def _has_value(cells: Sequence[str], source: Source) -> bool:
    return any(kind_of(cell, source.options) is Kind.VALUE for cell in cells[:_COLUMNS_SEEN])


def _value_columns(rows: Sequence[list[str]], source: Source) -> list[int]:
    votes: Counter[int] = Counter()
    for cells in rows:
        for column, cell in enumerate(cells[:_COLUMNS_SEEN]):
            kind = kind_of(cell, source.options)
            if kind is not Kind.MISSING:
                votes[column] += 1 if kind is Kind.VALUE else -1
    return sorted(column for column, vote in votes.items() if vote >= 0)


def _is_without_units(cells: Sequence[str]) -> bool:
    """Whether a row below the header has only the dashes that stand for "no unit"."""
    return len(cells) > 1 and not any(cell.strip(" -") for cell in cells)


def _are_units(cells: Sequence[str]) -> bool:
    return all(_UNIT.fullmatch(cell.strip()) for cell in cells)


def _is_faulty_data(layout: Layout, above: Sequence[str], cells: Sequence[str]) -> bool:
    """Whether a row of text under a full header is a labelled row that lacks its number."""
    has_labels = len(layout.value_columns) < layout.width
    return has_labels and _filled(above) == len(above) == layout.width and not _are_units(cells)


def _choose_header(headings: list[Record]) -> Record:
    """The last of the fullest rows, unless that one holds units."""
    if len(headings) > 1:
        above, below = headings[-2][1], headings[-1][1]
        lead = _filled(above) - _filled(below)
        if len(above) == len(below) and (lead > 1 or (lead >= 0 and _are_units(below))):
            return headings[-2]
    return headings[-1]


def find_layout(top: Sequence[Record], source: Source) -> Layout:
    """The layout of a file whose first records are ``top``."""
    rows = [cells for _, cells in top]
    body = typical([cells for cells in rows if _has_value(cells, source)] or rows)
    widths = Counter(map(len, body))
    width = max(widths, key=lambda width: (widths[width], width))
    layout = Layout(source, width, _value_columns(body, source))
    if source.options.header is not None or not layout.value_columns:
        if source.options.header is not False:
            layout.start, layout.header = 1, top[0]
        return layout
    first = next((index for index, cells in enumerate(rows) if layout.is_data(cells)), len(rows))
    # A setting such as "100" in a preamble gives way to the header of a wider table below it.
    narrow = takewhile(lambda index: len(rows[index]) < width, range(first, len(rows) - 2))
    if (below := max(narrow, default=-1) + 1) and layout.is_heading(rows[below]):
        first = below + 1
    headings = [index for index in range(first) if layout.is_heading(rows[index])]
    if len(headings) > 1 and _is_faulty_data(layout, rows[headings[-2]], rows[headings[-1]]):
        headings.pop()
    if headings:
        layout.start = headings[-1] + 1
        layout.header = _choose_header([top[index] for index in headings])
        if layout.start < len(rows) - 1 and _is_without_units(rows[layout.start]):
            layout.start += 1
    else:
        # Above the data may stand a title, or the count of rows that Fortran programs like.
        while width > 1 and layout.start < len(rows) - 1 and len(rows[layout.start]) == 1:
            layout.start += 1
    layout.others = [record for record in top[: layout.start] if record is not layout.header]
    return layout
