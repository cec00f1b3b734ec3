"""``smoothsayer fit``: smooth the data in a file."""

import argparse
from importlib import import_module

from ..bounds import is_file
from ..method_options import FUNCTIONS, add_method_options
from ..problem import load_problem
from ..terminal import remark, run_long, warnings_as_remarks
from .destinations import check_destinations
from .output import write_fitted, write_peaks

_SUMMARIES = {
    "monotonic": "least squares in at most k rising and falling sections (Demetriou)",
    "spline": "the cubic smoothing spline (de Boor)",
    "thin-plate": "a surface over several x, with bounds if wanted (Villalobos)",
    "wp": "a smooth curve with a given number of inflection points (Maechler)",
}
_EXAMPLES = {
    "monotonic": "examples/data/sunspots_yearly.csv -k auto --peaks",
    "spline": "examples/data/co2_weekly.csv --x date --y co2 --out fit.csv --plot fit.png",
    "thin-plate": "examples/data/penguins_two_class.csv --y species=Adelie \\\n"
    "      --lower 0 --upper 1 --at grid:10 --plot fit.png",
    "wp": "examples/data/co2_weekly.csv --n-inflections 1 --plot fit.png",
}


def _example(method: str) -> str:
    return f"  smoothsayer fit {method} {_EXAMPLES[method]}"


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
        add = command.add_argument_group("solving, and results").add_argument
        add("--out", metavar="CSV", help="write the table here, not to standard output")
        add("--plot", metavar="PNG", help="draw the data and the fit (png, svg or pdf)")
        if method == "monotonic":
            add("--peaks", action="store_true", help="print the table of peaks instead")
        add(
            "--engine",
            choices=("modern", "faithful"),
            default="modern",
            help="faithful takes the steps of the published program (default: modern)",
        )
        if method == "thin-plate":
            add("--standardize", action="store_true", help="give each x a standard deviation of 1")
        add_method_options(command, method)


def run(arguments: argparse.Namespace) -> int:
    at = getattr(arguments, "at", None)
    peaks = getattr(arguments, "peaks", False)
    out = None if arguments.out == "-" else arguments.out
    check_destinations([arguments.file, *([str(at)] if is_file(at) else [])], out, arguments.plot)
    function = getattr(import_module("smoothsayer"), FUNCTIONS[arguments.method])
    with warnings_as_remarks():
        problem = run_long("reading", lambda: load_problem(arguments))
        keywords = problem.keywords | {"engine": arguments.engine}
        if arguments.method == "monotonic":
            keywords.setdefault("k", "auto")
        if arguments.method == "thin-plate":
            keywords["standardize"] = arguments.standardize
        with problem.naming_lines():
            fit = run_long(f"fitting {len(problem.rows):,} rows", lambda: function(**keywords))
        remark(repr(fit))
        if arguments.method == "wp" and len(fit.inflections):
            remark(f"inflections: {' '.join(map(str, fit.inflections))}")
        if arguments.plot is not None:
            from .picture import write_picture  # Matplotlib is slow to import.

            write_picture(arguments.plot, problem, fit)
        if out is not None or not peaks:
            write_fitted(out, problem, fit)
        if peaks:
            write_peaks(problem, fit)
    return 0
