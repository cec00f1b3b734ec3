"""How cases are made: seeded draws, and their tolerances."""

import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import RandomState

from ...certificates._column import ROUNDINGS, arithmetic_error
from ...core.validation import Floats, Indices
from ..case import Arguments, Case, Evidence, Probe, as_arrays, response

ROW_ARGUMENTS = ("x", "y", "z", "weights", "sigma")
_SINGLE_EPSILON = float(np.finfo(np.float32).eps)
_MOST_ROWS_DRAWN = 5000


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
    curve: tuple[Probe, ...] = ()


@dataclass(frozen=True)
class Solved:
    """A draw that knows its own answer."""

    arguments: Arguments
    answer: Reference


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
            reference.curve,
        )


@dataclass(frozen=True)
class Family:
    """``draw(random, setting)`` gives the arguments of one case for each of ``settings``.

    A setting is left out if the seed gives no fair draw for it, which the default seed always does.
    """

    name: str
    draw: Callable[[RandomState, Any], Arguments | Solved]
    settings: Sequence[Any]
    needs_double: bool = False

    def cases(
        self, reference: Callable[[Arguments], Reference], usual: Tolerances, seed: int
    ) -> Iterator[Case]:
        tolerances = replace(usual, single=None) if self.needs_double else usual
        for number, setting in enumerate(self.settings, 1):
            # NumPy promises never to change the stream of RandomState; Generator's may change.
            random = RandomState([seed, zlib.crc32(self.name.encode()), number])
            if (drawn := self._fair_draw(random, setting, reference)) is not None:
                name = f"{self.name}/{number}"
                yield tolerances.case(name, "computed", drawn.arguments, drawn.answer)

    def _fair_draw(
        self, random: RandomState, setting: Any, reference: Callable[[Arguments], Reference]
    ) -> Solved | None:
        rows = 0
        while rows < _MOST_ROWS_DRAWN:
            rows += 40  # What a draw costs, however short.
            with suppress(UnfairError):
                drawn = self.draw(random, setting)
                if isinstance(drawn, Solved):
                    return drawn
                rows += len(response(drawn))
                return Solved(drawn, reference(as_arrays(drawn)))
        return None


def short(values: Any, digits: int = 6) -> Any:
    """Rounded to significant digits, which hides the last bits in which maths libraries differ."""
    rounded = np.array([float(f"{value:.{digits}g}") for value in np.ravel(values)])
    return rounded.reshape(np.shape(values)) if np.ndim(values) else float(rounded[0])


def uneven(random: RandomState, n: int) -> Floats:
    """Ascending points from 0 to 1, whose gaps vary by a factor of ten."""
    x = np.append(0, np.cumsum(random.uniform(0.1, 1, n - 1)))
    return np.asarray((x / x[-1]).round(7))


def rearranged(arguments: Arguments, rows: Indices) -> Arguments:
    return arguments | {name: arguments[name][rows] for name in ROW_ARGUMENTS if name in arguments}


def shuffled(random: RandomState, arguments: Arguments, extra: int = 0) -> Arguments:
    """The rows in random order, after adding ``extra`` rows that repeat an x with another y."""
    y = response(arguments)
    order = random.permutation(np.append(np.arange(y.size), random.randint(0, y.size, extra)))
    moved = rearranged(arguments, order)
    if extra:
        name = "z" if "z" in arguments else "y"
        moved[name] = short(moved[name] + random.normal(0, 0.03 * np.ptp(y), order.size))
    return moved
