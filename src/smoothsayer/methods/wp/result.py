"""What `wp_smooth` returns."""

from dataclasses import dataclass
from functools import cached_property
from math import factorial
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.validation import Floats, as_integer, refuse_where
from ...wrappers.modern.wp import Pieces
from ..common.fit import Fit, Known, by_parameter
from ..common.search import Search
from .units import Task, Units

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

    pieces: Pieces
    units: Units

    def evaluate(self, x: Floats, nu: int) -> Floats:
        values = self.pieces.evaluate(self.units.standard_x(x), nu) * self.units.y_unit
        for _ in range(nu):
            values /= self.units.x_unit
        return values if nu else values + self.units.y_centre


class Answer(NamedTuple):
    """What an engine found, in the caller's units."""

    function: Function
    zeros: Floats
    crossings: Floats
    sign: int  # 0 for the polynomial.
    scale: float
    objective: float
    fault: str  # Empty if the iteration converged.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WpFit(Fit):
    """A Wp curve: ``f^(derivative) = sign * prod(x - inflections) * exp(h)``.

    Attributes
    ----------
    fitted, residuals, objective, searches
        As for every `Fit`.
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
    converged
        Whether the curve meets the conditions for a minimum to full accuracy.
    """

    method = "wp"

    n_inflections: int
    sign: int
    outcome: Outcome
    lam: float
    huber: float | None
    scale: float
    derivative: int
    penalty_order: int
    engine: str
    converged: bool
    _function: Function
    _zeros: Floats  # Coordinates on the axis, like the next.
    _crossings: Floats

    @cached_property
    def inflections(self) -> NDArray[Any]:
        """The zeros of f^(derivative) in ascending order, as the same kind of value as x."""
        positions = self._call.axes[0].positions(self._zeros)
        positions.setflags(write=False)
        return positions

    def __call__(self, x: ArrayLike, nu: int = 0) -> Floats:
        """The ``nu``-th derivative of f at ``x``, which may have any shape.

        Beyond the data, f goes on as a polynomial of degree ``derivative - 1``, so that it gains
        no inflection point. ``nu`` may be up to ``derivative + 2 * penalty_order``, or 2 for the
        faithful engine.
        """
        highest = 2 if self.engine == "faithful" else self.derivative + 2 * self.penalty_order
        nu = as_integer("nu", nu, at_least=0, at_most=highest)
        return self._at(self._call.axes[0].coordinates("x", x), nu)

    def _at(self, coordinates: Floats, nu: int) -> Floats:
        points = coordinates.ravel()
        inside = np.clip(points, self._x.min(), self._x.max())
        beyond = points != inside
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.array(self._function.evaluate(inside, nu))
            if nu >= self.derivative:
                values[beyond] = 0
            power = distance = (points - inside)[beyond]
            for j in range(1, self.derivative - nu if distance.size else 0):
                term = self._function.evaluate(inside[beyond], nu + j) / factorial(j)
                values[beyond] += term * power
                power = power * distance
        overflowed = ~np.isfinite(values).reshape(coordinates.shape)
        refuse_where("x", coordinates, overflowed, "the curve overflows there")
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
        place = self._call.axes[0].positions
        return draw_wp(
            ax,
            data=(place(self._x), self._y),
            curve=(place(grid), self._at(grid, 0)),
            marks=(place(self._crossings), self._at(self._crossings, 0)),
            label=self.description,
            converged=self.converged,
        )


def wrap(task: Task, answer: Answer, lam: float, searches: list[Search]) -> WpFit:
    call, options = task.call, task.call.options
    fitted = np.empty(task.order.size)
    fitted[task.order] = answer.function.evaluate(call.data["x"][task.order], 0)
    outcome: Outcome = "full" if answer.sign else "polynomial"
    if answer.sign and answer.crossings.size < (options["n_inflections"] or 0):
        outcome = "fewer"
    return WpFit(
        fitted=fitted,
        searches=by_parameter(*searches),
        n_inflections=answer.crossings.size,
        sign=answer.sign or options["sign"] or 1,
        outcome=outcome,
        lam=lam,
        huber=options["huber"],
        scale=answer.scale,
        derivative=options["derivative"],
        penalty_order=options["penalty_order"],
        engine=options["engine"],
        converged=not answer.fault,
        _call=call,
        _objective=Known(answer.objective),
        _function=answer.function,
        _zeros=answer.zeros,
        _crossings=answer.crossings,
    )
