"""What cells and lines appear to hold, which is all that finding the shape of a table needs."""

import re
from collections.abc import Callable, Sequence
from enum import StrEnum
from functools import lru_cache
from itertools import groupby
from typing import Any

from .dates import fits_pattern, is_date
from .numerals import is_missing, is_number
from .source import ReadOptions

_SHAPE = str.maketrans("23456789", "11111111")
_NOTE = re.compile(r"\d\d?[.)] [^\W\d]{2}|[^\W\d][\w ]*: ")
_WORD = re.compile(r"[^\W\d]{2}")


class Kind(StrEnum):
    MISSING = "missing"
    VALUE = "a number or a date"
    TEXT = "text"


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    if is_missing(shape):
        return Kind.MISSING
    return Kind.VALUE if is_number(shape) or is_date(shape) else Kind.TEXT


def kind_of(cell: str, options: ReadOptions) -> Kind:
    if (kind := _kind_of_shape(cell[:1200].translate(_SHAPE))) is not Kind.TEXT:
        return kind
    if cell.strip() in options.missing:
        return Kind.MISSING
    return Kind.VALUE if fits_pattern(cell, options.dates) else kind


def _is_wordless(line: str) -> bool:
    return not _WORD.search(line)


def _separators(line: str) -> object:
    """What rows that start with a number have in common, and numbered notes have not."""
    counts = [line.count(separator) for separator in "\t;|,"]
    return re.match(r"\W*\d", line) and (counts if any(counts) else len(line.split()))


def _longest_run(lines: Sequence[str], among: list[int], form: Callable[[str], Any]) -> list[int]:
    runs = [list(run) for has_form, run in groupby(among, lambda i: form(lines[i])) if has_form]
    return max(reversed(runs), key=len, default=[])


def typical(lines: Sequence[str]) -> Sequence[int]:
    """Some of the lines that are surely data, however much text stands above and below them."""
    found = [index for index, line in enumerate(lines) if re.search(r"\d", line)]
    found = [i for i in found if not _NOTE.match(lines[i])] or found or list(range(len(lines)))
    wordless, alike = (_longest_run(lines, found, form) for form in (_is_wordless, _separators))
    ends_the_file = len(wordless) > 1 and wordless[-1] in found[-5:]
    if (ends_the_file or len(wordless) >= 5) and 4 * len(wordless) >= len(alike):
        found = wordless
    elif len(alike) >= 5:
        found = alike
    return found[len(found) // 2 :: 1 + len(found) // 100]
