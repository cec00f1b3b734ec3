"""The rows of one sheet of an xlsx workbook, as text."""

import datetime
import io
import operator
import warnings
import zipfile
from itertools import compress, count, repeat
from typing import Any

from .numerals import first_doubtful, is_number
from .source import MAX_BYTES, MAX_CELLS, ReadOptions, Row, Source, listed, quoted

SIGNATURE = b"PK\x03\x04"
_MAX_ROWS = 2**20  # The format's own limit.


class _RefusalError(Exception):
    """Carries our own message past the net that catches the failures of a damaged workbook."""


def _text(value: Any, mark: str) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        value = value / datetime.timedelta(days=1)
    if not isinstance(value, float):
        return str(value)
    # A fourth decimal shows that the mark in 1.234 does not group thousands.
    text = repr(value) if first_doubtful([repr(value)]) is None else f"{value}0"
    return text.replace(".", mark)


def _rows(sheet: Any, options: ReadOptions) -> list[Row]:
    """Only cells with a value count, towards the limits and as columns; a colour does not."""
    sheet.reset_dimensions()  # Some programs record a wrong size.
    filled: dict[int, dict[int, str]] = {}
    used: set[int] = set()
    size, mark = 0, options.decimal or "."
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        places = compress(count(), map(operator.is_not, values, repeat(None)))
        cells = {place: text for place in places if (text := _text(values[place], mark)).strip()}
        if cells and line > options.skip:
            filled[line] = cells
            used.update(cells)
            size += sum(map(len, cells.values()))  # A shared string counts each time it is used.
        if size > MAX_BYTES:
            raise _RefusalError(f"too large: the limit is {MAX_BYTES // 10**6} MB of text")
        if len(used) * len(filled) > MAX_CELLS or line > _MAX_ROWS:
            raise _RefusalError(f"too large: the limit is {MAX_CELLS:,} cells")
    rows, columns, last = [], sorted(used), max(filled, default=0) - options.footer
    for line in filter(last.__ge__, list(filled)):
        cells = filled.pop(line)
        text = "\t".join(cell[:100] for cell in cells.values())
        is_comment = len(cells) == 1 and text.startswith("# ")
        rows.append(Row(line, [] if is_comment else [cells.get(c, "") for c in columns], text))
    return rows


def _chosen_rows(book: Any, source: Source) -> list[Row]:
    wanted = source.options.sheet
    titles = listed([quoted(sheet.title) for sheet in book.worksheets])
    if wanted is not None:
        by_name = {str(number): sheet for number, sheet in enumerate(book.worksheets, 1)}
        by_name |= {sheet.title.casefold(): sheet for sheet in book.worksheets}
        if wanted.casefold() not in by_name:
            raise _RefusalError(f"no sheet {quoted(wanted)}; the sheets are {titles}")
        return _rows(by_name[wanted.casefold()], source.options)
    visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in visible:
        rows = _rows(sheet, source.options)
        numbers = (cell for row in rows[1:] for cell in row.cells if is_number(cell))
        if any(numbers) or sheet is visible[-1]:
            if len(visible) > 1:
                source.remark(f"read sheet {quoted(sheet.title)}; --sheet chooses among {titles}")
            return rows
    return []


def read_workbook(content: bytes, source: Source) -> list[Row]:
    try:
        import openpyxl
    except ImportError:
        cause = "reading xlsx needs openpyxl: install smoothsayer[xlsx], or save the sheet as CSV"
        raise source.error(cause) from None
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise _RefusalError(f"too large: the limit is {MAX_BYTES // 10**6} MB, unpacked")
        with warnings.catch_warnings():
            # They are about styles and extensions, which do not touch the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            return _chosen_rows(book, source)
    except _RefusalError as refusal:
        raise source.error(str(refusal)) from None
    except Exception as error:  # zipfile, zlib, the XML parser and openpyxl each have their own.
        cause = f"not a readable xlsx workbook ({quoted(str(error))}): save it as xlsx or CSV"
        raise source.error(cause) from error
