"""The choice of lam: as given, to meet a bound s or a number of df, or by a rule."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..common.landscape import Landscape
from ..common.scaling import times_power_of_two
from ..common.search import Search
from .bound import lam_for_bound
from .cross_validation import Found
from .huber import RobustProblem
from .meeting import df_of, quick_meeting
from .modern import STAGE, LeastSquares
from .rules import lam_by_rule
from .units import Units


class Choice(NamedTuple):
    lam: float  # In the problem's units.
    search: Search | None = None
    rule: str | None = None  # If the data alone have decided.


def choose(solver: LeastSquares | RobustProblem, options: dict[str, Any]) -> Choice:
    units, rule = solver.units, None
    if isinstance(options["lam"], float):
        return Choice(times_power_of_two(options["lam"], -units.lam))
    if options["s"] is not None:
        found = Found("loss", *lam_for_bound(solver, options["s"]))
    elif options["df"] is not None:
        found = Found("df", *lam_for_df(solver, options["df"]))
    else:
        rule = options["lam"] or "gcv"
        found = lam_by_rule(solver, rule)
    if isinstance(solver, RobustProblem):
        solver.restart()
    return recorded(found, units, rule)


def recorded(found: Found, units: Units, rule: str | None = None) -> Choice:
    """The choice that a search has made, with the search in the caller's units."""
    lams = np.array(sorted(found.scores))
    scores = np.array([found.scores[lam] for lam in lams])
    if found.criterion != "df":
        squares = scores**2 if found.criterion == "loss" else scores
        scores = times_power_of_two(squares, 2 * units.residual)
    lams, chosen = times_power_of_two(lams, units.lam), times_power_of_two(found.lam, units.lam)
    return Choice(found.lam, Search("lam", found.criterion, lams, scores, chosen), rule)


def lam_for_df(solver: LeastSquares | RobustProblem, df: float) -> tuple[float, Landscape]:
    landscape = Landscape(solver.df, STAGE)
    if df == solver.problem.order:
        return math.inf, landscape
    if df == solver.problem.sites.x.size:
        return 0.0, landscape
    if isinstance(solver, LeastSquares) and (lam := quick_meeting(solver, landscape, df_of, df)):
        return lam, landscape
    return landscape.meeting(lambda reached: df - reached, solver.problem.stiff_lam()), landscape
