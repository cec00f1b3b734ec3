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
from .judge import Outcome, Status
from .vectors import case_as_json, vectors_text

FORMAT_VERSION = 1
_STATUSES: tuple[Status, ...] = get_args(Status)
_MOST_ROWS = 16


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
        "error": outcome.error,
        "tolerance": outcome.case.tolerance,
    }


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
    if outcome.actual is None:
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
    """What `crosscheck` found. ``str(report)`` is the text that the command prints."""

    method: str
    candidate: str
    precision: str
    seed: int | None
    _outcomes: tuple[Outcome, ...]
    _examples: tuple[Outcome, ...]

    @property
    def counts(self) -> dict[str, int]:
        """How many cases passed, failed, were unsupported and were skipped."""
        return _counts(self._outcomes)

    @property
    def passed(self) -> bool:
        """No case failed, and at least one passed."""
        return self.counts["failed"] == 0 < self.counts["passed"]

    @property
    def families(self) -> list[dict[str, Any]]:
        """For each family: its name, the counts, and the least and median digits of agreement."""
        members: dict[str, list[Outcome]] = {}
        for outcome in self._outcomes:
            members.setdefault(outcome.case.family, []).append(outcome)
        return [_family(name, outcomes) for name, outcomes in members.items()]

    @property
    def summary(self) -> str:
        counts = self.counts
        verdict = "PASS" if self.passed else "FAIL"
        told = ", ".join(f"{count} {status}" for status, count in counts.items())
        note = "" if counts["passed"] or counts["failed"] else "; nothing was checked"
        return f"{verdict}: of {len(self._outcomes)} {self.method} cases, {told}{note}"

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
        for status in _STATUSES:
            kinds = Counter(
                each.fault or each.detail or "no reason given"
                for each in self._outcomes
                if each.status == status and (each.detail or status != "passed")
            )
            yield from (f"{count:5} {status}: {kind}" for kind, count in kinds.most_common(8))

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
