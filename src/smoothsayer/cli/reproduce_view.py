"""A reproduction report on the terminal."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

from rich import box
from rich.table import Column, Table
from rich.text import Text

from ..core.display import console, printable
from ..reproduce.changes import Change
from ..reproduce.report import Report
from ..reproduce.tally import agreement, misses

_COLOURS = {
    "reproduced": "green",
    "consistent": "cyan",
    "erratum": "yellow",
    "no-data": "dim",
    "differs": "magenta",
}
_MOST_ROWS = 8  # For one claim; the JSON has them all.
_FEW_CLAIMS = 12  # A run this short has room for the misses that are on record too.


def _line(text: str) -> str:
    """Users' text, which must neither steer the terminal nor forge a line of ours."""
    return printable(text).replace("\n", " ")


def _table(*headers: str) -> Table:
    first, *others = headers
    columns = [Column(first, no_wrap=True, max_width=45)]
    columns += [Column(name, overflow="fold") for name in others]
    return Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False)


def _claims_table(report: Report) -> Table:
    table = _table("claim", "verdict", "agree", "subject")
    for _, claims in groupby(report["claims"], lambda claim: claim["group"]):
        for claim in claims:
            verdict = Text(claim["verdict"], _COLOURS[claim["verdict"]])
            if not claim["as_recorded"]:
                flag = "" if "claims_files" in report else " FAILED"
                verdict = Text(claim["verdict"] + flag, "bold red")
            agreeing, known = agreement(claim["cells"])
            share = f"{agreeing}/{known}" * bool(known)
            table.add_row(_line(claim["id"]), verdict, share, _line(claim["title"]))
        table.add_section()
    return table


def _originals_table(report: Report) -> Table:
    table = _table("faithful engine", "runs matched", "how closely", "recorded from")
    for replay in report["originals"]:
        share = f"{replay['matched']}/{replay['replayed']}"
        matched = Text(f"{share} FAILED", "bold red") if replay["missed"] else share
        rest = f"; --full replays all {replay['recorded']}" * (
            replay["replayed"] < replay["recorded"]
        )
        table.add_row(
            replay["program"], matched, replay["closeness"], f"the {replay['kind']}{rest}"
        )
    return table


def _first_few(lines: Sequence[str]) -> list[str]:
    rest = len(lines) - _MOST_ROWS
    return [*lines[:_MOST_ROWS], *[f"and {rest} more; see --json or --out"] * (rest > 0)]


def _details(claim: Mapping[str, Any]) -> list[str]:
    rows = [row for row in claim["safeguards"] if row["verdict"] == "differs"]
    moved = {departure["cell"] for departure in claim["departures"]}
    missed = [row for row in misses(claim["comparisons"]) if row not in rows]
    rows += sorted(missed, key=lambda row: row["label"] not in moved)
    found = [f"{r['label']}: expected {r['printed']}, computed {r['computed']}" for r in rows]
    departures = [departure["text"] for departure in claim["departures"]]
    return [*_first_few(departures), *_first_few(found), *claim["notes"]]


def _conclusion(report: Report) -> Text:
    counts = ", ".join(f"{count} {name}" for name, count in report["summary"].items() if count)
    agreeing, known = agreement(report["cells"])
    words = f"{counts}; {agreeing} of {known} comparisons agree."
    if "claims_files" in report:
        return Text(words, "" if report["as_recorded"] else "bold red")
    if report["as_recorded"]:
        return Text(f"{words} Every verdict is the one on record.")
    failed = sum(not claim["as_recorded"] for claim in report["claims"])
    failed += sum(bool(replay["missed"]) for replay in report["originals"])
    return Text(f"{words} FAILED: {failed} not as on record.", "bold red")


def print_report(report: Report) -> None:
    screen = console()

    def print_block(heading: str, lines: Sequence[str]) -> None:
        for line in [heading, *(f"  {line}" for line in lines), ""]:
            screen.print(_line(line), soft_wrap=True)

    screen.print(_claims_table(report))
    if report["originals"]:
        screen.print(_originals_table(report))
    for claim in report["claims"]:
        is_short = len(report["claims"]) <= _FEW_CLAIMS
        if not claim["as_recorded"] or (is_short and misses(claim["comparisons"])):
            record = f"; on record: {claim['expected_verdict']}" * bool(claim["expected_verdict"])
            print_block(f"{claim['id']}: {claim['verdict']}{record}", _details(claim))
    for replay in report["originals"]:
        if replay["missed"]:
            print_block(f"{replay['program']} misses recorded runs:", _first_few(replay["missed"]))
    screen.print(_conclusion(report), soft_wrap=True)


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
            table.add_row(*map(_line, (where, change.what, change.old, change.new)), relative)
        if len(rows) > len(shown):
            table.add_row(_line(where), f"and {len(rows) - len(shown)} more; see --json")
    screen.print(table)
