"""``smoothsayer reproduce``."""

import argparse
import dataclasses
import functools
import sys
from collections.abc import Sequence
from pathlib import Path

from ..core.display import bar
from ..core.validation import as_integer
from ..reproduce.changes import changes
from ..reproduce.claims_file import ClaimsFile, read_claims_files
from ..reproduce.originals import replay_originals
from ..reproduce.registry import METHODS, Claim, Run, select
from ..reproduce.report import as_json, build_report, load_report
from ..reproduce.runner import Outcome, run_claim
from ..storage.atomic import write_text
from .reproduce_view import print_changes, print_report
from .terminal import remark


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "examples:\n"
        "  smoothsayer reproduce l2wpma deboor --out report\n"
        "  smoothsayer reproduce --compare report/report.json\n"
        "  smoothsayer reproduce --claims examples/claims/cars.toml --out report\n\n"
        "exit status: 0 if every verdict is the one on record, 1 if not, 2 for bad input;\n"
        "with --claims, 0 if every claim is reproduced or consistent"
    )
    add = parser.add_argument
    add("prefixes", nargs="*", metavar="ID-PREFIX", help=f"such as {', '.join(METHODS)}")
    add(
        "--claims",
        type=Path,
        nargs="+",
        action="extend",
        metavar="FILE",
        help="check the claims in these TOML files, in place of the package's own",
    )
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


def _claims_in(files: Sequence[ClaimsFile], prefixes: Sequence[str]) -> list[Claim]:
    claims = [claim for file in files for claim in file.claims]
    for prefix in prefixes:
        if not any(claim.id.startswith(prefix) for claim in claims):
            raise ValueError(f"no claim in these files has an id that starts with {prefix!r}")
    return [claim for claim in claims if claim.id.startswith(tuple(prefixes) or "")]


def _engines_covered(prefixes: Sequence[str]) -> list[str]:
    """The recorded runs of a program go with all of its claims, and not with a single one."""
    return [name for name in METHODS if f"{name}.".startswith(tuple(prefixes) or "")]


def _run_claims(claims: Sequence[Claim], settings: Run) -> list[Outcome]:
    outcomes = []
    with bar() as show:
        for done, claim in enumerate(claims):
            show(claim.id, done, len(claims))
            watched = dataclasses.replace(settings, progress=functools.partial(show, claim.id))
            if claim.record is None:  # What stops a user's claim is bad input, not a verdict.
                outcomes.append(Outcome(claim, claim.compute(claim.printed, watched)))
            else:
                outcomes.append(run_claim(claim, watched))
    return outcomes


def run(arguments: argparse.Namespace) -> int:
    # All that can be refused is refused before the long computation.
    files = read_claims_files(arguments.claims or ())
    claims = _claims_in(files, arguments.prefixes) if files else select(arguments.prefixes)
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
    engines = [] if files else _engines_covered(arguments.prefixes)
    report = build_report(outcomes, settings, replay_originals(arguments.full, engines))
    if files:
        report["claims_files"] = [
            {"name": file.name, "source": file.source, "sha256": file.digests} for file in files
        ]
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
        for claim in report["claims"] if files else ():
            for text in claim["remarks"]:
                remark(f"{claim['id']}: {text}".replace("\n", " "))
        print_report(report)
        if old:
            print_changes(moved)
    return 0 if report["as_recorded"] else 1
