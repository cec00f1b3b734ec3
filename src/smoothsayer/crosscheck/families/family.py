"""How cases are made: seeded draws, their tolerances, and the test of a fair GCV problem."""

import math
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import RandomState
from scipy.optimize import minimize_scalar

from ...certificates._column import ROUNDINGS, arithmetic_error
from ...core.validation import Floats
from ..case import Arguments, Case, Evidence, as_arrays, response

ROW_ARGUMENTS = ("x", "y", "z", "weights", "sigma")
_SINGLE_EPSILON = float(np.finfo(np.float32).eps)
_MOST_REDRAWS = 60


class UnfairError(ValueError):
    """Correct programs could disagree on this problem, so it is no test."""


@dataclass(frozen=True)
class Reference:
    """An independent solver's answer. ``leeway`` is how far a correct one may lie from it."""

    fitted: Floats
    objective: float | None
    unique: bool | None
    origin: str
    leeway: float = 0.0
    leeway_reason: str = ""


@dataclass(frozen=True)
class Tolerances:
    """Shares of the data's range."""

    double: float
    reason: str
    single: float | None

    def case(
        self, name: str, evidence: Evidence, arguments: Arguments, reference: Reference
    ) -> Case:
        """The case called ``name``, which is its family, a slash and a label."""
        arguments = as_arrays(arguments)
        y, leeway = response(arguments), reference.leeway
        reasons = (
            f"{self.double:g} of the data's range ({self.reason})",
            f"{ROUNDINGS} roundings of the largest value",
            reference.leeway_reason,
        )
        single = self.single and arithmetic_error(y, self.single, _SINGLE_EPSILON) + leeway
        return Case(
            name,
            name.partition("/")[0],
            evidence,
            reference.origin,
            arguments,
            reference.fitted,
            arithmetic_error(y, self.double) + leeway,
            ", plus ".join(filter(None, reasons)),
            single,
            reference.unique,
            reference.objective,
        )


@dataclass(frozen=True)
class Family:
    """``draw(random, setting)`` gives the arguments of one case for each of ``settings``."""

    name: str
    draw: Callable[[RandomState, Any], Arguments]
    settings: Sequence[Any]
    needs_double: bool = False

    def cases(
        self, reference: Callable[[Arguments], Reference], usual: Tolerances, seed: int
    ) -> Iterator[Case]:
        tolerances = replace(usual, single=None) if self.needs_double else usual
        for number, setting in enumerate(self.settings, 1):
            # NumPy promises never to change the stream of RandomState; Generator's may change.
            random = RandomState([seed, zlib.crc32(self.name.encode()), number])
            for _ in range(_MOST_REDRAWS):
                arguments = as_arrays(self.draw(random, setting))
                try:
                    answer = reference(arguments)
                except UnfairError:
                    continue
                yield tolerances.case(f"{self.name}/{number}", "computed", arguments, answer)
                break
            else:
                raise RuntimeError(f"seed {seed} gives no fair case {self.name}/{number}")


def short(values: Any, digits: int = 6) -> Any:
    """Rounded to significant digits, which hides the last bits in which maths libraries differ."""
    rounded = np.array([float(f"{value:.{digits}g}") for value in np.ravel(values)])
    return rounded.reshape(np.shape(values)) if np.ndim(values) else float(rounded[0])


def uneven(random: RandomState, n: int) -> Floats:
    """Ascending points from 0 to 1, whose gaps vary by a factor of ten."""
    x = np.append(0, np.cumsum(random.uniform(0.1, 1, n - 1)))
    return np.asarray((x / x[-1]).round(7))


def shuffled(random: RandomState, arguments: Arguments, extra: int = 0) -> Arguments:
    """The rows in random order, after adding ``extra`` rows that repeat an x with another y."""
    y = response(arguments)
    order = random.permutation(np.append(np.arange(y.size), random.randint(0, y.size, extra)))
    moved = {name: arguments[name][order] for name in ROW_ARGUMENTS if name in arguments}
    if extra:
        name = "z" if "z" in arguments else "y"
        moved[name] = short(moved[name] + random.normal(0, 0.03 * np.ptp(y), order.size))
    return arguments | moved


def by_gcv(
    score: Callable[[float], float], solve: Callable[[float], Floats], typical: float, origin: str
) -> Reference:
    """The fit at the least GCV score, if that is the only minimum: searches differ otherwise."""
    grid = math.log(typical) + np.linspace(-9, 5, 29) * math.log(10)
    scores = np.array([score(math.exp(point)) for point in grid])
    best = int(scores.argmin())
    noise = 1e-9 * scores[best]
    falls, rises = np.diff(scores[: best + 1]), np.diff(scores[best:])
    if min(scores[0], scores[-1]) <= 1.05 * scores[best] or max(*falls, *-rises) > noise:
        raise UnfairError("the GCV score has no single clear minimum")
    found = minimize_scalar(
        lambda point: score(math.exp(point)), bounds=grid[[best - 1, best + 1]], method="bounded"
    )
    lam = math.exp(found.x)
    fitted = solve(lam)
    return Reference(
        fitted,
        None,
        True,
        f"{origin}, at the only minimum of the GCV score, lam = {lam:.5g}",
        float(np.abs(solve(1.01 * lam) - fitted).max()),
        "the effect of 1% in lam, since the score is flat at its minimum",
    )
