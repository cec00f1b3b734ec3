"""Comparisons of printed with computed values, and the verdicts that follow from them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Verdict(StrEnum):
    """In rising order of concern: a claim takes the last verdict that any comparison has."""

    REPRODUCED = "reproduced"
    CONSISTENT = "consistent"
    ERRATUM = "erratum"
    NO_DATA = "no-data"
    DIFFERS = "differs"


AGREEING = (Verdict.REPRODUCED, Verdict.CONSISTENT)
MEANINGS = {
    Verdict.REPRODUCED: "equal to the digits printed",
    Verdict.CONSISTENT: "the exact input was never published; the print is in the range it leaves",
    Verdict.ERRATUM: "the print is wrong, and two independent routes give the right value",
    Verdict.NO_DATA: "the input or the printed result is lost",
    Verdict.DIFFERS: "we get something else and cannot say why",
}


def gravest(verdicts: Iterable[Verdict]) -> Verdict:
    return max(verdicts, key=list(Verdict).index)


@dataclass(frozen=True)
class Comparison:
    """One printed value or statement beside what we compute. Use the functions below."""

    label: str
    printed: str
    computed: str
    verdict: Verdict
    value: float | None = None  # At full precision, so that later runs can be compared.
    paraphrase: bool = False  # Whether ``printed`` is in our words, and not a transcription.


@dataclass(frozen=True)
class Drawing:
    """A redrawn figure. ``draw`` fills an empty figure, and runs only for an HTML report."""

    caption: str
    draw: Callable[["Figure"], object]
    size: tuple[float, float] = (7.5, 4.2)


@dataclass(frozen=True)
class Evidence:
    """What a claim's computation found.

    ``safeguards`` check our own computation against something other than the print. One that
    differs fails the run, so a claim on record as ``differs`` or ``no-data`` can still go red.
    ``remarks`` say how the comparisons were made, and ``notes`` what might explain a miss.
    """

    comparisons: Sequence[Comparison]
    remarks: Sequence[str] = ()
    drawings: Sequence[Drawing] = ()
    safeguards: Sequence[Comparison] = ()
    notes: Sequence[str] = ()

    @property
    def verdict(self) -> Verdict:
        return gravest(row.verdict for row in self.comparisons)


class Slip(NamedTuple):
    """The print that an erratum is about, and its correction. Any other wrong print differs."""

    printed: str
    corrected: str


def unless_failed(agrees: bool, verdict: Verdict = Verdict.REPRODUCED) -> Verdict:
    return verdict if agrees else Verdict.DIFFERS


def _last_place(printed: str) -> int:
    return int(Decimal(printed).as_tuple().exponent)


def rounds_to(printed: str, value: float) -> bool:
    """Whether ``value`` is within half a unit of the last digit printed.

    The margin of 1e-9 units lets a value that is halfway, but for rounding error, go either way.
    """
    if not math.isfinite(value):
        return False
    units = abs(Decimal(float(value)) - Decimal(printed)).scaleb(-_last_place(printed))
    return units <= Decimal("0.500000001")


def _shown(printed: str, value: float) -> str:
    """``value`` in the style of the print, with two more digits."""
    if "e" in printed.lower():
        return f"{value:.{len(Decimal(printed).as_tuple().digits) + 1}E}"
    return f"{value:z.{2 - _last_place(printed)}f}"


def to_digits(label: str, printed: str, value: float) -> Comparison:
    """A number, which must round to the print."""
    verdict = unless_failed(rounds_to(printed, value))
    return Comparison(label, printed, _shown(printed, value), verdict, float(value))


def exactly(label: str, printed: object, computed: object) -> Comparison:
    """Integers, fractions, or lists of them."""
    return Comparison(label, str(printed), str(computed), unless_failed(printed == computed))


def holds(
    label: str,
    statement: str,
    found: str,
    true: bool,
    *,
    value: float | None = None,
    sampled: bool = False,
) -> Comparison:
    """A statement in our words. One tried on our own random draws is at best consistent."""
    verdict = unless_failed(bool(true), Verdict.CONSISTENT if sampled else Verdict.REPRODUCED)
    number = None if value is None else float(value)
    return Comparison(label, statement, found, verdict, number, paraphrase=True)


def by_two_routes(
    label: str, printed: str, routes: tuple[float, float], erratum: Slip | None = None
) -> Comparison:
    """A number that two independent computations give. A known erratum needs them both."""

    def both_give(text: str) -> bool:
        return all(rounds_to(text, value) for value in routes)

    if both_give(printed):
        return to_digits(label, printed, routes[0])
    known = erratum is not None and printed == erratum.printed and both_give(erratum.corrected)
    shown = " and ".join(str(v) if isinstance(v, int) else _shown(printed, v) for v in routes)
    found = f"{shown} by two routes; the print is {float(printed) - routes[0]:+.3g} from that"
    verdict = unless_failed(known, Verdict.ERRATUM)
    return Comparison(label, printed, found, verdict, float(routes[0]))


def misstatement(
    label: str, statement: str, correction: str, *, print_holds: bool, routes: tuple[bool, bool]
) -> Comparison:
    """A sentence in our words, which is an erratum if it fails and two routes confirm the mend."""
    if print_holds:
        return holds(label, statement, "holds as printed", True)
    verdict = unless_failed(all(routes), Verdict.ERRATUM)
    return Comparison(label, statement, correction, verdict, paraphrase=True)


def lost(
    label: str, printed: str, computed: str = "not computable", *, paraphrase: bool = False
) -> Comparison:
    """A result whose input or printed value no longer exists."""
    return Comparison(label, printed, computed, Verdict.NO_DATA, paraphrase=paraphrase)
