"""Where a surface falls, or leaves its bounds, in a box. Nothing here knows how it was fitted.

A thin-plate spline is analytic away from its knots, and varies there on the scale of the distance
to them. So it is sampled on a grid, and ever more finely towards each knot. Each local worst
case of the samples is then followed uphill, off the grid.

A fall is a drop from a point to one uphill of it: no further back in any monotone coordinate, and
equal in the free ones.

All is in the surface's own units. A place is the two ends of a fall, or the one point of an
overshoot, and an array of places has the shape (places, ends, d).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter
from scipy.spatial import KDTree

from ...core.validation import Floats, Indices
from .constraints import Constraints
from .points import distinct_rows
from .proxy import quick_values
from .space import Surface

# The least number of grid points by dimension, and the number for each knot.
_GLANCE = {1: 200, 2: 1600, 3: 3400, 4: 6500}, 4
_SCRUTINY = {1: 2000, 2: 14400, 3: 33000, 4: 65000}, 16
_FEWEST_LINES = 5
_RUNGS = 8  # Samples on each side of a knot, in geometric progression.
_ALWAYS_CLIMBED = 12
_NEIGHBOURS = 40
_FEW_STEPS, _MOST_STEPS = 2, 60
_MINOR = 0.15
_ROUGHLY, _CLOSELY = 0.3, 0.003  # How well the size of a breach is found, and that of the worst.
_SHORTEST = 1e-7  # A difference over a shorter distance has lost its digits in a solver.


class Breaches(NamedTuple):
    """Constraints that the surface breaks, worst first, and the greatest breach of either kind."""

    cuts: Constraints
    fall: float
    overshoot: float

    @property
    def worst(self) -> float:
        return max(self.fall, self.overshoot)


class _Kind(NamedTuple):
    """The size of a breach is ``signs`` times the values at its ends, less ``allowed``."""

    signs: tuple[int, ...]
    allowed: float = 0.0

    @property
    def is_fall(self) -> bool:
        return len(self.signs) == 2

    def cuts(self, places: Floats) -> Constraints:
        if self.is_fall:
            return Constraints.on_rises(places[:, 0], places[:, 1])
        limits = (-np.inf, self.allowed) if self.signs[0] > 0 else (-self.allowed, np.inf)
        return Constraints.on_values(places[:, 0], *limits)


class _Found(NamedTuple):
    places: Floats
    sizes: Floats
    steps: Floats  # The spacing of the samples round each place.

    def only(self, rows: Indices) -> "_Found":
        return _Found(*(column[rows] for column in self))


@dataclass(frozen=True)
class Box:
    """The corners of the box, the direction of each coordinate, and the bounds within it."""

    low: Floats
    high: Floats
    monotone: tuple[int, ...]
    lower: float
    upper: float

    def kinds(self) -> Iterator[_Kind]:
        if any(self.monotone):
            yield _Kind((1, -1))
        for sign, bound in ((-1, self.lower), (1, self.upper)):
            if np.isfinite(bound):
                yield _Kind((sign,), sign * bound)


def find_breaches(surface: Surface, box: Box, least: float, *, thorough: bool) -> Breaches:
    """The local worst cases above ``least``. Only a ``thorough`` search can clear a surface."""
    samples = _Samples(surface, box, least, thorough)
    cuts, sizes, worst = Constraints.none(len(box.low)), np.empty(0), [0.0, 0.0]
    for kind in box.kinds():
        found = samples.worst_cases(kind)
        if not thorough:  # Small breaches will have moved by the time that large ones are mended.
            least = max(least, _MINOR * found.sizes.max(initial=0.0))
        found = _distinct(found, least / 2 if thorough else least)
        found = _climbed(
            samples.evaluate, box, kind, found, least, _MOST_STEPS if thorough else _FEW_STEPS
        )
        worst[not kind.is_fall] = found.sizes.max(initial=worst[not kind.is_fall])
        found = found.only(np.flatnonzero(found.sizes > least))
        found = _distinct(found, least)
        cuts, sizes = cuts + kind.cuts(found.places), np.concatenate([sizes, found.sizes])
    return Breaches(cuts[np.argsort(-sizes, kind="stable")], *map(float, worst))


def falls_between(sites: Floats, surface: Surface, box: Box, least: float) -> Constraints:
    """Falls from one site to another that lies uphill of it, in any number of coordinates.

    Where a surface is level, the forces of the data cancel. A constraint that joins two sites
    does that exactly, and saves many that would do it roughly.
    """
    directions = np.array(box.monotone)
    if not directions.any():
        return Constraints.none(len(box.low))
    if directions.all():
        corners = np.where([directions > 0, directions < 0], box.low, box.high)
        sites = np.vstack([sites, corners])
    values, section = surface.unscaled(sites), distinct_rows(sites * (directions == 0))[1]
    near = KDTree(sites).query(sites, min(_NEIGHBOURS, len(sites)))[1]
    heights = sites * directions
    order = heights[near] - heights[:, None]
    sign = (order >= 0).all(axis=2).astype(int) - (order <= 0).all(axis=2)
    drops = (section[near] == section[:, None]) * sign * (values[:, None] - values[near])
    best = np.arange(len(sites)), drops.argmax(axis=1)
    pairs = np.column_stack([best[0], near[best]])
    pairs = np.where(sign[best][:, None] > 0, pairs, pairs[:, ::-1])[drops[best] > least]
    pairs = np.unique(pairs, axis=0)
    return Constraints.on_rises(sites[pairs[:, 0]], sites[pairs[:, 1]])


def _grid_lines(box: Box, knots: Floats, count: int) -> list[Floats]:
    """About ``count`` points in nearly square cells, which shrink where the knots crowd."""
    widths = box.high - box.low
    counts = np.empty(len(widths), np.intp)
    left = float(count)
    order = np.argsort(widths)
    for done, axis in enumerate(order):
        rest = widths[order[done:]] / widths[axis]
        counts[axis] = max(_FEWEST_LINES, round((left / rest.prod()) ** (1 / len(rest))))
        left /= counts[axis]
    lines = []
    for low, high, column, size in zip(box.low, box.high, knots.T, counts, strict=True):
        marks = np.concatenate([[low], np.sort(column), [high]])
        shares = (2 * (marks - low) / (high - low) + np.linspace(0, 1, len(marks))) / 3
        lines.append(np.interp(np.linspace(0, 1, size), shares, marks))
    return lines


class _Samples:
    """The surface on a grid, and on a ladder of points along each axis through each knot."""

    def __init__(self, surface: Surface, box: Box, least: float, thorough: bool) -> None:
        self._box, d = box, len(box.low)
        knots = np.clip(surface.knots, box.low, box.high)
        fewest, each = _SCRUTINY if thorough else _GLANCE
        count = max(fewest[d], each * len(knots))
        lines = _grid_lines(box, knots, count)
        grid = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1)
        gaps = np.max(np.meshgrid(*map(np.gradient, lines), indexing="ij"), axis=0)
        falling = tuple(axis for axis, direction in enumerate(box.monotone) if direction < 0)
        self._grid, self._gaps = np.flip(grid, falling), np.flip(gaps, falling)  # They lead uphill.

        # The knots of one cell can hide a breach from the grid only if together they are strong.
        cell = tuple(
            np.searchsorted(line[1:-1], column) for line, column in zip(lines, knots.T, strict=True)
        )
        of_knot = np.ravel_multi_index(cell, gaps.shape)
        strength = np.bincount(of_knot, np.abs(surface.radial))[of_knot]
        strong = strength * gaps[cell] ** (2 * surface.space.m - d) > least / 2
        knots = knots[strong]
        self._knots = knots[distinct_rows(knots)[0]]
        self._near = np.full(len(self._knots), self._gaps.max())
        if len(self._knots) > 1:
            nearest = KDTree(self._knots).query(self._knots, 2)[0][:, 1]
            self._near = np.clip(nearest, 8 * _SHORTEST, self._near)
        self._ladders: dict[int, tuple[Floats, Floats]] = {}

        bounded = np.isfinite([box.lower, box.upper]).any()
        ladders = len(self._knots) * (d if bounded else np.count_nonzero(box.monotone))
        values = 3 * count + (2 * _RUNGS + 1) * int(ladders)  # With an allowance for climbing.
        error = least / (100 if thorough else 10)  # A glance only proposes constraints.
        self.evaluate = quick_values(surface, box.low, box.high, values, error)
        self._values = self._at(self._grid)

    def _at(self, points: Floats) -> Floats:
        flat = self.evaluate(points.reshape(-1, points.shape[-1]))
        return flat.reshape(points.shape[:-1])

    def _ladder(self, axis: int) -> tuple[Floats, Floats]:
        """For each knot a row of points that leads uphill, and their values."""
        if axis not in self._ladders:
            low, high = self._box.low[axis], self._box.high[axis]
            rungs = np.geomspace(np.minimum(self._near, high - low) / 8, high - low, _RUNGS, axis=1)
            offsets = np.hstack([-rungs[:, ::-1], np.zeros((len(rungs), 1)), rungs])
            if self._box.monotone and self._box.monotone[axis] < 0:
                offsets = -offsets
            points = np.repeat(self._knots[:, None], offsets.shape[1], axis=1)
            points[..., axis] = np.clip(points[..., axis] + offsets, low, high)
            self._ladders[axis] = points, self._at(points)
        return self._ladders[axis]

    def worst_cases(self, kind: _Kind) -> _Found:
        parts = self._falls() if kind.is_fall else self._overshoots(kind)
        return _Found(*map(np.concatenate, zip(*parts, strict=True)))

    def _overshoots(self, kind: _Kind) -> Iterator[_Found]:
        sizes = kind.signs[0] * self._values - kind.allowed
        peaks = _peaks(sizes)
        yield _Found(self._grid[peaks][:, None], sizes[peaks], self._gaps[peaks])
        for axis in range(len(self._box.low)):
            points, values = self._ladder(axis)
            sizes = kind.signs[0] * values - kind.allowed
            close = sizes[:, _RUNGS // 2 : -(_RUNGS // 2)]
            best = np.arange(len(sizes)), close.argmax(axis=1) + _RUNGS // 2
            yield _Found(points[best][:, None], sizes[best], self._near / 2)

    def _falls(self) -> Iterator[_Found]:
        axes = np.flatnonzero(self._box.monotone).tolist()
        for axis in axes:
            yield from self._falls_along(axis)
        if len(axes) > 1:
            yield self._falls_across(axes)

    def _falls_across(self, axes: list[int]) -> _Found:
        """Small falls along each of these ``axes`` can add up."""
        values = self._values
        tops, sources = values, np.arange(values.size).reshape(values.shape)
        for axis in axes:
            index: Indices = np.indices(values.shape, sparse=True)[axis]
            highest = np.maximum.accumulate(tops, axis)
            last = np.maximum.accumulate(np.where(tops == highest, index, 0), axis)
            tops, sources = highest, np.take_along_axis(sources, last, axis)
        drops = np.where(tops > values, tops - values, -np.inf)
        ends = _peaks(drops)
        starts = np.unravel_index(sources[ends], values.shape)
        places = np.stack([self._grid[starts], self._grid[ends]], axis=1)
        return _Found(places, drops[ends], self._gaps[ends])

    def _falls_along(self, axis: int) -> Iterator[_Found]:
        grid, gaps = np.moveaxis(self._grid, axis, -2), np.moveaxis(self._gaps, axis, -1)
        for drops, starts in _drops(np.moveaxis(self._values, axis, -1)):
            ends = _peaks(drops)
            places = np.stack([grid[(*ends[:-1], starts[ends])], grid[ends]], axis=1)
            yield _Found(places, drops[ends], gaps[ends])
        points, values = self._ladder(axis)
        knot = np.arange(len(points))
        for drops, starts in _drops(values):
            # Falls that pass far from the knot are the grid's to find.
            close = (starts <= _RUNGS + _RUNGS // 2) & (np.arange(drops.shape[1]) > _RUNGS // 2)
            close &= points[..., axis] != np.take_along_axis(points[..., axis], starts, axis=1)
            drops = np.where(close, drops, -np.inf)
            end = drops.argmax(axis=1)
            places = np.stack([points[knot, starts[knot, end]], points[knot, end]], axis=1)
            yield _Found(places, drops[knot, end], self._near / 2)


def _peaks(sizes: Floats) -> tuple[Indices, ...]:
    return np.nonzero((sizes == maximum_filter(sizes, size=3, mode="nearest")) & (sizes > -np.inf))


def _drops(values: Floats) -> Iterator[tuple[Floats, Indices]]:
    """Along the last axis, how far each value lies below an earlier one, and which that is.

    First it is the highest of all, then the top of the last descent. Where there is no drop, it is
    the neighbour, so that the place where a surface comes closest to falling is a peak too.
    """
    index = np.arange(values.shape[-1])
    record = values == np.maximum.accumulate(values, axis=-1)
    for tops in (record, np.diff(values, axis=-1, prepend=-np.inf) >= 0):
        starts = np.roll(np.maximum.accumulate(np.where(tops, index, 0), axis=-1), 1, axis=-1)
        drops = np.take_along_axis(values, starts, axis=-1) - values
        drops[..., 0] = -np.inf
        yield drops, starts


def _distinct(found: _Found, least: float) -> _Found:
    """Worst first, without those that are harmless or that lie within a step of a worse one."""
    order = np.argsort(-found.sizes, kind="stable")
    order = order[found.sizes[order] > -np.inf]
    found = found.only(order[: _ALWAYS_CLIMBED + np.count_nonzero(found.sizes > least)])
    if len(found.sizes) < 2:
        return found
    flat, radius = found.places.reshape(len(found.sizes), -1), found.steps
    if found.places.shape[1] == 2:
        radius = np.minimum(radius, np.abs(found.places[:, 1] - found.places[:, 0]).max(axis=1) / 3)
    distance, other = KDTree(flat).query(flat, min(8, len(flat)), p=np.inf)
    worse = other < np.arange(len(flat))[:, None]
    return found.only(np.flatnonzero(~(worse & (distance <= radius[:, None])).any(axis=1)))


def _climbed(
    evaluate: Callable[[Floats], Floats],
    box: Box,
    kind: _Kind,
    found: _Found,
    least: float,
    most_steps: int,
) -> _Found:
    """A compass search from every place at once. Each stops when it can no longer matter."""
    places, steps = found.places.copy(), found.steps / 2
    count, ends, d = places.shape
    if not count:
        return found
    signs = np.array(kind.signs)
    heights = evaluate(places.reshape(-1, d)).reshape(count, ends) * signs
    compass = np.vstack([np.eye(d), -np.eye(d)])
    # A move takes all ends one way. In a monotone coordinate, each end of a fall can also go alone.
    moves = [(way, np.ones(ends)) for way in range(2 * d)]
    if kind.is_fall:
        moves += [(way, end) for way in range(2 * d) if box.monotone[way % d] for end in np.eye(2)]
    ways, movers = np.array([way for way, _ in moves]), np.array([each for _, each in moves]) > 0
    going = np.arange(count)
    for _ in range(most_steps):
        here = places[going, None]
        tried = here + (steps[going, None, None] * compass)[:, :, None]
        tried = np.clip(tried, box.low, box.high)
        values = evaluate(tried.reshape(-1, d)).reshape(tried.shape[:-1]) * signs
        tried = np.where(movers[:, :, None], tried[:, ways], here)
        values = np.where(movers, values[:, ways], heights[going, None])
        gains = values.sum(axis=2) - heights[going].sum(axis=1, keepdims=True)
        unrest = np.abs(gains).max(axis=1)
        if kind.is_fall:
            rises = (tried[:, :, 1] - tried[:, :, 0]) * box.monotone
            gains[(rises.min(axis=2) < 0) | (rises.max(axis=2) < _SHORTEST)] = -np.inf
        best = np.arange(len(going)), gains.argmax(axis=1)
        better = gains[best] > 1e-5 * least
        moved = going[better]
        places[moved], heights[moved] = tried[best][better], values[best][better]
        steps[going] *= np.where(better, 1.25, 0.4)
        sizes = heights.sum(axis=1) - kind.allowed
        hope, size = sizes[going] + unrest, np.maximum(sizes[going], least / 10)
        may_be_worst = (hope > max(sizes.max(), 0.0)) & (unrest > _CLOSELY * size)
        going = going[may_be_worst | ((hope > least) & (unrest > _ROUGHLY * size))]
        if not going.size:
            break
    return _Found(places, heights.sum(axis=1) - kind.allowed, found.steps)
