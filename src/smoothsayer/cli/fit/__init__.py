"""``smoothsayer fit``: smooth the data in a file."""

import argparse
from importlib import import_module
from typing import Any

from ...tables.numerals import is_number
from ..method_options import FUNCTIONS, add_method_options
from ..points import is_file, knots_file
from ..problem import Problem, load_problems
from ..terminal import remark, run_long, warnings_as_remarks
from . import output
from .destinations import check_destinations, saved_paths
from .quantities import orders, refuse_what_the_method_lacks

_MOST_PANELS = 32
_SUMMARIES = {
    "monotonic": "least squares in at most k rising and falling sections (Demetriou)",
    "spline": "the smoothing spline (de Boor), of any order or shape",
    "thin-plate": "a surface over several x, with bounds if wanted (Villalobos)",
    "wp": "a smooth curve with a given number of inflection points (Maechler)",
}
_EXAMPLES = {
    "monotonic": "examples/data/sunspots_yearly.csv -k auto --peaks",
    "spline": "examples/data/co2_weekly.csv --y co2 --lam auto --out fit.csv --plot fit.png",
    "thin-plate": "examples/data/penguins_two_class.csv --y species=Adelie \\\n"
    "      --lower 0 --upper 1 --at grid:10 --plot fit.png",
    "wp": "examples/data/co2_weekly.csv --n-inflections 1 --plot fit.png",
}


def _example(method: str) -> str:
    return f"  smoothsayer fit {method} {_EXAMPLES[method]}"


def _level(text: str) -> float:
    if not (is_number(text) and 0 < float(text) < 1):
        raise argparse.ArgumentTypeError("give a level between 0 and 1, such as 0.9")
    return float(text)


def _add_result_options(command: argparse.ArgumentParser, method: str) -> None:
    add = command.add_argument_group("results").add_argument
    add("--out", metavar="CSV", help="write the table here, not to standard output")
    add("--plot", metavar="PNG", help="draw the data and the fit (png, svg or pdf)")
    add("--save", metavar="FILE", help="store the fit for smoothsayer.load; one file for each fit")
    add("--fill", action="store_true", help="give fitted values also in rows whose y is missing")
    add("--residuals", action="store_true", help="add the column residual")
    add(
        "--derivatives",
        type=orders,
        default=[],
        metavar="ORDERS",
        help="add columns of derivatives, such as 1 or 1,2",
    )
    add(
        "--standard-errors",
        action="store_true",
        help="add the column standard_error, if the method has them",
    )
    add("--grid", metavar="N", help="tabulate the fit at N even steps along each x instead")
    add("--points", metavar="FILE", help="tabulate the fit at the x in this file instead")
    if method == "spline":
        add(
            "--band",
            nargs="?",
            type=_level,
            const=0.95,
            metavar="LEVEL",
            help="in --plot, draw a band of standard errors at this level (default: 0.95)",
        )
    if method == "monotonic":
        add("--peaks", action="store_true", help="print the table of peaks instead")
        add("--prominences", action="store_true", help="as --peaks, with prominence and width")
        add("--steps", action="store_true", help="between the data, take steps and not lines")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "examples:\n" + "\n".join(map(_example, FUNCTIONS))
    methods = parser.add_subparsers(metavar="METHOD", required=True)
    for method, summary in _SUMMARIES.items():
        command = methods.add_parser(
            method,
            help=summary,
            usage="%(prog)s FILE [--x COL] [--y COL] [options]",
            prog=f"{parser.prog} {method}",
            description=f"Fit {summary}.\nPrints the table as CSV, with one more column: fitted.",
            epilog=f"example:\n{_example(method)}",
            formatter_class=parser.formatter_class,
        )
        command.set_defaults(band=None)
        _add_result_options(command, method)
        add = command.add_argument_group("solving").add_argument
        add(
            "--group",
            action="append",
            default=[],
            metavar="COL",
            help="fit the rows of each label in this column apart; may be repeated",
        )
        add(
            "--engine",
            choices=("modern", "faithful"),
            default="modern",
            help="faithful takes the steps of the published program (default: modern)",
        )
        add_method_options(command, method)


