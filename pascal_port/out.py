"""Module Out (B.5.4): what the Pascal program prints is collected in an optional `Trace`."""

from dataclasses import dataclass, field
from typing import NamedTuple

from .constyp import FnVect, WArr


class NewtonLine(NamedTuple):
    """One iteration of MShootSmooth. Iteration 0 is the start, with zeros for the changes."""

    nIter: int
    PenaLik: float
    RSS: float
    RelChg: FnVect
    QuotPL: float
    fncalls: float  # Evaluations of De2func for each interval, on average.
    noTolIncrem: int


class MinTabLine(NamedTuple):
    """One call of FuncWp."""

    Wp: WArr
    RSS: float
    PenaLik: float
    nIter: int
    Converged: bool
    best: bool


class BandwidthLine(NamedTuple):
    """One call of TryWp."""

    HH: float
    nWp: int


@dataclass
class Trace:
    """Pass one as ``trace=`` to follow a computation. Without it, nothing is recorded."""

    newton: list[NewtonLine] = field(default_factory=list)
    MinTab: list[MinTabLine] = field(default_factory=list)
    bandwidths: list[BandwidthLine] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)


def WriStrLn(trace: Trace | None, Str: str) -> None:
    if trace is not None:
        trace.messages.append(Str)
