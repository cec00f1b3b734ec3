"""`piecewise_monotonic`: validation, ties, and the choice of engine."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import Axis, Sites, as_abscissae
from ...core.validation import (
    Floats,
    as_choice,
    as_integer,
    as_positive_vector,
    as_vector,
    refuse_where,
)
from ...wrappers.published.demetriou import require_table_fits
from .choice import choose_k
from .problem import Problem, solve_faithful, solve_modern
from .result import MonotonicFit, first_rows

_WIDEST_WEIGHT_RATIO = 1e100
_ENGINES = {"modern": solve_modern, "faithful": solve_faithful}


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

    Examples
    --------
    >>> fit = piecewise_monotonic([1, 3, 2, 5, 4, 0], 2)
    >>> fit.fitted, fit.peaks
    (array([1. , 2.5, 2.5, 5. , 4. , 0. ]), array([3]))
    """
    solve = _ENGINES[as_choice("engine", engine, tuple(_ENGINES))]
    rising = as_choice("first", first, ("increasing", "decreasing")) == "increasing"
    data = as_vector("y", y)
    like = ("y", data.size)
    if isinstance(k, str):
        if k != "auto":
            raise ValueError(f"k is {k!r}: it must be an integer or 'auto'")
        require_table_fits("k", 1, data.size)
    else:
        k = as_integer("k", k, at_least=1)
        require_table_fits("k", k, data.size)
    row_weights = None if weights is None else _as_weights(weights, like)

    axis, sites = Axis(), None
    if x is not None:
        axis, coordinates = as_abscissae("x", x, like)
        sites = Sites.of(coordinates)
    means, site_weights, scatter = _pool_ties(sites, data, row_weights)

    problem = Problem(means, site_weights, rising)
    if isinstance(k, str):
        k = choose_k(*problem.scaled())
    solution = solve(problem, k)
    _require_finite(solution.objective + scatter)
    return MonotonicFit(
        fitted=solution.fitted if sites is None else sites.spread(solution.fitted),
        objective=solution.objective + scatter,
        objectives=None if solution.objectives is None else solution.objectives + scatter,
        turning_points=first_rows(sites, solution.bounds[1:-1]),
        k=k,
        first=first,
        engine=engine,
        _y=data,
        _axis=axis,
        _sites=sites,
        _site_multipliers=solution.multipliers,
    )


def _as_weights(weights: ArrayLike, like: tuple[str, int]) -> Floats:
    values = as_positive_vector("weights", weights, like)
    too_light = values < float(values.max()) / _WIDEST_WEIGHT_RATIO
    cause = f"weights may differ by a factor of {_WIDEST_WEIGHT_RATIO:g} at most"
    refuse_where("weights", values, too_light, cause)
    return values


def _pool_ties(
    sites: Sites | None, y: Floats, weights: Floats | None
) -> tuple[Floats, Floats | None, float]:
    """Each site's mean and weight, and the sum of squares within sites, which no fit can lower."""
    if sites is None or sites.of_row is None:
        return y, weights, 0.0
    if weights is None:
        weights = np.ones(y.size)
    with np.errstate(over="ignore", invalid="ignore", under="ignore"):
        means, totals = sites.pool(y, weights)
        residuals = y - sites.spread(means)
        scatter = float(np.sum(weights * residuals * residuals))
    _require_finite(scatter + float(totals.max()))
    return means, totals, scatter


def _require_finite(total: float) -> None:
    if not math.isfinite(total):
        raise ValueError("y or weights are too large: the sum of squares overflows; rescale them")
