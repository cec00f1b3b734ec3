"""`thin_plate_spline` and its result."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.abscissae import Axis
from ...core.results import Frozen, SmoothingWarning
from ...core.validation import Floats, as_choice, as_number, as_positive_vector, as_vector
from .choice import choose_unconstrained
from .factors import Tridiagonal
from .modern import Engine, Solution
from .points import read_sites, values_at
from .problem import Bounds, Design, Observations, refuse_too_many
from .space import Space
from .system import System

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .faithful import FaithfulSolution

_MOST_DECADES = 280


@dataclass(frozen=True, eq=False, repr=False)
class ThinPlateFit(Frozen):
    """A thin-plate spline. Call it with points to evaluate it.

    Attributes:
        fitted: the value at each row of x.
        lam: the smoothing parameter, given or chosen.
        m: the order of the derivatives in the penalty.
        active: for each row of ``at``, 0 if free, 1 at its lower bound, 2 at its upper bound.
        multipliers: the derivative of the least objective with respect to each active bound:
            positive at a lower bound, negative at an upper bound, 0 where free.
        gcv_lams, gcv_values: the cross-validation curve, in rising order of lam; empty if lam was
            given.
        engine: "modern" or "faithful".
    """

    fitted: Floats
    lam: float
    m: int
    active: NDArray[np.intp]
    multipliers: Floats
    gcv_lams: Floats
    gcv_values: Floats
    engine: str
    _solution: "Solution | FaithfulSolution"
    _units: Floats | float  # What the solution's coordinates are the data's divided by.
    _axes: tuple[Axis, ...]
    _x: Floats
    _z: Floats
    _at: Floats

    @property
    def gcv(self) -> float:
        """``n * sum(((z - fitted) / sigma)^2) / (n - df)^2``, the report's equation 2.3.15."""
        return float(self._solution.gcv)

    @property
    def df(self) -> float:
        """The sum of the derivatives of each fitted value with respect to its own z."""
        return float(self._solution.df)

    def __call__(self, points: ArrayLike) -> Floats:
        """Values at ``points`` of shape (..., d); for d = 1 also a vector or a number.

        Outside the data the spline continues by its own formula, and the bounds do not hold there.
        """
        return values_at(self._evaluate, self._axes, points)

    def _evaluate(self, coordinates: Floats) -> Floats:
        return self._solution.evaluate(coordinates / self._units)

    def __repr__(self) -> str:
        n, d = self._x.shape
        held = f", active={np.count_nonzero(self.active)}/{len(self._at)}" if len(self._at) else ""
        return f"ThinPlateFit(n={n}, d={d}, m={self.m}, lam={self.lam:.4g}{held})"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The curve (d = 1), its contours (d = 2), or fitted against observed values (d > 2)."""
        from ...plots.thin_plate import draw_fit

        held = self._at[self.active > 0]
        return draw_fit(ax, self._evaluate, self._axes, self._x, self._z, self.fitted, held)

    def plot_gcv(self, ax: "Axes | None" = None) -> "Axes":
        """The cross-validation curve, with the chosen lam marked."""
        from ...plots.thin_plate import draw_gcv

        if not len(self.gcv_lams):
            raise ValueError("lam was given, so there is no cross-validation curve to plot")
        return draw_gcv(ax, self.gcv_lams, self.gcv_values, self.lam)


def as_lam(lam: float | None) -> float | None:
    return None if lam is None else as_number("lam", lam, at_least=0, infinite=True)


def warn_of(remarks: Iterable[str]) -> None:
    """Warn at the line that called the public function which calls this."""
    for remark in remarks:
        warnings.warn(remark, SmoothingWarning, stacklevel=3)


def as_fit(
    solution: "Solution | FaithfulSolution",
    space: Space,
    axes: tuple[Axis, ...],
    x: Floats,
    z: Floats,
    at: Floats,
) -> ThinPlateFit:
    modern = isinstance(solution, Solution)
    curve = slice(None if len(solution.gcv_lams) > 1 else 0)
    return ThinPlateFit(
        solution.fitted,
        float(solution.lam),
        space.m,
        solution.active,
        solution.multipliers,
        solution.gcv_lams[curve],
        solution.gcv_values[curve],
        "modern" if modern else "faithful",
        solution,
        1.0 if modern else space.units,
        axes,
        x,
        z,
        at,
    )


def _run_dscomp(
    data: Observations, x: Floats, z: Floats, sigma: Floats, bounds: Bounds, lam: float | None
) -> "FaithfulSolution":
    from .faithful import fit_faithful

    space = data.space
    # DSCOMP works in the caller's units, and forms products of kernel values.
    if 2 * space.m * abs(math.log10(space.diameter)) > _MOST_DECADES:
        raise ValueError(
            f"x is about {space.diameter:.0e} wide, which is out of DSCOMP's floating-point range "
            f"for m = {space.m}: rescale x, or use the modern engine"
        )
    bounds.tightest(space.scaled(bounds.at))  # Refuses bounds that contradict each other.
    search = lam is None
    if lam is None:
        start = choose_unconstrained(System(data, Tridiagonal))
        lam = math.inf if start.edge == "upper" else float(data.lams(start.shift))
    x, at = x / space.units, bounds.at / space.units
    return fit_faithful(
        x, z, sigma, space.m, at, bounds.lower, bounds.upper, lam=lam, search=search
    )


def thin_plate_spline(
    x: ArrayLike,
    z: ArrayLike,
    *,
    m: int = 2,
    sigma: ArrayLike | None = None,
    at: ArrayLike | None = None,
    lower: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    lam: float | None = None,
    standardize: bool = False,
    engine: Literal["modern", "faithful"] = "modern",
) -> ThinPlateFit:
    """The thin-plate smoothing spline, with optional bounds at chosen points (Villalobos 1983).

    Minimises ``mean(((z - f(x)) / sigma)^2) + lam * J_m(f)`` with ``lower <= f(at) <= upper``,
    where J_m integrates the squared derivatives of order m over all space. It takes O((n + k)^3)
    time, and refuses more than 10000 distinct points of x and rows of ``at`` together.

    Args:
        x: (n, d) points, or a vector for d = 1. Points may repeat.
        z: (n,) observations.
        m: order of the penalty, with 2m > d. Polynomials of degree below m cost nothing.
        sigma: relative standard deviations, one number or (n,).
        at: (k, d) points at which the bounds hold. They may coincide with points of x.
        lower, upper: one number or (k,). None or an infinity leaves a side open; equal bounds fix
            the value.
        lam: from 0 (interpolation) to infinity (a polynomial). None chooses it by generalised
            cross-validation, with a `SmoothingWarning` if that ends on the edge of its search.
        standardize: divide each coordinate by its standard deviation first, so that the fit does
            not depend on their separate units. J_m and lam then refer to those coordinates.
        engine: "faithful" runs DSCOMP, the report's own method.

    Example:
        >>> x = np.random.default_rng(0).random((60, 2))
        >>> fit = thin_plate_spline(x, x[:, 0] > x[:, 1], at=x, lower=0, upper=1, lam=1e-4)
        >>> fit([[0.9, 0.1], [0.1, 0.9]]).round(1) + 0
        array([1., 0.])
    """
    engine = as_choice("engine", engine, ("modern", "faithful"))
    axes, sites = read_sites("x", x)
    values = as_vector("z", z, ("x", len(sites)))
    deviations = as_positive_vector("sigma", sigma, ("x", len(sites)))
    bounds = Bounds.read(at, lower, upper, axes)
    lam = as_lam(lam)
    design = Design.of(sites, m, standardize)
    refuse_too_many(len(design.sites), len(bounds.at))
    data = Observations.of(design, values, deviations, bounds)
    solution: Solution | FaithfulSolution
    if engine == "faithful":
        solution = _run_dscomp(data, sites, values, deviations, bounds, lam)
    else:
        solution = Engine(data, lam).fit(bounds)
        warn_of(solution.remarks)
    return as_fit(solution, design.space, axes, sites, values, bounds.at)
