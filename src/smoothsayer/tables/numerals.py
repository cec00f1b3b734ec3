"""Numbers as people and programs spell them."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np

from ..core.validation import Floats
from .source import CellError, quoted

_MISSING = frozenset(
    {"", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "-nan", "+nan", "nat", "null", "none"}
    | {"missing", "?", ".", "..", "-", "--", "---", "\N{EN DASH}", "\N{EM DASH}"}
)
_SIGNS = str.maketrans("\N{MINUS SIGN}\N{EN DASH}\N{RIGHT SINGLE QUOTATION MARK}", "--'")
_INFINITY = re.compile(r"[+-]?inf(inity)?", re.I)
_LONGEST = 1100  # The exact decimal expansion of any double is shorter.
MARK_NAMES = {".": "point", ",": "comma"}


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<group>[{other}' ])\d{{3}}(?:(?P=group)\d{{3}})*"
    return re.compile(
        rf"(?P<sign>[+-]?)(?=[{mark}]?\d)(?P<whole>\d*|{grouped})(?P<fraction>[{mark}]\d*)?"
        # Fortran drops the letter from an exponent of three digits.
        r"(?:[EeDdQq](?P<exponent>[+-]?\d+)|(?(fraction)(?P<bare>[+-][1-3]\d\d)))?"
        r"[*#]?",  # The Met Office marks estimates so.
        re.ASCII,
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_COULD_BE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_RESPELLINGS = {".": str.maketrans("Dd", "ee"), ",": str.maketrans("Dd,", "ee.")}


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING or not cell.strip(" *")


def _tidy(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    # Only wide forms and spaces are folded: a superscript must not turn into one more digit.
    return "".join(
        unicodedata.normalize("NFKC", char) if char.isspace() or char >= "\uff00" else char
        for char in cell.translate(_SIGNS)
    ).strip()


def _plain(cell: str, mark: str) -> str | None:
    """``cell`` as Python spells a number, if it is one with this decimal mark."""
    text = _tidy(cell)
    if len(text) > _LONGEST:
        return None
    if not (match := _GRAMMARS[mark].fullmatch(text)):
        return text if _INFINITY.fullmatch(text) else None
    whole = match["whole"].replace(match["group"], "") if match["group"] else match["whole"]
    fraction = (match["fraction"] or "").replace(",", ".")
    exponent = match["exponent"] or match["bare"]
    return f"{match['sign']}{whole}{fraction}{f'e{exponent}' if exponent else ''}"


def is_number(cell: str) -> bool:
    return any(_plain(cell, mark) is not None for mark in _GRAMMARS)


def evident_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if "." in cell or "," in cell:
            marks = [mark for mark in _GRAMMARS if _plain(cell, mark) is not None]
            if len(marks) == 1:
                return marks[0]
    return None


def first_doubtful(cells: Sequence[str]) -> int | None:
    """The first row like 1,234, whose mark may be decimal or may group thousands."""
    for row, cell in enumerate(cells):
        if ("." in cell or "," in cell) and _COULD_BE_GROUPED.fullmatch(_tidy(cell)):
            return row
    return None


def _read_in_bulk(cells: Sequence[str], mark: str) -> tuple[Floats, Sequence[str]] | None:
    """The usual column, in which float() can do nearly all the work; else None."""
    joined = "\n".join(cells)
    if "_" in joined or not joined.isascii() or (mark == "," and "." in joined):
        return None
    if any(chr(code) in joined for code in _RESPELLINGS[mark]):
        respelt = joined.translate(_RESPELLINGS[mark]).split("\n")
        if len(respelt) != len(cells):
            return None
        cells = respelt
    with suppress(ValueError):
        return np.fromiter(map(float, cells), np.float64, len(cells)), cells
    with suppress(ValueError):
        return np.array([float(cell or "nan") for cell in cells]), cells
    with suppress(ValueError):
        return np.array([np.nan if is_missing(cell) else float(cell) for cell in cells]), cells
    return None


def _why_not(cell: str, mark: str) -> str:
    if is_number(cell):
        return f"{quoted(cell)} is not a number with a decimal {MARK_NAMES[mark]}, as expected here"
    if cell.strip().startswith("#"):
        return f"{quoted(cell)} is a spreadsheet error: mend the formula or empty the cell"
    return f"{quoted(cell)} is not a number; --missing declares a code, --footer cuts notes"


def read_numbers(cells: Sequence[str], mark: str) -> tuple[Floats, Sequence[str]]:
    """The values, NaN where one is missing, and the cells in Python's spelling."""
    if bulk := _read_in_bulk(cells, mark):
        return bulk
    values = np.full(len(cells), np.nan)
    spelt = list(cells)
    for row, cell in enumerate(cells):
        if (plain := _plain(cell, mark)) is not None:
            values[row], spelt[row] = float(plain), plain
        elif not is_missing(cell):
            raise CellError(row, _why_not(cell, mark))
    return values, spelt


def choose_mark(
    cells: Sequence[str], elsewhere: str | None, separator: str, remark: Callable[[str], None]
) -> str:
    """The decimal mark of a column, given the one that is evident ``elsewhere`` in the file."""
    if mark := evident_mark(cells):
        return mark
    if (row := first_doubtful(cells)) is None:
        return "."
    shown = quoted(cells[row].strip())
    written = "," if "," in cells[row] else "."
    if written == elsewhere or (written == "." and separator != ";" and elsewhere is None):
        return written
    all_marked = all(written in cell or is_missing(cell) for cell in cells)
    if written == "." and separator == ",":
        return written
    if elsewhere is None and separator == ";":
        if written == "." and not all_marked:
            remark(f"{shown} is read with a decimal point; if it is thousands, give --decimal ,")
        return written
    if elsewhere is not None and not all_marked:
        remark(f"{shown} is read as thousands, as the file has decimal {MARK_NAMES[elsewhere]}s")
        return elsewhere
    raise CellError(
        row,
        f"{shown} is ambiguous: give --decimal {written} if the {MARK_NAMES[written]} is the "
        f"decimal mark, or --decimal {'.' if written == ',' else ','} if it groups thousands",
    )
