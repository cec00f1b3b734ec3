"""The low-rank engine: choose the knots and lam, meet the constraints, and return to user units."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ....core.progress import interruptibly
from ....core.validation import Floats
from ....wrappers.modern.thin_plate import Sides
from ...common.arguments import df_remarks
from ...common.fit import Call, Known, by_parameter
from ...common.landscape import Landscape
from ...common.search import Search
from ..accuracy import accuracy_remarks
from ..breaches import find_breaches
from ..constraints import Constraints, Given
from ..exchange import Enforced, Watch, settle
from ..modern import search_of
from ..problem import Bounds, Observations
from ..result import Solution
from ..shape import Shape
from ..space import EPSILON, Surface
from .bounded import FEW, UNMET, Bounded, Held, UnmetError, breaches
from .cells import values_at_many
from .choice import choose
from .knots import box_grid, joined, leave_gaps
from .regression import Regression
from .request import MOST_KNOTS, WIDEST_PINNING, Knots
from .sample import Sample
from .stage import Smoothing, shift_for_df

_MOST_TURNS = 4
_MOST_FOR_SHAPE = 300  # Knots.


class _Outcome(NamedTuple):
    held: Held
    shift: float
    lam: float
    search: Search | None
    remarks: list[str]
    enforced: Enforced | None


def solve_low_rank(call: Call, data: Observations, bounds: Bounds, knots: Knots) -> Solution:
    """The fit on these knots, with the shape that ``call`` asks for, if any."""
    watch = None
    if shape := Shape.of(call.options):
        low, high, z = data.sites.min(axis=0), data.sites.max(axis=0), call.data["z"]
        watch = Watch(shape, data.space, low, high, float(z.max()) - float(z.min()))
    return LowRankEngine(data, call.options["lam"], call.options["df"], knots).fit(bounds, watch)


class LowRankEngine:
    """One choice of knots and lam, which serves any number of sets of bounds."""

    def __init__(
        self, data: Observations, lam: float | str | None, df: float | None, knots: Knots
    ) -> None:
        if data.weights[0] > WIDEST_PINNING * data.weights[len(data.weights) // 2]:
            raise ValueError(
                f"the least sigma is more than {WIDEST_PINNING:g} times below the median, which a "
                "low-rank fit cannot resolve: fix such values by equal bounds instead"
            )
        self.data, self._lam, self._asked = data, lam, knots
        shift = data.shift(lam) if isinstance(lam, float) else None
        self._smoothing = Smoothing(shift, df, "reml" if lam == "reml" else "gcv")
        self._sample = interruptibly(Sample, data)
        self._free, self._remarks = interruptibly(choose, self._sample, knots, self._smoothing)

    def fit(self, bounds: Bounds, watch: Watch | None = None) -> Solution:
        return interruptibly(lambda: self._fit(Given.of(self.data, bounds), watch))

    def _fit(self, given: Given, watch: Watch | None) -> Solution:
        """A constant is a spline on any knots. Bounds that admit none may need more knots."""
        limits, regression = given.constraints, self._free.regression
        needy = bool(limits) and limits.lower.max() >= limits.upper.min()
        more = max(FEW, int(np.count_nonzero(limits.lower == limits.upper))) if needy else 0
        while True:
            knots = self._knots_with(limits, more) if more else regression.knots
            knots = self._knots_for(watch, knots) if watch else knots
            if len(knots) > len(regression.knots):
                pooled = self._sample.for_knots(knots, self._free.fitted)
                regression = Regression(pooled, knots)
            try:
                return self._solution(regression, given, watch)
            except UnmetError:
                if not needy or len(knots) < self._free.count + more:
                    raise RuntimeError(
                        f"the bounds could not be met by a spline on {len(knots)} knots: they are "
                        "too many or too tight, or points of at with conflicting bounds are too "
                        "close to each other"
                    ) from None
                more *= 2

    def _knots_for(self, watch: Watch, knots: Floats) -> Floats:
        """Knots that suit the data may be too few to hold a shape, above all between clusters."""
        if isinstance(self._asked, np.ndarray):
            return knots
        grid, surface = box_grid(watch.low, watch.high), self._free.fitted.surface
        demanding = self._asked == "auto" and any(watch.shape.monotone)
        if not demanding and not leave_gaps(knots, grid):
            return knots
        tolerance = watch.tolerance(surface.scale)
        if find_breaches(surface, watch.box(surface), tolerance, thorough=False).worst < tolerance:
            return knots
        return joined(knots, grid, min(2 * len(knots), len(knots) + _MOST_FOR_SHAPE, MOST_KNOTS))

    def _knots_with(self, limits: Constraints, more: int) -> Floats:
        """Up to ``more`` points of the bounds join the knots, first those that are broken."""
        knots = self._free.regression.knots
        most = min(len(knots) + more, MOST_KNOTS)
        broken = breaches(limits, values_at_many(self._free.fitted.surface, limits.points)) >= 0
        for points in (limits.points[broken], limits.points[~broken]):
            if len(points) and broken.any():
                knots = joined(knots, points, most)
        return knots

    def _solution(self, regression: Regression, given: Given, watch: Watch | None) -> Solution:
        data, bounded = self.data, Bounded(regression, given.constraints)
        held, shift, lam, search, remarks, enforced = self._held(regression, bounded, watch)
        if (df := self._smoothing.df) is not None:
            cause = "each active constraint takes up to one degree of freedom away"
            remarks += df_remarks(df, held.df, cause if held.constrained else "knots are crowded")

        free = regression is self._free.regression and not held.constrained
        fitted = self._free.fitted if free else self._sample.against(held.surface)
        active, multipliers = given.active_and_multipliers(held.side, held.force)
        cancellation = EPSILON * float(np.abs(held.surface.radial).sum())
        penalty = 0.0 if shift == math.inf else shift * held.penalty
        gcv = float(data.in_gcv_units(self._sample.gcv(fitted, held.df)))
        return Solution(
            surface=held.surface,
            fitted=self._sample.at_rows(fitted),
            lam=lam,
            active=active,
            multipliers=multipliers,
            searches=by_parameter(search),
            remarks=(*self._remarks, *remarks, *accuracy_remarks(cancellation, 0.0)),
            gcv_and_df=Known((gcv, held.df)),
            objective=Known(float(data.in_gcv_units((fitted.squares + penalty) / data.rows))),
            enforced=enforced,
            knots=data.space.coordinates(regression.knots),
        )

    def _held(self, regression: Regression, bounded: Bounded, watch: Watch | None) -> _Outcome:
        """The fit within the constraints. A shape uses up df, so lam and its cuts take turns."""
        cuts, side = Constraints.none(self.data.space.d), np.empty(0, np.intc)
        df, outcomes = self._smoothing.df, []
        held: Held

        def solve(new: Constraints, guess: Sides) -> tuple[Surface, Sides]:
            nonlocal held
            # New cuts can outnumber the knots, so only those that were met are taken as active.
            met = np.abs(breaches(new, new.rows(held.surface.unscaled))) < UNMET
            held = bounded.solve(shift, new, guess * met)
            return held.surface, held.cut_side

        for _ in range(_MOST_TURNS):
            at_shift = partial(bounded.solve, cuts=cuts, guess=side)
            shift, lam, search, remarks = self._settle_lam(regression, at_shift)
            held, enforced = bounded.solve(shift), None
            if watch is not None:
                settled = settle(solve, watch)
                cuts, side = settled.cuts, settled.side
                enforced, remarks = settled.enforced, [*remarks, *settled.remarks]
            outcomes.append(_Outcome(held, shift, lam, search, remarks, enforced))
            if df is None or not cuts or not df_remarks(df, held.df, ""):
                return outcomes[-1]
        return min(outcomes, key=lambda outcome: abs(outcome.held.df - (df or 0)))

    def _settle_lam(
        self, regression: Regression, at_shift: Callable[[float], Held]
    ) -> tuple[float, float, Search | None, list[str]]:
        """The shift, its lam, the search that found it, and remarks on that."""
        data, free = self.data, self._free
        if isinstance(self._lam, float):
            return free.shift, self._lam, None, []
        if free.choice is not None:
            # At the lower edge the knots do the smoothing, and too few can cause the upper edge.
            quiet = free.choice.edge == "lower" or bool(self._remarks)
            quiet = quiet or self._sample.is_negligible(free.fitted)
            search, remarks = search_of(data, free.choice, quiet)
            return free.shift, search.chosen, search, remarks
        assert self._smoothing.df is not None
        reached = Landscape(lambda shift: at_shift(shift).df)
        shift = shift_for_df(regression, reached, self._smoothing.df)
        lam, (shifts, dfs) = float(data.lams(shift)), reached.curve()
        return shift, lam, Search("lam", "df", data.lams(shifts), dfs, lam), []
