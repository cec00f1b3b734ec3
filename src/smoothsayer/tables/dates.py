"""Dates and times as people and programs spell them."""

import datetime
import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.validation import Floats
from .numerals import is_missing, read_numbers
from .source import CellError, quoted

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {"sept": 9} | {
    spelling: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for spelling in (name, name[:3])
}
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})\.?"
_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<fraction>\d{1,9}))?)?"
    r" ?(?P<half>[ap]m)?"
)
_ZONE = r"(?P<zone>Z|UTC|GMT|[+-](?P<zone_hour>\d\d)(?::?(?P<zone_minute>\d\d))?)"
_TIME = rf"(?:(?:T|,? +){_CLOCK} ?{_ZONE}?)?"
_FORMS = [
    re.compile(rf" *(?:{form}) *", re.ASCII | re.IGNORECASE)
    for form in (
        rf"(?P<year>\d{{4}})(?P<by>[-/.])(?P<month>\d\d?)(?P=by)(?P<day>\d\d?){_TIME}",
        # Which of a and b is the day is settled for the whole column.
        rf"(?P<a>\d\d?)(?P<by>[-/.])(?P<b>\d\d?)(?P=by)(?P<year>\d{{4}}|\d\d){_TIME}",
        rf"(?P<day>\d\d?)\.?[- ]?{_NAME}[- ]?(?P<year>\d{{4}}|\d\d){_TIME}",
        rf"{_NAME} +(?P<day>\d\d?),? (?P<year>\d{{4}}){_TIME}",
        r"(?P<year>\d{4})[-/](?P<month>\d\d?)",
        r"(?P<month>\d\d?)/(?P<year>\d{4})",
        rf"{_NAME}[- ](?P<year>\d{{4}})",
        r"(?P<year>\d{4})[- ]?Q(?P<quarter>\d)",
        _CLOCK,
    )
]
_SHAPE = str.maketrans("123456789\t\n\xa0\u202f", "000000000    ")
_DAY_NAME = re.compile(r"day|doy|julian", re.IGNORECASE)
_LATE_DAY = re.compile(r"[1-3]\d\d")
_LONGEST = 80
_PACKED_YEARS = 1583, 2199
_NANOSECOND_YEARS = 1678, 2261
# What a field is where a form does not have it. A time of day is counted from NumPy's epoch.
_DEFAULTS = {"year": 1970, "month": 1, "day": 1, "hour": 0, "minute": 0, "second": 0}
_DEFAULTS |= {"nanosecond": 0, "east": 0, "a": -1, "b": -1}

Fields = dict[str, NDArray[np.int64]]


def _match(shape: str) -> re.Match[str] | None:
    for form in _FORMS if len(shape) <= _LONGEST else ():
        if match := form.fullmatch(shape):
            return match
    return None


def is_date(cell: str) -> bool:
    return _match(cell.translate(_SHAPE)) is not None


def _by_shape(cells: Sequence[str]) -> dict[str, list[int]]:
    """The rows of each way of writing, such as 00.00.0000. Even a long column has few."""
    shapes = "\r".join(cells).translate(_SHAPE).split("\r")
    if len(shapes) != len(cells):
        shapes = [cell.translate(_SHAPE) for cell in cells]
    rows = defaultdict(list)
    for row, shape in enumerate(shapes):
        rows[shape].append(row)
    return rows


