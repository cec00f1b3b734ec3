"""`piecewise_monotonic`: check, choose, solve, wrap."""

from functools import partial
from typing import Literal

from numpy.typing import ArrayLike

from ..common.fit import warn_of
from . import faithful, modern
from .arguments import check
from .choice import choose_first, choose_k, without_low_peaks
from .problem import Problem
from .remarks import against_the_data, on_the_choice
from .result import MonotonicFit, wrap


def piecewise_monotonic(
    y: ArrayLike,
    k: int | Literal["auto"],
    *,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    first: Literal["increasing", "decreasing", "auto"] | None = None,
    min_prominence: float | None = None,
    engine: Literal["modern", "faithful"] = "modern",
) -> MonotonicFit:
    """Minimise ``sum(weights * (y - fit)**2)`` over fits with at most k monotone sections.

    Parameters
    ----------
    y
        The n data values.
    k
        The most sections, which alternate between rising and falling and may be empty; k times n
        may be up to 250 million. ``"auto"`` adds sections while they gain more than noise would,
        be it correlated, heavy-tailed or of varying size.
    x
        Orders the rows, in place of their position. Tied rows share one fitted value.
    weights
        Positive weights; by default 1.
    first
        The direction of the first section, or ``"auto"`` for the one that fits better. Left out,
        it is ``"auto"`` if k is, and otherwise ``"increasing"``.
    min_prominence
        Peaks and troughs of less prominence, in the units of y, are not listed, and ``k="auto"``
        gives up their sections if the best fit without those keeps the other peaks.
    engine
        ``"modern"`` takes O(k n log(n)**2) time at worst. ``"faithful"`` is L2WPMA (Demetriou
        2007), which is quadratic in n. Both find a global optimum.

    Returns
    -------
    MonotonicFit
        The fit, with its turning points, peaks and troughs. A `SmoothingWarning` is given if an
        automatic fit leaves structure behind or turns on an outlier, and if the data fall where
        k is 1 and ``first`` is left out.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> fit = ss.piecewise_monotonic([1, 3, 2, 5, 4, 0], 2)
    >>> fit.fitted, fit.peaks
    (array([1. , 2.5, 2.5, 5. , 4. , 0. ]), array([3]))
    """
    call = check(y, k, x, weights, first, min_prominence, engine)
    problem, least = Problem(call), call.options["min_prominence"]
    solve = modern.solve if engine == "modern" else faithful.solve
    if (given := call.options["k"]) != "auto":
        problem = choose_first(problem, given) if first == "auto" else problem
        solution = solve(problem, given)
        fit = wrap(call, problem, solution, given, None)
        warn_of(against_the_data(problem, solution) if given == 1 and first is None else ())
        return fit

    either_way = first in (None, "auto")
    solve = partial(modern.solve, any_size=True) if engine == "modern" else solve
    counted = choice = choose_k(problem, either_way=either_way)
    solution = solve(choice.problem, choice.k)
    remarks = on_the_choice(choice, solution)
    if least is not None:
        choice = without_low_peaks(choice, solution.fitted, least, either_way=either_way)
        solution = solution if choice is counted else solve(choice.problem, choice.k)
    fit = wrap(call, choice.problem, solution, choice.k, choice.search)
    warn_of(remarks)
    return fit
