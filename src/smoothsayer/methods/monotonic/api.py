"""`piecewise_monotonic`: check, choose, solve, wrap."""

from typing import Literal

from numpy.typing import ArrayLike

from . import faithful, modern
from .arguments import check
from .choice import choose_k
from .problem import Problem
from .result import MonotonicFit, wrap


def piecewise_monotonic(
    y: ArrayLike,
    k: int | Literal["auto"],
    *,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    first: Literal["increasing", "decreasing"] = "increasing",
    engine: Literal["modern", "faithful"] = "modern",
) -> MonotonicFit:
    """Minimise ``sum(weights * (y - fit)**2)`` over fits with at most k monotone sections.

    Parameters
    ----------
    y
        The n data values.
    k
        The most sections, which alternate between rising and falling and may be empty; k times n
        may be up to 250 million. ``"auto"`` adds sections while they gain more than noise would.
    x
        Orders the rows, in place of their position. Tied rows share one fitted value.
    weights
        Positive weights; by default 1.
    first
        The direction of the first section.
    engine
        ``"modern"`` takes O(k n log(n)**2) time at worst. ``"faithful"`` is L2WPMA (Demetriou
        2007), which is quadratic in n. Both find a global optimum.

    Returns
    -------
    MonotonicFit
        The fit, with its turning points, peaks and troughs.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> fit = ss.piecewise_monotonic([1, 3, 2, 5, 4, 0], 2)
    >>> fit.fitted, fit.peaks
    (array([1. , 2.5, 2.5, 5. , 4. , 0. ]), array([3]))
    """
    call = check(y, k, x, weights, first, engine)
    problem = Problem(call)
    search = choose_k(problem) if call.options["k"] == "auto" else None
    sections = int(search.chosen) if search else call.options["k"]
    solution = (modern if engine == "modern" else faithful).solve(problem, sections)
    return wrap(call, problem, solution, sections, search)
