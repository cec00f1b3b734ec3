"""A test case, and its arguments in the form that crosses a pipe."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from ..core.validation import Floats

Arguments = dict[str, Any]
Evidence = Literal["published", "recorded", "computed"]
HUGE = "huge"  # The family that a right program may be too slow for.


class Probe(NamedTuple):
    """A derivative of the curve at some points, which lie among the data or ``beyond`` them.

    A value may be ``gain`` times the case's tolerance from the expected one, plus any ``room``.
    """

    points: Floats
    nu: int | tuple[int, ...]
    beyond: bool
    expected: Floats
    gain: Floats
    room: Floats | float = 0.0


@dataclass(frozen=True, eq=False)
class Case:
    """The fields are those of the vector format, whose schema describes them."""

    id: str
    family: str
    evidence: Evidence
    origin: str
    arguments: Arguments
    expected: Floats
    tolerance: float
    tolerance_reason: str
    single_tolerance: float | None
    unique: bool | None
    objective: float | None
    curve: tuple[Probe, ...] = ()


def response(arguments: Arguments) -> Floats:
    values: Floats = arguments["z" if "z" in arguments else "y"]
    return values


def without(arguments: Arguments, *names: str) -> Arguments:
    return {name: value for name, value in arguments.items() if name not in names}


def as_lists(arguments: Arguments) -> Arguments:
    return {
        name: value.tolist() if isinstance(value, np.ndarray | np.generic) else value
        for name, value in arguments.items()
    }


def as_arrays(arguments: Arguments) -> Arguments:
    """New float arrays in place of lists and arrays."""
    return {
        name: np.array(value, dtype=float) if isinstance(value, list | np.ndarray) else value
        for name, value in arguments.items()
    }
