"""The options of the four methods, named as in the API, for every command that states a problem."""

import argparse
import re
from collections.abc import Callable
from typing import Any

from .table_options import add_table_options

# The name of each method on the command line, and its function in the package.
FUNCTIONS = {
    "monotonic": "piecewise_monotonic",
    "spline": "smoothing_spline",
    "thin-plate": "thin_plate_spline",
    "wp": "wp_smooth",
}


def _sign(text: str) -> int:
    signs = {"1": 1, "+1": 1, "+": 1, "-1": -1, "-": -1}
    if text not in signs:
        raise argparse.ArgumentTypeError("give 1 or -1")
    return signs[text]


def _number(metavar: str, help: str) -> dict[str, Any]:
    return {"type": float, "metavar": metavar, "help": help}


def _integer(metavar: str, help: str) -> dict[str, Any]:
    return {"type": int, "metavar": metavar, "help": help}


def _or_word(kind: Callable[[str], Any], *words: str, help: str) -> dict[str, Any]:
    """An option that takes a number, or the name of a rule that chooses it."""

    def read(text: str) -> Any:
        try:
            return text if text in words else kind(text)
        except ValueError:
            number = "a whole number" if kind is int else "a number"
            raise argparse.ArgumentTypeError(f"give {number}, or {' or '.join(words)}") from None

    return {"type": read, "help": help}


class _Words(argparse.Action):
    """Gathers values that are parted by blanks or commas, from every use of the option."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        words = [word.strip() for value in values for word in value.split(",")]
        if unknown := [word for word in words if word not in self.const]:
            choices = ", ".join(self.const)
            raise argparse.ArgumentError(self, f"{unknown[0]!r} is not one of {choices}")
        before = getattr(namespace, self.dest) or []
        setattr(namespace, self.dest, [*before, *(self.const[word] for word in words)])


def _some_of(meanings: dict[str, Any], metavar: str, help: str) -> dict[str, Any]:
    return {"action": _Words, "nargs": "+", "const": meanings, "metavar": metavar, "help": help}


_WEIGHTS = {"metavar": "COL", "help": "the weight of each row"}
_SIGMA = {"metavar": "COL|NUMBER", "help": "the standard deviation of each row, or of all"}
_DF = _number("DF", "the degrees of freedom, in place of --lam")
_HUBER = _number("C", "resist outliers, by Huber's rho with this corner (1.345 is usual)")
_BOUND = "bound at the points of --at: a number, or a column beside those points"

# An option that is not given is None, and is left to the function's own default.
OPTIONS: dict[str, dict[str, dict[str, Any]]] = {
    "monotonic": {
        "k": _or_word(int, "auto", help="at most K monotone sections, or auto (the default)"),
        "weights": _WEIGHTS,
        "first": {
            "choices": ("increasing", "decreasing", "auto"),
            "help": "the direction of the first section (default: auto if k is, else increasing)",
        },
        "min_prominence": _number("P", "leave out peaks that stand less far above their base"),
    },
    "spline": {
        "sigma": _SIGMA,
        "weights": _WEIGHTS,
        "s": _number("S", "the smoothest curve with sum ((y - f)/sigma)^2 <= S"),
        "lam": _or_word(
            float,
            "auto",
            "gcv",
            "loo",
            "reml",
            help="the weight of the penalty, or a rule: gcv (the default), loo, reml, or auto, "
            "which stands up to correlated errors",
        ),
        "df": _DF,
        "m": _integer("{1,2,3,4}", "the derivative in the penalty (default: 2, the cubic spline)"),
        "shape": _some_of(
            {word: word for word in ("increasing", "decreasing", "convex", "concave")},
            "SHAPE",
            "increasing, decreasing, convex or concave at every x, or a pair: increasing,concave",
        ),
        "huber": _HUBER,
        "scale": _or_word(float, "auto", help="the scale of the residuals for --huber, or auto"),
    },
    "thin-plate": {
        "m": _integer("M", "the order of the derivatives in the penalty (default: 2)"),
        "sigma": _SIGMA,
        "weights": _WEIGHTS,
        "at": {
            "metavar": "FILE|data|grid:N|box",
            "help": "where the bounds hold: the points in a file, the data's own (the default), "
            "N points along each x, or the whole box of the data",
        },
        "lower": {"metavar": "NUMBER|COL", "help": f"the lower {_BOUND}"},
        "upper": {"metavar": "NUMBER|COL", "help": f"the upper {_BOUND}"},
        "monotone": _some_of(
            {"1": 1, "+1": 1, "-1": -1, "0": 0},
            "{1,-1,0}",
            "for each x, whether the surface rises (1), falls (-1) or is free (0), as in 1,0",
        ),
        "knots": {
            "metavar": "N|auto|FILE",
            "help": "make a low-rank fit, as is done unasked past 10,000 points: on this many "
            "knots, on enough of them, or on the points in a file",
        },
        "lam": _or_word(
            float, "gcv", "reml", help="the weight of the penalty, or a rule: gcv or reml"
        ),
        "df": _DF,
        "standardize": {
            "action": "store_true",
            "default": None,
            "help": "give each x a standard deviation of 1",
        },
    },
    "wp": {
        "n_inflections": _integer("N", "at most N inflection points (default: from the data)"),
        "inflections": {
            "nargs": "*",
            "metavar": "X",
            "help": "hold the inflection points at these x, separated by blanks or commas",
        },
        "sign": {"type": _sign, "metavar": "{1,-1}", "help": "the sign of f'' at the right end"},
        "lam": _number("LAM", "the weight of the penalty (default: from the residuals)"),
        "huber": _HUBER,
        "scale": _number("SCALE", "the scale of the residuals, for --huber (default: estimated)"),
        "weights": _WEIGHTS,
        "derivative": _integer("{1,2,3}", "whose changes of sign are counted (default: 2)"),
        "penalty_order": _integer("{1,2}", "the derivative of h in the penalty (default: 1)"),
    },
}


def add_method_options(parser: argparse.ArgumentParser, method: str) -> None:
    """Add all that `problem.load_problem` reads: FILE, its columns and the method's options."""
    parser.set_defaults(method=method)
    # An abbreviation that works today would break when another option is added.
    parser.allow_abbrev = False
    # Before Python 3.14, argparse takes -1e-3, -inf and -1,2 for options.
    parser._negative_number_matcher = re.compile(r"-(?:\.?\d|inf)")
    add = parser.add_argument_group(
        "columns (by name in any case, or by number from 1)"
    ).add_argument
    if method == "thin-plate":
        add("--x", nargs="+", action="extend", metavar="COL", help="the coordinates")
    else:
        add("--x", nargs=1, metavar="COL", help="numbers or dates; also year+month, or row")
    add(
        *(("--y", "--z") if method == "thin-plate" else ("--y",)),
        metavar="COL",
        help="the values to smooth (in fit also several: a,b); "
        "COL=TEXT is 1 where the column holds TEXT, else 0",
    )
    add = parser.add_argument_group("the method").add_argument
    for name, settings in OPTIONS[method].items():
        short = ["-k"] if name == "k" else []
        add(*short, f"--{name.replace('_', '-')}", **settings)
    add_table_options(parser)