def _refuse_clashes(arguments: argparse.Namespace) -> None:
    given = [name for name in ("grid", "points") if getattr(arguments, name) is not None]
    clashing = given + [name for name in ("fill", "residuals") if getattr(arguments, name)]
    if given and len(clashing) > 1:
        raise ValueError(f"--{clashing[0]} and --{clashing[1]} ask for different rows: give one")
    for name in clashing:
        if arguments.peaks and not arguments.out:
            raise ValueError(f"--peaks takes standard output, so --{name} needs --out")
    if arguments.band and arguments.plot is None:
        raise ValueError("--band is drawn in a picture: give --plot too, or --standard-errors")
    if arguments.save == "-":
        raise ValueError("--save is '-': it must name a file")


def _check_files(arguments: argparse.Namespace, out: str | None, saved: list[str | None]) -> None:
    at = getattr(arguments, "at", None)
    knots = knots_file(getattr(arguments, "knots", None))
    inputs = [arguments.file, arguments.points, at if is_file(at) else None, knots]
    outputs = [("--out", out), ("--plot", arguments.plot), *(("--save", path) for path in saved)]
    check_destinations([path for path in inputs if path is not None], outputs)


def _solve(problem: Problem, arguments: argparse.Namespace) -> Any:
    function = getattr(import_module("smoothsayer"), FUNCTIONS[arguments.method])
    keywords = problem.keywords | {"engine": arguments.engine}
    if arguments.method == "monotonic":
        keywords.setdefault("k", "auto")
    which = problem.prefix
    with problem.naming_lines(), warnings_as_remarks(which):
        fit = run_long(f"{which}fitting {len(problem.rows):,} rows", lambda: function(**keywords))
    remark(f"{which}{fit!r}")
    if keywords.get("scale") == "auto":
        remark(f"{which}scale: {fit.scale:.6g}")
    for name in "fall", "overshoot":
        if (remains := getattr(fit, name, None)) is not None:
            remark(f"{which}greatest {name} that remains in the box: {remains:.3g}")
    if arguments.method == "wp" and len(fit.inflections):
        remark(f"{which}inflections: {' '.join(map(str, fit.inflections))}")
    return fit


def run(arguments: argparse.Namespace) -> int:
    prominences = getattr(arguments, "prominences", False)
    peaks = arguments.peaks = getattr(arguments, "peaks", False) or prominences
    out = None if arguments.out == "-" else arguments.out
    refuse_what_the_method_lacks(arguments)
    _refuse_clashes(arguments)
    _check_files(arguments, out, [arguments.save])
    with warnings_as_remarks():
        problems = run_long("reading", lambda: load_problems(arguments, group=arguments.group))
        if arguments.plot is not None and len(problems) > _MOST_PANELS:
            raise ValueError(f"--plot draws up to {_MOST_PANELS} fits, not {len(problems):,}")
        saved = [] if arguments.save is None else saved_paths(arguments.save, problems)
        _check_files(arguments, out, [*saved])
        elsewhere = arguments.grid is not None or arguments.points is not None
        places = output.other_points(problems, arguments) if elsewhere else []
        fits = [(problem, _solve(problem, arguments)) for problem in problems]

        # All is computed before anything is written, so that an error leaves no files.
        sheets: list[tuple[str | None, output.Sheet]]
        sheets = [(None, output.at_the_peaks(fits, prominences))] if peaks else []
        if out is not None or not peaks:
            sheet = (
                output.at_other_points(fits, places, arguments)
                if elsewhere
                else output.at_the_data(fits, arguments)
            )
            sheets.insert(0, (out, sheet))
        if arguments.plot is not None:
            from .picture import write_picture  # Matplotlib is slow to import.

            write_picture(arguments.plot, fits, {"band": arguments.band} if arguments.band else {})
        for path, (problem, fit) in zip(saved, fits, strict=False):
            fit.save(path)
            if problem.prefix:
                remark(f"{problem.prefix}saved as {path}")
        for destination, sheet in sheets:
            output.write_sheet(destination, sheet)
    return 0
