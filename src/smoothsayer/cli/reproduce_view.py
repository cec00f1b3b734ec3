"""A reproduction report on the terminal."""

from collections.abc import Sequence
from itertools import groupby

from rich import box
from rich.table import Column, Table
from rich.text import Text

from ..reproduce.changes import Change
from ..reproduce.report import Report
from .terminal import console, printable

_COLOURS = {
    "reproduced": "green",
    "consistent": "cyan",
    "erratum": "yellow",
    "no-data": "dim",
    "differs": "magenta",
}
_MOST_ROWS = 8  # For one claim; the JSON has them all.


def _table(*headers: str) -> Table:
    first, *others = headers
    columns = [Column(first, no_wrap=True), *(Column(name, overflow="fold") for name in others)]
    return Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False)


def print_report(report: Report) -> None:
    screen = console()
    table = _table("claim", "verdict", "agree", "subject")
    for _, claims in groupby(report["claims"], lambda claim: claim["id"].partition(".")[0]):
        for claim in claims:
            verdicts = [row["verdict"] for row in claim["comparisons"]]
            known = len(verdicts) - verdicts.count("no-data")
            agreeing = verdicts.count("reproduced") + verdicts.count("consistent")
            verdict = Text(claim["verdict"], _COLOURS[claim["verdict"]])
            if not claim["as_recorded"]:
                verdict = Text(f"{claim['verdict']} FAILED", "bold red")
            table.add_row(claim["id"], verdict, f"{agreeing}/{known}" * bool(known), claim["title"])
        table.add_section()
    screen.print(table)

    failed = [claim for claim in report["claims"] if not claim["as_recorded"]]
    for claim in failed:
        screen.print(f"{claim['id']}: {claim['verdict']}; on record: {claim['expected_verdict']}")
        rows = [row for row in claim["safeguards"] if row["verdict"] == "differs"]
        rows += [r for r in claim["comparisons"] if r["verdict"] == "differs" and r not in rows]
        for row in rows[:_MOST_ROWS]:
            line = f"  {row['label']}: expected {row['printed']}, computed {row['computed']}"
            screen.print(printable(line))
    counts = ", ".join(f"{count} {name}" for name, count in report["summary"].items() if count)
    if failed:
        screen.print(f"{counts}. FAILED: {len(failed)} not as on record.", style="bold red")
    else:
        screen.print(f"{counts}. Every verdict is the one on record.")


def print_changes(moved: Sequence[Change]) -> None:
    screen = console()
    if all(change.where == "environment" for change in moved):
        screen.print("No verdict or value has moved since the earlier run.")
    if not moved:
        return
    table = _table("moved", "what", "earlier", "now", "relative")
    for where, group in groupby(moved, lambda change: change.where):
        rows = sorted(group, key=lambda change: -(change.relative or float("inf")))
        shown = rows if where == "environment" else rows[:_MOST_ROWS]
        for change in shown:
            relative = "" if change.relative is None else f"{change.relative:.1e}"
            table.add_row(*map(printable, (where, change.what, change.old, change.new)), relative)
        if len(rows) > len(shown):
            table.add_row(printable(where), f"and {len(rows) - len(shown)} more; see --json")
    screen.print(table)
