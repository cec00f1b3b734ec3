"""``smoothsayer certify``: is the fitted column of a file feasible and optimal?"""

import argparse
import json
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..certificates import Certificate, certify
from ..core.display import bar, console, printable
from .method_options import OPTIONS, add_method_options
from .problem import Problem, load_problem

FORMAT_VERSION = 1
_EXAMPLES = {
    "monotonic": "--y measured --fitted smoothed -k 4 --decimals 4",
    "spline": "--x year --y level --fitted trend --decimals 3 --data-decimals 3",
    "thin-plate": "--x east north --z depth --fitted surface --lam 1e-4",
    "wp": "--x dose --y effect --fitted curve --n-inflections 1 --decimals 3",
}
_INFERRED = (
    "Where fit would choose k, lam, the inflection points or the scale, certify reads them off\n"
    "the fitted column. Exit status: 0 certified, 1 not certified, 2 bad input."
)


def _example(method: str) -> str:
    return f"example:\n  smoothsayer certify {method} table.csv {_EXAMPLES[method]}"


def _places(text: str) -> int | dict[str, int | list[int]]:
    if re.fullmatch(r"\s*-?\d+\s*", text):
        return int(text)
    found: dict[str, int | list[int]] = {}
    for part in text.split(","):
        if not (match := re.fullmatch(r"\s*(\w+)\s*=\s*(-?\d+(?::-?\d+)*)\s*", part)):
            raise argparse.ArgumentTypeError("give a whole number, or pairs such as y=2,weights=4")
        counts = [int(count) for count in match[2].split(":")]
        found[match[1]] = counts if len(counts) > 1 else counts[0]
    return found


def _merged(arguments: argparse.Namespace, option: str) -> Any:
    """All uses of the option as one. For a surface, y is z here as it is in --y."""
    given = getattr(arguments, option) or [None]
    if all(isinstance(each, dict) for each in given):
        renamed = {"y": "z"} if arguments.method == "thin-plate" else {}
        return {renamed.get(name, name): count for each in given for name, count in each.items()}
    if len(given) > 1:
        raise ValueError(f"{_flag(option)} is repeated: give one number, or name each argument")
    return given[0]


def _flag(name: str) -> str:
    return "-k" if name == "k" else f"--{name.replace('_', '-')}"


def _as_flags(options: Mapping[str, Any]) -> str:
    """The change to the command line under which the column passes."""
    added, dropped = [], []
    for name, value in options.items():
        if value is None or value is False:
            dropped.append(_flag(name))
        elif isinstance(value, Mapping):
            added.append(f"{_flag(name)} {','.join(f'{key}={value[key]}' for key in value)}")
        else:
            added.append(_flag(name) if value is True else f"{_flag(name)} {value}")
    steps = [f"give {' '.join(added)}"] * bool(added)
    return ", and ".join(steps + [f"leave out {' and '.join(dropped)}"] * bool(dropped))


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
        for kind in ("digits", "decimals"):
            add(
                f"--data-{kind}",
                type=_places,
                action="append",
                metavar="N|NAME=N,...",
                help=f"the data and stated parameters were rounded to N {kind} too; or name them "
                "by their options, as in y=2,weights=4 (x=1:3 for two coordinates)",
            )
        add(
            "--tolerance",
            type=float,
            metavar="SHARE",
            help="the error allowed for arithmetic, as a share of the data's range "
            "(1e-4 suits single precision)",
        )
        add("--json", action="store_true", help="print the certificate as JSON")
        add_method_options(command, method)


def _line(problem: Problem, row: int | None) -> int | None:
    return None if row is None else int(problem.table.lines[problem.rows[row]])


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
                "line": _line(problem, condition.row),
            }
            for condition in certificate.conditions
        ],
        "inferred": {name: _plain(value) for name, value in certificate.inferred.items()},
        "distance": _plain(certificate.distance),
        "distance_line": _line(problem, certificate.distance_row),
        "passes_with": certificate.passes_with and dict(certificate.passes_with),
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
        line = _line(problem, condition.row)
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
    if not certificate and certificate.distance:
        print(f"The largest gap is at line {_line(problem, certificate.distance_row)}.")
    if certificate.passes_with:
        print(f"To see the column pass, {_as_flags(certificate.passes_with)}.")
    verdict_line = "is certified as a" if certificate else "is NOT certified as a"
    print(f"{printable(repr(next(iter(problem.extra))))} {verdict_line} {certificate.scope}.")


def run(arguments: argparse.Namespace) -> int:
    problem = load_problem(arguments, [arguments.fitted])
    with problem.naming_lines(), bar() as advance:
        certificate = certify(
            arguments.method,
            problem.extra[arguments.fitted],
            digits=arguments.digits,
            decimals=arguments.decimals,
            data_digits=_merged(arguments, "data_digits"),
            data_decimals=_merged(arguments, "data_decimals"),
            tolerance=arguments.tolerance,
            progress=advance,
            **problem.keywords,
        )
    if arguments.json:
        print(json.dumps(_as_json(problem, certificate), indent=2))
    else:
        _print(problem, certificate)
    return 0 if certificate.holds else 1
