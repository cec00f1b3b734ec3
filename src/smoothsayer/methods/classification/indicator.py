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
from ..thin_plate.modern import Engine
from ..thin_plate.problem import MOST_POINTS, Bounds, Design, Observations
from ..thin_plate.result import ThinPlateFit, wrap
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


class _Cautious(Engine):
    """The exact fit, with lam by a GCV that counts each degree of freedom more than once.

    Where a class lies apart from the others, close neighbours share their label. Plain GCV and
    REML take that for data without noise, and interpolate.
    """

    def choose(self, dual: Dual) -> Choice:
        assert self.start is not None
        rows, shifts = self.data.rows, self.start.shifts
        scores, _, freedom = curve_of(self.system, "gcv")[0](shifts)
        df = len(self.data.sites) - freedom
        if not (kept := _INFLATION * df < rows).any():  # Hardly more rows than polynomials.
            return self.start
        shifts, df = shifts[kept], df[kept]
        scores = scores[kept] * ((rows - df) / (rows - _INFLATION * df)) ** 2
        shift = float(shifts[np.argmin(scores)])
        return Choice(shift, edge_of(shift, shifts), shifts, scores)


class Indicators:
    """The splines of the classes of one sample. Exact ones share a factorisation.

    ``cautious`` says which rule a lam of None stands for.
    """

    def __init__(self, call: Call, design: Design, most: int | None, cautious: bool) -> None:
        self._call, self._design, self._grid = call, design, candidate_grid(call.data["x"])
        self._cautious = cautious and call.options["lam"] is None
        self._knots, self._most = wanted(call, design), most
        if self._knots is None:  # The bounds count towards the limit of the exact fit.
            self._most = min(len(self._grid[:most]), MOST_POINTS - len(design.sites))
        self._exact: Engine | None = None

    def _engine(self, data: Observations) -> Engine | LowRankEngine:
        lam = self._call.options["lam"]
        if self._knots is not None:
            return LowRankEngine(data, lam, None, self._knots)
        kind = _Cautious if self._cautious else Engine
        self._exact = kind(data, "gcv" if lam is None else lam, like=self._exact)
        return self._exact

    def spline(self, z: Floats) -> tuple[ThinPlateFit, list[str]]:
        """The spline through the indicator ``z``, and the remarks on it."""
        data = Observations.of(self._design, z, np.ones(len(z)))
        engine = self._engine(data)
        solution = engine.fit(Bounds.none(data.space.d))
        bounds = probability_bounds(self._grid, solution.evaluate(self._grid), self._most)
        if len(bounds.at):
            solution = engine.fit(bounds)
        call = replace(self._call, data=self._call.data | {"z": z} | vars(bounds))
        looks = review(call, data, solution) if solution.searches else []
        if isinstance(engine, _Cautious):
            search = replace(solution.searches["lam"], criterion="inflated gcv")
            solution = replace(solution, searches={"lam": search})
        return wrap(call, solution), [*solution.remarks, *looks]