def _fields(match: re.Match[str], cells: list[str]) -> dict[str, Any]:
    """The fields of ``cells``, which all have the shape that ``match`` took apart."""
    codes = np.array(cells).view(np.uint32).reshape(len(cells), -1)
    parts = {name: text for name, text in match.groupdict().items() if text}
    found: dict[str, Any] = {
        name: (codes[:, slice(*match.span(name))] - ord("0")) @ 10 ** np.arange(len(text))[::-1]
        for name, text in parts.items()
        if text.isdigit()
    }
    if "name" in parts:
        found["month"] = _MONTHS[parts["name"].lower()]
    if "quarter" in parts:
        found["month"] = 3 * found["quarter"] - 2
    if "half" in parts:
        on_the_dial = found["hour"] % 12 + 12 * (parts["half"].lower() == "pm")
        found["hour"] = np.where(found["hour"] <= 12, on_the_dial, found["hour"])
    if "fraction" in parts:
        found["nanosecond"] = found["fraction"] * 10 ** (9 - len(parts["fraction"]))
    if "zone_hour" in parts:
        minutes = 60 * found["zone_hour"] + found.get("zone_minute", 0)
        found["east"] = -minutes if parts["zone"].startswith("-") else minutes
    return {name: values for name, values in found.items() if name in _DEFAULTS}


def _kind(parts: dict[str, Any]) -> str:
    if "year" not in parts:
        return "a time without a date"
    return f"a date {'with' if parts.get('zone') else 'without'} a time zone"


def _settle_order(fields: Fields, cells: Sequence[str], day_first: bool | None) -> None:
    """Read 01/02/2024 by the first date in its column that can be read in only one way."""
    a, b = fields["a"], fields["b"]
    if not (unsettled := a >= 0).any():
        return
    row = int(np.argmax(unsettled))
    if day_first is None and (telling := (a > 12) | (b > 12)).any():
        day_first = bool(a[np.argmax(telling)] > 12)
    if day_first is None and "." not in cells[row].strip()[:3]:
        cause = "is ambiguous: give --dates day-first or --dates month-first"
        raise CellError(row, f"{quoted(cells[row])} {cause}")
    day, month = (b, a) if day_first is False else (a, b)
    fields["day"][unsettled], fields["month"][unsettled] = day[unsettled], month[unsettled]


