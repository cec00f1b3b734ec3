"""What rounded inputs leave open.

A printed value is allowed only if we find inputs, within the rounding, whose fit gives it. An
estimate of the range would not do: it is too wide wherever a fit jumps between two optima.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...certificates.rounding import Interval
from ...core.validation import Floats
from .printed import Cell, Series
from .problem import Problem

# More rounded values than this move in as many groups. The range then shrinks, but for independent
# rounding errors it still spans about 0.8 sqrt(3 * 300) = 24 standard deviations each way.
_MOST_MOVES = 300
_SEED = 1
_INSIDE = 0.999  # Of each interval, so that neighbouring x never meet.
_CLOSE = 0.01  # A fit this near the print, as a share of the range, counts as giving it.
_PROBES = 48  # They show how far from linear the fit is, and find its other optima.
_SAFETY = 3  # Times the largest error seen in the linear model.
_MOST_STEPS = 8
_MOST_RESTARTS = 8
_MOST_SUSPECTS = 7
_SMALL_STEP = 0.01
_NEGLIGIBLE = 1e-6  # Ten times the tolerance of the linear program.

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class Leeway:
    """For each cell: its range, whether a fit gives it, and whether it clashes with the others."""

    low: Floats
    high: Floats
    reached: NDArray[np.bool_]
    clashes: NDArray[np.bool_]
    jointly: bool  # Whether clashes were looked for.


class _Model(NamedTuple):
    """The cells to first order, near a point of the box."""

    point: Floats
    values: Floats
    slopes: Floats

    @property
    def reach(self) -> Floats:
        return np.asarray(np.abs(self.slopes).sum(axis=1))


def _finite(values: Floats) -> Floats:
    return np.where(np.isfinite(values), values, 0.0)


class _Box:
    """The inputs that round to the given ones, as points of the cube [-1, 1]^size."""

    def __init__(self, problem: Problem, rounded: Mapping[str, Interval]) -> None:
        self.problem, self.rounded = problem, rounded
        self.moves: dict[str, NDArray[np.intp]] = {}  # Of each value; negative for an exact one.
        count = 0
        for name, interval in rounded.items():
            free = interval.half > 0
            owners = np.arange(free.size).reshape(free.shape)
            if name == "x" and problem.pool_ties:  # Pooled rows must stay tied.
                _, first, site = np.unique(interval.low, True, True, axis=0)
                owners = owners[first[site.ravel()]]
            self.moves[name] = np.full(free.shape, -1)
            self.moves[name][free] = count + np.unique(owners[free], return_inverse=True)[1]
            count = max(count, int(self.moves[name].max()) + 1)
        self.size, self.is_grouped = min(count, _MOST_MOVES), count > _MOST_MOVES
        self.random = np.random.default_rng(_SEED)
        self.signs = self.random.choice([-1.0, 1.0], count) if self.is_grouped else np.ones(count)

    def at(self, point: Floats) -> Problem:
        shifts = np.append(_INSIDE * self.signs * np.resize(point, self.signs.size), 0.0)
        return self.problem.changed(
            **{
                name: interval.middle + interval.half * shifts[self.moves[name]]
                for name, interval in self.rounded.items()
            }
        )


class _Search:
    """Fits within the box. It remembers each cell's extremes, and its nearest to the print."""

    def __init__(self, box: _Box, printed: Sequence[Series], progress: Progress) -> None:
        self.box, self.printed, self.progress = box, printed, progress
        cells: list[Cell] = [cell for series in printed for cell in series.cells]
        self.target = np.array([cell.number for cell in cells])
        self.half_unit = np.array([cell.unit / 2 for cell in cells])
        self.low, self.high = np.full((2, len(cells)), np.nan)
        self.least_miss = np.full(len(cells), np.inf)
        self.best_point = np.zeros((len(cells), box.size))

    def values(self, point: Floats) -> Floats:
        problem = self.box.at(point)
        try:
            found = np.concatenate([series.numbers(series.of(problem)) for series in self.printed])
        except (ValueError, RuntimeError):  # Such inputs were not the author's.
            return np.full(self.target.size, np.nan)
        self.low, self.high = np.fmin(self.low, found), np.fmax(self.high, found)
        nearer = np.abs(found - self.target) < self.least_miss
        self.least_miss[nearer], self.best_point[nearer] = (
            np.abs(found - self.target)[nearer],
            point,
        )
        return found

    def at_each(self, points: Floats) -> Floats:
        found = np.empty((self.target.size, len(points)))
        for number, point in enumerate(points):
            self.progress(number, len(points))
            found[:, number] = self.values(point)
        return found

    @property
    def reached(self) -> NDArray[np.bool_]:
        return np.asarray(self.least_miss <= self.half_unit + _CLOSE * (self.high - self.low))

    def model_at(self, point: Floats) -> _Model:
        """By small steps, which stay with the optimum that ``point`` has."""
        steps, values = np.where(point > 0, -_SMALL_STEP, _SMALL_STEP), self.values(point)
        changes = self.at_each(point + np.diag(steps)) - values[:, None]
        is_jump = np.abs(changes / steps) > (self.high - self.low)[:, None]
        return _Model(point, values, np.where(is_jump, 0, _finite(changes / steps)))

    def seek(self, cell: int, model: _Model) -> None:
        """Secant steps along the line to the corner that moves ``cell`` towards its print."""
        miss, slopes = model.values[cell] - self.target[cell], model.slopes[cell]
        line = np.where(slopes == 0, 0, -np.sign(miss * slopes) - model.point)
        share, rate = 0.0, slopes @ line
        for _ in range(_MOST_STEPS):
            step = np.clip(share - miss / rate, 0, 1) - share
            if self.reached[cell] or not abs(step) > 0:
                return
            share += step
            change = self.values(model.point + share * line)[cell] - self.target[cell] - miss
            miss, rate = miss + change, change / step


