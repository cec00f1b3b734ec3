"""The result of `piecewise_monotonic`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...core.abscissae import Axis, Sites
from ...core.results import Frozen
from ...core.validation import Floats, Indices

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def first_rows(sites: Sites | None, indices: Indices) -> Indices:
    """The first of the caller's rows at each of the given sites."""
    if sites is None or sites.of_row is None or not indices.size:
        return indices
    return np.unique(sites.of_row, return_index=True)[1][indices]


@dataclass(frozen=True, eq=False, repr=False)
class MonotonicFit(Frozen):
    """A piecewise monotonic fit. Arrays of length n follow the caller's rows.

    Attributes
    ----------
    fitted
        The fitted values.
    objective
        ``sum(weights * (y - fitted)**2)``.
    objectives
        The least objective for 1, ..., k sections. None for the faithful engine, whose recurrence
        does not give them.
    turning_points
        The rows t_1, ..., t_(k-1) where one section hands over to the next, in ascending x. One
        that is an end of the data marks an empty section. Data that need fewer than k sections
        have fewer.
    k, first, engine
        The parameters used.
    """

    fitted: Floats
    objective: float
    objectives: Floats | None
    turning_points: Indices
    k: int
    first: str
    engine: str
    _y: Floats
    _axis: Axis
    _sites: Sites | None
    _site_multipliers: Callable[[], Floats]

    @cached_property
    def multipliers(self) -> Floats:
        """For each row, the Lagrange multiplier of the constraint between its x and the x before.

        They are not negative where the fit rises, and not positive where it falls.
        """
        values = self._site_multipliers()
        values = values if self._sites is None else self._sites.spread(values)
        values.setflags(write=False)
        return values

    @property
    def peaks(self) -> Indices:
        """The rows of the fit's interior maxima, in ascending x; the first row of a flat top."""
        return self._extrema(1)

    @property
    def troughs(self) -> Indices:
        """The rows of the fit's interior minima, as for `peaks`."""
        return self._extrema(-1)

    def _rows_in_order(self) -> Indices:
        count = self.fitted.size if self._sites is None else self._sites.x.size
        return first_rows(self._sites, np.arange(count))

    def _extrema(self, sign: int) -> Indices:
        rows = self._rows_in_order()
        values = sign * self.fitted[rows]
        run_starts = np.flatnonzero(values[1:] != values[:-1]) + 1
        rises = values[run_starts] > values[run_starts - 1]
        return rows[run_starts[:-1][rises[:-1] & ~rises[1:]]]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the data and the fit, with its peaks and troughs marked."""
        from ...plots.monotonic import draw_fit

        x = np.arange(self.fitted.size)
        if self._sites is not None:
            x = self._axis.positions(self._sites.spread(self._sites.x))
        rows = self._rows_in_order()
        return draw_fit(ax, x, self._y, self.fitted, rows, self.peaks, self.troughs)

    def __repr__(self) -> str:
        return (
            f"MonotonicFit(n={self.fitted.size}, k={self.k}, first={self.first!r}, "
            f"objective={self.objective:.6g}, engine={self.engine!r})"
        )
