"""The modern engine: choose lam, solve, check the surface, and return to the caller's units."""

import math
from dataclasses import replace
from functools import partial

from ...core.validation import Floats
from ...wrappers.modern.thin_plate import Sides
from ..common.arguments import df_remarks
from ..common.fit import Known, by_parameter
from ..common.search import Search
from .accuracy import accuracy_remarks, errors
from .choice import (
    Choice,
    choose_constrained,
    choose_for_df,
    choose_unconstrained,
    misleads_gcv,
    score,
)
from .dual import Dual, Trial
from .factors import Cholesky, Reduction, Tridiagonal
from .problem import Bounds, Observations
from .result import Solution
from .space import Surface
from .system import System

_MOST_SITES_SCORED_AT_ONCE = 500
_SUSPECT = 1e-7  # A larger error may be the tridiagonal form's loss of the lighter rows.
_EDGE_REMARKS = {
    "lower": "{best} at the lower edge of the search for lam, so the fit may follow the noise: "
    "{remedy}",
    "upper": "{best} at the upper edge of the search for lam, so the fit is as close to a "
    "polynomial of degree below m as it can be",
}
_BEST = {"gcv": "cross-validation is least", "reml": "the restricted likelihood is greatest"}
REMEDIES = {"gcv": 'try lam="reml", or give lam', "reml": "give lam"}  # For too rough a fit.


def solve_or_stiffen(dual: Dual, shift: float, guess: Sides | None = None) -> Trial:
    """The solution at ``shift``, or at the first larger one that rounding error leaves solvable."""
    for attempt in [shift, *(max(shift, dual.system.resolution) * 100.0**i for i in range(40))]:
        if (trial := dual.solve(attempt, guess)) is not None:
            return trial
    raise RuntimeError("the kernel matrix of x could not be factorised for any lam")


class Engine:
    """One factorisation of the data, which serves any number of sets of bounds.

    An engine ``like`` this one in all but the values of z lends its factorisation.
    """

    def __init__(
        self,
        data: Observations,
        lam: float | str | None,
        df: float | None = None,
        like: "Engine | None" = None,
    ) -> None:
        self.data, self.lam, self.df = data, lam, df
        searching = lam is None or isinstance(lam, str)
        form = Tridiagonal if searching and not data.graded else Cholesky
        self.system: System[Reduction] = (
            like.system.for_values(data) if like else System(data, form)
        )
        self.start: Choice | None = None
        if searching and df is None:
            self.start = choose_unconstrained(self.system, "reml" if lam == "reml" else "gcv")

    def fit(self, bounds: Bounds) -> Solution:
        dual = Dual(self.system, bounds)
        if self.df is not None:
            shift, reached = choose_for_df(dual, self.df)
            trial = solve_or_stiffen(dual, shift)
            return solution_for_df(dual, trial, self.df, shift, *reached.curve())
        if isinstance(self.lam, float):
            trial = solve_or_stiffen(dual, self.data.shift(self.lam))
            return solution_for_lam(dual, trial, self.lam)
        return chosen_solution(dual, self.choose(dual))

    def choose(self, dual: Dual) -> Choice:
        assert self.start is not None
        as_if_free = (
            not dual.constraints
            or self.lam == "reml"
            or (self.lam is None and misleads_gcv(self.data, dual.bounds, dual.bounded_sites))
        )
        return self.start if as_if_free else choose_constrained(dual, self.start)


def solution_for_lam(dual: Dual, trial: Trial, lam: float) -> Solution:
    """The solution of a ``trial`` at the given ``lam``, or at a larger one if it had to be."""
    data, remarks = dual.system.data, []
    if trial.shift > data.shift(lam) and trial.shift >= dual.system.resolution:
        given, lam = lam, float(data.lams(trial.shift))
        cause = "these constraints" if dual.cuts else "points this close together"
        remarks.append(
            f"lam = {given:g} is too small for double precision with {cause}: {lam:.3g} was used"
        )
    return _solution(dual, trial, lam, None, remarks, len(data.sites) <= _MOST_SITES_SCORED_AT_ONCE)


