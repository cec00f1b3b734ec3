"""Many series with the same x, solved side by side as cubic splines by least squares.

Each step here is that of `Problem`, `LeastSquares` or `wrap` on a row for each series, so that a
series gets the bits that it gets alone.
"""

import math
from typing import Any

import numpy as np

from ...core.abscissae import Sites
from ...core.validation import Floats, Indices
from ...wrappers.modern.spline import Lanes, Sums, sweep, sweep_apart, sweep_together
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

_FEWEST_TOGETHER = 12  # Series with one lam. Fewer leave too many lanes empty.
_HUGE = 500
_EXACT = 1e-9  # Residuals, in the problem's units, that may be those of a line without noise.


class Stack:
    """The rows of ``y``, with the x of the ``model`` and its sigma, unless each has its own."""

    def __init__(self, model: Problem, y: Floats, sigma: Floats | None) -> None:
        self._model, self._given, self.series = model, (y, sigma), np.arange(len(y))
        low, high = y.min(axis=1, keepdims=True), y.max(axis=1, keepdims=True)
        self._level = exact_levels(low, high)
        self._y_unit = exponents_of(np.maximum(high - self._level, self._level - low))
        self._y = y - self._level
        self._y *= np.ldexp(1.0, -self._y_unit)
        if sigma is None:
            self._sigma_unit, self._weights = np.array([[model.units.sigma]]), model.weights[None]
        else:
            ends = np.sqrt(sigma.min(axis=1, keepdims=True)) * np.sqrt(sigma.max(1, keepdims=True))
            self._sigma_unit = exponents_of(ends)
            self._weights = np.divide(np.ldexp(1.0, self._sigma_unit), sigma, order="C")
            self._weights *= self._weights
            self._y = np.ascontiguousarray(self._y)
        self.lam_unit = 3 * model.units.x - 2 * self._sigma_unit[:, 0]
        self._pool()

    def _pool(self) -> None:
        sites, count = self._model.sites, len(self._y)
        self._site_y, weights, self._root_floors = self._y, self._weights, np.zeros(count)
        if sites.of_row is not None:
            # As one long series, in which each has sites of its own.
            size = sites.x.size
            joined = Sites(
                np.empty(count * size), (size * self.series[:, None] + sites.of_row).ravel()
            )
            pooled = joined.pool(self._y.ravel(), np.broadcast_to(weights, self._y.shape).ravel())
            self._site_y = pooled[0].reshape(count, size)
            weights = pooled[1].reshape(count, size)[: len(weights)]
        self._variances = 1 / weights
        if self._model.ties:
            squares = self._weights * (self._y - self._spread(self._site_y)) ** 2
            self._root_floors = np.sqrt(np.ascontiguousarray(squares).sum(axis=1))

    def _spread(self, values: Floats) -> Floats:
        of_row = self._model.sites.of_row
        return values if of_row is None else values[:, of_row]

    def _apart(self, series: Indices, lams: Floats, curve: bool = False) -> Lanes:
        gaps = self._model.gaps
        return sweep_apart(gaps, self._site_y, self._variances, series, lams, curve=curve)

    def _together(self, series: Indices, lams: Floats, terms: int = 0) -> Lanes:
        gaps = self._model.gaps
        return sweep_together(gaps, self._site_y, self._variances[0], series, lams, terms=terms)

    def _sums(self, series: Indices, lams: Floats) -> Sums:
        """At a row of lam for each of the ``series``, or at one for all."""
        shared, shape = len(self._variances) == 1, (series.size, lams.shape[1])
        if shared and len(lams) == 1 and series.size >= _FEWEST_TOGETHER:
            return self._together(series, lams[0]).sums
        owners, jobs = series.repeat(shape[1]), np.broadcast_to(lams, shape).ravel()
        sums, left = np.empty((3, jobs.size)), np.ones(jobs.size, bool)
        if shared:
            order = np.argsort(jobs, kind="stable")
            distinct, starts, counts = np.unique(jobs[order], return_index=True, return_counts=True)
            for at in np.flatnonzero(counts >= _FEWEST_TOGETHER):
                group = order[starts[at] : starts[at] + counts[at]]
                found = self._together(owners[group], distinct[at : at + 1]).sums
                sums[0, group], sums[1, group], sums[2, group] = found.squares[:, 0], *found[1:]
                left[group] = False
        if left.any():
            sums[:, left] = self._apart(owners[left], jobs[left]).sums
        return Sums(*sums.reshape(3, *shape))

    def _solver(self, index: int) -> LeastSquares:
        y, sigma = self._given
        if sigma is None:
            return LeastSquares(self._model.with_y(np.ascontiguousarray(self._y[index])))
        return LeastSquares(Problem(self._model.sites, y[index], sigma[index]))

    def lams_by_gcv(self) -> Floats:
        model = self._model

        def measure(series: Indices, lams: Floats) -> tuple[Floats, Floats]:
            floors = self._root_floors[series, None]
            sums = self._sums(series, lams)
            scores, dfs = gcv_and_df(sums, model.y.size, model.site_y.size, floors * floors)
            return scores, np.broadcast_to(dfs, scores.shape)

        kinds = self.series[: len(self._variances)]
        slack = self._apart(kinds, np.full(kinds.size, NEARLY_ZERO)).sums.slack
        stiff_lams = np.array([model.stiff_lam(total) for total in self._weights.sum(axis=1)])
        gcv = Gcv(self.series.size, measure, self._solver)
        return lams_by_gcv(self.series.size, stiff_lams, np.maximum(1 / slack, NEARLY_ZERO), gcv)

    def solve(self, lams: Floats, fitted: Floats) -> dict[str, Floats]:
        """Fill ``fitted``, for one lam or one for each series, and give df, rss and gcv."""
        model = self._model
        if lams.size == len(self._variances) == 1:
            lanes = self._together(self.series, lams, terms=1)
            squares, slack, noise = lanes.sums._replace(squares=lanes.sums.squares[:, 0])
            leverages = LeastSquares(model).solve(float(lams[0])).leverages[None]
        else:
            lanes = self._apart(self.series, np.broadcast_to(lams, self.series.shape), curve=True)
            (squares, slack, noise), leverages = lanes.sums, self._spread(lanes.leverages)
            if model.ties:
                leverages = leverages * (self._weights * self._spread(self._variances))
        self._values = lanes.taylor[..., 0]
        with np.errstate(all="ignore"):
            scaled = self._values * np.ldexp(1.0, self._y_unit)
            np.add(self._spread(scaled), self._level, out=fitted)
            root_squares = np.sqrt(squares)
            root_rss, freedom = noise * root_squares, slack
            if model.ties:
                root_rss = root_squares = np.array(
                    list(map(math.hypot, self._root_floors, root_rss))
                )
                freedom = model.ties + noise * slack
            root_gcv = math.sqrt(model.y.size) * root_squares / freedom
            rss, gcv = np.ldexp([root_rss, root_gcv], (self._y_unit - self._sigma_unit)[:, 0])
            df = np.broadcast_to(np.ascontiguousarray(leverages).sum(axis=1), rss.shape)
            return {"df": df, "rss": rss * rss, "gcv": gcv * gcv}

    def near_overflow(self) -> Mask:
        """The series whose fitted values might leave the range of double precision."""
        return np.asarray((self._y_unit > _HUGE) | (np.abs(self._level) > 2.0**_HUGE))[:, 0]

    def suspects(self, dfs: Floats) -> Mask:
        """After `solve`, the series that `remarks_on_choice` might speak of, and the lines."""
        residuals = self._site_y - self._values
        y = self._y if self._model.sites.of_row is None else np.sort(self._y, axis=1)
        level = np.count_nonzero(y[:, 1:] == y[:, :-1], axis=1) >= LEAST_LEVEL_SHARE * y.shape[1]
        return np.asarray(
            (dfs > most_df_above_suspicion(self._site_y.shape[1]))
            | level
            | (np.abs(residuals).max(axis=1) <= _EXACT)
            | may_be_alike(residuals / np.sqrt(self._variances))
        )

    def at(self, lams: Floats, points: Floats, nu: int) -> Floats:
        """Derivative ``nu`` at a vector of ``points``. It is not finite if it overflows."""
        model = self._model
        if lams.size == len(self._variances) == 1:
            taylor = self._together(self.series, lams, terms=4).taylor
        else:
            variances = np.broadcast_to(self._variances, self._site_y.shape)
            jobs = zip(self._site_y, variances, np.resize(lams, len(variances)), strict=True)
            taylor = np.array([sweep(model.gaps, *job).taylor for job in jobs])
        columns: Any = self._y_unit, self._sigma_unit, self._level
        return evaluate(model.sites.x, taylor, Units(model.units.x, *columns), points, nu)
