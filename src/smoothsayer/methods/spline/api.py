"""The everyday function: check the arguments, choose lam, solve."""

from typing import Literal

from numpy.typing import ArrayLike

from ...core.abscissae import Sites, as_abscissae
from ...core.validation import as_choice, as_number, as_positive_vector, as_vector
from .bound import lam_for_bound
from .cross_validation import lam_by_cross_validation
from .faithful import solve_as_published
from .huber import RobustProblem
from .problem import Problem
from .result import SplineFit, in_callers_units
from .units import times_power_of_two


def smoothing_spline(
    x: ArrayLike,
    y: ArrayLike,
    *,
    sigma: ArrayLike | None = None,
    s: float | None = None,
    lam: float | None = None,
    huber: float | None = None,
    engine: Literal["modern", "faithful"] = "modern",
) -> SplineFit:
    """The function f that minimises sum(((y - f(x))/sigma)^2) + lam * integral(f''^2).

    It is a natural cubic spline with a knot at each x (de Boor 1978, chapter XIV). Give ``lam``
    or ``s``, or neither for the lam with the least generalised cross-validation score. After
    sorting, time and memory are linear in the number of points.

    Args:
        x: Numbers or dates in any order, at least two of them distinct. Dates count in days.
        y: One value for each x.
        sigma: The positive uncertainty of each y, or one for all. The default is 1.
        s: A bound on the sum. The fit is the smoothest that keeps it: 0 interpolates, and the
            number of points suits a sigma that is the standard deviation of y.
        lam: From 0, which interpolates, to infinity, which gives the least-squares line.
        huber: A threshold c. Each term r^2 of the sum becomes 2c|r| - c^2 where |r| > c, which
            limits the pull of outliers (Mächler 1995, Corollary 5). 1.345 is usual if sigma is
            the standard deviation of the other points.
        engine: "faithful" runs de Boor's routines, which need ``s`` or ``lam``, meet ``s`` only
            to 1%, and lose accuracy under heavy smoothing or with close x.

    Raises:
        ValueError: For bad input, or an ``s`` below the scatter of y at tied x.
        RuntimeError: If the faithful engine breaks down.

    Example:
        >>> fit = smoothing_spline([0, 1, 2], [0, 3, 0], lam=float("inf"))
        >>> fit.fitted.round(12).tolist()
        [1.0, 1.0, 1.0]
    """
    engine = as_choice("engine", engine, ("modern", "faithful"))
    if s is not None and lam is not None:
        raise ValueError("both s and lam are given: give one, or neither for cross-validation")
    if s is not None:
        s = as_number("s", s, at_least=0, infinite=True)
    if lam is not None:
        lam = as_number("lam", lam, at_least=0, infinite=True)
    if huber is not None:
        huber = as_number("huber", huber, above=0, infinite=True)
        if engine == "faithful":
            raise ValueError(
                'huber is given, but de Boor\'s routines have none: use engine="modern"'
            )
    axis, coordinates = as_abscissae("x", x)
    like = ("x", coordinates.size)
    values = as_vector("y", y, like)
    sites = Sites.of(coordinates)
    if sites.x.size < 2:
        raise ValueError("x has only one distinct value: at least two distinct values are needed")
    sigmas = as_positive_vector("sigma", sigma, like)

    plain = Problem(sites, values, sigmas)
    problem = plain if huber is None else RobustProblem(plain, huber)
    if engine == "faithful":
        solution = solve_as_published(plain, values, sigmas, s, lam)
    elif lam is not None:
        solution = problem.solve(times_power_of_two(lam, -plain.units.lam))
    elif s is not None:
        solution = problem.solve(lam_for_bound(problem, s))
    else:
        solution = problem.solve(lam_by_cross_validation(problem))
    return in_callers_units(solution, plain.units, axis, sites, values, lam, huber, engine)
