"""Running claims and judging the outcome against the verdict on record."""

import time
from dataclasses import dataclass

from .evidence import Evidence, Verdict, holds
from .registry import Claim, Run


@dataclass(frozen=True)
class Outcome:
    claim: Claim
    evidence: Evidence
    seconds: float

    @property
    def verdict(self) -> Verdict:
        return self.evidence.verdict

    @property
    def as_recorded(self) -> bool:
        safe = all(row.verdict != Verdict.DIFFERS for row in self.evidence.safeguards)
        return safe and self.verdict == self.claim.expected_verdict


def run_claim(claim: Claim, run: Run) -> Outcome:
    start = time.perf_counter()
    try:
        evidence = claim.compute(claim.printed, run)
    except Exception as error:  # A broken solver fails its own claims and lets the others run.
        failure = holds("computation", "runs", f"{type(error).__name__}: {error}", False)
        evidence = Evidence([failure], safeguards=[failure])
    return Outcome(claim, evidence, time.perf_counter() - start)
