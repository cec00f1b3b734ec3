"""From a file to a `Table`."""

import csv
import os
import warnings
from collections.abc import Callable, Sequence

from ..core.results import SmoothingWarning
from . import workbook
from .decoding import decode_text, read_bytes
from .gathering import Gatherer
from .layout import Layout
from .source import ReadOptions, Source, first_rows
from .splitting import Splitter
from .table import Table


def _warn(text: str) -> None:
    warnings.warn(text, SmoothingWarning, stacklevel=2)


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
        rows = workbook.read_workbook(content, source)
        layout = Layout(first_rows(rows), "", source)
        return Gatherer(layout).table(row for row in rows if row.line >= layout.first_line)
    try:
        splitter = Splitter(decode_text(content, source, expected), source)
        del content
        gatherer = Gatherer(Layout(splitter.top(), splitter.separator, source), splitter)
    except csv.Error as error:
        raise source.error(f"cannot be split into cells ({error})") from None
    return gatherer.table(gatherer.pieces(splitter))
