"""Other problems that a failed answer may solve: the usual slips, and other conventions for lam."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..certificates._certify import examiner
from ..certificates._column import Column
from ..core.validation import Floats
from .case import Arguments, response, without
from .families.family import rearranged
from .judge import Outcome

_SAME_RATIO = 2e-3


@dataclass(frozen=True)
class Slip:
    """``solved(arguments)`` is the problem that was solved instead, or raises ``KeyError``."""

    text: str
    solved: Callable[[Arguments], Arguments]


def _dropped(names: tuple[str, ...], arguments: Arguments) -> Arguments:
    if not arguments.keys() & set(names):
        raise KeyError(names[0])
    return without(arguments, *names)


def _ignores(*names: str) -> Slip:
    return Slip(f"ignores {' and '.join(names)}", partial(_dropped, names))


def _takes(text: str, name: str, change: Callable[[Floats], Floats | float]) -> Slip:
    return Slip(text, lambda arguments: arguments | {name: change(arguments[name])})


def _weights(arguments: Arguments) -> Floats:
    ones = np.ones(response(arguments).size)
    return np.asarray(arguments.get("weights", ones) / arguments.get("sigma", 1) ** 2)


def _sorted(arguments: Arguments) -> Arguments:
    x = np.reshape(arguments["x"], (response(arguments).size, -1))
    return rearranged(arguments, np.lexsort(x.T[::-1]))


def _without_bounds(arguments: Arguments) -> Arguments:
    return _dropped(("at", "lower", "upper"), arguments)


def _turned(arguments: Arguments) -> Arguments:
    first = "increasing" if arguments.get("first") == "decreasing" else "decreasing"
    return arguments | {"k": arguments["k"], "first": first}


USUAL = (
    *map(_ignores, ("weights", "sigma", "huber", "first", "standardize", "x")),
    Slip("ignores the bounds", _without_bounds),
    *map(_ignores, ("lower", "upper", "m", "derivative", "penalty_order")),
    Slip("leaves the fitted values in the order of x, not of the rows", _sorted),
    _takes("weighs by 1/sigma, not by 1/sigma^2", "sigma", np.sqrt),
    _takes("weighs by 1/sigma^4, not by 1/sigma^2", "sigma", np.square),
    _takes("weighs by sigma^2, not by 1/sigma^2", "sigma", np.reciprocal),
    _takes("squares the weights", "weights", np.square),
    _takes("takes the square roots of the weights", "weights", np.sqrt),
    _takes("divides by the weights", "weights", np.reciprocal),
    _takes("is optimal for k - 1 sections", "k", lambda k: k - 1),
    _takes("is optimal for k + 1 sections", "k", lambda k: k + 1),
    Slip("starts in the other direction", _turned),
    _takes("takes sign the other way round", "sign", lambda sign: -sign),
    _takes("takes scale as 1", "scale", lambda _: 1.0),
)

_FACTORS: dict[str, Callable[[Arguments], float]] = {
    "n": lambda arguments: response(arguments).size,
    "2": lambda arguments: 2,
    "(2 n)": lambda arguments: 2 * response(arguments).size,
    "mean(weights)": lambda arguments: _weights(arguments).mean(),
    "sum(weights)": lambda arguments: _weights(arguments).sum(),
    "range(x)^3": lambda arguments: np.ptp(arguments["x"]) ** 3,
    "(mean(weights) range(x)^3)": lambda a: _weights(a).mean() * np.ptp(a["x"]) ** 3,
    "range(x)": lambda arguments: np.ptp(arguments["x"]),
}


def _scales(name: str, text: str, factor: Callable[[Arguments], float], power: int = 1) -> Slip:
    return Slip(
        f"is optimal for {name}{text}",
        lambda arguments: arguments | {name: arguments[name] * float(factor(arguments)) ** power},
    )


def _conventions(name: str) -> Iterator[Slip]:
    for text, factor in _FACTORS.items():
        yield _scales(name, f"/{text}", factor, -1)
        yield _scales(name, f"*{text}", factor)
    yield _takes(f"is optimal for {name}^2", name, np.square)
    yield _takes(f"is optimal for sqrt({name})", name, np.sqrt)
    yield _takes(f"is optimal for 1/{name}", name, np.reciprocal)
    yield _takes(f"takes {name} for p, and is optimal for (1 - p)/p", name, lambda p: 1 / p - 1)


def inferred(method: str, failure: Outcome, slack: float) -> dict[str, float]:
    """The lam, and for a spline the s, that the certificate reads off the values."""
    assert failure.actual is not None
    column = Column(failure.actual, slack, np.zeros(failure.actual.size))
    free = without(failure.case.arguments, "lam", "s", "df")
    found = examiner(method).examine(column, free)
    if found.optimum is None or np.abs(found.optimum - failure.actual).max() > slack:
        return {}
    return {name: found.inferred[name] for name in ("lam", "s") if name in found.inferred}


def rescalings(name: str, arguments: Arguments, found: float) -> Iterator[Slip]:
    """The conventions that turn the given value of ``name`` into ``found``, and the bare ratio."""
    for slip in _conventions(name):
        if math.isclose(slip.solved(arguments)[name], found, rel_tol=_SAME_RATIO):
            yield slip
    ratio = found / arguments[name]
    yield _scales(name, f"*{ratio:.5g}", lambda _: ratio)
