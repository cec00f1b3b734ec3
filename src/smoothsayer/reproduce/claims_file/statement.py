"""One table of a claims file, checked and turned into a problem and its print."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...certificates.rounding import Interval, intervals
from ...conventions import CONVENTIONS
from .data_files import Folder, Sheet
from .entry import Entry, as_numeral, brief
from .printed import Cell, Series, read_printed
from .problem import METHODS, Method, Problem

_REQUIRED = "id", "method", "data", "printed"
_ROUNDING = "data_decimals", "data_digits"
_OPTIONAL = "where", "title", "remarks", "options", "smoothing", "pool_ties", "scale_x", *_ROUNDING
_MOST_ROUNDED_CELLS = 5000


@dataclass(frozen=True)
class Statement:
    problem: Problem
    printed: Sequence[Series]
    rounded: Mapping[str, Interval]
    remarks: Sequence[str]
    places: Mapping[str, Entry]  # Where each argument was given.
    whole: Entry

    def culprit(self, error: Exception) -> Entry:
        """The key of the first argument that a fit's refusal names."""
        words = (word.rstrip(".") for word in re.findall(r"[\w.-]+", str(error)[:1000]))
        return next((self.places[w] for w in words if w in self.places), self.whole.child("method"))


def read_keys(entry: Entry) -> dict[str, Entry]:
    return entry.table([*_REQUIRED, *_OPTIONAL], _REQUIRED)


def _inline(value: Any) -> Any:
    """Data may be quoted, as prints are."""
    if isinstance(value, list):
        return list(map(_inline, value))
    return float(numeral) if isinstance(value, str) and (numeral := as_numeral(value)) else value


def _names_columns(entry: Entry) -> bool:
    items = entry.value if isinstance(entry.value, list) else [entry.value]
    return bool(items) and all(isinstance(item, str) for item in items)


def _data_keys(entry: Entry, method: Method) -> dict[str, Entry]:
    keys = entry.table(list(dict.fromkeys([*method.parameters, "y", "file", "reading"])))
    if "y" in keys and method.response != "y":
        if method.response in keys:
            raise keys["y"].error('the coordinates go together, as in x = ["east", "north"]')
        keys[method.response] = keys.pop("y")
    if "reading" in keys and "file" not in keys:
        raise keys["reading"].error("it needs a file beside it")
    return keys


def _complete_rows(sheet: Sheet, columns: Mapping[str, Entry], method: Method) -> Sheet:
    """Leave out the rows that lack a position or a response, as `smoothsayer fit` does."""
    kept = sheet.kept.copy()
    for name in sorted({"x", method.response} & set(columns)):
        gaps = np.ma.getmaskarray(sheet.column(columns[name], name))
        kept &= ~gaps.reshape(len(kept), -1).any(axis=1)
        if not kept.any():
            raise columns[name].error("no row of the file has both a position and a response")
    return replace(sheet, kept=kept)


def _option_keys(entry: Entry, method: Method) -> dict[str, Entry]:
    if method.convention and isinstance(entry.value, dict):
        for name in entry.value.keys() - method.parameters.keys():
            if known := [each for each in CONVENTIONS if name in each.split(".")]:
                choices = " or ".join(f"smoothing = {{ {each} = ... }}" for each in known)
                raise entry.child(name).error(f"unknown key; did you mean lam, or {choices}?")
    return entry.table(method.parameters)


def _check_kind(entry: Entry, default: Any) -> None:
    """Python would take true for 1, and any text for true."""
    if isinstance(default, bool):
        entry.flag()
    elif isinstance(entry.value, bool | dict):
        raise entry.unfit("a number, an array or text")


def _smoothing(entry: Entry, method: Method) -> tuple[str, float, float]:
    """The convention, the value, and half its last digit if it is quoted as rounded."""
    if not method.convention:
        raise entry.error("only spline and thin-plate have conventions: use options")
    given = entry.table(CONVENTIONS)
    if len(given) != 1:
        raise entry.unfit("one convention and its value, such as { r.spar = 0.7 }")
    [(convention, setting)] = given.items()
    if isinstance(setting.value, str) and (numeral := as_numeral(setting.value)):
        return convention, float(numeral), Cell("", numeral).unit / 2
    if isinstance(setting.value, bool) or not isinstance(setting.value, int | float):
        raise setting.unfit("a number")
    with setting.blamed():
        return convention, float(setting.value), 0.0


