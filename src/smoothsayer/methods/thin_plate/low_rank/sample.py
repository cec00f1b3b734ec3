"""The data of a low-rank fit: pooled into cells if the sites are many, and set against a fit."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.validation import Floats
from ..problem import Observations
from ..space import Surface
from .cells import Cells, values_at_many
from .detail import Detail
from .knots import cell_count, pools_for
from .request import MOST_KNOTS

_MOST_UNPOOLED = 20_000
NEGLIGIBLE = 1e-4  # An error, as a share of the spread of z, that is not worth more knots.


class Fitted(NamedTuple):
    """A surface, with its residuals at the sites in the order of the cells."""

    surface: Surface
    residuals: Floats
    squares: float  # Weighted, and over all rows.


class Sample:
    def __init__(self, data: Observations) -> None:
        self.data, space = data, data.space
        self.cells = Cells(
            data.sites, data.weights**2, 2 * space.m - space.d, cell_count(MOST_KNOTS)
        )
        self._means, weights = data.means[self.cells.order], self.cells.weights
        self._total = float(weights @ (self._means - np.average(self._means, None, weights)) ** 2)

    def is_pooled(self, knots: int) -> bool:
        return len(self._means) > max(_MOST_UNPOOLED, cell_count(knots))

    def for_knots(self, knots: Floats, pilot: Fitted | None) -> Observations:
        """What a fit on these knots is made to: the sites, or the centres of cells.

        The mean of a cell is not the value at its centre, and the scatter in it is not all noise.
        So only the residuals from the ``pilot`` are pooled.
        """
        data, cells = self.data, self.cells
        if not self.is_pooled(len(knots)):
            return data
        starts = pools_for(cells, knots)
        centres, values = cells.centres(starts), pilot.residuals if pilot else self._means
        means = cells.means(starts, values)
        scatter = float(cells.weights @ (values - np.repeat(means, cells.sizes(starts))) ** 2)
        return replace(
            data,
            sites=centres,
            means=means + values_at_many(pilot.surface, centres) if pilot else means,
            weights=np.sqrt(cells.totals(starts)),
            scatter=data.scatter + scatter,
        )

    def against(self, surface: Surface) -> Fitted:
        residuals = self._means - values_at_many(surface, self.cells.points)
        squares = float(self.cells.weights @ residuals**2) + self.data.scatter
        return Fitted(surface, residuals, squares)

    def at_rows(self, fitted: Fitted) -> Floats:
        """The fitted values in the caller's units and order."""
        data, values = self.data, np.empty(len(self._means))
        values[self.cells.order] = self._means - fitted.residuals
        return np.asarray(data.level + data.scale * values[data.of_row])

    def gcv(self, fitted: Fitted, df: float) -> float:
        rows = self.data.rows
        return rows * fitted.squares / (rows - df) ** 2 if df < rows else math.inf

    def detail(self, fitted: Fitted, df: float) -> Detail:
        return Detail.of(self.cells, fitted.residuals, fitted.squares / self.data.rows, df)

    def is_negligible(self, fitted: Fitted) -> bool:
        return self.spread(fitted.squares) <= NEGLIGIBLE

    def spread(self, squares: float) -> float:
        """A weighted sum of ``squares`` over the sites, as a share of the spread of z."""
        return math.sqrt(squares / self._total) if self._total else 0.0
