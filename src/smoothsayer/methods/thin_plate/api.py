"""`thin_plate_spline`: check, choose, solve, wrap."""

from collections.abc import Sequence
from typing import Literal

from numpy.typing import ArrayLike

from ..common.arguments import sigma_of
from ..common.fit import warn_of
from .arguments import check
from .low_rank.engine import solve_low_rank
from .low_rank.request import KnotsArgument, wanted
from .problem import Observations
from .result import ThinPlateFit, wrap
from .review import review
from .scores import RULES
from .shaped import solve


def thin_plate_spline(
    x: ArrayLike,
    z: ArrayLike,
    *,
    m: int = 2,
    sigma: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    at: ArrayLike | Literal["box"] | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    monotone: int | Sequence[int] | None = None,
    lam: float | Literal["gcv", "reml"] | None = None,
    df: float | None = None,
    knots: KnotsArgument = None,
    standardize: bool = False,
    engine: Literal["modern", "faithful"] = "modern",
) -> ThinPlateFit:
    """The thin-plate smoothing spline, with optional bounds at chosen points (Villalobos 1983).

    Minimises ``mean(((z - f(x)) / sigma)^2) + lam * J_m(f)`` with ``lower <= f(at) <= upper``,
    where J_m integrates the squared derivatives of order m over all space. The exact fit takes
    O((n + k)^3) time. Past 10000 distinct points of x and rows of ``at`` together, the fit is of
    low rank: see ``knots``.

    Parameters
    ----------
    x
        (n, d) points, or a vector for d = 1. Points may repeat.
    z
        (n,) observations.
    m
        The order of the penalty, with 2m > d. Polynomials of degree below m cost nothing.
    sigma
        Relative standard deviations, one number or (n,).
    weights
        1/sigma^2, in place of ``sigma``.
    at
        (k, d) points at which the bounds hold. They may coincide with points of x. ``"box"``
        makes them hold in the whole box of x, to 1e-3 of the range of z; ``fit.overshoot`` is what
        remains.
    lower, upper
        One number or (k,). None or an infinity leaves a side open; equal bounds fix the value.
    monotone
        For each of up to four coordinates: 1 if the surface must rise along it, -1 if it must
        fall, and 0 if it is free. That holds between any two points of the box of x, to 1e-3 of
        the range of z; ``fit.fall`` is what remains.
    lam
        From 0 (interpolation) to infinity (a polynomial), or the rule that chooses it: ``"gcv"``
        for the report's generalised cross-validation, or ``"reml"`` for the restricted likelihood
        of the fit without bounds. None is ``"gcv"``, except that the modern engine leaves the
        bounds out of the choice if many values lie on them. A `SmoothingWarning` says when a
        chosen fit looks wrong.
    df
        The degrees of freedom, in place of ``lam``: from the number of polynomial terms, which is
        d + 1 for m = 2, to the number of distinct points. They do not depend on the units.
    knots
        For a low-rank fit, which minimises the same criterion with kernels at these points only:
        their number, up to 5000, or the points themselves, or ``"auto"`` for as many as the data
        need. None is the exact fit up to its limit, and ``"auto"`` past it. A rule then chooses
        lam without the bounds, and a `SmoothingWarning` says when the knots are too few.
    standardize
        Divide each coordinate by its standard deviation first, so that the fit does not depend on
        their separate units. J_m and lam then refer to those coordinates.
    engine
        ``"faithful"`` runs DSCOMP, the report's own method.

    Returns
    -------
    ThinPlateFit
        The surface, which can be called at new points.

    Examples
    --------
    >>> import numpy as np, smoothsayer as ss
    >>> x = np.random.default_rng(0).random((60, 2))
    >>> fit = ss.thin_plate_spline(x, x[:, 0] > x[:, 1], at=x, lower=0, upper=1, lam=1e-4)
    >>> fit([[0.9, 0.1], [0.1, 0.9]]).round(1) + 0
    array([1., 0.])
    """
    call, design, bounds = check(
        x, z, m=m, sigma=sigma, weights=weights, at=at, lower=lower, upper=upper, lam=lam, df=df,
        monotone=monotone, knots=knots, standardize=standardize, engine=engine,
    )  # fmt: skip
    low_rank = wanted(call, design)
    data = Observations.of(design, call.data["z"], sigma_of(call.data), bounds)
    chosen = df is None and call.options["lam"] in (None, *RULES)
    if engine == "faithful":
        from .faithful import solve_as_published

        solution = solve_as_published(call, data, bounds)
    elif low_rank is not None:
        solution = solve_low_rank(call, data, bounds, low_rank)
    else:
        solution = solve(call, data, bounds)
    warn_of([*solution.remarks, *(review(call, data, solution) if chosen else [])])
    return wrap(call, solution)
