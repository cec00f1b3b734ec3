"""Dates and times as people and programs spell them."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._validation import Floats
from .numerals import is_missing
from .source import CellError, quoted

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {"sept": "9"} | {
    spelling: str(number)
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3])
}
_NAME = rf"(?P<month>{'|'.join(_MONTHS)})\.?"
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    r" ?(?P<half>[ap]m)?"
)
_TIME = rf"(?:(?:T|,? +){_CLOCK} ?(?P<zone>Z|UTC|GMT|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?"
_FORMS = [
    re.compile(form, re.ASCII | re.IGNORECASE)
    for form in (
        rf"(?P<year>\d{{4}})(?P<by>[-/.])(?P<month>\d\d?)(?P=by)(?P<day>\d\d?){_TIME}",
        rf"(?P<a>\d\d?)(?P<by>[-/.])(?P<b>\d\d?)(?P=by)(?P<year>\d{{4}}|\d\d){_TIME}",
        rf"(?P<day>\d\d?)\.?[- ]?{_NAME}[- ]?(?P<year>\d{{4}}|\d\d){_TIME}",
        rf"{_NAME} (?P<day>\d\d?),? (?P<year>\d{{4}}){_TIME}",
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)",
        r"(?P<month>\d\d?)/(?P<year>\d{4})",
        rf"{_NAME}[- ](?P<year>\d{{4}})",
        r"(?P<year>\d{4})[- ]?Q(?P<quarter>[1-4])",
        _CLOCK,
    )
]
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?)?", re.ASCII)
_DIGITS_AS_ZERO = str.maketrans("123456789", "0" * 9)
_PACKED_YEARS = 1583, 2199
_NANOSECOND_YEARS = "1678", "2261"


def _match(cell: str) -> re.Match[str] | None:
    text = " ".join(cell.split())
    for form in _FORMS:
        if match := form.fullmatch(text):
            return match
    return None


def is_date(cell: str) -> bool:
    return _match(cell) is not None


def _day_comes_first(cells: Sequence[str], row: int) -> bool:
    """Settle 01/02/2024, first met in ``row``, by a day past the twelfth in the column."""
    for cell in cells[row:]:
        if (match := _match(cell)) and "a" in match.re.groupindex:
            if int(match["b"]) > 12:
                return False
            if int(match["a"]) > 12 or match["by"] == ".":
                return True
    cause = "is ambiguous: give --dates day-first or --dates month-first"
    raise CellError(row, f"{quoted(cells[row])} {cause}")


def _iso_time(parts: dict[str, Any]) -> str:
    hour = int(parts["hour"])
    if parts["half"] and hour <= 12:
        hour = hour % 12 + 12 * (parts["half"].lower() == "pm")
    fraction = f".{parts['fraction']}" if parts["fraction"] else ""
    return f"T{hour:02}:{parts['minute']}:{parts['second'] or '00'}{fraction}"


def _iso(parts: dict[str, Any]) -> str:
    month = str(3 * int(parts["quarter"]) - 2) if "quarter" in parts else parts.get("month", "1")
    month = _MONTHS.get(month.lower(), month)
    date = f"{parts.get('year', '1970')}-{month:0>2}-{parts.get('day', '1'):0>2}"
    return date + _iso_time(parts) if parts.get("hour") else date


def _minutes_east(zone: str) -> int:
    digits = zone[1:].replace(":", "")
    if not digits.isdigit():
        return 0
    return (60 * int(digits[:2]) + int(digits[2:] or 0)) * (-1 if zone[0] == "-" else 1)


def _from_iso(texts: Sequence[str], cells: Sequence[str]) -> NDArray[Any]:
    try:
        times = np.array(texts, dtype="datetime64")
    except ValueError:
        for row, text in enumerate(texts):
            try:
                np.datetime64(text)
            except ValueError:
                raise CellError(row, f"{quoted(cells[row])} is not in the calendar") from None
        raise
    if times.dtype == "datetime64[ns]":
        for row, text in enumerate(texts):
            if text != "NaT" and not _NANOSECOND_YEARS[0] <= text[:4] <= _NANOSECOND_YEARS[1]:
                cause = "is outside the years that times with nanoseconds can span"
                raise CellError(row, f"{quoted(cells[row])} {cause}")
    return times


def _kind(parts: dict[str, Any]) -> str:
    if "year" not in parts:
        return "a time without a date"
    return f"a date {'with' if parts.get('zone') else 'without'} a time zone"


def _read_any_form(cells: Sequence[str], day_first: bool | None) -> NDArray[Any]:
    texts = ["NaT"] * len(cells)
    offsets = np.zeros(len(cells), dtype=np.int64)
    first: dict[str, Any] = {}
    for row, cell in enumerate(cells):
        if not (match := _match(cell)):
            if is_missing(cell):
                continue
            raise CellError(row, f"{quoted(cell)} is not a date, as others in its column are")
        parts = match.groupdict()
        first = first or parts
        if _kind(parts) != _kind(first):
            raise CellError(
                row, f"{quoted(cell)} is {_kind(parts)}, unlike the first in its column"
            )
        if len(parts.get("year", "")) == 2:
            cause = "has a year of two digits: give its pattern, such as --dates %d/%m/%y"
            raise CellError(row, f"{quoted(cell)} {cause}")
        if "a" in parts:
            day_first = _day_comes_first(cells, row) if day_first is None else day_first
            parts["day"], parts["month"] = match.group(*("ab" if day_first else "ba"))
        texts[row] = _iso(parts)
        if parts.get("zone"):
            offsets[row] = _minutes_east(parts["zone"])
    times = _from_iso(texts, cells)
    if offsets.any():
        times = times - offsets.astype("timedelta64[m]")
    return times if "year" in first else times - np.datetime64("1970-01-01")


def _read_by_pattern(cells: Sequence[str], pattern: str) -> NDArray[Any]:
    times = np.full(len(cells), "NaT", dtype="datetime64[us]")
    for row, cell in enumerate(cells):
        if not is_missing(cell):
            try:
                time = datetime.datetime.strptime(cell.strip(), pattern)
            except (ValueError, re.error):
                raise CellError(row, f"{quoted(cell)} does not fit --dates {pattern}") from None
            offset = np.timedelta64(time.utcoffset() or datetime.timedelta())
            times[row] = np.datetime64(time.replace(tzinfo=None)) - offset
    return times


def fits_pattern(cell: str, pattern: str | None) -> bool:
    """Whether ``pattern`` is a strptime pattern, and ``cell`` a date written in it."""
    if pattern and "%" in pattern:
        with suppress(CellError):
            return not np.isnat(_read_by_pattern([cell], pattern)[0])
    return False


def read_dates(cells: Sequence[str], rule: str | None) -> NDArray[Any]:
    """Dates in UTC, or times of day as durations, with NaT where one is missing."""
    if rule and "%" in rule:
        return _read_by_pattern(cells, rule)
    # A long column has few shapes, and if all are ISO 8601 NumPy can read it at once.
    shapes = set("\t".join(cells).translate(_DIGITS_AS_ZERO).split("\t"))
    if all(not shape or _ISO.fullmatch(shape) for shape in shapes):
        return _from_iso([cell or "NaT" for cell in cells], cells)
    return _read_any_form(cells, {"day-first": True, "month-first": False}.get(rule or ""))


def unpack_dates(values: Floats, *, named_as_dates: bool) -> NDArray[Any] | None:
    """Numbers such as 19580329 as dates, if every one of them is a date; else None.

    Other packings (195803, 195803291200, 19580329120000) count only in a column named as dates.
    """
    present = ~np.isnan(values)
    known = values[present]
    if not known.size or (known != np.rint(known)).any():
        return None
    for digits in (8, 6, 12, 14) if named_as_dates else (8,):
        unit = 10 ** (digits - 4)
        if _PACKED_YEARS[0] * unit <= known.min() and known.max() < (_PACKED_YEARS[1] + 1) * unit:
            break
    else:
        return None
    packed = known.astype(np.int64) * 10 ** (14 - digits) + (10**6 if digits == 6 else 0)
    month, day, hour, minute, second = (packed // 10**power % 100 for power in (8, 6, 4, 2, 0))
    months = (12 * (packed // 10**10 - 1970) + month - 1).astype("datetime64[M]")
    days = months + (day - 1).astype("timedelta64[D]")
    in_calendar = (month >= 1) & (month <= 12) & (days.astype(months.dtype) == months)
    valid = in_calendar & (hour < 24) & (minute < 60) & (second < 60)
    if not valid.all():
        if named_as_dates and digits == 8 and valid.mean() > 0.5:
            row = int(np.flatnonzero(present)[np.argmin(valid)])
            cause = "is not in the calendar; if the column is not dates, give --dates none"
            raise CellError(row, f"{values[row]:.0f} {cause}")
        return None
    times = np.full(len(values), "NaT", dtype="datetime64[D]" if digits <= 8 else "datetime64[s]")
    times[present] = days + (3600 * hour + 60 * minute + second).astype("timedelta64[s]")
    return times
