"""Running claims and judging the outcome against the record."""

import re
from dataclasses import dataclass
from functools import cached_property

from .evidence import AGREEING, Evidence, Verdict, holds
from .record import Departure
from .registry import Claim, Run

_FOLDERS = re.compile(r"(?<![\w)])/(?:[^/\s]+/)+")  # Reports are shared, and paths name people.


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    evidence: Evidence

    @property
    def verdict(self) -> Verdict:
        return self.evidence.verdict

    @cached_property
    def departures(self) -> list[Departure]:
        if self.claim.record is None:
            return []
        return list(self.claim.record.departures(self.claim.printed, self.evidence.comparisons))

    @property
    def as_recorded(self) -> bool:
        """Whether the claim passes. Without a record, it must agree with the print."""
        if any(row.verdict == Verdict.DIFFERS for row in self.evidence.safeguards):
            return False
        return self.verdict in AGREEING if self.claim.record is None else not self.departures


def run_claim(claim: Claim, run: Run) -> Outcome:
    try:
        evidence = claim.compute(claim.printed, run)
    except Exception as error:  # A broken solver fails its own claims and lets the others run.
        cause = _FOLDERS.sub("", f"{type(error).__name__}: {error}")
        failure = holds("computation", "runs", cause, False)
        evidence = Evidence([failure], safeguards=[failure])
    return Outcome(claim, evidence)
