"""The result of a cross-check: counts and digits per family, and the failures in full."""

import hashlib
import json
import os
import statistics
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np

from ..storage.atomic import write_text
from .case import as_lists
from .causes import Cause, causes
from .explain import INACCURATE
from .judge import WRONG_VALUES, Outcome, Status
from .vectors import case_as_json, vectors_text

FORMAT_VERSION = 1
# An isotonic regression, which is the case k = 1, should conform, and a few tiny cases should not.
LEAST_COVERAGE = 0.125
NEEDS_DOUBLE = "the case needs double precision"
_STATUSES: tuple[Status, ...] = get_args(Status)
_MOST_ROWS = 16
_MOST_CAUSES = 8


def _counts(outcomes: Sequence[Outcome]) -> dict[str, int]:
    return {status: sum(each.status == status for each in outcomes) for status in _STATUSES}


def _family(name: str, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    digits = [each.digits for each in outcomes if each.digits is not None]
    return {
        "name": name,
        "cases": len(outcomes),
        **_counts(outcomes),
        "least_digits": round(min(digits), 1) if digits else None,
        "median_digits": round(statistics.median(digits), 1) if digits else None,
    }


def without_home(text: str) -> str:
    """Reports get passed around, and commands and tracebacks carry paths."""
    home = os.path.expanduser("~").rstrip(os.sep)
    return text.replace(home + os.sep, "~" + os.sep) if home else text


def _verdict(outcome: Outcome) -> dict[str, Any]:
    return {
        "id": outcome.case.id,
        "family": outcome.case.family,
        "status": outcome.status,
        "fault": outcome.fault,
        "detail": without_home(outcome.detail),
        "cause": outcome.cause and without_home(outcome.cause),
        "curve_judged": outcome.curve,
        "error": outcome.error,
        "tolerance": outcome.case.tolerance,
    }


def _cause_lines(cause: Cause) -> Iterator[str]:
    count = len(cause.failures)
    yield f"{count:5} failed: the candidate {cause.text}"
    if shares := cause.shares:
        span = " to ".join(dict.fromkeys(f"{share:.1g}" for share in (shares[0], shares[-1])))
        advice = f"; --tolerance {cause.passing_tolerance:g} would pass" * (
            cause.text == INACCURATE
        )
        yield f"        off by {span} of the data's range{advice}"
    if cause.traits and count > 1:
        spared = f"{cause.spared} such passed" if cause.spared else "no such case passed"
        yield f"        all have {' and '.join(cause.traits)}; {spared}"
    names = [failure.case.id for failure in cause.failures]
    yield f"        in {', '.join(names[:4])}{', ...' * (count > 4)}"


def _failure_lines(outcome: Outcome) -> Iterator[str]:
    case = outcome.case
    count = case.expected.size
    yield f"{case.id} ({count} row{'s' * (count != 1)}): {outcome.fault}"
    yield f"  The candidate {outcome.detail}."
    for name, value in as_lists(case.arguments).items():
        long = isinstance(value, list) and len(value) > _MOST_ROWS
        yield f"  {name} = " + (
            f"{json.dumps(value[:6])[:-1]}, ...]" if long else json.dumps(value)
        )
    if outcome.actual is None or outcome.fault != WRONG_VALUES:
        return
    with np.errstate(over="ignore"):
        differences = outcome.actual - case.expected
    yield f"  {'row':>6} {'expected':>24} {'actual':>24} {'difference':>11}"
    for row in np.sort(np.argsort(-np.abs(differences), kind="stable")[:_MOST_ROWS]):
        values = f"{case.expected[row]:24.16g} {outcome.actual[row]:24.16g}"
        mark = " <" * bool(abs(differences[row]) > case.tolerance)
        yield f"  {row:6} {values} {differences[row]:11.2e}{mark}"
    yield f"  Tolerance {case.tolerance:.2g}: {case.tolerance_reason}."
    yield f"  Expected values: {case.origin}."


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """What `crosscheck` found. ``str(report)`` is the text that the command prints.

    Attributes
    ----------
    method, candidate, precision, seed, tolerance, min_coverage
        What was run, and how it was judged. ``seed`` is None for replayed cases.
    needs_curves
        Whether the candidate had to give a curve.

    Examples
    --------
    >>> from smoothsayer.crosscheck import crosscheck
    >>> report = crosscheck("spline", lambda x, y: y, families=["lines"])
    >>> report.passed, report.coverage
    (False, 0.0)
    """

    method: str
    candidate: str
    precision: str
    seed: int | None
    _outcomes: tuple[Outcome, ...]
    _examples: tuple[Outcome, ...]
    tolerance: float | None = None
    min_coverage: float = LEAST_COVERAGE
    needs_curves: bool = False

    @property
    def counts(self) -> dict[str, int]:
        """How many cases passed, failed, were unsupported and were skipped."""
        return _counts(self._outcomes)

    @property
    def coverage(self) -> float:
        """The share of the cases that were answered, among those that suit the precision."""
        counts = self.counts
        offered = sum(each.detail != NEEDS_DOUBLE for each in self._outcomes)
        return (counts["passed"] + counts["failed"]) / max(offered, 1)

    @property
    def curves(self) -> int:
        """In how many cases the curve was judged too."""
        return sum(each.curve for each in self._outcomes)

    @property
    def _shortfall(self) -> str:
        if not self.coverage:
            return "nothing was checked"
        if self.coverage < self.min_coverage:
            return "too few cases were answered"
        curveless = self.needs_curves and self.counts["passed"] and not self.curves
        return "no curve was given" if curveless else ""

    @property
    def passed(self) -> bool:
        """No case failed, and enough were answered."""
        return not self.counts["failed"] and not self._shortfall

    @property
    def causes(self) -> list[dict[str, Any]]:
        """For each cause of failure: its words, its cases, and the traits that set them apart."""
        return [
            {
                "cause": without_home(cause.text),
                "cases": [failure.case.id for failure in cause.failures],
                "traits": list(cause.traits),
            }
            for cause in causes(self._outcomes)
        ]

    @property
    def families(self) -> list[dict[str, Any]]:
        """For each family: its name, the counts, and the least and median digits of agreement."""
        members: dict[str, list[Outcome]] = {}
        for outcome in self._outcomes:
            members.setdefault(outcome.case.family, []).append(outcome)
        return [_family(name, outcomes) for name, outcomes in members.items()]

    @property
    def summary(self) -> str:
        verdict = "PASS" if self.passed else "FAIL"
        told = ", ".join(f"{count} {status}" for status, count in self.counts.items())
        parts = (
            f"{verdict}: of {len(self._outcomes)} {self.method} cases, {told}",
            f"coverage {self.coverage:.1%} (at least {100 * self.min_coverage:g}% is needed)",
            f"{self.curves} curves judged" if self.curves else "",
            "" if self.tolerance is None else f"tolerance {self.tolerance:g}",
            self._shortfall,
        )
        return "; ".join(filter(None, parts))

    def as_json(self) -> dict[str, Any]:
        """What ``--json`` prints, apart from the path of the saved failures."""
        from ..storage.environment import environment

        return {
            "format": "smoothsayer-crosscheck",
            "version": FORMAT_VERSION,
            "method": self.method,
            "candidate": without_home(self.candidate),
            "precision": self.precision,
            "seed": self.seed,
            "passed": self.passed,
            "counts": self.counts,
            "coverage": self.coverage,
            "min_coverage": self.min_coverage,
            "tolerance": self.tolerance,
            "curves": self.curves,
            "causes": self.causes,
            "families": self.families,
            "cases": [_verdict(outcome) for outcome in self._outcomes],
            "failures": [
                case_as_json(each.case) | _verdict(each) | as_lists({"actual": each.actual})
                for each in self._examples
            ],
            "environment": environment(),
        }

    def save_failures(self, folder: str | os.PathLike[str]) -> Path | None:
        """Write the shrunk and the failed cases for replay, under a name made from the content."""
        failed = [each for each in self._outcomes if each.status == "failed"]
        if not failed:
            return None
        cases = list(dict.fromkeys(each.case for each in (*self._examples, *failed)))
        text = vectors_text(self.method, cases, self.seed)
        path = Path(folder, f"{self.method}-{hashlib.sha256(text.encode()).hexdigest()[:8]}.json")
        path.parent.mkdir(parents=True, exist_ok=True)
        write_text(path, text)
        return path

    def _table(self) -> Iterator[str]:
        titles = "family", "cases", *_STATUSES, "least digits", "median digits"
        rows = [
            ["-" if cell is None else str(cell) for cell in each.values()] for each in self.families
        ]
        widths = [max(map(len, cells)) for cells in zip(titles, *rows, strict=True)]
        for name, *cells in (titles, *rows):
            yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])

    def _notes(self) -> Iterator[str]:
        for status in "passed", "unsupported", "skipped":
            kinds = Counter(
                each.detail or "no reason given"
                for each in self._outcomes
                if each.status == status and (each.detail or status != "passed")
            )
            yield from (f"{count:5} {status}: {kind}" for kind, count in kinds.most_common(8))
        found = causes(self._outcomes)
        for cause in found[:_MOST_CAUSES]:
            yield from _cause_lines(cause)
        if rest := sum(len(cause.failures) for cause in found[_MOST_CAUSES:]):
            yield f"{rest:5} failed from other causes, which --json lists"

    def __str__(self) -> str:
        seed = "replayed cases" if self.seed is None else f"seed {self.seed}"
        parts = [
            [f"{self.candidate}: {self.method}, {self.precision} precision, {seed}"],
            self._table(),
            self._notes(),
            *map(_failure_lines, self._examples),
            [self.summary],
        ]
        return "\n\n".join(filter(None, map("\n".join, parts)))

    def __repr__(self) -> str:
        return f"<Report {self.summary}>"

    def __bool__(self) -> bool:
        return self.passed
