"""``smoothsayer reproduce``."""

import argparse
import dataclasses
import functools
import sys
from collections.abc import Sequence
from pathlib import Path

from ..core.validation import as_integer
from ..reproduce.changes import changes
from ..reproduce.registry import Claim, Run, select
from ..reproduce.report import as_json, build_report, load_report
from ..reproduce.runner import Outcome, run_claim
from ..storage.atomic import write_text
from .reproduce_view import print_changes, print_report
from .terminal import progress, remark


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "examples:\n"
        "  smoothsayer reproduce l2wpma deboor --out report\n"
        "  smoothsayer reproduce --compare report/report.json\n\n"
        "exit status: 0 if every verdict is the one on record, 1 if not, 2 for bad input"
    )
    add = parser.add_argument
    add("prefixes", nargs="*", metavar="ID-PREFIX", help="such as l2wpma, deboor, wp or dscomp")
    add("--json", action="store_true", help="print the report as JSON")
    add("--out", type=Path, metavar="DIR", help="write index.html and report.json there")
    add("--full", action="store_true", help="run the simulations at full length")
    add("--compare", type=Path, metavar="OLD.json", help="show what moved since an earlier report")
    add("--workers", type=int, metavar="N", help="processes for simulations (default: all cores)")
    add(
        "--housing-starts",
        type=Path,
        metavar="FILE",
        help="monthly US housing starts, 1966 to 1974, to redraw Mächler's figures approximately",
    )


def _run_claims(claims: Sequence[Claim], settings: Run) -> list[Outcome]:
    outcomes = []
    with progress() as show:
        for done, claim in enumerate(claims):
            show(claim.id, done, len(claims))
            watched = dataclasses.replace(settings, progress=functools.partial(show, claim.id))
            outcomes.append(run_claim(claim, watched))
    return outcomes


def run(arguments: argparse.Namespace) -> int:
    # All that can be refused is refused before the long computation.
    claims = select(arguments.prefixes)
    old = load_report(arguments.compare) if arguments.compare else None
    if arguments.workers is not None:
        as_integer("--workers", arguments.workers, at_least=1, at_most=1024)
    starts = None
    if arguments.housing_starts:
        from ..reproduce.claims.wp.housing import read_starts

        starts = read_starts(arguments.housing_starts)
    if arguments.out:
        if old and (arguments.out / "report.json").resolve() == arguments.compare.resolve():
            raise ValueError(f"--out would overwrite {arguments.compare}: choose another folder")
        arguments.out.mkdir(parents=True, exist_ok=True)

    settings = Run(arguments.full, arguments.workers, starts)
    outcomes = _run_claims(claims, settings)
    report = build_report(outcomes, settings)
    moved = changes(old, report, arguments.prefixes) if old else []
    if old:
        report["changes"] = [dataclasses.asdict(change) for change in moved]

    if arguments.out:
        from ..reproduce.html import render

        write_text(arguments.out / "report.json", as_json(report))
        write_text(arguments.out / "index.html", render(report, outcomes))
        remark(f"wrote {arguments.out / 'index.html'} and {arguments.out / 'report.json'}")
    if arguments.json:
        sys.stdout.write(as_json(report))
    else:
        print_report(report)
        if old:
            print_changes(moved)
    return 0 if report["as_recorded"] else 1
