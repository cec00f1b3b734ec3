"""From a file to a `Table`."""

import os
import warnings
from array import array
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice

from ..core.results import SmoothingWarning
from . import workbook
from .decoding import decode_lines, read_bytes
from .layout import Layout, filled_width, find_layout
from .source import MAX_CELLS, Block, ReadOptions, Record, Source, on_lines, quoted
from .splitting import BLANKS, Splitter
from .table import Table

_TOP_ROWS = 1000
_TOP_CELLS = 50_000
_LONGEST_FOOTER = 20


def _warn(text: str) -> None:
    warnings.warn(text, SmoothingWarning, stacklevel=2)


def _top(records: Iterable[Record]) -> list[Record]:
    top: list[Record] = []
    size = 0
    for record in records:
        if top or filled_width(record[1]):
            top.append(record)
            size += len(record[1])
        if len(top) == _TOP_ROWS or (size > _TOP_CELLS and len(top) > 4):
            break
    return top


def _names(layout: Layout, first_line: int, splitter: Splitter | None) -> list[str]:
    """The header's cells if they name the columns, or else none."""
    header, width = layout.header, layout.width
    names = header[1] if header else []
    if splitter is None or layout.source.options.header is False or len(names) == width:
        return names
    if header and len(names) == width - 1 and splitter.starts_with_quote(first_line):
        return ["", *names]  # R gives its row names no heading.
    if found := splitter.names_above(first_line, width):
        return found
    is_title = splitter.separator == BLANKS or len(names) == 1
    if header and is_title and not layout.source.options.header:
        layout.header, layout.others = None, [*layout.others, header]
        return []
    return names


def _misfit(record: Record, width: int, separator: str, source: Source) -> ValueError:
    line, cells = record
    count = filled_width(cells)
    cause = (
        f"{count} value{'s' * (count != 1)} where the table has {width} column{'s' * (width != 1)}"
    )
    if count < width:
        return source.error(f"{cause}: between blanks, write a missing value as NA", line)
    cause = f"{cause}, so column {count} ({quoted(cells[count - 1])}) has no place"
    if separator == ",":
        cause += "; numbers and text with commas in them need quotes, or another separator"
    return source.error(cause, line)


def _gather(
    records: Iterable[Record | Block], layout: Layout, width: int, separator: str
) -> tuple[list[str], Sequence[int]]:
    """All cells of the data, row after row, and the line of each row."""
    source = layout.source
    cells: list[str] = []
    lines = array("q")
    odd: list[Record] = []  # Rows of another width, which are an error unless in the footer.
    short = []
    most_rows = MAX_CELLS // width
    for record in records:
        if len(lines) >= most_rows:
            raise source.too_large(f"{MAX_CELLS:,} cells")
        if isinstance(record, Block):
            cells += record.cells
            lines.extend(record.lines)
            continue
        line, row = record
        if not (row and row[0].strip()) and not filled_width(row) and len(row) + width > 2:
            continue
        if len(row) != width:
            if filled_width(row) > width or (separator == BLANKS and len(row) < width):
                odd.append((line, row))
                if len(odd) > _LONGEST_FOOTER:
                    break
                continue
            if len(row) < min(width, layout.width) and separator:
                short.append(line)
            row = row[:width] + [""] * (width - len(row))
        cells += row
        lines.append(line)
    footer: list[int] = []
    while lines and len(footer) < _LONGEST_FOOTER and layout.is_footer(cells[-width:]):
        footer.append(lines.pop())
        del cells[-width:]
    for line, row in odd:
        is_note = layout.is_prose(row) or layout.is_footer(row)
        if len(odd) > _LONGEST_FOOTER or not lines or line < lines[-1] or not is_note:
            raise _misfit((line, row), width, separator, source)
        footer.append(line)
    if footer:
        source.remark(f"{on_lines(sorted(footer))} skipped as a total or a note, not data")
    if short := [line for line in short if line not in footer]:
        source.remark(f"too few values on {on_lines(short)}: the last columns count as missing")
    return cells, lines


def _tabulate(records: Iterable[Record], source: Source, splitter: Splitter | None) -> Table:
    rest = iter(records)
    top = _top(rest)
    if not top:
        raise source.error("no data: the file is empty, or has only comments")
    separator = splitter.separator if splitter else ""
    layout = find_layout([record for record in top if filled_width(record[1])], source)
    above = {line for line, _ in [*layout.others, *filter(None, [layout.header])]}
    data = [record for record in top if record[0] > max(above, default=0)]
    if not data:
        raise source.error("no data: there is a header, but no row below it")
    names = _names(layout, data[0][0], splitter)
    layout.remark_on_skipped()
    width = len(names) or layout.width
    cells, lines = _gather(
        chain(data, splitter.rest(width) if splitter else rest), layout, width, separator
    )
    if not lines:
        raise source.error("no data: there is a header, but no row below it")
    if width == 1 and lines[-1] - lines[0] >= len(lines):
        source.remark("lines without a value were skipped; write NA to keep a row's place")
    columns = [cells[column::width] for column in range(width)]
    headings = list(islice(chain(names, [""] * width), width))
    aliases = [row for _, row in layout.others[-2:] if len(row) == width]
    return Table(source, headings, aliases, columns, lines, separator)


def read_table(
    path: str | os.PathLike[str],
    options: ReadOptions | None = None,
    *,
    remark: Callable[[str], None] = _warn,
    expected: Sequence[str] = (),
) -> Table:
    """Read a text file or an xlsx workbook; "-" is standard input.

    ``remark`` hears of everything that was skipped or assumed. ``expected`` are column names that
    will be asked for, which help to tell a code page. What cannot be read raises ``ValueError``.
    """
    name = "standard input" if path == "-" else os.fspath(path)
    source = Source(name, options or ReadOptions(), remark)
    content = read_bytes(path, source)
    if content.startswith(workbook.SIGNATURE):
        return _tabulate(workbook.read_workbook(content, source), source, None)
    splitter = Splitter(decode_lines(content, source, expected), source)
    del content
    return _tabulate(splitter.records(), source, splitter)
