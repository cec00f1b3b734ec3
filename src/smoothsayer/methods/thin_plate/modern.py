"""The modern engine: choose lam, solve, check the surface, and return to the caller's units."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...core.validation import Floats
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
from .result import Solution as Solution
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


def solve_or_stiffen(dual: Dual, shift: float) -> Trial:
    """The solution at ``shift``, or at the first larger one that rounding error leaves solvable."""
    for attempt in [shift, *(max(shift, dual.system.resolution) * 100.0**i for i in range(40))]:
        if (trial := dual.solve(attempt)) is not None:
            return trial
    raise RuntimeError("the kernel matrix of x could not be factorised for any lam")


class Engine:
    """One factorisation of the data, which serves any number of sets of bounds."""

    def __init__(
        self, data: Observations, lam: float | str | None, df: float | None = None
    ) -> None:
        self.data, self._lam, self._df = data, lam, df
        searching = lam is None or isinstance(lam, str)
        self.system: System[Reduction] = (
            System(data, Tridiagonal) if searching and not data.graded else System(data, Cholesky)
        )
        self.start: Choice | None = None
        if searching and df is None:
            self.start = choose_unconstrained(self.system, "reml" if lam == "reml" else "gcv")

    def fit(self, bounds: Bounds) -> Solution:
        dual = Dual(self.system, bounds)
        if self._df is not None:
            return _at_given_df(dual, self._df)
        if self.start is None:
            return self._at_given_lam(dual)
        as_if_free = (
            not len(bounds.at)
            or self._lam == "reml"
            or (self._lam is None and misleads_gcv(self.data, bounds))
        )
        choice = self.start if as_if_free else choose_constrained(dual, self.start)
        return chosen_solution(dual, choice)

    def _at_given_lam(self, dual: Dual) -> Solution:
        assert isinstance(self._lam, float)
        lam, remarks = self._lam, []
        shift = self.data.shift(lam)
        trial = solve_or_stiffen(dual, shift)
        if trial.shift > shift and trial.shift >= self.system.resolution:
            lam = float(self.data.lams(trial.shift))
            remarks.append(
                f"lam = {self._lam:g} is too small for double precision with points this close "
                f"together: {lam:.3g} was used"
            )
        scored = len(self.data.sites) <= _MOST_SITES_SCORED_AT_ONCE
        return _solution(dual, trial, lam, None, remarks, scored)


def _at_given_df(dual: Dual, df: float) -> Solution:
    data = dual.system.data
    shift, reached = choose_for_df(dual, df)
    trial = solve_or_stiffen(dual, shift)
    lam = float(data.lams(shift if shift in (0, math.inf) else trial.shift))
    shifts, dfs = reached.curve()
    search = Search("lam", "df", data.lams(shifts), dfs, lam)
    cause = "points nearly coincide"
    if len(dual.points):
        cause = "each active bound takes up to one degree of freedom away"
    remarks = df_remarks(df, score(data, trial)[1], cause)
    return _solution(dual, trial, lam, search, remarks, scored=True)


def chosen_solution(dual: Dual, choice: Choice) -> Solution:
    """The solution at a shift chosen from the data."""
    data = dual.system.data
    trial = choice.trial or solve_or_stiffen(dual, choice.shift)
    lam = float(data.lams(trial.shift))
    exact = not (trial.bent.any() or trial.tilt.any())  # Then every lam gives this fit.
    remarks = []
    if choice.edge and not exact:
        words = {"best": _BEST[choice.rule], "remedy": REMEDIES[choice.rule]}
        remarks.append(_EDGE_REMARKS[choice.edge].format(**words))
    if not 0 < lam < math.inf:
        remarks.append(f"the fit holds, but in these units its lam rounds to {lam}: rescale x")
    scores = data.in_gcv_units(choice.scores)
    search = Search("lam", choice.rule, data.lams(choice.shifts), scores, lam)
    return _solution(dual, trial, lam, search, remarks, scored=True)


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
    active, multipliers = _active_and_multipliers(dual, trial)
    gcv_and_df = partial(_score_afresh, data, dual.bounds, trial.shift)
    squares = trial.residual_squares() + data.scatter
    stiff = lam == math.inf and (search is None or search.criterion == "df")
    return Solution(
        surface=surface,
        fitted=data.level + data.scale * values[data.of_row],
        lam=lam,
        active=active,
        multipliers=multipliers,
        searches=by_parameter(search),
        remarks=(*remarks, *accuracy_remarks(*misses)),
        gcv_and_df=Known(_score(data, trial)) if scored else gcv_and_df,
        objective=partial(_objective, data, squares, surface, 0.0 if stiff else trial.shift),
    )


def _score(data: Observations, trial: Trial) -> tuple[float, float]:
    gcv, df = score(data, trial)
    return float(data.in_gcv_units(gcv)), df


def _score_afresh(data: Observations, bounds: Bounds, shift: float) -> tuple[float, float]:
    return _score(data, solve_or_stiffen(Dual(System(data, Cholesky), bounds), shift))


def _objective(data: Observations, squares: float, surface: Surface, shift: float) -> float:
    return float(data.in_gcv_units((squares + shift * surface.bending()) / data.rows))


def _active_and_multipliers(dual: Dual, trial: Trial) -> tuple[NDArray[np.intp], Floats]:
    """Of several bounds at one point, the first of the tightest takes the whole force."""
    data, count = dual.system.data, len(dual.bounds.at)
    active, multipliers = np.zeros(count, np.intp), np.zeros(count)
    if trial.forces is not None:
        held = np.flatnonzero(trial.forces.side)
        force = trial.forces.force[held]
        equality = dual.lower[held] == dual.upper[held]
        at_lower = np.where(equality, force >= 0, trial.forces.side[held] > 0)
        rows = np.where(at_lower, dual.lower_rows[held], dual.upper_rows[held])
        active[rows] = np.where(at_lower, 1, 2)
        unit = 2 / data.rows * data.scale / data.sigma_unit / data.sigma_unit
        with np.errstate(over="ignore", invalid="ignore"):
            multipliers[rows] = trial.shift * force * unit
    return active, multipliers
