"""The result of `thin_plate_spline`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...core.results import Frozen
from ...core.validation import Floats, Indices, as_number
from ..common.fit import Call, CrossValidated, Fit
from ..common.search import Search
from .derivatives import Orders, as_orders
from .exchange import Enforced
from .points import values_at
from .problem import Bounds
from .shape import Shape

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Function(Protocol):
    def evaluate(self, points: Floats) -> Floats:
        """Values at (p, d) coordinates."""

    def derivative(self, points: Floats, nu: Orders) -> Floats:
        """A partial derivative there."""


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
    enforced: Enforced | None = None
    knots: Floats | None = None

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
    knots
        The (k, d) coordinates of the knots of a low-rank fit; None for an exact one.
    """

    method = "thin-plate"
    _response = "z"

    lam: float
    m: int
    active: Indices
    multipliers: Floats
    engine: str
    knots: Floats | None = None
    _surface: Function
    _gcv_and_df: Callable[[], tuple[float, float]]
    _enforced: Enforced | None = None

    @property
    def fall(self) -> float | None:
        """The most that the surface goes against ``monotone`` in the box of x; None without it."""
        return self._enforced.fall if self._enforced else None

    @property
    def overshoot(self) -> float | None:
        """The most that the surface passes the bounds of ``at="box"``; None without them."""
        return self._enforced.overshoot if self._enforced else None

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

    def __call__(self, points: ArrayLike, nu: int | Sequence[int] = 0) -> Floats:
        """The surface, or a partial derivative of it.

        Outside the data the spline continues by its own formula, and the bounds do not hold there.

        Parameters
        ----------
        points
            Of shape (..., d); for d = 1 also a vector or a number.
        nu
            The order of the derivative in each coordinate, or one integer for d = 1. The orders
            must add up to less than 2m - d.

        Returns
        -------
        ndarray
            One value for each point.

        Examples
        --------
        >>> import numpy as np, smoothsayer as ss
        >>> x = np.random.default_rng(0).random((20, 2))
        >>> ss.thin_plate_spline(x, x @ [2, 3], lam=1.0)([[0.5, 0.5]], nu=(0, 1)).round(9)
        array([3.])
        """
        surface, orders = self._surface, as_orders(nu, self.m, len(self._call.axes))
        evaluate = partial(surface.derivative, nu=orders) if any(orders) else surface.evaluate
        return values_at(evaluate, self._call.axes, points)

    def standard_errors(self, scale: float | None = None, *, at: ArrayLike | None = None) -> Floats:
        """The Bayesian standard errors of the surface. They cost about as much as a fit.

        Equal bounds make a value known. Other bounds, and ``monotone``, are left out.

        Parameters
        ----------
        scale
            The standard deviation of z in units of sigma: 1 if sigma is known to be it. By
            default it is estimated from the residuals.
        at
            Points, as for calling the fit. None takes the rows of x.

        Returns
        -------
        ndarray
            One for each point.

        Examples
        --------
        >>> import numpy as np, smoothsayer as ss
        >>> line = ss.thin_plate_spline([0, 1, 2, 3], [0, 2, 1, 3], lam=np.inf)
        >>> line.standard_errors(1.0, at=[1.5]).round(9)
        array([0.5])
        """
        errors = self._errors(None if scale is None else as_number("scale", scale, above=0))
        if at is None:
            return errors(self._x)
        with np.errstate(over="ignore", invalid="ignore"):
            return values_at(errors, self._call.axes, at, "at")

    def _errors(self, scale: float | None) -> Callable[[Floats], Floats]:
        """The standard errors as a function of coordinates."""
        from .low_rank.uncertainty import LowRankPosterior
        from .uncertainty import Posterior

        posterior = (
            Posterior(self._call, self.m, self.lam)
            if self.knots is None
            else LowRankPosterior(self._call, self.m, self.lam, self.knots)
        )
        if scale is None:
            held = in_force(self._call, self.active, self._enforced)
            scale = posterior.scale(self.residuals, self.df, *held)
        return lambda coordinates: scale * posterior.deviations(coordinates)

    def __repr__(self) -> str:
        (n, d), k = self._x.shape, self.active.size
        held = f", active={np.count_nonzero(self.active)}/{k}" if k else ""
        if monotone := self._call.options.get("monotone"):
            held += f", monotone={tuple(monotone)}"
        held += "" if self.knots is None else f", knots={len(self.knots)}"
        return f"ThinPlateFit(n={n}, d={d}, m={self.m}, lam={self.lam:.4g}{held})"

    def plot(self, ax: "Axes | None" = None, *, band: bool | float | None = None) -> "Axes":
        """Draw the curve (d = 1), its contours (d = 2), or fitted against observed values.

        Parameters
        ----------
        ax
            Where to draw. By default a new figure is made.
        band
            For d = 1, a level between 0 and 1, or True for 0.95. The curve is then drawn in a band
            of so many `standard_errors` as hold that share of a normal distribution.

        Returns
        -------
        Axes
            Those that were drawn on.

        Examples
        --------
        >>> import smoothsayer as ss
        >>> from matplotlib.figure import Figure
        >>> fit = ss.thin_plate_spline([0, 1, 2, 3, 4], [0, 2, 1, 3, 4], lam=0.1)
        >>> fit.plot(Figure().subplots(), band=True).get_ylabel()
        'z'
        """
        from ...plots.band import as_level
        from ...plots.thin_plate import Band, draw_fit

        axes, level = self._call.axes, as_level(band)
        if level and len(axes) > 1:
            raise ValueError(f"band is given, but x has {len(axes)} coordinates: it needs a curve")
        bounds, active = in_force(self._call, self.active, self._enforced)
        held, shown = bounds.at[active > 0], Band(level, self._errors(None)) if level else None
        return draw_fit(
            ax, self._surface.evaluate, axes, self._x, self._y, self.fitted, held, shown
        )


def in_force(call: Call, active: Indices, enforced: Enforced | None) -> tuple[Bounds, Indices]:
    """The bounds at points and which are active. For a box, those where the surface touches."""
    if enforced and len(enforced.points) and (shape := Shape.of(call.options)):
        return shape.bounds_at(enforced.points), np.ones(len(enforced.points), np.intp)
    return Bounds(*(call.data[name] for name in ("at", "lower", "upper"))), active


def wrap(call: Call, solution: Solution) -> ThinPlateFit:
    return ThinPlateFit(
        fitted=solution.fitted,
        searches=solution.searches,
        lam=float(solution.lam),
        m=call.options["m"],
        active=solution.active,
        multipliers=solution.multipliers,
        engine=call.options["engine"],
        knots=solution.knots,
        _call=call,
        _objective=solution.objective,
        _surface=solution.surface,
        _gcv_and_df=solution.gcv_and_df,
        _enforced=solution.enforced,
    )
