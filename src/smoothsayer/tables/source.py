"""What every stage of the reader shares: the user's options, the limits, and the messages."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

MAX_BYTES = 256_000_000
MAX_CELLS = 20_000_000
MAX_COLUMNS = 16_384
MAX_LINE = 1_000_000

_FIRST_ROWS = 1000
_FIRST_CHARACTERS = 300_000


class Row(NamedTuple):
    line: int  # Counted from 1.
    cells: list[str]  # A comment has none.
    text: str


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what the reader otherwise works out. Each has a flag of its name."""

    separator: str | None = None  # One character; a space stands for any run of blanks.
    decimal: str | None = None  # "." or ","
    encoding: str | None = None
    dates: str | None = None  # "day-first", "month-first", "none" or a strptime pattern
    header: bool | None = None
    skip: int = 0
    sheet: str | None = None
    footer: int = 0  # Lines at the end to leave out.
    missing: tuple[str, ...] = ()  # Numbers or words that stand for a missing value.
    row_names: bool = False  # The header has no name for the first column.


@dataclass(frozen=True)
class Source:
    """A file being read, and the way to tell its owner about it."""

    name: str
    options: ReadOptions
    listener: Callable[[str], None]

    def remark(self, text: str) -> None:
        self.listener(f"{self.name}: {text}")

    def error(self, cause: str, line: int | None = None) -> ValueError:
        place = self.name if line is None else f"{self.name}, line {line}"
        return ValueError(f"{place}: {cause}")

    def too_large(self, limit: str) -> ValueError:
        return self.error(f"too large: the limit is {limit}")


class CellError(ValueError):
    """A cell that cannot be read. The table adds the file, line and column."""

    def __init__(self, row: int, cause: str) -> None:
        super().__init__(cause)
        self.row = row


def first_rows(rows: Iterable[Row]) -> list[Row]:
    """Enough rows to show the layout of a file, with the comments among them."""
    first, count, size = [], 0, 0
    for row in rows:
        first.append(row)
        count, size = count + bool(row.cells), size + len(row.text)
        if count == _FIRST_ROWS or (size > _FIRST_CHARACTERS and count > 4):
            break
    return first


def filled_width(cells: Sequence[str]) -> int:
    """The number of cells, not counting empty ones at the end."""
    return next((place for place in range(len(cells), 0, -1) if cells[place - 1].strip()), 0)


def quoted(text: str) -> str:
    """Users' text for a message: short, and on one line."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(items: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def on_lines(lines: Sequence[int]) -> str:
    return f"line{'s' * (len(lines) > 1)} {listed(lines)}"
