"""Checks on the files that a fit will write, made before any work is done."""

import os
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import TextIO

PICTURE_FORMATS = "png", "svg", "pdf"


def _identity(file: str | TextIO) -> tuple[int, int] | None:
    """What all names of one regular file share, links and redirections included."""
    with suppress(OSError, ValueError, AttributeError):
        status = os.stat(file if isinstance(file, str) else file.fileno())
        if stat.S_ISREG(status.st_mode):
            return status.st_dev, status.st_ino
    return None


def picture_format(path: str) -> str:
    suffix = Path(path).suffix.lower().removeprefix(".") or PICTURE_FORMATS[0]
    if suffix not in PICTURE_FORMATS:
        raise ValueError(f"--plot is {path!r}: it must end in .{', .'.join(PICTURE_FORMATS)}")
    return suffix


def check_destinations(inputs: Sequence[str], out: str | None, plot: str | None) -> None:
    read = {_identity(sys.stdin if path == "-" else path) for path in inputs} - {None}
    if _identity(sys.stdout) in read:
        raise ValueError("standard output goes to the input file: send it to another")
    for flag, path in (("--out", out), ("--plot", plot)):
        if path is None:
            continue
        if _identity(path) in read:
            raise ValueError(f"{flag} is {path!r}: that would overwrite the input")
        if Path(path).is_dir() or path.endswith(os.sep):
            raise ValueError(f"{flag} is {path!r}: it must name a file, not a folder")
        if not Path(path).parent.is_dir():
            raise ValueError(f"{flag} is {path!r}: there is no folder {str(Path(path).parent)!r}")
    if out is not None and Path(out).suffix.lower() in (".xlsx", ".xls"):
        raise ValueError(f"--out is {out!r}: the table is written as CSV, so name it .csv")
    if plot is not None:
        picture_format(plot)
        if out is not None and os.path.realpath(out) == os.path.realpath(plot):
            raise ValueError("--out and --plot name the same file")
