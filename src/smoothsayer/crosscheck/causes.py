"""Failures grouped by cause, with what sets their inputs apart from those that passed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .case import Arguments, response
from .judge import WRONG_VALUES, Outcome

_FAR = 1e3
_MOST_TRAITS = 3


def _scale_traits(name: str, values: Arguments) -> Iterator[str]:
    size, width = np.abs(values[name]).max(), np.ptp(values[name], axis=0).max()
    if 0 < size < 1 / _FAR:
        yield f"tiny {name}"
    if name in ("weights", "sigma"):
        if size > _FAR:
            yield f"huge {name}"
        if size > 30 * values[name].min():
            yield f"widely varying {name}"
    elif width > _FAR:
        yield f"huge {name}"
    if name in ("x", "y", "z") and size > _FAR * width > 0:
        yield f"a large offset in {name}"


def traits(arguments: Arguments) -> list[str]:
    """What may be said of an input, in words that follow "has"."""
    n = response(arguments).size
    found = [name for name in arguments if name not in ("y", "z", "k")]
    if "k" not in arguments and not arguments.keys() & {"lam", "s", "df"}:
        found.append("lam left to GCV")
    if "x" in arguments:
        x = np.reshape(arguments["x"], (n, -1))
        found += ["unsorted x"] * bool((np.diff(x[:, 0]) < 0).any())
        found += ["tied x"] * (len(np.unique(x, axis=0)) < n)
        found += [f"{x.shape[1]} coordinates"] * (x.shape[1] > 1)
    for name in "x", "y", "z", "weights", "sigma":
        found += _scale_traits(name, arguments) if name in arguments else ()
    found += [f"k above {k}" for k in (1, 2, 10) if arguments.get("k", 0) > k]
    return found + [f"over {rows} rows" for rows in (100, 1000, 2**16) if n > rows]


@dataclass(frozen=True)
class Cause:
    """``traits`` hold for all the ``failures``, and also for ``spared`` cases that passed."""

    text: str
    failures: tuple[Outcome, ...]
    traits: tuple[str, ...]
    spared: int

    @property
    def shares(self) -> list[float]:
        """The errors, as shares of the data's range, in rising order."""
        return sorted(each.share for each in self.failures if each.fault == WRONG_VALUES)

    @property
    def passing_tolerance(self) -> float:
        """The power of ten under which all would pass."""
        return float(10.0 ** math.ceil(math.log10(min(max(self.shares[-1], 1e-300), 1))))


def _cause(text: str, failures: list[Outcome], passed: list[list[str]]) -> Cause:
    first, *rest = (traits(each.case.arguments) for each in failures)
    shared = [trait for trait in first if all(trait in other for other in rest)]
    chosen: list[str] = []
    while shared and len(chosen) < _MOST_TRAITS:
        rarest = min(shared, key=lambda trait: sum(trait in each for each in passed))
        left = [each for each in passed if rarest in each]
        if len(left) >= 0.7 * len(passed):
            break
        chosen, passed = [*chosen, rarest], left
    return Cause(text, tuple(failures), tuple(chosen), len(passed))


def causes(outcomes: Sequence[Outcome]) -> list[Cause]:
    """The commonest first."""
    groups: dict[str, list[Outcome]] = {}
    for each in outcomes:
        if each.status == "failed":
            groups.setdefault(each.cause or each.detail, []).append(each)
    passed = [
        traits(each.case.arguments) for each in outcomes if groups and each.status == "passed"
    ]
    found = [_cause(text, failures, passed) for text, failures in groups.items()]
    return sorted(found, key=lambda cause: -len(cause.failures))
