"""`smoothing_spline`: check, choose, solve, wrap."""

from collections.abc import Sequence
from operator import is_
from typing import Any, Literal

from numpy.typing import ArrayLike

from ..common.arguments import df_remarks, sigma_of
from ..common.fit import warn_of
from ..common.series import Series, holds_many
from .arguments import check
from .choice import choose
from .diagnosis import remarks_on_choice, remarks_on_huber
from .direct import direct_fit
from .faithful import solve_as_published
from .huber import RobustProblem, estimated_scale
from .many import PER_ROW, PER_SERIES, fit_many
from .modern import LeastSquares
from .orders import least_squares
from .problem import Problem
from .result import SplineFit, wrap
from .shaped.choice import solve_with_shape
from .shaped.shape import ShapeName

# Identity is the quickest test, and an equal value that fails it only takes the general way.
_LEFT_OUT = None, None, 2, None, None, None, "modern", 0, 1


def smoothing_spline(
    x: ArrayLike,
    y: ArrayLike,
    *,
    sigma: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    s: ArrayLike | None = None,
    lam: ArrayLike | Literal["auto", "gcv", "loo", "reml"] | None = None,
    df: ArrayLike | None = None,
    m: int = 2,
    shape: ShapeName | Sequence[ShapeName] | None = None,
    huber: ArrayLike | None = None,
    scale: ArrayLike | Literal["auto"] | None = None,
    engine: Literal["modern", "faithful"] = "modern",
    axis: int = 0,
    workers: int = 1,
) -> SplineFit | Any:  # Many series give `SplineFits`, but no type tells the shape of y.
    """The function f that minimises sum(((y - f(x))/sigma)^2) + lam * integral(f''^2).

    It is a natural cubic spline with a knot at each x (de Boor, A Practical Guide to Splines),
    unless ``m`` asks for another derivative. Give one of ``lam``, ``s`` and ``df``; ``lam="auto"``
    suits most data. With none of them, lam is chosen as by ``"gcv"``. After sorting, time and
    memory are linear in the number of points.

    Parameters
    ----------
    x
        Numbers or dates in any order, at least two and at least m of them distinct. Dates count
        in days.
    y
        One value for each x. An array of more dimensions holds many series along ``axis``, and
        each gets the fit that it would get alone. ``sigma`` and ``weights`` may then be arrays like
        y, and ``lam``, ``s``, ``df``, ``huber`` and ``scale`` may have a number for each series.
    sigma
        The positive uncertainty of each y, or one for all. The default is 1.
    weights
        1/sigma^2, in place of ``sigma``.
    s
        A bound on the sum. The fit is the smoothest that keeps it: 0 interpolates, and the number
        of points suits a sigma that is the standard deviation of y.
    lam
        From 0, which interpolates, to infinity, which gives the least-squares line. Or a rule
        that chooses it: ``"auto"``, which stands up to correlated and rounded errors, or one for
        independent errors: ``"gcv"`` (generalised cross-validation), ``"loo"`` (leave-one-out)
        or ``"reml"`` (restricted likelihood).
    df
        The degrees of freedom, from m for the polynomial to the number of distinct x. Unlike
        ``lam``, they do not depend on the units.
    m
        The order of the penalised derivative, from 1 to 4 (Mächler 1995, Corollary 5). The pieces
        have the degree 2m - 1, and infinite lam gives a polynomial of degree m - 1.
    shape
        ``"increasing"``, ``"decreasing"``, ``"convex"`` or ``"concave"``, or a list of a direction
        and a bend. The fit is the best spline with these knots that has the shape at every x.
    huber
        A threshold c. Each term r^2 of the sum becomes ``2c|r| - c^2`` where ``|r| > c``, which
        limits the pull of outliers (Mächler 1995, Corollary 5). 1.345 is usual if sigma is the
        standard deviation of the other points.
    scale
        The standard deviation of (y - f)/sigma, if it is not 1: the threshold is then
        ``huber * scale``. ``"auto"`` estimates it from neighbouring rows.
    engine
        ``"faithful"`` runs de Boor's routines, which have no cross-validation, meet ``s`` only to
        1%, and lose accuracy under heavy smoothing or with close x.
    axis
        The axis of y along which a series runs.
    workers
        The number of threads among which many series are shared, or -1 for one on each processor.
        It does not change the results.

    Returns
    -------
    SplineFit or SplineFits
        The spline, which can be called at new points; or those of many series.

    Raises
    ------
    ValueError
        For bad input, or an ``s`` below the scatter of y at tied x.
    RuntimeError
        If the faithful engine breaks down.

    Warns
    -----
    SmoothingWarning
        If a rule hands the data back, follows their errors, leaves plain structure behind or swings
        far out in a gap, or if ``huber`` clips nothing for want of ``sigma`` or ``scale``.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> fit = ss.smoothing_spline([0, 1, 2], [0, 3, 0], df=2.5)
    >>> fit([0, 1, 2]).round(12)
    array([0.5, 2. , 0.5])
    """
    others = s, df, m, shape, huber, scale, engine, axis, workers
    if all(map(is_, others, _LEFT_OUT)) and (fit := direct_fit(x, y, sigma, weights, lam)):
        return fit
    arguments = {
        "x": x, "sigma": sigma, "weights": weights, "s": s, "lam": lam, "df": df, "huber": huber,
        "scale": scale, "engine": engine, "shape": shape, "m": m,
    }  # fmt: skip
    if holds_many(y, axis, workers):
        series = Series(y, axis, workers, arguments, per_row=PER_ROW, per_series=PER_SERIES)
        fits = fit_many(series, _alone)
        warn_of(fits._warnings())
        return fits
    fit, remarks = _alone(y=y, **arguments)
    warn_of(remarks)
    return fit


def _alone(**arguments: Any) -> tuple[SplineFit, list[str]]:
    """The fit of one series, and the remarks on it."""
    call, sites = check(**arguments)
    options = call.options
    huber, df = options["huber"], options["df"]
    problem = Problem(sites, call.data["y"], sigma_of(call.data), options["m"])
    unit = estimated_scale(problem) if options["scale"] == "auto" else options["scale"]
    solver: LeastSquares | RobustProblem
    if huber is None or unit == 0:  # Data without errors have nothing to clip.
        solver = least_squares(problem)
    else:
        solver = RobustProblem(problem, huber, unit or 1.0)
    if options["engine"] == "faithful":
        # de Boor's routines find their own way to s.
        search = None if df is None else choose(solver, options).search
        solution = solve_as_published(call, problem, search.chosen if search else options["lam"])
        remarks = list(solution.remarks)
    elif options["shape"]:
        search, solution, remarks = solve_with_shape(call, solver)
    else:
        choice = choose(solver, options)
        search, solution = choice.search, solver.solve(choice.lam)
        remarks = remarks_on_huber(call, solver, solution)
        remarks += remarks_on_choice(solver, solution, choice)
    fit = wrap(call, problem, solution, search, unit)
    if df is not None:
        cause = "df jumps as rows are clipped or set free"
        if options["shape"]:
            cause = "a shape limits df, and makes it jump"
        remarks += df_remarks(df, fit.df, cause)
    return fit, remarks
