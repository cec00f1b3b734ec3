"""`smoothing_spline`: check, choose, solve, wrap."""

from typing import Literal

from numpy.typing import ArrayLike

from ..common.arguments import df_remarks, sigma_of
from ..common.fit import warn_of
from .arguments import check
from .choice import choose
from .faithful import solve_as_published
from .huber import RobustProblem
from .modern import LeastSquares
from .problem import Problem
from .result import SplineFit, wrap


def smoothing_spline(
    x: ArrayLike,
    y: ArrayLike,
    *,
    sigma: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    s: float | None = None,
    lam: float | None = None,
    df: float | None = None,
    huber: float | None = None,
    engine: Literal["modern", "faithful"] = "modern",
) -> SplineFit:
    """The function f that minimises sum(((y - f(x))/sigma)^2) + lam * integral(f''^2).

    It is a natural cubic spline with a knot at each x (de Boor 1978, chapter XIV). Give one of
    ``lam``, ``s`` and ``df``, or none for the lam with the least generalised cross-validation
    score. After sorting, time and memory are linear in the number of points.

    Parameters
    ----------
    x
        Numbers or dates in any order, at least two of them distinct. Dates count in days.
    y
        One value for each x.
    sigma
        The positive uncertainty of each y, or one for all. The default is 1.
    weights
        1/sigma^2, in place of ``sigma``.
    s
        A bound on the sum. The fit is the smoothest that keeps it: 0 interpolates, and the number
        of points suits a sigma that is the standard deviation of y.
    lam
        From 0, which interpolates, to infinity, which gives the least-squares line.
    df
        The degrees of freedom, from 2 for the line to the number of distinct x. Unlike ``lam``,
        they do not depend on the units.
    huber
        A threshold c. Each term r^2 of the sum becomes 2c|r| - c^2 where |r| > c, which limits the
        pull of outliers (Mächler 1995, Corollary 5). 1.345 is usual if sigma is the standard
        deviation of the other points.
    engine
        ``"faithful"`` runs de Boor's routines, which have no cross-validation, meet ``s`` only to
        1%, and lose accuracy under heavy smoothing or with close x.

    Returns
    -------
    SplineFit
        The spline, which can be called at new points.

    Raises
    ------
    ValueError
        For bad input, or an ``s`` below the scatter of y at tied x.
    RuntimeError
        If the faithful engine breaks down.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> fit = ss.smoothing_spline([0, 1, 2], [0, 3, 0], df=2.5)
    >>> fit([0, 1, 2]).round(12)
    array([0.5, 2. , 0.5])
    """
    call, sites = check(
        x, y, sigma=sigma, weights=weights, s=s, lam=lam, df=df, huber=huber, engine=engine
    )
    options = call.options
    problem = Problem(sites, call.data["y"], sigma_of(call.data))
    solver = LeastSquares(problem) if huber is None else RobustProblem(problem, options["huber"])
    if engine == "faithful":
        # de Boor's routines find their own way to s.
        search = None if df is None else choose(solver, options).search
        solution = solve_as_published(call, problem, search.chosen if search else options["lam"])
    else:
        chosen, search = choose(solver, options)
        solution = solver.solve(chosen)
    fit = wrap(call, problem, solution, search)
    warn_of(solution.remarks)
    if df is not None:
        warn_of(df_remarks(options["df"], fit.df, "df jumps as rows are clipped or set free"))
    return fit
