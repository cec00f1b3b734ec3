"""The data of a low-rank fit: pooled into cells if the sites are many, and set against a fit."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....core.validation import Floats
from ..problem import Observations
from ..space import Surface
from .cells import Cells, values_at_many
from .knots import cell_count
from .request import MOST_KNOTS

_MOST_UNPOOLED = 20_000
_FINEST = 16_384  # Cells in which the residuals are searched for detail that the knots have missed.
NEGLIGIBLE = 1e-4  # An error, as a share of the spread of z, that is not worth more knots.
_SIGNIFICANT = 4.0  # Standard errors.
_ABSORBED = 0.75  # About how much of each degree of freedom the fit takes out of the cells' means.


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

    def for_knots(self, knots: int, pilot: Fitted | None) -> Observations:
        """What a fit with so many knots is made to: the sites, or the centres of cells.

        The mean of a cell is not the value at its centre, and the scatter in it is not all noise.
        So only the residuals from the ``pilot`` are pooled.
        """
        data, cells = self.data, self.cells
        if not self.is_pooled(knots):
            return data
        starts = cells.starts(cell_count(knots))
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

    def missed(self, fitted: Fitted, df: float) -> float:
        """The root mean square of a signal that shows in the residuals, over that of z; or 0.

        Products of two residuals in one cell have a mean of 0 under independent errors, whatever
        their variances. A signal counts if it is significant at some size of cell, and is not
        small beside the error that the noise causes in the fit.
        """
        cells = self.cells
        forces = cells.weights * fitted.residuals
        squares = forces * forces
        noise = df * fitted.squares / self.data.rows
        count, largest = min(_FINEST, len(forces) // 2), 0.0
        while count > len(fitted.surface.knots) // 2:
            starts = cells.starts(count)
            totals, own = cells.totals(starts), np.add.reduceat(squares, starts)
            excess = np.sum((np.add.reduceat(forces, starts) ** 2 - own) / totals)
            excess += _ABSORBED * noise
            variance = 2 * np.sum((own**2 - np.add.reduceat(squares**2, starts)) / totals**2)
            if excess > max(_SIGNIFICANT * math.sqrt(max(variance, 0.0)), noise):
                largest = max(largest, float(excess))
            count //= 2
        return self.spread(largest)

    def is_negligible(self, fitted: Fitted) -> bool:
        return self.spread(fitted.squares) <= NEGLIGIBLE

    def spread(self, squares: float) -> float:
        """A weighted sum of ``squares`` over the sites, as a share of the spread of z."""
        return math.sqrt(squares / self._total) if self._total else 0.0
