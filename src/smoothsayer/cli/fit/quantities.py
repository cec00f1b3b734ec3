"""What a fit can give at points: its values, its derivatives and their standard errors."""

import argparse
from itertools import combinations_with_replacement
from typing import Any

from numpy.typing import NDArray

from ...core.validation import Floats
from ..problem import Problem


def orders(text: str) -> list[int]:
    """The value of --derivatives."""
    if not all(word.strip() in tuple("1234567") for word in text.split(",")):
        raise argparse.ArgumentTypeError("give orders from 1 to 7, such as 1 or 1,2")
    return sorted({int(word) for word in text.split(",")})


def refuse_what_the_method_lacks(arguments: argparse.Namespace) -> None:
    method = arguments.method
    if arguments.standard_errors and method not in ("spline", "thin-plate"):
        raise ValueError(f"--standard-errors: {method} has none")
    if arguments.derivatives and method == "wp":
        highest = (arguments.derivative or 2) + 2 * (arguments.penalty_order or 1)
        highest = 2 if arguments.engine == "faithful" else highest
        if arguments.derivatives[-1] > highest:
            raise ValueError(f"--derivatives: with these options wp has them up to order {highest}")


def evaluate(
    problem: Problem, fit: Any, points: NDArray[Any] | None, arguments: argparse.Namespace
) -> dict[str, Floats]:
    """The columns that were asked for, by name: at ``points``, or else at the rows of the data."""
    style = {"steps": True} if getattr(arguments, "steps", False) else {}
    found = {"fitted": fit.fitted if points is None else fit(points, **style)}
    if arguments.residuals and points is None:
        found["residual"] = fit.residuals
    places, axes = problem.keywords["x"] if points is None else points, range(len(problem.x))
    for order in arguments.derivatives:
        for along in combinations_with_replacement(axes, order):
            names = [problem.x[axis].name for axis in along if len(axes) > 1]
            nu = tuple(map(along.count, axes)) if problem.axes else order
            found["_".join([f"derivative{order}", *names])] = fit(places, nu, **style)
    if arguments.standard_errors:
        found["standard_error"] = fit.standard_errors(**({} if points is None else {"at": points}))
    suffix = f"_{problem.y.name}" if problem.is_one_of_several_y else ""
    return {name + suffix: column for name, column in found.items()}
