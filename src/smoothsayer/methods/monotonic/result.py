"""The result of `piecewise_monotonic`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import Sites
from ...core.validation import Floats, Indices, as_choice, as_integer, refuse_where
from ..common.fit import Call, Fit, Known, by_parameter
from ..common.search import Search
from .peaks import extrema, prominences, widths
from .problem import Problem, Solution, require_finite

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def first_rows(sites: Sites | None, indices: Indices) -> Indices:
    """The first of the caller's rows at each of the given sites."""
    if sites is None or sites.of_row is None or not indices.size:
        return indices
    return np.unique(sites.of_row, return_index=True)[1][indices]


def _read_only(values: Floats) -> Floats:
    values.setflags(write=False)
    return values


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MonotonicFit(Fit):
    """A piecewise monotonic fit. Arrays of length n follow the caller's rows.

    Attributes
    ----------
    fitted, residuals, searches
        As for every `Fit`.
    objective
        ``sum(weights * (y - fitted)**2)``.
    turning_points
        The rows t_1, ..., t_(k-1) where one section hands over to the next, in ascending x. One
        that is an end of the data marks an empty section. Data that need fewer than k sections
        have fewer.
    k, first, engine
        The parameters used.
    """

    method = "monotonic"

    turning_points: Indices
    k: int
    first: str
    engine: str
    _sites: Sites | None
    _multipliers: Callable[[], Floats]
    _objectives: Callable[[], Floats | None]
    _least_prominence: float | None

    def __call__(self, x: ArrayLike, nu: int = 0, *, steps: bool = False) -> Floats:
        """The fit at ``x`` of any shape: linear between the data, and constant beyond them.

        Parameters
        ----------
        x
            Positions, like those of the data. If the data had none, row i lies at i.
        nu
            The order of the derivative. Where the slope jumps, it is taken from the right.
        steps
            Keep each fitted value up to the next x of the data, in place of the straight line.

        Returns
        -------
        ndarray
            The values, in the shape of ``x``.
        """
        points = self._call.axes[0].coordinates("x", x)
        nu, steps = as_integer("nu", nu, at_least=0), as_choice("steps", steps, (False, True))
        knots, values = self._corners
        passed = np.searchsorted(knots, points, side="right")
        left = np.maximum(passed - 1, 0)
        right = left if steps else np.minimum(passed, knots.size - 1)
        if nu > 1:
            return np.zeros(points.shape)
        with np.errstate(all="ignore"):
            ends = knots[left], knots[right], values[left], values[right]
            # Halves where a difference would overflow; otherwise they could lose a tiny one.
            unit = np.where(np.isinf(ends[1] - ends[0]) | np.isinf(ends[3] - ends[2]), 0.5, 1.0)
            start, stop, first, last = (end * unit for end in ends)
            if nu == 1:
                slopes = np.where(right > left, (last - first) / (stop - start), 0.0)
                refuse_where("x", points, np.isinf(slopes), "the slope overflows there")
                return slopes
            share = np.where(right > left, (points * unit - start) / (stop - start), 0.0)
            line = (first + share * (last - first)) / unit
        return np.asarray(np.clip(line, np.minimum(*ends[2:]), np.maximum(*ends[2:])))

    @cached_property
    def _corners(self) -> tuple[Floats, Floats]:
        """The distinct x in ascending order, and the fit at each."""
        if self._sites is None:
            return np.arange(self.fitted.size, dtype=np.float64), self.fitted
        return self._sites.x, self.fitted[self._rows_in_order()]

    @cached_property
    def multipliers(self) -> Floats:
        """For each row, the Lagrange multiplier of the constraint between its x and the x before.

        They are not negative where the fit rises, and not positive where it falls.
        """
        return _read_only(self._multipliers())

    @cached_property
    def objectives(self) -> Floats | None:
        """The least objective for 1, ..., k sections.

        They are computed when first read. None for the faithful engine, whose recurrence does not
        give them, and where k times n is past 250 million.
        """
        values = self._objectives()
        return None if values is None else _read_only(values)

    @property
    def peaks(self) -> Indices:
        """The rows of the fit's interior maxima, in ascending x; the first row of a flat top."""
        return first_rows(self._sites, self._places(1))

    @property
    def troughs(self) -> Indices:
        """The rows of the fit's interior minima, as for `peaks`."""
        return first_rows(self._sites, self._places(-1))

    @property
    def prominences(self) -> Floats:
        """How far the fit must fall from each of `peaks` to get to a higher point, or to an end."""
        return prominences(self._corners[1], self._places(1))

    @property
    def widths(self) -> Floats:
        """Of each of `peaks` at half its prominence, in units of x, or days for dates."""
        return widths(*self._corners, self._places(1))

    def _rows_in_order(self) -> Indices:
        count = self.fitted.size if self._sites is None else self._sites.x.size
        return first_rows(self._sites, np.arange(count))

    def _places(self, sign: int) -> Indices:
        return extrema(sign * self._corners[1], self._least_prominence)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the data and the fit, with its peaks and troughs marked."""
        from ...plots.monotonic import draw_fit

        x = np.arange(self.fitted.size)
        if self._sites is not None:
            x = self._call.axes[0].positions(self._x)
        rows = self._rows_in_order()
        return draw_fit(ax, x, self._y, self.fitted, rows, self.peaks, self.troughs)

    def __repr__(self) -> str:
        return (
            f"MonotonicFit(n={self.fitted.size}, k={self.k}, first={self.first!r}, "
            f"objective={self.objective:.6g}, engine={self.engine!r})"
        )


def _for_rows(sites: Sites | None, for_sites: Callable[[], Floats]) -> Floats:
    return for_sites() if sites is None else sites.spread(for_sites())


def wrap(
    call: Call, problem: Problem, solution: Solution, k: int, search: Search | None
) -> MonotonicFit:
    require_finite(objective := problem.unscale(solution.scaled_objective))
    sites = problem.sites
    return MonotonicFit._made(
        fitted=solution.fitted if sites is None else sites.spread(solution.fitted),
        searches={} if search is None else by_parameter(search),
        turning_points=first_rows(sites, solution.turns),
        k=k,
        first="increasing" if problem.rising else "decreasing",
        engine=call.options["engine"],
        _call=call,
        _objective=Known(objective),
        _objectives=solution.objectives,
        _least_prominence=call.options["min_prominence"],
        _sites=sites,
        _multipliers=partial(_for_rows, sites, solution.multipliers),
    )
