"""Rows whose x tie only in print: their true order is lost, and is read off the column.

Rounding never reverses x, so only rows within one printed x can have changed places. Those that
share a fitted value as well stay tied, which costs an optimum nothing; call them a cell.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from ..core.validation import Floats, Indices
from ._column import Column
from .solvers.monotonic import Problem
from .solvers.rows import Rows


class _Bridge(NamedTuple):
    """A block that runs from a cell of one group into a cell of the next."""

    strain: float  # How far its residuals are from balancing there, over their doubt.
    here: int
    there: int
    direction: int  # That of its section, which the sign of the imbalance shows.


class _Path(NamedTuple):
    """An order of the cells up to the end of a group."""

    faults: int  # Bridges that lie in a section of the wrong direction.
    turns: int
    direction: int
    last: float
    cells: list[int]  # Those of the last group.
    before: "_Path | None"

    def cost(self) -> tuple[int, int]:
        return self.faults, self.turns


class Order:
    """``blurred`` is the column with the rounding of the data added to its own."""

    def __init__(self, printed: Rows, column: Column, blurred: Column, *, settled: bool) -> None:
        self.printed, self.column, self.blurred = printed, column, blurred
        by_value = np.lexsort((column.values, printed.site))
        steps = np.diff(column.values[by_value]) > 2 * column.noise
        numbers = np.cumsum(np.append(0, steps | (np.diff(printed.site[by_value]) > 0)))
        self.settled = settled or numbers[-1] + 1 == len(printed.sites)
        cell = numbers[np.argsort(by_value)].astype(float)
        self.cells = printed if self.settled else Rows.group(cell, printed.y, printed.weights)
        self.values, self.group = column.values[self.cells.first], printed.site[self.cells.first]
        edges = np.searchsorted(self.group, np.arange(len(printed.sites) + 1)).tolist()
        self.groups = [range(*ends) for ends in pairwise(edges)]

    @cached_property
    def _bridges(self) -> dict[int, _Bridge]:
        """For each group, any block that must run on into the next.

        Such cells have one value, and the residuals on one side of the boundary do not balance.
        """
        pull, doubt = self.blurred.pull(self.cells)
        links = []
        for here, there in pairwise(self.groups):
            values = self.values[there.start : there.stop]
            nearest = values.searchsorted(self.values[here] - 2 * self.column.noise).tolist()
            for cell, other in zip(here, nearest, strict=True):
                if (
                    other < len(there)
                    and values[other] <= self.values[cell] + 2 * self.column.noise
                ):
                    links.append((cell, there[other]))
        before, after = np.array([pull, doubt]), np.array([pull, doubt])
        for cell, other in links:
            before[:, other] += before[:, cell]
        for cell, other in reversed(links):
            after[:, cell] += after[:, other]
        bridges = []
        for cell, other in links:
            strain = max(
                before[0, cell] / before[1, cell], -after[0, other] / after[1, other], key=abs
            )
            if abs(strain) > 1:
                bridges.append(_Bridge(abs(strain), cell, other, int(np.sign(strain))))
        return {int(self.group[bridge.here]): bridge for bridge in sorted(bridges)}

    def _onward(self, path: _Path, parts: list[list[int]]) -> _Path:
        """Through the cells of each part in turn, turning only where that is needed."""
        turns, direction, last, cells = path.turns, path.direction, path.last, list[int]()
        for part in filter(None, parts):
            limit, ahead = direction * last - 2 * self.column.noise, part[::direction]
            back = [cell for cell in ahead if direction * self.values[cell] < limit]
            cells += ahead[len(back) :] + back[::-1]
            last = self.values[cells[-1]]
            if back:
                turns, direction = turns + 1, -direction
        return _Path(path.faults, turns, direction, last, cells, path)

    def _sequence(self, direction: int) -> list[int]:
        """The cells in an order with the fewest turns, among those that suit the bridges.

        A bridge may need a turn before it, so a group may also end on its highest or lowest cell.
        """
        paths = [_Path(0, 0, direction, -direction * np.inf, [], None)]
        for number, group in enumerate(self.groups):
            entering, leaving = self._bridges.get(number - 1), self._bridges.get(number)
            first = [entering.there] if entering else []
            final = [leaving.here] if leaving and leaving.here not in first else []
            middle = [cell for cell in group if cell not in first + final]
            ways = [[middle], [middle[1:], middle[:1]], [middle[:-1], middle[-1:]]]
            best: dict[tuple[int, float], _Path] = {}
            for way, path in product(ways if len(middle) > 1 else ways[:1], paths):
                new = self._onward(path, [first, *way, final])
                if leaving and new.direction != leaving.direction:
                    new = new._replace(faults=new.faults + 1)
                rival = best.setdefault((new.direction, new.last), new)
                best[new.direction, new.last] = min(rival, new, key=_Path.cost)
            paths = sorted(best.values(), key=_Path.cost)
        stretches, step = [], paths[0]
        while step.before is not None:
            stretches.append(step.cells)
            step = step.before
        return [cell for cells in reversed(stretches) for cell in cells]

    def _grouped(self, place: Indices | Floats) -> Rows:
        return Rows.group(place.astype(float), self.printed.y, self.printed.weights)

    def rows(self, direction: int) -> Rows:
        if self.settled:
            return self.printed
        return self._grouped(np.argsort(self._sequence(direction))[self.cells.site])

    @property
    def most_hidden_turns(self) -> int:
        """How many sections another order of the cells can add to a fit."""
        return sum(2 * len(group) - 2 for group in self.groups)

    def level_rival(
        self, problem: Problem, rival: Floats, spare: int, best: Callable[[Problem], Floats]
    ) -> Floats:
        """The best fit that is level across each group where ``rival`` might rely on a guess.

        The order is a guess in the groups at a turn, and in those where the ``spare`` sections may
        have gone unseen.
        """
        rows, printed, column = problem.rows, self.printed, self.column
        steps = np.diff(column.values[rows.first])
        moves = np.flatnonzero(np.abs(steps) > 2 * column.noise)
        turns = np.flatnonzero(np.diff(np.sign(steps[moves])))
        beside = np.add.outer(np.r_[moves[turns], moves[turns + 1]], [0, 1])
        guessed, level = np.zeros((2, len(printed.sites)), dtype=bool)
        guessed[printed.site[rows.first[beside]]] = guessed[[0, -1]] = True
        means = replace(printed, y=column.values)
        apart = column.values - means.centre - means.pooled()[0][printed.site]
        level[np.argsort(-printed.total(printed.weights * apart**2))[: max(spare, 0)]] = True
        while True:
            if level.any():
                offset = np.where(level[printed.site], 0, rows.site / len(rows.sites))
                rival = best(replace(problem, rows=self._grouped(printed.site + offset)))
            differs = printed.total((np.abs(self.blurred.misfit(rival)) > 1).astype(float)) > 0
            relied_on = guessed & (np.convolve(differs, [1, 1, 1])[1:-1] > 0) & ~level
            if not relied_on.any():
                return rival
            level |= relied_on
