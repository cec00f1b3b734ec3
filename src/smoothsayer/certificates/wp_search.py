"""The stationary point of Wp's criterion that lies nearest to a column."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ..core.progress import report
from ..core.validation import Floats
from ._column import Column
from ._inference import closest, walk_downhill
from .solvers.wp import STIFFEST, Problem, downhill_of, move_inflections
from .solvers.wp_newton import Criterion, Iterate, NoMinimumError, follow
from .wp_shape import flattest_places, visible_inflections

_REACH = 0.025  # The move of an inflection point that counts like a factor e in lam.
_NORMAL_MAD = 0.6745
_MOST_INFERRED = 16
_MOST_SOLVES = 250  # No further start is tried after this many.
# How hard each start is drawn to the column, and its lam for each row if none is stated.
_STARTS = (1, 1e-5), (30, 1e-3), (1000, 1e-7)


def rough_scale(residuals: Floats) -> float:
    return float(np.median(np.abs(residuals)) / _NORMAL_MAD) or 1.0


def _shapes(problem: Problem, column: Column) -> Iterator[tuple[Floats, int]]:
    """Inflection points and signs to try. Points at an end, or merged, may not show."""
    seen, sign = visible_inflections(problem, column)
    if problem.inflections is not None:
        signs = (sign, -sign) if problem.sign is None else (problem.sign,)
        yield from ((problem.inflections, each) for each in signs)
        return
    # A column with too many fails anyway, but should learn how far off it is.
    while problem.n_inflections is not None and seen.size > problem.n_inflections:
        column = column.widened(3 * column.slack)
        seen, sign = visible_inflections(problem, column)
    if seen.size > _MOST_INFERRED:
        raise ValueError(
            f"fitted has {seen.size} inflection points, and at most {_MOST_INFERRED} can be read "
            "off it: give inflections, or the digits to which it and the data were printed"
        )
    spare = 0 if problem.n_inflections is None else problem.n_inflections - seen.size
    pairs = flattest_places(problem, column, seen)[:2] if spare >= 2 else np.empty(0)
    hidden = [[], *([place - 0.005, place + 0.005] for place in pairs)]
    for pair, (left, right) in product(hidden, [(0, 0), (1, 0), (0, 1), (1, 1)]):
        roots = np.concatenate([[0.005] * left, np.sort([*seen, *pair]), [0.995] * right])
        last = sign * (-1) ** right
        most = roots.size if problem.n_inflections is None else problem.n_inflections
        if roots.size < most or (roots.size == most and problem.sign in (None, last)):
            yield roots, last


@dataclass
class _Search:
    """Adjusts what the problem leaves open: log lam, log scale, then the inflection points."""

    problem: Problem
    column: Column
    latest: Iterate
    optimise_inflections: bool = False
    solves: int = 0

    def _unknown(self) -> NDArray[np.bool_]:
        problem, count = self.problem, self.latest.criterion.inflections.size
        placed = problem.inflections is not None or self.optimise_inflections
        scale = problem.huber is not None and problem.scale is None
        return np.array([problem.lam is None, scale, *[not placed] * count])

    def _parameters(self) -> Floats:
        criterion = self.latest.criterion
        corner = criterion.corner[0] / self.problem.huber if self.problem.huber else 1.0
        return np.append(np.log([criterion.lam, corner]), criterion.inflections / _REACH)

    def _criterion(self, values: Floats) -> Criterion:
        full = self._parameters()
        full[self._unknown()] = values
        stiffest = STIFFEST * self.problem.rows.weights.sum()
        lam = self.problem.lam or min(np.exp(full[0]), stiffest)
        # A little play lets the search settle on a point that lies at an end of the range.
        roots = np.clip(full[2:] * _REACH, -1e-3, 1 + 1e-3)
        return self.problem.criterion(lam, roots, self.latest.criterion.sign, np.exp(full[1]))

    def _misfit(self, values: Floats) -> Floats:
        self.solves += 1
        report("seeking a stationary point near the column")
        found = follow(self.latest, self._criterion(values))
        self.latest = move_inflections(found) if self.optimise_inflections else found
        return self.column.misfit(self.latest.fitted)

    def run(self, *, walk: bool = False) -> Iterate:
        values = self._parameters()[self._unknown()]
        if values.size:
            if walk and self.problem.lam is None:
                values = walk_downhill(self._misfit, values)
            values = closest(self._misfit, values)
        self._misfit(values)
        return self.latest


def stationary_points(problem: Problem, column: Column, shaped: Column) -> Iterator[Iterate]:
    """Stationary in f, for the lam, scale and inflection points that suit the column best.

    There is one for each start. ``shaped`` is the column as well as its curvature is known.
    """
    solves, scale = 0, rough_scale(problem.rows.y - column.values)
    for pull, guess in _STARTS:
        lam = problem.lam or guess * problem.rows.weights.sum() / 100 ** (problem.k - 1)
        for roots, sign in _shapes(problem, shaped):
            if solves > _MOST_SOLVES:
                return
            criterion = problem.criterion(lam, roots, sign, scale)
            try:
                start = downhill_of(problem, criterion, column.values, pull)
                search = _Search(problem, column, start)
                found = search.run(walk=pull == 1)
            except NoMinimumError:
                continue
            solves += search.solves
            yield found


def near_enough(points: Iterable[Iterate], column: Column) -> Iterator[Iterate]:
    """Those within the column's slack, or failing any, the nearest."""
    best, least = None, np.inf
    for found in points:
        distance = np.abs(column.misfit(found.fitted)).max()
        if distance <= 1:
            yield found
        if distance < least:
            best, least = found, distance
    if best is not None and least > 1:
        yield best


def with_best_inflections(problem: Problem, column: Column, near: Iterate) -> Iterate | None:
    """Stationary in the inflection points too."""
    try:
        return _Search(problem, column, near, optimise_inflections=True).run()
    except NoMinimumError:
        return None
