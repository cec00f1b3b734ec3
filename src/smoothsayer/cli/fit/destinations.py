"""Checks on the files that a fit will write, made before any work is done."""

import os
import re
import stat
import sys
from collections.abc import Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import TextIO

from ..problem import Problem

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


def saved_paths(path: str, problems: Sequence[Problem]) -> list[str]:
    """A file for each fit: if there are several, fit.json becomes fit-LABEL.json."""
    if not problems[0].prefix:
        return [path]
    stem, suffix = os.path.splitext(path)
    paths, used = [], set()
    for problem in problems:
        words = [problem.y.name] * problem.is_one_of_several_y + [*problem.group.values()]
        plain = "-".join(re.sub(r"[^\w.+-]+", "_", word)[:40] for word in words)
        names = (f"{plain}-{number}" if number > 1 else plain for number in count(1))
        # Some file systems take no notice of case.
        used.add((name := next(name for name in names if name.casefold() not in used)).casefold())
        paths.append(f"{stem}-{name}{suffix}")
    return paths


def check_destinations(inputs: Sequence[str], outputs: Sequence[tuple[str, str | None]]) -> None:
    """``outputs`` are pairs of an option and its file, if it was given."""
    if inputs.count("-") > 1:
        raise ValueError("only one file can come from standard input")
    read = {_identity(sys.stdin if path == "-" else path) for path in inputs} - {None}
    if _identity(sys.stdout) in read:
        raise ValueError("standard output goes to the input file: send it to another")
    written: dict[object, str] = {}
    if dict(outputs).get("--out") is None:
        written[_identity(sys.stdout)] = "standard output"
    for flag, path in outputs:
        if path is None:
            continue
        if _identity(path) in read:
            raise ValueError(f"{flag} is {path!r}: that would overwrite the input")
        if Path(path).is_dir() or path.endswith(os.sep):
            raise ValueError(f"{flag} is {path!r}: it must name a file, not a folder")
        if not Path(path).parent.is_dir():
            raise ValueError(f"{flag} is {path!r}: there is no folder {str(Path(path).parent)!r}")
        if flag == "--out" and Path(path).suffix.lower() in (".xlsx", ".xls"):
            raise ValueError(f"--out is {path!r}: the table is written as CSV, so name it .csv")
        if flag == "--plot":
            picture_format(path)
        if (file := _identity(path) or os.path.realpath(path)) in written:
            raise ValueError(f"{written[file]} and {flag} name the same file, {path!r}")
        written[file] = flag
