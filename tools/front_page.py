"""Rewrite the README's scoreboard from the package, and its speed ratios from the benchmarks."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from smoothsayer.reproduce.evidence import Verdict
from smoothsayer.reproduce.registry import METHODS, select

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
BENCHMARKS = "docs/benchmarks.md"
# As `headline` in benchmarks/harness.py writes it.
HEADLINE = re.compile(r"([\d.e+-]+)<!-- headline: (.+?) / beside: (.+?) -->")


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def scoreboard() -> str:
    """The verdicts on record, which every run of `reproduce` checks."""
    counts = Counter((claim.method, claim.record.verdict) for claim in select() if claim.record)
    rows = [[title, *(str(counts[key, v]) for v in Verdict)] for key, title in METHODS.items()]
    return table(["claims", *Verdict], rows)


def speeds(benchmarks: str) -> str:
    """The marked ratios of that page, each with a link to its section."""
    rows = []
    for section in re.split(r"^## ", benchmarks, flags=re.MULTILINE)[1:]:
        anchor = re.sub(r"[^\w\- ]", "", section.partition("\n")[0].lower()).replace(" ", "-")
        for ratio, task, peer in HEADLINE.findall(section):
            rows.append([f"[{task}]({BENCHMARKS}#{anchor})", peer, ratio])
    return table(["task", "beside", "times as fast"], rows)


def renewed() -> str:
    text = README.read_text("utf-8")
    tables = {"scoreboard": scoreboard(), "speeds": speeds((ROOT / BENCHMARKS).read_text("utf-8"))}
    for name, content in tables.items():
        start, end = f"<!-- `make pages` writes the {name}. -->\n", f"\n<!-- End of the {name}. -->"
        text = text[: text.index(start)] + start + content + text[text.index(end) :]
    return text


def main() -> None:
    README.write_text(renewed(), "utf-8")


if __name__ == "__main__":
    main()
