"""Replaying the recordings of one program, and summing up how closely they are matched."""

import math
import statistics
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from ...storage.reference import recorded

Case = dict[str, Any]


class Gap(NamedTuple):
    """The relative difference between one output and its record, and how much is allowed."""

    output: str
    size: float
    tolerance: float = 0.0


@dataclass(frozen=True)
class Original:
    """The recordings of one program. ``files`` maps each to the function that replays a case."""

    engine: str
    program: str
    kind: Literal["original program", "repaired listing"]
    recording: str
    criterion: str
    files: Mapping[str, Callable[[Case], Iterator[Gap]]]
    is_slow: Callable[[Case], bool] = lambda case: False


class Replay(TypedDict):
    """What one run found. ``largest_difference`` is None if no number can say it."""

    engine: str
    program: str
    kind: str
    recording: str
    files: list[str]
    recorded: int
    replayed: int
    matched: int
    criterion: str
    largest_difference: float | None
    closeness: str
    missed: list[str]


def difference(found: ArrayLike, record: ArrayLike, scale: ArrayLike | None = None) -> float:
    """The largest difference over ``scale``, which by default is the record's largest entry.

    None in the record marks a place that the original left alone. A wrong shape or NaN is
    infinitely far off.
    """
    ours, theirs = np.array(found, dtype=float), np.array(record, dtype=float)
    known = ~np.isnan(theirs)
    if ours.shape != theirs.shape or not np.isfinite(ours[known]).all():
        return math.inf
    if scale is None:
        scale = np.abs(theirs[known]).max(initial=0)
    with np.errstate(over="ignore"):
        shares = np.abs(ours - theirs) / np.maximum(scale, np.finfo(float).tiny)
    return float(np.asarray(shares)[known].max(initial=0))


def judge(gaps: Callable[[Case], Iterator[Gap]], case: Case) -> tuple[float, str]:
    """The largest difference in one run, and why it misses; that is empty if it matches."""
    try:
        found = list(gaps(case))
        largest = max(gap.size for gap in found)
    except Exception as error:  # A broken engine misses its own runs and lets the others go on.
        return math.inf, f"raises {type(error).__name__}"
    faults = (
        f"{gap.output} differs" + (f" by {gap.size:.1e}" if math.isfinite(gap.size) else "")
        for gap in found
        if not gap.size <= gap.tolerance
    )
    return largest, ", ".join(faults)


def _bound(size: float) -> str:
    """Rounded up to one digit."""
    if size == 0:
        return "bit for bit"
    unit = 10.0 ** math.floor(math.log10(size))
    return f"within {math.ceil(size / unit) * unit:.0e}"


def _closeness(sizes: list[float]) -> str:
    if not max(sizes, default=math.inf) < 1:
        return "not close"
    every, half = _bound(max(sizes)), _bound(statistics.median_high(sizes))
    return every if every == half else f"{every}, half of them {half}"


def replay(original: Original, full: bool) -> Replay:
    on_record, sizes, missed = 0, [], []
    for file, gaps in original.files.items():
        for number, case in enumerate(recorded(file)["cases"], 1):
            on_record += 1
            if full or not original.is_slow(case):
                size, fault = judge(gaps, case)
                sizes.append(size)
                if fault:
                    name = case.get("name") or case.get("routine")
                    missed.append(f"{file}.json, run {number} ({name}): {fault}")
    largest = max(sizes, default=math.inf)
    return Replay(
        engine=original.engine,
        program=original.program,
        kind=original.kind,
        recording=original.recording,
        files=[f"{file}.json" for file in original.files],
        recorded=on_record,
        replayed=len(sizes),
        matched=len(sizes) - len(missed),
        criterion=original.criterion,
        largest_difference=largest if math.isfinite(largest) else None,
        closeness=_closeness(sizes),
        missed=missed,
    )
