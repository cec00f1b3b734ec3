"""CSV that any program reads back, and in which text cannot act as a formula."""

import re
from collections.abc import Sequence
from typing import BinaryIO

import numpy as np

from ..core.validation import Floats

_BLOCK = 500  # Rows. Few, since their cells may be long.
_ONLY_NUMBERS = re.compile(r"[\d.eE\n+-]*", re.ASCII)
_NUMBER = re.compile(r"[+-]?(?:(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eEdD][+-]?\d+)?|inf|-?)", re.ASCII)
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|\t")
# A spreadsheet may split at semicolons or tabs, and our reader takes # for a comment.
_NEEDS_QUOTES = re.compile(r'[,;\t"\n]|^\s*(?:[#%!`]|//)')


def number_cells(values: Floats) -> list[str]:
    """The shortest text that gives each value back exactly, and nothing for NaN."""
    cells = list(map(repr, values.tolist()))
    for row in np.flatnonzero(np.isnan(values)):
        cells[row] = ""
    return cells


def _as_text(cell: str) -> str:
    cell = _CONTROL.sub(lambda match: ascii(match[0])[1:-1], cell)
    if _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        cell = "'" + cell
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _are_numbers(cells: Sequence[str]) -> bool:
    joined = "\n".join(cells)
    if not _ONLY_NUMBERS.fullmatch(joined) or joined.count("\n") >= len(cells):
        return False
    try:
        sum(map(float, filter(None, cells)))
    except ValueError:
        return False
    return True


def _safe(cells: Sequence[str]) -> Sequence[str]:
    return cells if _are_numbers(cells) else list(map(_as_text, cells))


def write_csv(stream: BinaryIO, names: Sequence[str], columns: Sequence[Sequence[str]]) -> None:
    """Write UTF-8 with commas and line feeds."""
    stream.write((",".join(map(_as_text, names)) + "\n").encode())
    for start in range(0, len(columns[0]), _BLOCK):
        block = [_safe(cells[start : start + _BLOCK]) for cells in columns]
        stream.write(("\n".join(map(",".join, zip(*block, strict=True))) + "\n").encode())