def _in_seconds(fields: Fields) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The times that the fields spell, and whether each is in the calendar."""
    month, hour, minute, second = (fields[name] for name in ("month", "hour", "minute", "second"))
    months = (12 * (fields["year"] - 1970) + month - 1).astype("datetime64[M]")
    days = months + (fields["day"] - 1).astype("timedelta64[D]")
    valid = (month >= 1) & (month <= 12) & (days.astype(months.dtype) == months)
    valid &= (hour < 24) & (minute < 60) & (second < 60)
    return days + (3600 * hour + 60 * minute + second).astype("timedelta64[s]"), valid


def _refuse(bad: NDArray[np.bool_], cells: Sequence[str], cause: str) -> None:
    if bad.any():
        row = int(np.argmax(bad))
        raise CellError(row, f"{quoted(cells[row])} {cause}")


def _assemble(fields: Fields, cells: Sequence[str]) -> NDArray[Any]:
    """The times in UTC, in the coarsest unit that holds them all."""
    times, valid = _in_seconds(fields)
    _refuse(~valid | (np.abs(fields["east"]) >= 24 * 60), cells, "is not in the calendar")
    times -= fields["east"].astype("timedelta64[m]")
    nanoseconds = fields["nanosecond"]
    if (nanoseconds % 1000).any():
        outside = (fields["year"] < _NANOSECOND_YEARS[0]) | (fields["year"] > _NANOSECOND_YEARS[1])
        _refuse(outside, cells, "is outside the years that times with nanoseconds can span")
        return np.asarray(times + nanoseconds.astype("timedelta64[ns]"))
    if nanoseconds.any():
        return np.asarray(times + (nanoseconds // 1000).astype("timedelta64[us]"))
    days = times.astype("datetime64[D]")
    return days if (days == times).all() else times


def _read_any_form(cells: Sequence[str], day_first: bool | None) -> NDArray[Any]:
    fields = {name: np.full(len(cells), value, np.int64) for name, value in _DEFAULTS.items()}
    missing = np.zeros(len(cells), dtype=bool)
    first: dict[str, Any] = {}
    for shape, rows in _by_shape(cells).items():
        shown = quoted(cells[rows[0]])
        if is_missing(shape):
            missing[rows] = True
            continue
        if not (match := _match(shape)):
            raise CellError(rows[0], f"{shown} is not a date")
        parts = match.groupdict()
        first = first or parts
        if _kind(parts) != _kind(first):
            raise CellError(rows[0], f"{shown} is {_kind(parts)}, unlike the first in its column")
        if len(parts.get("year", "")) == 2:
            cause = "has a year of two digits: give its pattern, such as --dates %d/%m/%y"
            raise CellError(rows[0], f"{shown} {cause}")
        places = np.array(rows)
        for name, values in _fields(match, [cells[row] for row in rows]).items():
            fields[name][places] = values
    _settle_order(fields, cells, day_first)
    times = _assemble(fields, cells)
    times[missing] = "NaT"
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
    return _read_any_form(cells, {"day-first": True, "month-first": False}.get(rule or ""))


def join_dates(names: Sequence[str], parts: Sequence[Sequence[str]], rule: str | None) -> Any:
    """Dates from their columns: the year first, or a date and a time."""
    rows = [[cell.strip() for cell in row] for row in zip(*parts, strict=True)]
    rows = [[] if any(map(is_missing, row)) else row for row in rows]
    first = next(filter(None, rows), [""] * len(parts))
    if len(parts) == 2 and first[0].isdigit() and "%" not in (rule or ""):
        if _DAY_NAME.search(names[1]) or any(_LATE_DAY.match(row[1]) for row in rows if row):
            years = read_dates([f"{row[0]}-1" if row else "" for row in rows], rule)
            days = read_numbers([row[1] if row else "" for row in rows], ".")[0] - 1
            ticks = np.rint(86400 * np.nan_to_num(days).clip(-1, 366)).astype("m8[s]")
            outside = (years + ticks).astype("M8[Y]") != years
            _refuse(outside & ~np.isnat(years), parts[1], "is not a day of its year")
            return (years + ticks).astype("M8[s]" if (days % 1 > 0).any() else "M8[D]")
        if first[1].isdigit() and re.search("week|quarter|qtr", names[1], re.IGNORECASE):
            raise CellError(0, f"{quoted(names[1])} is neither a month nor a day of the year")
    if is_date(first[0]) or fits_pattern(first[0], rule) or len(parts) > 6:
        form = " ".join(["{}"] * len(parts))
    else:
        form = "".join(["{}", "-{}", "-{}", " {}", ":{:0>2}", ":{:0>2}"][: len(parts)])
        form += ":00" * (len(parts) == 4 and first[3].isdigit())
    return read_dates([form.format(*row) if row else "" for row in rows], rule)


def unpack_dates(values: Floats, *, named_as_dates: bool) -> NDArray[Any] | None:
    """Numbers such as 19580329 as dates, if every one of them is a date; else None.

    Other packings (195803, 195803291200, 19580329120000) count only in a column named as dates.
    """
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    for digits in (8, 6, 12, 14) if named_as_dates else (8,):
        unit = 10 ** (digits - 4)
        if _PACKED_YEARS[0] * unit <= low and high < (_PACKED_YEARS[1] + 1) * unit:
            break
    else:
        return None
    known = values[present := ~np.isnan(values)]
    if (known != np.rint(known)).any():
        return None
    packed = known.astype(np.int64) * 10 ** (14 - digits) + (10**6 if digits == 6 else 0)
    powers = {"month": 8, "day": 6, "hour": 4, "minute": 2, "second": 0}
    fields = {name: packed // 10**power % 100 for name, power in powers.items()}
    unpacked, valid = _in_seconds(fields | {"year": packed // 10**10})
    if not valid.all():
        if named_as_dates and digits == 8 and valid.mean() > 0.5:
            row = int(np.flatnonzero(present)[np.argmin(valid)])
            cause = "is not in the calendar; if the column is not dates, give --dates none"
            raise CellError(row, f"{values[row]:.0f} {cause}")
        return None
    times = np.full(len(values), "NaT", dtype="datetime64[D]" if digits <= 8 else "datetime64[s]")
    times[present] = unpacked
    return times