def solution_for_df(
    dual: Dual, trial: Trial, df: float, shift: float, shifts: Floats, dfs: Floats
) -> Solution:
    """The solution of a ``trial`` at the ``shift`` that was found for ``df`` among ``shifts``."""
    data = dual.system.data
    lam = float(data.lams(shift if shift in (0, math.inf) else trial.shift))
    search = Search("lam", "df", data.lams(shifts), dfs, lam)
    cause = "points nearly coincide"
    if dual.constraints:
        kind = "constraint" if dual.cuts else "bound"
        cause = f"each active {kind} takes up to one degree of freedom away"
    remarks = df_remarks(df, score(data, trial)[1], cause)
    return _solution(dual, trial, lam, search, remarks, scored=True)


def search_of(data: Observations, choice: Choice, exact: bool) -> tuple[Search, list[str]]:
    """The record of ``choice``, and remarks on it. Every lam gives the same ``exact`` fit."""
    lam = float(data.lams(choice.shift))
    remarks = []
    if choice.edge and not exact:
        words = {"best": _BEST[choice.rule], "remedy": REMEDIES[choice.rule]}
        remarks.append(_EDGE_REMARKS[choice.edge].format(**words))
    if not 0 < lam < math.inf:
        remarks.append(f"the fit holds, but in these units its lam rounds to {lam}: rescale x")
    scores = data.in_gcv_units(choice.scores)
    return Search("lam", choice.rule, data.lams(choice.shifts), scores, lam), remarks


def chosen_solution(dual: Dual, choice: Choice) -> Solution:
    """The solution at a shift chosen from the data."""
    trial = choice.trial or solve_or_stiffen(dual, choice.shift)
    exact = not (trial.bent.any() or trial.tilt.any())
    search, remarks = search_of(dual.system.data, replace(choice, shift=trial.shift), exact)
    return _solution(dual, trial, search.chosen, search, remarks, scored=True)


def _solution(
    dual: Dual,
    trial: Trial,
    lam: float,
    search: Search | None,
    remarks: list[str],
    scored: bool,
) -> Solution:
    data = dual.system.data
    surface, values = dual.finish(trial)
    misses = errors(dual, trial, surface)
    uneven = data.weights[0] > data.weights[-1]
    if max(misses) > _SUSPECT and uneven and isinstance(dual.system.form, Tridiagonal):
        direct = Dual(System(data, Cholesky), dual.bounds)
        if (again := direct.solve(trial.shift)) is not None:
            return _solution(direct, again, lam, search, remarks, scored)
    active, multipliers = dual.given.active_and_multipliers(trial.side, trial.shift * trial.force)
    gcv_and_df = partial(_score_afresh, data, dual.bounds, trial.shift)
    squares = trial.residual_squares() + data.scatter
    # A shape alone is promised to 1e-3, and its own check of the rounding error suits that.
    rough = accuracy_remarks(*misses) if dual.given.count or not dual.cuts else []
    stiff = lam == math.inf and (search is None or search.criterion == "df")
    return Solution(
        surface=surface,
        fitted=data.level + data.scale * values[data.of_row],
        lam=lam,
        active=active,
        multipliers=multipliers,
        searches=by_parameter(search),
        remarks=(*remarks, *rough),
        gcv_and_df=Known(_score(data, trial)) if scored or dual.cuts else gcv_and_df,
        objective=partial(_objective, data, squares, surface, 0.0 if stiff else trial.shift),
    )


def _score(data: Observations, trial: Trial) -> tuple[float, float]:
    gcv, df = score(data, trial)
    return float(data.in_gcv_units(gcv)), df


def _score_afresh(data: Observations, bounds: Bounds, shift: float) -> tuple[float, float]:
    return _score(data, solve_or_stiffen(Dual(System(data, Cholesky), bounds), shift))


def _objective(data: Observations, squares: float, surface: Surface, shift: float) -> float:
    return float(data.in_gcv_units((squares + shift * surface.bending()) / data.rows))
