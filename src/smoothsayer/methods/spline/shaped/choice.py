"""The choice of lam under a shape, and the fit that it gives."""

from dataclasses import replace
from typing import cast

from ...common.fit import Call
from ...common.search import Search
from ..choice import choose
from ..diagnosis import remarks_on_choice, remarks_on_huber
from ..huber import RobustProblem
from ..modern import LeastSquares
from ..problem import Solution
from .shape import Shape
from .solver import ShapedProblem


def solve_with_shape(
    call: Call, free: LeastSquares | RobustProblem
) -> tuple[Search | None, Solution, list[str]]:
    """The search for lam, the spline of the call's shape, and what to warn of."""
    options = call.options
    solver = ShapedProblem(free, Shape.of(options["shape"]))
    by_rule = options["s"] is None and options["df"] is None
    choice = choose(free if by_rule else cast(LeastSquares, solver), options)
    solution = solver.solve(choice.lam)
    remarks = remarks_on_huber(call, free, solution)
    if choice.rule:
        # What the shape leaves in the residuals is no fault of the rule.
        unshaped = replace(solution, taylor=free.solve(choice.lam).taylor)
        remarks += remarks_on_choice(free, unshaped, choice)
    return choice.search, solution, remarks
