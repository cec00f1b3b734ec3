"""Reducing a failed case to a small one that fails in the same way."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .candidate import Candidate
from .case import Arguments, Case, response, without
from .families import home
from .families.family import ROW_ARGUMENTS, short
from .judge import WRONG_CURVE, WRONG_VALUES, Outcome, attempt

_SECONDS = 4.0
_MOST_TRIALS = 600
_BOUNDS = ("at", "lower", "upper")
_OPTIONS = (_BOUNDS, ("weights",), ("sigma",), ("huber", "scale"), ("first",), ("m",))


def _fewer_rows(arguments: Arguments, names: tuple[str, ...], count: int) -> Iterator[Arguments]:
    """Every other row, then all but a block of rows, from long blocks to single rows."""
    rows = np.arange(count)
    choices = [rows % 2 == 0] if count > 4 else []
    length = count // 2
    while length:
        choices += [rows // length != block for block in range(min(-(-count // length), 64))]
        length //= 2
    for keep in choices:
        yield arguments | {name: arguments[name][keep] for name in names if name in arguments}


def _simpler(method: str, arguments: Arguments) -> Iterator[Arguments]:
    for names in (*_OPTIONS, ("x",)) if method == "monotonic" else _OPTIONS:
        if names[0] in arguments:
            yield without(arguments, *names)
    for k in sorted({1, 2, 3, arguments.get("k", 0) - 1}):
        if 0 < k < arguments.get("k", 0):
            yield arguments | {"k": k}
    yield from _fewer_rows(arguments, ROW_ARGUMENTS, response(arguments).size)
    yield from _fewer_rows(arguments, _BOUNDS, len(arguments.get("at", ())))
    for digits in 1, 2, 3:
        for name, value in arguments.items():
            if isinstance(value, np.ndarray | float) and np.any(short(value, digits) != value):
                yield arguments | {name: short(value, digits)}


def _posed(method: str, original: Case, arguments: Arguments) -> Case | None:
    """The smaller problem with its own answer, and a tolerance no tighter than the original's."""
    if np.ptp(response(arguments)) == 0 < np.ptp(response(original.arguments)):
        return None  # Constant data would hide what went wrong.
    try:
        answer = home(method).reference(arguments)
    except (ValueError, RuntimeError):
        return None
    return replace(
        original,
        id=f"{original.id}/shrunk",
        evidence="computed",
        origin=answer.origin,
        arguments=arguments,
        expected=answer.fitted,
        tolerance=max(original.tolerance, answer.leeway),
        tolerance_reason=f"that of the case it was shrunk from: {original.tolerance_reason}",
        unique=answer.unique,
        objective=answer.objective,
        curve=answer.curve,
    )


def shrink(method: str, candidate: Candidate, failure: Outcome) -> Outcome:
    """The simplest failure of the same kind that a few seconds' search finds."""
    original, deadline = failure.case, time.monotonic() + _SECONDS
    # Staying well past the tolerance keeps the search from wandering to a marginal failure.
    least_error = min((failure.error or 0) / 2, 100 * original.tolerance)
    kind = failure.fault, failure.cause if failure.fault == WRONG_CURVE else None
    options = _simpler(method, original.arguments)
    for _ in range(_MOST_TRIALS):
        arguments = next(options, None)
        if arguments is None or time.monotonic() > deadline:
            break
        if (case := _posed(method, original, arguments)) is None:
            continue
        outcome = attempt(method, candidate, case)
        alike = (outcome.fault, outcome.cause) == kind
        if alike and (outcome.fault != WRONG_VALUES or (outcome.error or 0) >= least_error):
            failure, options = outcome, _simpler(method, arguments)
    return failure
