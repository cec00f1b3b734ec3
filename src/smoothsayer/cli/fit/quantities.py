"""What a fit can give at points: its values, its derivatives and their standard errors."""

import argparse
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any

from numpy.typing import NDArray

from ...core.validation import Floats


def orders(text: str) -> list[int]:
    """The value of --derivatives."""
    if not all(word.strip() in tuple("1234567") for word in text.split(",")):
        raise argparse.ArgumentTypeError("give orders from 1 to 7, such as 1 or 1,2")
    return sorted({int(word) for word in text.split(",")})


def refuse_what_the_method_lacks(arguments: argparse.Namespace) -> None:
    method = arguments.method
    if arguments.standard_errors and method not in ("spline", "thin-plate"):
        raise ValueError(f"--standard-errors: {method} has none; spline and thin-plate have")
    if arguments.derivatives and method == "monotonic":
        raise ValueError("--derivatives: monotonic has none, since its fit is not a smooth curve")
    if arguments.derivatives and method == "wp":
        highest = (arguments.derivative or 2) + 2 * (arguments.penalty_order or 1)
        highest = 2 if arguments.engine == "faithful" else highest
        if arguments.derivatives[-1] > highest:
            raise ValueError(f"--derivatives: with these options wp has them up to order {highest}")


def at_points(
    fit: Any, points: NDArray[Any], x_names: Sequence[str], arguments: argparse.Namespace
) -> dict[str, Floats]:
    """The further columns that were asked for, by name."""
    found = {}
    for order in arguments.derivatives:
        if points.ndim == 1 or len(x_names) == 1:
            found[f"derivative{order}"] = fit(points, order if points.ndim == 1 else (order,))
            continue
        for axes in combinations_with_replacement(range(len(x_names)), order):
            name = "_".join([f"derivative{order}", *(x_names[axis] for axis in axes)])
            found[name] = fit(points, tuple(map(axes.count, range(len(x_names)))))
    if arguments.standard_errors:
        found["standard_error"] = fit.standard_errors(at=points)
    return found
