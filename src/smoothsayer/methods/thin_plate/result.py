"""The result of `thin_plate_spline`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...core.results import Frozen
from ...core.validation import Floats, Indices
from ..common.fit import Call, CrossValidated, Fit
from ..common.search import Search
from .points import values_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Function(Protocol):
    def evaluate(self, points: Floats) -> Floats:
        """Values at (p, d) coordinates."""


@dataclass(frozen=True, eq=False, repr=False)
class Solution(Frozen, CrossValidated):
    """What an engine found, in the caller's units, and the ``remarks`` to warn of."""

    surface: Function
    fitted: Floats
    lam: float
    active: Indices
    multipliers: Floats
    searches: dict[str, Search]
    remarks: tuple[str, ...]
    # These can cost as much as a large fit itself, so they wait until they are read.
    gcv_and_df: Callable[[], tuple[float, float]]
    objective: Callable[[], float]

    @property
    def gcv(self) -> float:
        return self.gcv_and_df()[0]

    @property
    def df(self) -> float:
        return self.gcv_and_df()[1]

    def evaluate(self, points: Floats) -> Floats:
        return self.surface.evaluate(points)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ThinPlateFit(Fit, CrossValidated):
    """A thin-plate spline. Call it with points to evaluate it.

    Attributes
    ----------
    fitted, residuals, searches
        As for every `Fit`.
    objective
        ``mean(((z - fitted) / sigma)^2) + lam * J_m(f)``; at infinite lam, the mean alone.
    lam
        The smoothing parameter, given or chosen.
    m, engine
        As they were given.
    active
        For each row of ``at``, 0 if free, 1 at its lower bound, 2 at its upper bound.
    multipliers
        The derivative of the least objective with respect to each active bound: positive at a
        lower bound, negative at an upper bound, 0 where free.
    """

    method = "thin-plate"
    _response = "z"

    lam: float
    m: int
    active: Indices
    multipliers: Floats
    engine: str
    _surface: Function
    _gcv_and_df: Callable[[], tuple[float, float]]

    @cached_property
    def _scores(self) -> tuple[float, float]:
        return self._gcv_and_df()

    @property
    def gcv(self) -> float:
        """``n * sum(((z - fitted) / sigma)^2) / (n - df)^2``, the report's equation 2.3.15."""
        return float(self._scores[0])

    @property
    def df(self) -> float:
        """The sum of the derivatives of each fitted value with respect to its own z."""
        return float(self._scores[1])

    def __call__(self, points: ArrayLike) -> Floats:
        """Values at ``points`` of shape (..., d); for d = 1 also a vector or a number.

        Outside the data the spline continues by its own formula, and the bounds do not hold there.
        """
        return values_at(self._surface.evaluate, self._call.axes, points)

    def __repr__(self) -> str:
        (n, d), k = self._x.shape, self.active.size
        held = f", active={np.count_nonzero(self.active)}/{k}" if k else ""
        return f"ThinPlateFit(n={n}, d={d}, m={self.m}, lam={self.lam:.4g}{held})"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the curve (d = 1), its contours (d = 2), or fitted against observed values."""
        from ...plots.thin_plate import draw_fit

        held, axes = self._call.data["at"][self.active > 0], self._call.axes
        return draw_fit(ax, self._surface.evaluate, axes, self._x, self._y, self.fitted, held)


def wrap(call: Call, solution: Solution) -> ThinPlateFit:
    return ThinPlateFit(
        fitted=solution.fitted,
        searches=solution.searches,
        lam=float(solution.lam),
        m=call.options["m"],
        active=solution.active,
        multipliers=solution.multipliers,
        engine=call.options["engine"],
        _call=call,
        _objective=solution.objective,
        _surface=solution.surface,
        _gcv_and_df=solution.gcv_and_df,
    )
