"""Rewrite what the README takes from the package: its scoreboard."""

import re
from collections import Counter
from pathlib import Path

from smoothsayer.reproduce.evidence import Verdict
from smoothsayer.reproduce.registry import METHODS, select

ROOT = Path(__file__).parents[1]


def scoreboard() -> str:
    """The verdicts on record, which every run of `reproduce` checks."""
    counts = Counter((claim.method, claim.record.verdict) for claim in select() if claim.record)
    rows = [["claims", *Verdict], ["---"] * (len(Verdict) + 1)]
    rows += [[title, *(str(counts[key, v]) for v in Verdict)] for key, title in METHODS.items()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


if __name__ == "__main__":
    readme = ROOT / "README.md"
    table = re.compile(r"^\| claims \|.*\n(?:\|.*\n)+", flags=re.MULTILINE)
    readme.write_text(table.sub(scoreboard(), readme.read_text("utf-8")), "utf-8")
