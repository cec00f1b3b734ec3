"""The data files beside a claims file."""

import hashlib
import re
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...tables import ReadOptions, Table, read_table
from .entry import BadClaimError, Entry, Written, brief

_POSITIONS = ("x", "at")
_MOST_SKIPPED = 10**9


def _code(entry: Entry) -> str:
    return brief(entry.value) if type(entry.value) in (int, Written) else entry.text()


def _read_options(entry: Entry | None) -> ReadOptions:
    given = entry.table([option.name for option in fields(ReadOptions)]) if entry else {}
    defaults = vars(ReadOptions())
    options: dict[str, Any] = {}
    for name, option in given.items():
        if name == "header" or isinstance(defaults[name], bool):
            options[name] = option.flag()
        elif isinstance(defaults[name], int):
            options[name] = option.integer(0, _MOST_SKIPPED)
        elif isinstance(defaults[name], tuple):
            options[name] = tuple(map(_code, option.items()))
        elif name == "separator":
            if not isinstance(option.value, str) or not re.fullmatch(r'[^"\r\n]', option.value):
                raise option.unfit("one character")
            options[name] = option.value
        else:
            options[name] = option.choice((".", ",")) if name == "decimal" else option.text()
    return ReadOptions(**options)


@dataclass(frozen=True)
class Sheet:
    """A table, the rows of it that are in use, and what its reader remarked."""

    table: Table
    kept: NDArray[np.bool_]
    remarks: list[str]

    def column(self, entry: Entry, name: str) -> "np.ma.MaskedArray[Any, Any]":
        """The column or columns that ``entry`` names, for the argument ``name``."""
        if isinstance(entry.value, list):
            return np.ma.column_stack([self.column(item, "") for item in entry.items()])
        with entry.blamed():
            if name in _POSITIONS:
                return np.ma.asarray(self.table.abscissae(entry.text())[self.kept])
            values = self.table.numbers(entry.text(), infinite=True)[self.kept]
        return np.ma.MaskedArray(values, np.isnan(values))

    def whole_column(self, entry: Entry, name: str) -> NDArray[Any]:
        values = self.column(entry, name)
        if (gaps := np.argwhere(np.ma.getmaskarray(values))).size:
            column = entry.items()[gaps[0, -1] if values.ndim > 1 else 0].value
            place = self.table.place(int(np.flatnonzero(self.kept)[gaps[0, 0]]), column)
            raise entry.error(f"{place}: the value is missing")
        return np.asarray(values.data)

    def cells(self, entry: Entry) -> list[str]:
        """A column of numbers with the digits that it shows; "" where one is missing."""
        gaps = np.ma.getmaskarray(self.column(entry, ""))
        cells = np.array(self.table.plain(entry.text()), dtype=object)[self.kept]
        return ["" if gap else cell for cell, gap in zip(cells, gaps, strict=True)]


@dataclass(frozen=True)
class Folder:
    """The folder of a claims file. No claim may read outside it."""

    path: Path
    digests: dict[str, str] = field(default_factory=dict)  # SHA-256 by name, of the files read.
    _sheets: dict[tuple[Path, ReadOptions], Sheet] = field(default_factory=dict)

    def _locate(self, file: Entry) -> Path:
        with file.blamed():
            path = (self.path / file.text(1000)).resolve()
            if not path.is_relative_to(self.path.resolve()):
                cause = "is outside the folder of the claims file: put the data beside it"
            elif not path.is_file():
                cause = "is not a file" if path.exists() else "is not found beside the claims file"
            else:
                return path
        raise file.error(f"{brief(file.value)} {cause}")

    def open(self, file: Entry, reading: Entry | None) -> Sheet:
        path, options = self._locate(file), _read_options(reading)
        if (path, options) not in self._sheets:
            remarks: list[str] = []

            def remark(text: str) -> None:
                if (text := text.replace(str(path), path.name)) not in remarks:
                    remarks.append(text)

            with file.blamed():
                table = read_table(path, options, remark=remark)
                with path.open("rb") as stream:
                    digest = hashlib.file_digest(stream, "sha256").hexdigest()
            self.digests[path.relative_to(self.path.resolve()).as_posix()] = digest
            self._sheets[path, options] = Sheet(table, np.ones(len(table), bool), remarks)
        return self._sheets[path, options]


def with_reading_hint(error: BadClaimError) -> BadClaimError:
    """The reader's messages name flags of `smoothsayer fit`, which are keys here."""
    names = "|".join(option.name for option in fields(ReadOptions))
    if flag := re.search(rf"--({names})\b", str(error)):
        return BadClaimError(f"{error} (in a claims file: reading = {{ {flag[1]} = ... }})")
    return error
