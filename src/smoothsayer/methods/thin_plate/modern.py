"""The modern engine: choose lam, solve, check the surface, and return to the caller's units."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.results import Frozen
from ...core.validation import Floats
from .choice import Choice, choose_constrained, choose_unconstrained, score
from .dual import Dual, Trial
from .factors import Cholesky, Tridiagonal
from .problem import Bounds, Observations
from .space import EPSILON, Surface
from .system import System

_ROUGH, _USELESS = 1e-6, 1e-2  # Errors, as shares of the fit's range, to warn of and to refuse.
_SITES_CHECKED = 50
_MOST_SITES_SCORED_AT_ONCE = 500
EDGE_REMARKS = {
    "lower": "cross-validation is least at the lower edge of the search for lam, so the fit may "
    "follow the noise: look at gcv_values, or give lam",
    "upper": "cross-validation is least at the upper edge of the search for lam, so the fit is as "
    "close to a polynomial of degree below m as it can be",
}


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Frozen):
    """What `ThinPlateFit` needs of an engine, and the ``remarks`` to warn of."""

    surface: Surface
    fitted: Floats
    lam: float
    active: NDArray[np.intp]
    multipliers: Floats
    gcv_lams: Floats
    gcv_values: Floats
    remarks: tuple[str, ...]
    _data: Observations
    _bounds: Bounds
    _shift: float
    _known_score: tuple[float, float] | None

    @cached_property
    def _score(self) -> tuple[float, float]:
        """The trace costs as much as a large fit itself, so such a fit leaves it until asked."""
        if self._known_score is not None:
            return self._known_score
        dual = Dual(System(self._data, Cholesky), self._bounds)
        return score(self._data, solve_or_stiffen(dual, self._shift))

    @property
    def gcv(self) -> float:
        return float(self._data.in_gcv_units(self._score[0]))

    @property
    def df(self) -> float:
        return self._score[1]

    def evaluate(self, points: Floats) -> Floats:
        return self.surface.evaluate(points)


def solve_or_stiffen(dual: Dual, shift: float) -> Trial:
    """The solution at ``shift``, or at the first larger one that rounding error leaves solvable."""
    for attempt in [shift, *(max(shift, dual.system.resolution) * 100.0**i for i in range(40))]:
        if (trial := dual.solve(attempt)) is not None:
            return trial
    raise RuntimeError("the kernel matrix of x could not be factorised for any lam")


class Engine:
    """One factorisation of the data, which serves any number of sets of bounds."""

    def __init__(self, data: Observations, lam: float | None) -> None:
        self.data, self._lam = data, lam
        self.start: Choice | None = None
        self.system: System[Cholesky] | System[Tridiagonal]
        if lam is None:
            self.system = System(data, Tridiagonal)
            self.start = choose_unconstrained(self.system)
        else:
            self.system = System(data, Cholesky)

    def fit(self, bounds: Bounds) -> Solution:
        dual = Dual(self.system, bounds)
        if self.start is None:
            return self._at_given_lam(dual)
        return chosen_solution(
            dual, choose_constrained(dual, self.start) if len(bounds.at) else self.start
        )

    def _at_given_lam(self, dual: Dual) -> Solution:
        assert self._lam is not None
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
        return _solution(dual, trial, lam, (np.empty(0), np.empty(0)), remarks, scored)


def chosen_solution(dual: Dual, choice: Choice) -> Solution:
    """The solution at a shift chosen by cross-validation."""
    data = dual.system.data
    trial = choice.trial or solve_or_stiffen(dual, choice.shift)
    lam = float(data.lams(trial.shift))
    exact = not (trial.bent.any() or trial.tilt.any())  # Then every lam gives this fit.
    remarks = [EDGE_REMARKS[choice.edge]] if choice.edge and not exact else []
    if not 0 < lam < math.inf:
        remarks.append(f"the fit holds, but in these units its lam rounds to {lam}: rescale x")
    curve = data.lams(choice.shifts), data.in_gcv_units(choice.scores)
    return _solution(dual, trial, lam, curve, remarks, scored=True)


def _solution(
    dual: Dual,
    trial: Trial,
    lam: float,
    curve: tuple[Floats, Floats],
    remarks: list[str],
    scored: bool,
) -> Solution:
    data = dual.system.data
    surface, values = dual.finish(trial)
    return Solution(
        surface,
        data.level + data.scale * values[data.of_row],
        lam,
        *_active_and_multipliers(dual, trial),
        *curve,
        (*remarks, *_check(dual, trial, surface, values)),
        data,
        dual.bounds,
        trial.shift,
        score(data, trial) if scored else None,
    )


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


def _check(dual: Dual, trial: Trial, surface: Surface, values: Floats) -> list[str]:
    """Judge the finished surface against the bounds, and against its ``values`` at some sites."""
    if not np.isfinite(values).all():
        raise RuntimeError("the fit overflows double precision: rescale z and the bounds")
    some = slice(None, None, 1 + len(values) // _SITES_CHECKED)
    found = surface.unscaled(np.vstack([dual.points, dual.system.data.sites[some]]))
    at_points, at_sites = found[: len(dual.points)], found[len(dual.points) :]
    size = max(1.0, float(np.abs(found).max()))
    cancellation = EPSILON * float(np.abs(surface.radial).sum())
    error = max(cancellation, float(np.abs(at_sites - values[some]).max()))
    if trial.forces is not None:
        side = trial.forces.side
        above, below = at_points - dual.upper, dual.lower - at_points
        misses = np.maximum(
            np.where(side < 0, abs(above), above), np.where(side > 0, abs(below), below)
        )
        if not misses.max() <= _USELESS * size:
            raise RuntimeError(
                "the bounds could not be met in double precision: points of at with conflicting "
                "bounds are too close to each other, or to x for so small a lam"
            )
        error = max(error, float(misses.max()))
    if error <= _ROUGH * size:
        return []
    return [
        f"the problem is ill-conditioned: values of the surface may be wrong by {error / size:.0e} "
        "of its range; raise lam, lower m or merge points that nearly coincide"
    ]