def _rounded(
    keys: Mapping[str, Entry], arguments: Mapping[str, Any], data: Sequence[str]
) -> dict[str, Interval]:
    """A single count covers the data alone. An option is rounded only if it is named."""
    given = [keys[key] for key in _ROUNDING if key in keys]
    if not given:
        return {}
    named = {name for entry in given if isinstance(entry.value, dict) for name in entry.value}
    covered = {name: value for name, value in arguments.items() if name in {*data, *named}}
    with given[0].blamed():
        found = intervals(covered, *(keys[key].value if key in keys else None for key in _ROUNDING))
    if not found:
        raise given[0].error(f"it is {brief(given[0].value)}, which fits none of the data")
    return found


def read_statement(entry: Entry, folder: Folder) -> Statement:
    keys = read_keys(entry)
    method = METHODS[keys["method"].choice(METHODS)]
    data = _data_keys(keys["data"], method)
    sheet = folder.open(data.pop("file"), data.pop("reading", None)) if "file" in data else None
    options = _option_keys(keys["options"], method) if "options" in keys else {}
    for name in options.keys() & data.keys():
        raise options[name].error("it is given in data too")
    places = data | options
    for name, parameter in method.parameters.items():
        if name in places:
            _check_kind(places[name], parameter.default)
        elif parameter.default is parameter.empty:
            home = keys["data"] if name in ("x", method.response) else entry.child("options")
            raise home.child(name).error("it is missing")

    arguments = {name: _inline(item.value) for name, item in data.items()}
    arguments |= {name: item.value for name, item in options.items()}
    remarks = [item.text() for item in keys["remarks"].items()] if "remarks" in keys else []
    if sheet:
        columns = {name: item for name, item in data.items() if _names_columns(item)}
        sheet = _complete_rows(sheet, columns, method)
        arguments |= {name: sheet.whole_column(item, name) for name, item in columns.items()}
        if left_out := np.count_nonzero(~sheet.kept):
            remarks.append(f"{left_out} row(s) of the data lack a value, and are left out.")
    for name in sorted({"x", method.response} & set(data)):
        if isinstance(arguments[name], str):
            raise data[name].error("it names a column, but data has no file")
        if not isinstance(arguments[name], list | np.ndarray) or not len(arguments[name]):
            raise data[name].unfit("an array of values, or the name of a column")
    response = arguments[method.response]
    if isinstance(response, list | np.ndarray) and any(
        isinstance(row, list | np.ndarray) for row in response[:1]
    ):
        raise places[method.response].error("it holds several series: give each its own claim")

    rounded = _rounded(keys, arguments, list(data))
    convention = None
    if "smoothing" in keys:
        if "lam" in places:
            raise places["lam"].error("smoothing is given too: give one")
        convention, value, half = _smoothing(keys["smoothing"], method)
        arguments["lam"] = value
        places |= dict.fromkeys(["lam", convention], keys["smoothing"])
        if half:
            scale = CONVENTIONS[convention].scale
            ends = np.clip([value - half, value + half], scale.least, scale.most)
            rounded["lam"] = Interval(*map(np.asarray, ends))
    if "scale_x" in keys:
        keys["scale_x"].choice(["range"])
        if method is not METHODS["thin-plate"]:
            raise keys["scale_x"].error("it is for the method thin-plate only")
    pool_ties = "pool_ties" in keys and keys["pool_ties"].flag()
    places |= {name: keys[name] for name in ["pool_ties"] if name in keys}
    problem = Problem(method, arguments, convention, pool_ties, "scale_x" in keys)

    printed = read_printed(keys["printed"], problem, sheet, folder)
    if rounded and sum(series.texts.size for series in printed) > _MOST_ROUNDED_CELLS:
        limit = f"with rounded data the limit is {_MOST_ROUNDED_CELLS:,} values"
        raise keys["printed"].error(f"it is too long: {limit}")
    return Statement(
        problem, printed, rounded, [*remarks, *(sheet.remarks if sheet else ())], places, entry
    )
