"""The fit to one series: check, choose, solve, wrap."""

from typing import Any

from numpy.typing import ArrayLike

from . import faithful, modern
from .arguments import check
from .choice import Choice, choose_first, choose_k, without_low_peaks
from .problem import Problem, Solution
from .remarks import against_the_data, on_the_choice
from .result import MonotonicFit, wrap


def alone(
    y: ArrayLike,
    k: Any,
    x: ArrayLike | None,
    weights: ArrayLike | None,
    first: str | None,
    min_prominence: Any,
    engine: str,
) -> tuple[MonotonicFit, list[str]]:
    """The fit, and the remarks on it."""
    call, extent = check(y, k, x, weights, first, min_prominence, engine)
    problem, k, least = Problem(call, extent), call.options["k"], call.options["min_prominence"]
    if k != "auto":
        problem = choose_first(problem, k) if first == "auto" else problem
        solution = (modern if engine == "modern" else faithful).solve(problem, k)
        fit = wrap(call, problem, solution, k, None)
        return fit, against_the_data(problem, solution) if k == 1 and first is None else []

    either_way = first in (None, "auto")
    counted = choice = choose_k(problem, either_way=either_way)
    solution = _solve(choice, engine)
    remarks = on_the_choice(choice, solution)
    if least is not None:
        choice = without_low_peaks(choice, solution.fitted, least, either_way=either_way)
        solution = solution if choice is counted else _solve(choice, engine)
    return wrap(call, choice.problem, solution, choice.k, choice.search), remarks


def _solve(choice: Choice, engine: str) -> Solution:
    if engine == "faithful":
        return faithful.solve(choice.problem, choice.k)
    return modern.solve(choice.problem, choice.k, choice.price)
