"""A run as plain data: the versioned JSON format, which the terminal and HTML views also read."""

import datetime
import json
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..storage import reference
from ..storage.environment import environment
from ..storage.versioned import read_stored
from .evidence import Comparison, Verdict
from .registry import Run
from .runner import Outcome

Report = dict[str, Any]
FORMAT = "smoothsayer-report"
FORMAT_VERSION = 2


def _row(comparison: Comparison) -> dict[str, Any]:
    value = comparison.value
    return {
        "label": comparison.label,
        "printed": comparison.printed,
        "computed": comparison.computed,
        "value": value if value is not None and math.isfinite(value) else None,
        "verdict": comparison.verdict.value,
        "paraphrase": comparison.paraphrase,
    }


def _counts(judged: Iterable[Mapping[str, Any]]) -> dict[str, int]:
    counts = Counter(item["verdict"] for item in judged)
    return {verdict.value: counts[verdict.value] for verdict in Verdict}


def _cell_counts(claims: Iterable[Mapping[str, Any]]) -> dict[str, int]:
    return _counts(row for claim in claims for row in claim["comparisons"])


def _entry(outcome: Outcome) -> dict[str, Any]:
    claim, evidence = outcome.claim, outcome.evidence
    expected = claim.record.verdict if claim.record else None
    rows = [_row(row) for row in evidence.comparisons]
    return {
        "id": claim.id,
        "title": claim.title,
        "source": claim.source,
        "group": claim.group,
        "verdict": outcome.verdict.value,
        "expected_verdict": expected.value if expected else None,
        "as_recorded": outcome.as_recorded,
        "departures": [asdict(item) | {"text": str(item)} for item in outcome.departures],
        "cells": _counts(rows),
        "bibliography": list(claim.bibliography),
        "errata": list(claim.errata),
        "remarks": list(evidence.remarks),
        "notes": list(evidence.notes),
        "comparisons": rows,
        "safeguards": [_row(row) for row in evidence.safeguards],
    }


def build_report(
    outcomes: Sequence[Outcome], run: Run, originals: Sequence[Mapping[str, Any]] = ()
) -> Report:
    """``originals`` say how the faithful engines match recorded runs of the authors' programs."""
    claims = [_entry(outcome) for outcome in outcomes]
    errata = reference.errata()
    works = {key: work for item in outcomes for key, work in item.claim.bibliography.items()}
    matched = not any(replay["missed"] for replay in originals)
    return {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "created": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "full": run.full,
        "as_recorded": matched and all(outcome.as_recorded for outcome in outcomes),
        "summary": _counts(claims),
        "cells": _cell_counts(claims),
        "claims": claims,
        "originals": [dict(replay) for replay in originals],
        "errata": {name: errata[name] for claim in claims for name in claim["errata"]},
        "bibliography": dict(sorted(works.items())),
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
            has_text(claim, "id", "verdict")
            and rows_are_whole(claim.get("comparisons"))
            and rows_are_whole(claim.get("safeguards", []))
            for claim in report["claims"]
        )
    )


def _from_version_1(report: Report) -> Report:
    """Keep all that it holds, count its cells, and leave empty what it did not know."""
    claims = [
        {"group": "", "departures": [], "bibliography": [], "notes": []}
        | {"cells": _cell_counts([claim])}
        | claim
        | {
            part: [{"paraphrase": None} | row for row in claim[part]]
            for part in ("comparisons", "safeguards")
            if part in claim
        }
        for claim in report["claims"]
    ]
    added = {"cells": _cell_counts(claims), "originals": [], "errata": {}, "bibliography": {}}
    return added | report | {"version": 2, "claims": claims}


def load_report(path: Path) -> Report:
    """A stored report of this or any earlier format version, in the present one."""
    report = read_stored(path, FORMAT, FORMAT_VERSION, "a report of `smoothsayer reproduce --json`")
    if not _is_whole(report):
        raise ValueError(f"{path} is a damaged report: a claim or the environment is incomplete")
    return _from_version_1(report) if report["version"] == 1 else report
