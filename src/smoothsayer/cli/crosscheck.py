"""``smoothsayer crosscheck``: judge another implementation of a method."""

import argparse
import json
import shlex

from ..certificates._certify import METHODS
from ..core.display import bar, printable
from ..crosscheck import Report, crosscheck
from ..crosscheck.candidate import LOOPS
from ..crosscheck.families import DEFAULT_SEED
from ..crosscheck.report import LEAST_COVERAGE, without_home
from ..crosscheck.runner import DEFAULT_TIMEOUT
from .terminal import remark

_EPILOG = """\
A function gets the keyword arguments of the method and returns the fitted values. A command
reads them as one JSON object per line, and answers each with a line {"fitted": [...]} or
{"unsupported": "why"}. A request looks like this:

  {"x": [0.0, 1.0, 3.0], "y": [1.0, 3.0, 2.0], "lam": 0.5}

Exit status: 0 it conforms, 1 a case failed or too few were answered, 2 bad input.

example:
  smoothsayer crosscheck spline --python smoothsayer:smoothing_spline
  smoothsayer crosscheck monotonic --command "./my_program --quiet" --precision single"""


def add_suite_options(parser: argparse.ArgumentParser) -> None:
    """The options that choose cases."""
    parser.allow_abbrev = False
    add = parser.add_argument
    add("method", metavar="METHOD", choices=METHODS, help=", ".join(METHODS))
    add("--family", action="append", default=[], metavar="NAME", help="only these; may be repeated")
    add("--seed", type=int, default=DEFAULT_SEED, metavar="N", help="draw other hard cases")
    add(
        "--new-key",
        action="append",
        default=[],
        metavar="KEY",
        help="add the cases with a key that the first protocol lacked, or all; may be repeated",
    )


class _PrintLoops(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        print(LOOPS)
        parser.exit()


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = _EPILOG
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add(
        "--python", metavar="MODULE:FUNCTION", help="a function; MODULE may be a path to a .py file"
    )
    add("--command", metavar="CMD", help="a program and its arguments, run without a shell")
    add_suite_options(parser)
    add = parser.add_argument
    add(
        "--precision",
        choices=("double", "single"),
        default="double",
        help="single widens the tolerances, and skips the cases that need double precision",
    )
    add(
        "--tolerance",
        type=float,
        metavar="SHARE",
        help="the error allowed, as a share of the data's range (default: the method's own)",
    )
    add(
        "--min-coverage",
        type=float,
        default=LEAST_COVERAGE,
        metavar="SHARE",
        help="the share of the cases that must be answered, from 0 to 1 (default: %(default)g)",
    )
    add(
        "--curves",
        action=argparse.BooleanOptionalAction,
        help="demand the curve and its derivatives (default: judge a function's, if it has one)",
    )
    add(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="the time limit for each case (default: %(default)g)",
    )
    add(
        "--save",
        default="crosscheck-failures",
        metavar="DIR",
        help="where failed cases are saved (default: %(default)s)",
    )
    add("--replay", metavar="FILE", help="run the cases in a file of saved failures or vectors")
    add("--no-shrink", action="store_true", help="show failed cases as they are")
    add("--json", action="store_true", help="print the report as JSON")
    add("--loops", action=_PrintLoops, nargs=0, help="print the folder of the R and Octave loops")


def _words(command: str) -> list[str]:
    try:
        return shlex.split(command)
    except ValueError as error:
        raise ValueError(f"--command cannot be split into words: {error}") from None


def _save(report: Report, folder: str) -> str | None:
    try:
        path = report.save_failures(folder)
    except OSError as error:  # The verdict matters more than the file.
        remark(f"the failed cases could not be saved in {folder}: {error.strerror}")
        return None
    return None if path is None else str(path)


def run(arguments: argparse.Namespace) -> int:
    with bar() as show:
        report = crosscheck(
            arguments.method,
            _words(arguments.command) if arguments.python is None else arguments.python,
            precision=arguments.precision,
            tolerance=arguments.tolerance,
            min_coverage=arguments.min_coverage,
            curves=arguments.curves,
            new_keys=arguments.new_key,
            families=arguments.family,
            seed=arguments.seed,
            timeout=arguments.timeout,
            shrink=not arguments.no_shrink,
            replay=arguments.replay,
            progress=show,
        )
    saved = None if arguments.replay else _save(report, arguments.save)
    if arguments.json:
        print(json.dumps(report.as_json() | {"replay": saved and without_home(saved)}, indent=2))
    else:
        print(printable(str(report)), flush=True)
    if saved:
        remark(f"saved the failed cases; to run them again, add --replay {shlex.quote(saved)}")
    return 0 if report.passed else 1
