"""What a cell appears to hold, which is all that finding the shape of a table needs to know."""

from collections.abc import Sequence
from enum import Enum
from typing import TypeVar

from .dates import fits_pattern, is_date
from .numerals import is_missing, is_number
from .source import ReadOptions

Row = TypeVar("Row")


class Kind(Enum):
    MISSING = "missing"
    VALUE = "a number or a date"
    TEXT = "text"


def kind_of(cell: str, options: ReadOptions) -> Kind:
    if is_missing(cell):
        return Kind.MISSING
    if is_number(cell) or is_date(cell) or fits_pattern(cell, options.dates):
        return Kind.VALUE
    return Kind.TEXT


def typical(rows: Sequence[Row]) -> Sequence[Row]:
    """Some rows from the later half, which is past any title."""
    return rows[len(rows) // 2 :: 1 + len(rows) // 100]
