"""What a certificate tells its reader: how far off the column is, and what would make it pass.

Every option that is named was tried, and the column passed under it.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.progress import report
from ._certificate import Certificate
from ._column import spread
from ._question import Question, examiner
from ._witness import roughly
from .rounding import DATA, as_numbers, places_shown

Options = dict[str, Any]
_Trial = tuple[Options, Certificate | None]
_MOST_TOLERANCES = 3
_REACH = 20  # Times a generous guess at what the rounding can do.


def _as_printed(question: Question) -> Options:
    """The rounding that the column shows, if more was claimed for it."""
    values, stated = question.values, question.column.rounding
    decimals, digits = places_shown(values), places_shown(values, significant=True)
    if decimals is None or digits is None or np.ptp(values) < 10.0**-decimals:
        return {}
    # Printed to significant digits, large values end in more zeros than chance would give them.
    by_digits = replace(question, options={"digits": digits}).column.rounding
    by_decimals = 0.5 * 10.0**-decimals
    distinct = np.unique(values, return_index=True)[1]
    zeros = np.log10(np.maximum(by_digits[distinct] / by_decimals, 1)).sum()
    if question.options.get("decimals") is None and zeros > 1.5:
        found, coarser = {"digits": digits, "decimals": None}, by_digits > 1.5 * stated
    else:
        found, coarser = {"decimals": decimals, "digits": None}, by_decimals > 1.5 * stated
    return question.changes(found) if coarser.any() else {}


def _data_as_printed(question: Question) -> Iterator[Options]:
    """The rounding that the data show: one count for all if that will do, or else one for each."""
    numbers = {name: as_numbers(name, value) for name, value in question.arguments.items()}
    columns = {
        name: values
        for name, values in numbers.items()
        if name in DATA and name != "at" and values is not None and np.unique(values).size > 1
    }
    for option, other in ("data_decimals", "data_digits"), ("data_digits", "data_decimals"):
        significant = option == "data_digits"
        shown = {
            name: count
            for name, values in columns.items()
            if (count := places_shown(values, significant=significant)) is not None
            # Whole numbers are mostly exact, but for the measurements themselves.
            and (name == question.response or places_shown(values) != 0)
        }
        if shown:
            yield {option: max(shown.values()), other: None}
        if len(set(shown.values())) > 1:
            yield {option: shown, other: None}


def _tolerances(question: Question, certificate: Certificate) -> Iterator[Options]:
    if certificate.distance:
        needed = max(certificate.distance - question.column.rounding.min(), 0)
        share = max(needed / (spread(question.y) or 1), 1.1 * question.tolerance, 1e-16)
        for _ in range(_MOST_TOLERANCES):
            unit = 10.0 ** (math.floor(math.log10(share)) - 1)
            yield {"tolerance": float(f"{math.ceil(share / unit) * unit:.2g}")}
            share *= 3


def _is_within_reach(question: Question, nearest: Certificate | None) -> bool:
    """Whether the rounding that ``question`` admits is worth a search for a witness."""
    if question.method == "monotonic" or nearest is None or nearest.optimum is None:
        return question.method == "monotonic"
    rough = roughly(question.column, question.arguments, question.rounded)
    return bool(np.abs(rough.misfit(nearest.optimum)).max() <= _REACH)


def _trials(question: Question, certificate: Certificate) -> Iterator[_Trial]:
    """Options and their outcomes, from the most innocent explanation to the least."""

    def trial(options: Options) -> _Trial:
        report("seeking an option under which the column passes")
        options = question.changes(options)
        try:
            return options, question.under(options).answer() if options else certificate
        except (RuntimeError, ValueError, ArithmeticError):
            return options, None

    def with_data(
        base: Options, nearest: Certificate | None, data: list[Options]
    ) -> Iterator[_Trial]:
        for each in data:
            if question.changes(each) and _is_within_reach(question.under(base | each), nearest):
                yield trial(base | each)

    printed, data = _as_printed(question), list(_data_as_printed(question))
    # Rounding that the caller declared is doubted only after everything else.
    likeliest = [] if question.rounded else data[:1]
    yield (as_printed := trial(printed))
    yield from with_data(*as_printed, likeliest)
    # No lam mends a shape that is plainly wrong, and Wp's search for one would be long.
    is_far = (certificate.distance or math.inf) > 0.1 * spread(question.y)
    is_misshapen = is_far and any(each.name == "shape" for each in certificate.violated)
    tried = [Options()]
    for changes in map(question.changes, examiner(question.method).ALTERNATIVES):
        if changes not in tried and not (is_misshapen and "lam" in changes):
            tried.append(changes)
            yield (changed := trial(printed | changes))
            yield from with_data(*changed, likeliest)
    yield from with_data(*as_printed, data[len(likeliest) :])
    yield from map(trial, _tolerances(question, certificate))


def _spelt(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{name!r}: {count}' for name, count in value.items())}}}"
    if isinstance(value, np.ndarray):
        return f"[{', '.join(map(_spelt, value.tolist()))}]"
    return (
        f"{value:.6g}"
        if isinstance(value, float)
        else repr(value)
        if isinstance(value, str)
        else str(value)
    )


def _recommendation(options: Options, other: Certificate) -> str:
    if not options:
        return "No option was found under which the values would pass."
    settings = [f"{name} = {_spelt(value)}" for name, value in options.items() if value is not None]
    found = {name: f"{name} = {_spelt(value)}" for name, value in other.inferred.items()}
    if options.keys() & {"lam", "s", "df"} and "lam" in found:
        settings.append(" or ".join(found[name] for name in ("lam", "s") if name in found))
    settings += [
        found[name] for name in ("k", "first", "scale") if name in options and name in found
    ]
    if options.keys() & {"n_inflections", "inflections", "sign"} and "inflections" in found:
        settings += [found[name] for name in ("inflections", "sign") if name in found]
    left_out = " and ".join(f"no {name}" for name in options)
    advice = f"would pass with {' and '.join(settings) or left_out}."
    for name, unit in ("decimals", "decimals"), ("digits", "significant digits"):
        if options.get(name) is not None:
            return f"The values seem to be printed to {options[name]} {unit}, and {advice}"
    return f"The values {advice}"


def _distance(question: Question, certificate: Certificate) -> str:
    if certificate.distance is None:
        return "No exact solution was found from which to measure how far off the values are."
    data = " to the data as printed" if question.rounded else ""
    data = data if certificate.witness is None else " to data that round to those given"
    return (
        f"The values are off by up to {certificate.distance:.3g}, in the data's units, from the "
        f"exact fit{data}."
    )


def _rounding(question: Question) -> list[str]:
    if all(question.options.get(name) is None for name in ("data_decimals", "data_digits")):
        return []
    exact = [name for name in question.arguments if name in DATA and name not in question.rounded]
    rest = f" Taken as exact: {', '.join(exact)}." if exact else ""
    return [f"Taken as rounded: {', '.join(question.rounded) or 'nothing'}.{rest}"]


def explained(question: Question, certificate: Certificate, advise: bool) -> Certificate:
    """With the remarks. Whichever matters most to the reader comes first or last."""
    remarks, options = [*_rounding(question), _distance(question, certificate)], Options()
    if certificate.holds:
        doubt = question.column.slack.max()
        if question.response in question.rounded:
            doubt += question.rounded[question.response].half.max()
        if doubt > 0.05 * np.ptp(question.y) > 0:
            coarse = "The values are so coarse, next to the data's range, that this shows little."
            remarks.insert(0, coarse)
    elif advise:
        passed = ((each, other) for each, other in _trials(question, certificate) if other)
        options, other = next(passed, ({}, certificate))
        about_print = options and options.keys() <= {"decimals", "digits"}
        remarks.insert(0 if about_print else len(remarks), _recommendation(options, other))
    return replace(
        certificate, remarks=(*certificate.remarks, *remarks), passes_with=options or None
    )
