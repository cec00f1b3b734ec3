"""``smoothsayer vectors``: export the cross-check cases."""

import argparse
from pathlib import Path

from ..core.display import bar, printable
from ..crosscheck.families import suite
from ..crosscheck.vectors import SCHEMA, vectors_text
from ..storage.atomic import write_text
from .crosscheck import add_suite_options
from .terminal import remark


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "example:\n  smoothsayer vectors spline --out vectors"
    add_suite_options(parser)
    parser.add_argument(
        "--out", required=True, metavar="DIR", help="the folder for METHOD.json and its schema"
    )


def run(arguments: argparse.Namespace) -> int:
    with bar() as show:
        show("solving the cases", 0, None)
        cases = suite(arguments.method, arguments.seed, arguments.family, arguments.new_key)
    path = Path(arguments.out, f"{arguments.method}.json")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, vectors_text(arguments.method, cases, arguments.seed))
    write_text(path.with_name(SCHEMA.name), SCHEMA.read_text(encoding="utf-8"))
    remark(f"wrote {len(cases)} cases, and their schema in {SCHEMA.name}")
    print(printable(str(path)))
    return 0
