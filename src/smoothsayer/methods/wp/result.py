"""What `wp_smooth` returns."""

from dataclasses import dataclass, field
from math import factorial
from typing import TYPE_CHECKING, Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.abscissae import Axis
from ...core.results import Frozen
from ...core.validation import Floats, as_integer, refuse_where
from .curve import Curve
from .units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Outcome = Literal["full", "fewer", "polynomial"]
_ZERO_NAMES = {1: "turning point", 2: "inflection point", 3: "inflection point of f'"}
_POLYNOMIAL_NAMES = {1: "constant", 2: "straight line", 3: "parabola"}


class Function(Protocol):
    def evaluate(self, x: Floats, nu: int) -> Floats:
        """The ``nu``-th derivative at the points of a vector within the data's range."""


@dataclass(frozen=True)
class CurveInUnits:
    """A curve on [0, 1], as a function of the caller's coordinate."""

    curve: Curve
    units: Units

    def evaluate(self, x: Floats, nu: int) -> Floats:
        values = self.curve.evaluate(self.units.standard_x(x), nu) * self.units.y_unit
        for _ in range(nu):
            values /= self.units.x_unit
        return values if nu else values + self.units.y_centre


@dataclass(frozen=True, eq=False, repr=False)
class WpFit(Frozen):
    """A Wp curve: ``f^(derivative) = sign * prod(x - inflections) * exp(h)``.

    Attributes
    ----------
    fitted
        f at each row, in the caller's order.
    inflections
        The zeros of f^(derivative) in ascending order, as the same kind of value as x.
    n_inflections
        How often f^(derivative) changes sign. A zero at an end of the range does not count, nor
        do two that have merged.
    sign
        The sign of f^(derivative) to the right of the last zero.
    outcome
        ``"full"`` if the curve has as many inflection points as were allowed, ``"fewer"`` if the
        best curve has fewer, and ``"polynomial"`` if f^(derivative) vanishes: for the ordinary
        Wp, the straight line.
    lam, huber, scale, derivative, penalty_order, engine
        The parameters of the criterion, whether given or chosen.
    objective
        The value of the criterion.
    converged
        Whether the curve meets the conditions for a minimum to full accuracy.
    """

    fitted: Floats
    inflections: NDArray[Any]
    n_inflections: int
    sign: int
    outcome: Outcome
    lam: float
    huber: float | None
    scale: float
    derivative: int
    penalty_order: int
    engine: str
    objective: float
    converged: bool
    _function: Function = field(kw_only=True)
    _axis: Axis = field(kw_only=True)
    _x: Floats = field(kw_only=True)  # Coordinates on the axis, like the next.
    _crossings: Floats = field(kw_only=True)
    _y: Floats = field(kw_only=True)

    def __call__(self, x: ArrayLike, nu: int = 0) -> Floats:
        """The ``nu``-th derivative of f at ``x``, which may have any shape.

        Beyond the data, f goes on as a polynomial of degree ``derivative - 1``, so that it gains
        no inflection point. ``nu`` may be up to ``derivative + 2 * penalty_order``, or 2 for the
        faithful engine.
        """
        highest = 2 if self.engine == "faithful" else self.derivative + 2 * self.penalty_order
        nu = as_integer("nu", nu, at_least=0, at_most=highest)
        return self._at(self._axis.coordinates("x", x), nu)

    def _at(self, coordinates: Floats, nu: int) -> Floats:
        points = coordinates.ravel()
        inside = np.clip(points, self._x.min(), self._x.max())
        values = np.array(self._function.evaluate(inside, nu))
        beyond = points != inside
        if nu >= self.derivative:
            values[beyond] = 0
        elif beyond.any():
            with np.errstate(over="ignore", invalid="ignore"):
                for j in range(1, self.derivative - nu):
                    term = self._function.evaluate(inside[beyond], nu + j) / factorial(j)
                    values[beyond] += term * (points - inside)[beyond] ** j
            overflowed = ~np.isfinite(values).reshape(coordinates.shape)
            refuse_where("x", coordinates, overflowed, "so far from the data, the curve overflows")
        return values.reshape(coordinates.shape)

    @property
    def description(self) -> str:
        """The shape of the curve in words, such as "2 inflection points (fewer than allowed)"."""
        if self.outcome == "polynomial":
            return _POLYNOMIAL_NAMES[self.derivative]
        name = _ZERO_NAMES[self.derivative]
        words = f"{self.n_inflections} {name}"
        if self.n_inflections != 1:
            words = words.replace("point", "points")
        return words + (" (fewer than allowed)" if self.outcome == "fewer" else "")

    def __repr__(self) -> str:
        return (
            f"WpFit(n={self.fitted.size}, {self.description}, lam={self.lam:.4g}, "
            f"objective={self.objective:.6g}, converged={self.converged})"
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the data and the curve with its inflection points, and return the axes."""
        from ...plots.wp import draw_wp

        grid = np.union1d(np.linspace(self._x.min(), self._x.max(), 1500), self._crossings)
        if self._x.size <= grid.size:
            grid = np.union1d(grid, self._x)
        place = self._axis.positions
        return draw_wp(
            ax,
            data=(place(self._x), self._y),
            curve=(place(grid), self._at(grid, 0)),
            marks=(place(self._crossings), self._at(self._crossings, 0)),
            label=self.description,
            converged=self.converged,
        )
