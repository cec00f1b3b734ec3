"""Many series with the same x, solved side by side as cubic splines by least squares.

Each step here is that of `Problem`, `LeastSquares` or `wrap` on a row for each series, so that a
series gets the bits that it gets alone.
"""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ...core.abscissae import Sites
from ...core.validation import Floats, Indices
from ...wrappers.modern.spline import sweep
from ...wrappers.modern.spline_lanes import (
    FEWEST_TOGETHER,
    Sums,
    sweep_apart,
    sweep_in_groups,
    sweep_together,
)
from ..common.diagnosis import may_be_alike
from ..common.scaling import exact_levels, exponents_of
from .cross_validation import Gcv, lams_by_gcv
from .diagnosis import most_df_above_suspicion
from .modern import NEARLY_ZERO, LeastSquares
from .pieces import evaluate
from .problem import Problem, gcv_and_df
from .staircase import LEAST_LEVEL_SHARE
from .survey import Mask
from .units import Units

SUSPICIONS = 3  # A rough fit, rounded data, and residuals that are alike.
_HUGE = 500
_EXACT = 1e-9  # Residuals, in the problem's units, that may be those of a line without noise.


class Stack:
    """The rows of ``y``, with the x of the ``model`` and its sigma, unless each has its own.

    ``ranges`` has the least and the greatest value of each row.
    """

    def __init__(
        self, model: Problem, y: Floats, ranges: tuple[Floats, Floats], sigma: Floats | None
    ) -> None:
        self._model, self._given, self._sigma = model, y, sigma
        self.series, (low, high) = np.arange(len(y)), ranges
        self._level = exact_levels(low, high)
        self._y_unit = exponents_of(np.maximum(high - self._level, self._level - low))
        if sigma is None:
            self._sigma_unit, self._weights = np.array([model.units.sigma]), model.weights[None]
            self._variances = model.site_variances[None]
        else:
            self._sigma_unit = exponents_of(np.sqrt(sigma.min(axis=1)) * np.sqrt(sigma.max(axis=1)))
            self._weights = np.divide(np.ldexp(1.0, self._sigma_unit)[:, None], sigma, order="C")
            self._weights *= self._weights
            self._variances = 1 / self._joined.total(self._weights.ravel()).reshape(len(y), -1)
        self.lam_unit = 3 * model.units.x - 2 * self._sigma_unit

    @cached_property
    def _joined(self) -> Sites:
        """All as one long series, in which each has sites of its own."""
        x, of_row = self._model.sites.x, self._model.sites.of_row
        rows = None if of_row is None else (x.size * self.series[:, None] + of_row).ravel()
        return Sites(np.empty(x.size * self.series.size), rows)

    @cached_property
    def _y(self) -> Floats:
        y = np.subtract(self._given, self._level[:, None], order="C")
        y *= np.ldexp(1.0, -self._y_unit)[:, None]
        return y

    @cached_property
    def _site_y(self) -> Floats:
        if self._model.sites.of_row is None:
            return self._y
        weights = np.broadcast_to(self._weights, self._y.shape).ravel()
        return self._joined.pool(self._y.ravel(), weights)[0].reshape(self.series.size, -1)

    @cached_property
    def _root_floors(self) -> Floats:
        if not self._model.ties:
            return np.zeros(self.series.size)
        squares = self._weights * (self._y - self._spread(self._site_y)) ** 2
        return np.asarray(np.sqrt(np.ascontiguousarray(squares).sum(axis=1)))

    def _spread(self, values: Floats) -> Floats:
        of_row = self._model.sites.of_row
        return values if of_row is None else values[:, of_row]

    def _apart(self, series: Indices, lams: Floats) -> Sums:
        return sweep_apart(self._model.gaps, self._site_y, self._variances, series, lams)[0]

    def _together(self, series: Indices, lams: Floats, out: Floats | None = None) -> Sums:
        gaps = self._model.gaps
        return sweep_together(gaps, self._site_y, self._variances[0], series, lams, out=out)

    def _sums(self, series: Indices, lams: Floats) -> Sums:
        """At a row of lam for each of the ``series``, or at one for all."""
        shared, shape = len(self._variances) == 1, (series.size, lams.shape[1])
        if shared and len(lams) == 1 and series.size >= FEWEST_TOGETHER:
            return self._together(series, lams[0])
        owners, jobs = series.repeat(shape[1]), np.broadcast_to(lams, shape).ravel()
        if shared:
            sums = sweep_in_groups(self._model.gaps, self._site_y, self._variances[0], owners, jobs)
        else:
            sums = self._apart(owners, jobs)
        return Sums(*(values.reshape(shape) for values in sums))

    def _solver(self, index: int) -> LeastSquares:
        if self._sigma is None:
            return LeastSquares(self._model.with_y(self._y[index]))
        return LeastSquares(Problem(self._model.sites, self._given[index], self._sigma[index]))

    def lams_by_gcv(self) -> Floats:
        model = self._model

        def measure(series: Indices, lams: Floats) -> tuple[Floats, Floats]:
            floors = self._root_floors[series, None]
            sums = self._sums(series, lams)
            scores, dfs = gcv_and_df(sums, model.y.size, model.site_y.size, floors * floors)
            return scores, np.broadcast_to(dfs, scores.shape)

        kinds = self.series[: len(self._variances)]
        slack = self._apart(kinds, np.full(kinds.size, NEARLY_ZERO)).slack
        stiff_lams = np.array([model.stiff_lam(total) for total in self._weights.sum(axis=1)])
        gcv = Gcv(self.series.size, measure, self._solver)
        return lams_by_gcv(self.series.size, stiff_lams, np.maximum(1 / slack, NEARLY_ZERO), gcv)

    def _fill(self, lams: Floats, fitted: Floats) -> tuple[Sums, Floats]:
        """The fitted values go in place. The sums and the leverages at the sites are returned."""
        model, series = self._model, self.series
        units = self._level, np.ldexp(1.0, self._y_unit)
        if lams.size == len(self._variances) == 1 and series.size > 1:
            data = model.gaps, self._given, model.site_variances
            leverages = sweep(model.gaps, model.site_y, data[2], float(lams[0])).leverage[None]
            if model.sites.of_row is None:  # The kernel can read and write the caller's numbers.
                return sweep_together(*data, series, lams, units=units, out=fitted), leverages
            self._values = np.empty(self._site_y.shape)
            sums = self._together(series, lams, self._values)
        else:
            data, lams = (
                (model.gaps, self._site_y, self._variances),
                np.broadcast_to(lams, series.size),
            )
            sums, self._values, leverages = sweep_apart(*data, series, lams, curve=True)
        with np.errstate(over="ignore"):
            np.multiply(self._spread(self._values), units[1][:, None], out=fitted)
            fitted += units[0][:, None]
        return sums, leverages

    def solve(self, lams: Floats, fitted: Floats) -> dict[str, Floats]:
        """Fill ``fitted``, for one lam or one for each series, and give df, rss and gcv."""
        model = self._model
        (squares, slack, noise), leverages = self._fill(lams, fitted)
        leverages, roots = self._spread(leverages), np.sqrt(squares.ravel())
        root_rss, freedom = noise * roots, slack
        if model.ties:
            leverages = leverages * (self._weights * self._spread(self._variances))
            root_rss = roots = np.array(list(map(math.hypot, self._root_floors, root_rss)))
            freedom = model.ties + noise * slack
        df = np.ascontiguousarray(leverages).sum(axis=1)
        with np.errstate(over="ignore", under="ignore"):
            root_gcv = math.sqrt(model.y.size) * roots / freedom
            rss, gcv = np.ldexp([root_rss, root_gcv], self._y_unit - self._sigma_unit)
            return {"df": df, "rss": rss * rss, "gcv": gcv * gcv}

    def near_overflow(self) -> Mask:
        """The series whose fitted values might leave the range of double precision."""
        return np.asarray((self._y_unit > _HUGE) | (np.abs(self._level) > 2.0**_HUGE))

    def lines_and_suspects(self, dfs: Floats) -> tuple[Mask, Mask]:
        """After `solve`, the series that are lines, and those that may earn a remark.

        The latter have a row for each of the `SUSPICIONS` of `remarks_on_choice`.
        """
        residuals = np.subtract(self._site_y, self._values, out=self._values)
        lines = np.maximum(residuals.max(axis=1), -residuals.min(axis=1)) <= _EXACT
        lines[lines] = [self._solver(at).is_polynomial() for at in np.flatnonzero(lines).tolist()]
        residuals /= np.sqrt(self._variances)
        y = self._y if self._model.sites.of_row is None else np.sort(self._y, axis=1)
        level = np.count_nonzero(y[:, 1:] == y[:, :-1], axis=1) >= LEAST_LEVEL_SHARE * y.shape[1]
        rough = dfs > most_df_above_suspicion(residuals.shape[1])
        return lines, np.array([rough, level, may_be_alike(residuals)])

    def at(self, lams: Floats, points: Floats, nu: int) -> Floats:
        """Derivative ``nu`` at a vector of ``points``. It is not finite if it overflows."""
        model = self._model
        if lams.size == len(self._variances) == 1:
            taylor = np.empty((*self._site_y.shape, 4), order="F")
            self._together(self.series, lams, taylor)
        else:
            variances = np.broadcast_to(self._variances, self._site_y.shape)
            jobs = zip(self._site_y, variances, np.broadcast_to(lams, len(variances)), strict=True)
            taylor = np.array([sweep(model.gaps, *job).taylor for job in jobs])
        columns: Any = self._y_unit[:, None], 0, self._level[:, None]
        return evaluate(model.sites.x, taylor, Units(model.units.x, *columns), points, nu)
