"""From the rows below the header to columns, with an account of every line that is left out."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ..core.validation import Floats
from .header import bare, spans
from .layout import Layout
from .numerals import evident_mark
from .source import MAX_CELLS, Row, counted, filled_width, on_lines, quoted
from .splitting import BLANKS, Splitter, without_comment
from .table import ParsedColumns, Table


class Block(NamedTuple):
    """Full rows on consecutive lines. If they are all numbers, their cells are split on demand."""

    line: int
    size: int
    cells: Callable[[], Any]
    numbers: Floats | None = None


def _with_gaps(text: str, model: str) -> list[str]:
    """The cells of a short row between blanks, if the full row ``model`` shows which are empty."""
    if "" not in model.split(" ") and '"' not in text:
        return text.split(" ")
    by_end = dict(zip((end for _, end in spans(text)), text.split(), strict=True))
    cells = [by_end.pop(end, "") for _, end in spans(model)]
    return cells if not by_end and len(text) >= len(model.rstrip()) else []


class Gatherer:
    def __init__(self, layout: Layout, splitter: Splitter | None = None) -> None:
        self._layout, self._splitter = layout, splitter
        self._said: dict[str, list[int]] = defaultdict(list)  # The lines of each remark.
        self._flags: dict[int, str] = {}  # The words after the last column, by line.

    def pieces(self, splitter: Splitter) -> Iterator[Block | Row]:
        """The data, in blocks wherever they are regular, which is many times faster."""
        layout, separator = self._layout, splitter.separator
        mark = layout.source.options.decimal or evident_mark(splitter.cells(layout.model))
        mark = mark or ("" if separator == ";" else ".")  # There, 1.234 may be thousands.
        splitter.go_to(layout.first_line)
        for stretch in splitter.stretches():
            line, block = splitter.line, None
            split = partial(splitter.texts, stretch, layout.width)
            if mark == "." or (mark == "," != separator and "." not in stretch):
                numbers = splitter.numbers(stretch.replace(mark, "."), layout.width)
                block = None if numbers is None else Block(line, len(numbers), split, numbers)
            # A repeated header is left to be read row by row, as is a footer.
            is_done = block or any(row.text in stretch for row in layout.above[-1:])
            if not is_done and (cells := split()) is not None and layout.is_data([*cells[-1]]):
                block = Block(line, len(cells), cells.view)
            if block:
                splitter.pass_over(stretch, block.size)
            yield from [block] if block else splitter.rows(stretch.count("\n") + 1)

    def _cells(self, row: Row) -> list[str]:
        """One cell for each column."""
        layout, (line, cells, text) = self._layout, row
        width, by_blanks = layout.width, layout.separator == BLANKS
        if self._splitter and (shorter := without_comment(text, layout.separator)) != text:
            ends_in_value = width - 1 in layout.value_columns or (by_blanks and len(cells) > width)
            if ends_in_value and len(cut := self._splitter.cells(shorter)) == width:
                self._said["a comment follows the values on {}"].append(line)
                return cut
        if len(cells) == width:
            return cells
        if len(cells) > width:
            rest = "".join(cells[layout.needed_width :])
            may_be_flags = (by_blanks or not layout.names) and filled_width(cells) > width
            if may_be_flags and layout.is_data(cells) and not any(map(str.isdigit, rest)):
                self._said["the words at the end of {} are kept as one more column"].append(line)
                self._flags[line] = " ".join(cells[width:])
            elif filled_width(cells) > width:
                raise self._misfit(row)
            return cells[:width]
        if by_blanks and len(placed := _with_gaps(text, layout.model)) == width:
            return placed
        if by_blanks and len(cells) < layout.needed_width:
            raise self._misfit(row)
        if len(cells) < layout.usual_width:
            self._said["too few values on {}: the last columns count as missing"].append(line)
        return cells + [""] * (width - len(cells))

    def _misfit(self, row: Row) -> ValueError:
        layout, count = self._layout, filled_width(row.cells)
        cause = f"{counted(count, 'value')} where the table has {counted(layout.width, 'column')}"
        if count < layout.width:
            cause += ": between blanks, write a missing value as NA"
        else:
            cause += f", so column {count} ({quoted(row.cells[count - 1])}) has no place"
            if layout.separator == ",":
                cause += "; numbers and text with commas in them need quotes, or another separator"
        if row.line > layout.first.line:
            cause += "; if the data end above this line, give --footer"
        elif count == layout.width + 1:
            cause += "; if the first column names the rows, give --row-names"
        return layout.source.error(cause, row.line)

    def _data(self, pieces: Iterable[Block | Row]) -> list[Block | Row]:
        """The pieces less comments, the footer and repetitions of the header."""
        layout, size = self._layout, 0
        headings = [row.cells for row in layout.above[-4:] if not layout.is_data(row.cells)]
        kept: list[Block | Row] = []
        tail: list[Row] = []  # The rows since the last block.
        above, again = layout.first.line, None
        for piece in pieces:
            if isinstance(piece, Block):
                kept += [*tail, piece]
                tail, above, again = [], piece.line + piece.size - 1, None
            elif not piece.cells:
                if piece.line > layout.first.line or bare(piece).strip():
                    self._said["{} skipped as commented out"].append(piece.line)
            elif piece.cells in headings:
                self._said["{} skipped as the header again"].append(again := piece.line)
            elif again and piece.cells[0] == layout.first.cells[0]:
                cause = "the header comes again, over a second table: give --skip or --footer"
                raise layout.source.error(cause, again)
            elif layout.width == 1 or any(piece.cells):
                tail.append(piece)
                again = None
            size += piece.size if isinstance(piece, Block) else 1
            if size * layout.width > MAX_CELLS:
                raise layout.source.too_large(f"{MAX_CELLS:,} cells")
        end = layout.footer_start(tail, above)
        self._said["{} skipped as a total or a note, not data"] = [row.line for row in tail[end:]]
        return [*kept, *tail[:end]]

    def _columns(self, pieces: Sequence[Block | Row]) -> list[list[str]]:
        rows = (
            self._cells(each) if isinstance(each, Row) else each.cells().flat for each in pieces
        )
        cells, width = list(chain.from_iterable(rows)), self._layout.width
        return [cells[column::width] for column in range(width)]

    def table(self, pieces: Iterable[Block | Row]) -> Table:
        layout, source = self._layout, self._layout.source
        if not (data := self._data(pieces)):
            raise source.error("no data: there is a header, but no row below it")
        lines, numbers = array("q"), []
        for piece in data:
            if isinstance(piece, Row):
                lines.append(piece.line)
            else:
                lines.frombytes((piece.line + np.arange(piece.size, dtype="q")).tobytes())
                numbers += [] if piece.numbers is None else [piece.numbers]
        columns: Sequence[Sequence[str]]
        if len(numbers) == len(data):
            head = self._columns(data[:1])
            columns = ParsedColumns(np.concatenate(numbers), head, partial(self._columns, data))
        else:
            columns = self._columns(data)
            columns += [[self._flags.get(line, "") for line in lines]] if self._flags else []
        for text, where in self._said.items():
            if where:
                source.remark(text.format(on_lines(where)))
        if layout.width == 1 and lines[-1] - lines[0] >= len(lines):
            source.remark("lines without a value were skipped; write NA to keep a row's place")
        headings, *aliases = (
            names + [""] * (len(columns) - len(names)) for names in [layout.names, *layout.aliases]
        )
        return Table(source, headings, aliases, columns, lines, layout.separator, layout.caption)
