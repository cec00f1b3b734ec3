"""``smoothsayer certify``: is the fitted column of a file feasible and optimal?"""

import argparse
import json
import math
from typing import Any

import numpy as np

from ..certificates import Certificate, Condition, certify
from .method_options import OPTIONS, add_method_options
from .problem import Problem, load_problem
from .terminal import console, printable

FORMAT_VERSION = 1
_EXAMPLES = {
    "monotonic": "--y measured --fitted smoothed -k 4 --decimals 4",
    "spline": "--x year --y level --fitted trend --digits 5",
    "thin-plate": "--x east north --z depth --fitted surface --lam 1e-4",
    "wp": "--x dose --y effect --fitted curve --n-inflections 1 --decimals 3",
}
_INFERRED = (
    "Where fit would choose k, lam, the inflection points or the scale, certify reads them off\n"
    "the fitted column. Exit status: 0 certified, 1 not certified, 2 bad input."
)


def _example(method: str) -> str:
    return f"example:\n  smoothsayer certify {method} table.csv {_EXAMPLES[method]}"


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = f"{_INFERRED}\n\n{_example('spline')}"
    methods = parser.add_subparsers(metavar="METHOD", required=True, help=", ".join(OPTIONS))
    for method in OPTIONS:
        command = methods.add_parser(
            method,
            description=_INFERRED,
            epilog=_example(method),
            formatter_class=parser.formatter_class,
        )
        add = command.add_argument
        add("--fitted", required=True, metavar="COL", help="the column to check")
        printed = command.add_mutually_exclusive_group().add_argument
        printed("--digits", type=int, metavar="N", help="it was printed to N significant digits")
        printed("--decimals", type=int, metavar="N", help="it was printed to N decimal places")
        add(
            "--tolerance",
            type=float,
            metavar="SHARE",
            help="the error allowed for arithmetic, as a share of the data's range "
            "(1e-4 suits single precision)",
        )
        add("--json", action="store_true", help="print the certificate as JSON")
        add_method_options(command, method)


def _line(problem: Problem, condition: Condition) -> int | None:
    return None if condition.row is None else int(problem.table.lines[problem.rows[condition.row]])


def _plain(value: Any) -> Any:
    """For JSON, which has neither dates nor infinity."""
    if isinstance(value, np.ndarray):
        return (value.astype(str) if value.dtype.kind in "mM" else value).tolist()
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _as_json(problem: Problem, certificate: Certificate) -> dict[str, Any]:
    from ..storage.environment import environment

    return {
        "format": "smoothsayer-certificate",
        "version": FORMAT_VERSION,
        "method": certificate.method,
        "holds": certificate.holds,
        "scope": certificate.scope,
        "objective": _plain(certificate.objective),
        "conditions": [
            {
                "name": condition.name,
                "statement": condition.statement,
                "residual": _plain(condition.residual),
                "holds": condition.holds,
                "line": _line(problem, condition),
            }
            for condition in certificate.conditions
        ],
        "inferred": {name: _plain(value) for name, value in certificate.inferred.items()},
        "remarks": list(certificate.remarks),
        "environment": environment(),
    }


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _print(problem: Problem, certificate: Certificate) -> None:
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table("condition", "scaled residual", "", "statement", box=box.SIMPLE_HEAD)
    for condition in certificate.conditions:
        line = _line(problem, condition)
        broken = "violated" if line is None else f"violated at line {line}"
        verdict = Text("holds", "green") if condition.holds else Text(broken, "red")
        table.add_row(condition.name, f"{condition.residual:.3g}", verdict, condition.statement)
    console().print(table)
    print("A scaled residual is a violation over what rounding can explain; it may reach 1.")
    if certificate.inferred:
        found = (
            f"{name} = {_shown(_plain(value))}" for name, value in certificate.inferred.items()
        )
        print(f"Read off the column{'' if certificate else ', at best'}: {', '.join(found)}.")
    for remark in certificate.remarks:
        print(remark)
    verdict_line = "is certified as a" if certificate else "is NOT certified as a"
    print(f"{printable(repr(next(iter(problem.extra))))} {verdict_line} {certificate.scope}.")


def run(arguments: argparse.Namespace) -> int:
    problem = load_problem(arguments, [arguments.fitted])
    with problem.naming_lines():
        certificate = certify(
            arguments.method,
            problem.extra[arguments.fitted],
            digits=arguments.digits,
            decimals=arguments.decimals,
            tolerance=arguments.tolerance,
            **problem.keywords,
        )
    if arguments.json:
        print(json.dumps(_as_json(problem, certificate), indent=2))
    else:
        _print(problem, certificate)
    return 0 if certificate.holds else 1
