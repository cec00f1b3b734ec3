"""Running claims and judging the outcome against the verdict on record."""

import re
from dataclasses import dataclass

from .evidence import Evidence, Verdict, holds
from .registry import Claim, Run

_FOLDERS = re.compile(r"(?<![\w)])/(?:[^/\s]+/)+")  # Reports are shared, and paths name people.


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    evidence: Evidence

    @property
    def verdict(self) -> Verdict:
        return self.evidence.verdict

    @property
    def as_recorded(self) -> bool:
        safe = all(row.verdict != Verdict.DIFFERS for row in self.evidence.safeguards)
        return safe and self.verdict == self.claim.expected_verdict


def run_claim(claim: Claim, run: Run) -> Outcome:
    try:
        evidence = claim.compute(claim.printed, run)
    except Exception as error:  # A broken solver fails its own claims and lets the others run.
        cause = _FOLDERS.sub("", f"{type(error).__name__}: {error}")
        failure = holds("computation", "runs", cause, False)
        evidence = Evidence([failure], safeguards=[failure])
    return Outcome(claim, evidence)
