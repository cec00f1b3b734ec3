"""A run as plain data: the versioned JSON format, which the terminal and HTML views also read."""

import datetime
import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..storage.environment import environment
from ..storage.versioned import read_stored
from .evidence import Comparison, Verdict
from .registry import Run
from .runner import Outcome

Report = dict[str, Any]
FORMAT = "smoothsayer-report"
FORMAT_VERSION = 1


def _row(comparison: Comparison) -> dict[str, Any]:
    value = comparison.value
    return {
        "label": comparison.label,
        "printed": comparison.printed,
        "computed": comparison.computed,
        "value": value if value is not None and math.isfinite(value) else None,
        "verdict": comparison.verdict.value,
    }


def _entry(outcome: Outcome) -> dict[str, Any]:
    claim, evidence = outcome.claim, outcome.evidence
    return {
        "id": claim.id,
        "title": claim.title,
        "source": claim.source,
        "verdict": outcome.verdict.value,
        "expected_verdict": claim.expected_verdict.value,
        "as_recorded": outcome.as_recorded,
        "errata": list(claim.errata),
        "remarks": list(evidence.remarks),
        "comparisons": [_row(row) for row in evidence.comparisons],
        "safeguards": [_row(row) for row in evidence.safeguards],
    }


def build_report(outcomes: Sequence[Outcome], run: Run) -> Report:
    verdicts = [outcome.verdict for outcome in outcomes]
    return {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "full": run.full,
        "as_recorded": all(outcome.as_recorded for outcome in outcomes),
        "summary": {verdict.value: verdicts.count(verdict) for verdict in Verdict},
        "claims": [_entry(outcome) for outcome in outcomes],
        "environment": environment() | {"seeds": dict(sorted(run.seeds.items()))},
    }


def as_json(report: Report) -> str:
    return json.dumps(report, indent=1, allow_nan=False) + "\n"


def _is_whole(report: Report) -> bool:
    def has_text(entry: Any, *keys: str) -> bool:
        return isinstance(entry, dict) and all(isinstance(entry.get(key), str) for key in keys)

    def rows_are_whole(rows: Any) -> bool:
        return isinstance(rows, list) and all(
            has_text(row, "label", "printed", "computed", "verdict")
            and isinstance(row.get("value", ""), int | float | None)
            for row in rows
        )

    return (
        isinstance(report.get("environment"), dict)
        and isinstance(report.get("claims"), list)
        and all(
            has_text(claim, "id", "verdict") and rows_are_whole(claim.get("comparisons"))
            for claim in report["claims"]
        )
    )


def load_report(path: Path) -> Report:
    """A stored report of this or any earlier format version."""
    report = read_stored(path, FORMAT, FORMAT_VERSION, "a report of `smoothsayer reproduce --json`")
    if not _is_whole(report):
        raise ValueError(f"{path} is a damaged report: a claim or the environment is incomplete")
    return report
