"""The spline of one class: through its 0/1 indicator, and held between 0 and 1 on a grid."""

from dataclasses import replace

import numpy as np

from ...core.validation import Floats
from ..common.fit import Call
from ..common.landscape import edge_of
from ..thin_plate.choice import Choice
from ..thin_plate.dual import Dual
from ..thin_plate.low_rank.engine import LowRankEngine
from ..thin_plate.low_rank.request import wanted
from ..thin_plate.modern import Engine, chosen_solution
from ..thin_plate.problem import Bounds, Design, Observations
from ..thin_plate.result import Solution, ThinPlateFit, wrap
from ..thin_plate.review import review
from ..thin_plate.scores import curve_of

MOST_CONSTRAINTS = 99  # The report kept k below 100.
_GRID_POINTS = 225  # Its 15 by 15 grid.
_DOUBT = 0.4  # It bounds the points where the unconstrained fit is over 0.9 or under 0.1.
_INFLATION = 1.4  # Of the degrees of freedom, which it keeps below 0.71 of the rows.
_LATTICE_SIDES = {1: MOST_CONSTRAINTS, 2: 15, 3: 6, 4: 4, 5: 3}


def candidate_grid(x: Floats) -> Floats:
    """Points spread evenly over the box that the data spans."""
    low, high, d = x.min(axis=0), x.max(axis=0), x.shape[1]
    if d in _LATTICE_SIDES:
        sides = np.linspace(low, high, _LATTICE_SIDES[d]).T
        return np.stack(np.meshgrid(*sides, indexing="ij"), axis=-1).reshape(-1, d)
    # A lattice of this size would be nothing but corners.
    from scipy.stats.qmc import Halton

    return np.asarray(low + (high - low) * Halton(d, scramble=False).random(_GRID_POINTS + 1)[1:])


def probability_bounds(grid: Floats, values: Floats, most: int | None) -> Bounds:
    """The rule of section 4.1, given the unconstrained spline's ``values`` on the ``grid``."""
    distance = np.abs(values - 0.5)
    if distance.max() <= 0.5:
        return Bounds.none(grid.shape[1])
    # DSC-50: the report does not say which points it kept when there were too many.
    farthest = np.argsort(-distance, kind="stable")[:most]
    kept = np.sort(farthest[distance[farthest] > _DOUBT])
    return Bounds(grid[kept], np.zeros(len(kept)), np.ones(len(kept)))


class _Cautious:
    """The exact fit, with lam by a GCV that counts each degree of freedom more than once.

    Where a class lies apart from the others, close neighbours share their label. Plain GCV takes
    that for data without noise, and interpolates.
    """

    def __init__(self, data: Observations) -> None:
        engine = Engine(data, "gcv")
        assert engine.start is not None
        self._system, shifts = engine.system, engine.start.shifts
        scores, _, freedom = curve_of(self._system, "gcv")[0](shifts)
        df = len(data.sites) - freedom
        kept = _INFLATION * df < data.rows
        self._choice = engine.start
        if kept.any():  # Else the sample is hardly larger than the polynomial.
            shifts, df = shifts[kept], df[kept]
            scores = scores[kept] * ((data.rows - df) / (data.rows - _INFLATION * df)) ** 2
            shift = float(shifts[np.argmin(scores)])
            self._choice = Choice(shift, edge_of(shift, shifts), shifts, scores)

    def fit(self, bounds: Bounds) -> Solution:
        return chosen_solution(Dual(self._system, bounds), self._choice)


def indicator_spline(
    call: Call, design: Design, z: Floats, grid: Floats, most: int | None, cautious: bool
) -> tuple[ThinPlateFit, list[str]]:
    """The spline, and the remarks on it. ``cautious`` says which rule a lam of None stands for."""
    data, lam = Observations.of(design, z, np.ones(len(z))), call.options["lam"]
    engine: Engine | LowRankEngine | _Cautious
    if (knots := wanted(call, design)) is not None:
        engine = LowRankEngine(data, lam, None, knots)
    elif lam is None:
        engine = _Cautious(data) if cautious else Engine(data, "gcv")
    else:
        engine = Engine(data, lam)
    solution = engine.fit(Bounds.none(design.space.d))
    bounds = probability_bounds(grid, solution.evaluate(grid), most)
    if len(bounds.at):
        solution = engine.fit(bounds)
    call = Call(call.axes, call.data | {"z": z} | vars(bounds), call.options)
    looks = review(call, data, solution) if solution.searches else []
    if isinstance(engine, _Cautious):
        search = replace(solution.searches["lam"], criterion="inflated gcv")
        solution = replace(solution, searches={"lam": search})
    return wrap(call, solution), [*solution.remarks, *looks]
