"""The choice of lam: as given, to meet a bound s or a number of degrees of freedom, or by GCV."""

import math
from typing import Any, NamedTuple

from ..common.landscape import Landscape
from ..common.scaling import times_power_of_two
from ..common.search import Search
from .bound import lam_for_bound
from .cross_validation import lam_by_cross_validation
from .huber import RobustProblem
from .modern import LeastSquares


class Choice(NamedTuple):
    lam: float  # In the problem's units.
    search: Search | None


def choose(solver: LeastSquares | RobustProblem, options: dict[str, Any]) -> Choice:
    units = solver.units
    if options["lam"] is not None:
        return Choice(times_power_of_two(options["lam"], -units.lam), None)
    if options["s"] is not None:
        criterion, (lam, landscape) = "loss", lam_for_bound(solver, options["s"])
    elif options["df"] is not None:
        criterion, (lam, landscape) = "df", _lam_for_df(solver, options["df"])
    else:
        criterion, lam, landscape = lam_by_cross_validation(solver)
    lams, scores = landscape.curve()
    if criterion != "df":
        squares = scores**2 if criterion == "loss" else scores
        scores = times_power_of_two(squares, 2 * units.residual)
    lams, chosen = times_power_of_two(lams, units.lam), times_power_of_two(lam, units.lam)
    return Choice(lam, Search("lam", criterion, lams, scores, chosen))


def _lam_for_df(solver: LeastSquares | RobustProblem, df: float) -> tuple[float, Landscape]:
    landscape = Landscape(solver.df)
    if df == 2:
        return math.inf, landscape
    if df == solver.problem.sites.x.size:
        return 0.0, landscape
    return landscape.meeting(lambda reached: df - reached, solver.problem.stiff_lam()), landscape