def _least_misses(slopes: Floats, gaps: Floats, allowance: Floats, costs: Floats) -> Floats | None:
    """The point that meets ``gaps`` with the cheapest misses, followed by those misses."""
    from scipy import optimize, sparse

    size, slack = slopes.shape[1], sparse.identity(gaps.size)
    model = sparse.hstack([sparse.csr_array(slopes), slack, -slack])
    most = np.r_[np.full(size, 1 / _INSIDE), np.tile(np.where(np.isinf(costs), 0, np.inf), 2)]
    found = optimize.milp(
        np.r_[np.zeros(size), np.tile(_finite(costs), 2)],
        constraints=(model, gaps - allowance, gaps + allowance),
        bounds=(np.r_[-most[:size], np.zeros(2 * gaps.size)], most),
    )
    return np.r_[found.x[:size], found.x[size:].reshape(2, -1).sum(0)] if found.success else None


def _clashes(
    search: _Search, model: _Model, error: Floats, cells: NDArray[np.intp]
) -> NDArray[np.intp]:
    """Those of ``cells`` that the linear model must give up to meet the others with one input."""
    size, scale = model.point.size, (model.reach + search.half_unit)[cells]
    gaps, digit = (search.target - model.values)[cells] / scale, search.half_unit[cells] / scale
    allowance = digit + _SAFETY * np.max(error[cells] / scale) + _NEGLIGIBLE
    costs = np.where(np.abs(gaps) <= digit, np.inf, 1.0)  # A reproduced cell is never blamed.
    solve = partial(_least_misses, model.slopes[cells] / scale[:, None], gaps, allowance)
    if not np.isfinite(allowance).all() or (found := solve(costs)) is None:
        return cells[:0]
    search.values(found[:size].clip(-1, 1))  # This often meets every print.
    blamed = np.flatnonzero(found[size:] > _NEGLIGIBLE)
    if blamed.size > 1:
        # A wrong value of high leverage pulls the blame onto its neighbours.
        for suspect in np.argsort(np.abs(np.arange(cells.size) - blamed[0]))[:_MOST_SUSPECTS]:
            excused = np.where((np.arange(cells.size) == suspect) & (costs == 1), 0, costs)
            if (found := solve(excused)) is not None and found[size:] @ _finite(
                excused
            ) <= _NEGLIGIBLE:
                return cells[[suspect]]
    return cells[blamed]


def leeway(
    problem: Problem, rounded: Mapping[str, Interval], printed: Sequence[Series], progress: Progress
) -> Leeway:
    box = _Box(problem, rounded)
    search = _Search(box, printed, progress)
    origin, axes = np.zeros(box.size), np.eye(box.size)
    probes = np.cbrt(box.random.uniform(-1, 1, (_PROBES, box.size)))  # Near corners, but untied.
    points = np.vstack([axes, -axes, probes])
    centre, found = search.values(origin), search.at_each(points)
    model = _Model(
        origin, centre, _finite(found[:, : box.size] - found[:, box.size : -_PROBES]) / 2
    )
    error = np.abs(found - centre[:, None] - model.slopes @ points.T).max(axis=1)
    # Twice the first-order range leaves room for a fit that is not linear in its inputs.
    distance = np.abs(search.target - centre) - search.half_unit
    hopeful = distance <= 2 * np.fmax(model.reach, search.high - search.low)

    clashes = np.zeros(hopeful.size, bool)
    if (inside := np.flatnonzero(distance <= model.reach)).size and not box.is_grouped:
        clashes[_clashes(search, model, error, inside)] = True
    for cell in np.flatnonzero(hopeful).tolist():
        progress(cell, hopeful.size)
        search.seek(cell, model)
    is_linear = error <= _CLOSE * model.reach
    restarts = 0
    for cell in 2 * np.flatnonzero(hopeful & ~is_linear).tolist():
        if restarts < _MOST_RESTARTS and not search.reached[cell]:
            restarts += 1
            nearby = search.model_at(search.best_point[cell].copy())
            for other in np.flatnonzero(hopeful & ~is_linear).tolist():
                search.seek(other, nearby)
    reach = np.where(is_linear, model.reach, 0)
    low, high = np.fmin(search.low, centre - reach), np.fmax(search.high, centre + reach)
    return Leeway(low, high, search.reached, clashes, not box.is_grouped)
