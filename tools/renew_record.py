"""Run claims and put them on record: all of them, or those with the given id prefixes."""

import sys
from pathlib import Path

from smoothsayer.reproduce import record
from smoothsayer.reproduce.evidence import Verdict
from smoothsayer.reproduce.registry import Run, select
from smoothsayer.reproduce.runner import run_claim

PATH = Path(__file__).parents[1] / "reference_outputs" / record.FILE


def main(prefixes: list[str]) -> int:
    records = {claim.id: claim.record for claim in select() if claim.record}
    run = Run()
    for claim in select(prefixes):
        outcome = run_claim(claim, run)
        for row in outcome.evidence.safeguards:
            if row.verdict == Verdict.DIFFERS:
                print(f"{claim.id}: {row.label}: {row.computed}; the record is left as it was")
                return 1
        for departure in outcome.departures:
            print(f"{claim.id}: {departure}")
        records[claim.id] = record.Record.of(claim.printed, outcome.evidence.comparisons)
    PATH.write_text(record.as_text(records), encoding="utf-8")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
