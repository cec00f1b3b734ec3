"""What every stage of the reader shares: the user's options, the limits, and the messages."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

MAX_BYTES = 256_000_000
MAX_CELLS = 20_000_000
MAX_COLUMNS = 16_384
MAX_LINE = 1_000_000

# A line number, counted from 1, and the cells that start on that line.
Record = tuple[int, list[str]]


class Block(NamedTuple):
    """Whole rows of data on consecutive lines, with their cells in one list."""

    lines: range
    cells: list[str]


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


def quoted(text: str) -> str:
    """Users' text for a message: short, and on one line."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listed(items: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(str, items[:most]))
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def on_lines(lines: Sequence[int]) -> str:
    return f"line{'s' * (len(lines) > 1)} {listed(lines)}"
