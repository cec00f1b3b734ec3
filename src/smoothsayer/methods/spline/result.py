"""A fitted smoothing spline."""

import math
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import Sites
from ...core.validation import Floats, as_integer, as_number, refuse_where
from ..common.fit import Call, CrossValidated, Fit, by_parameter
from ..common.scaling import times_power_of_two
from ..common.search import Search
from .pieces import evaluate, penalty
from .problem import Problem, Solution
from .uncertainty import Uncertainty
from .units import Units

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from scipy.interpolate import PPoly


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SplineFit(Fit, CrossValidated):
    """The result of `smoothing_spline`. Call it to evaluate the spline or a derivative.

    Attributes
    ----------
    fitted, residuals, searches
        As for every `Fit`.
    objective
        ``loss`` plus lam times the integral of the squared m-th derivative; at infinite lam,
        ``loss``.
    lam
        The weight of that integral, as given or chosen.
    rss
        The sum of ((y - fitted)/sigma)^2.
    loss
        The sum that ``s`` bounds: ``rss``, or the sum of Huber's loss.
    df
        The degrees of freedom: the sum of the leverages.
    gcv
        The generalised cross-validation score n * loss/(n - df)^2.
    leverages
        The derivative of each fitted value by its own y.
    shape
        The names of the shape as a tuple, with the direction first; or None.
    huber, engine
        As they were given.
    scale
        The unit of ``huber``, as given or estimated; None if that is sigma itself.
    """

    method = "spline"

    lam: float
    rss: float
    loss: float
    df: float
    gcv: float
    leverages: Floats
    huber: float | None
    scale: float | None
    engine: str
    shape: tuple[str, ...] | None = None
    _sites: Sites
    # The rest is in `_units`, so that no derivative overflows whatever the caller's units are.
    _units: Units
    _taylor: Floats
    _uncertainty: Uncertainty

    def __repr__(self) -> str:
        robust = "" if self.huber is None else f", huber={self.huber:.6g}"
        shape = f", shape={self.shape}" if self.shape else ""
        order = "" if self.m == 2 else f", m={self.m}"
        return (
            f"SplineFit(n={self.fitted.size}{order}, lam={self.lam:.6g}, df={self.df:.6g}, "
            f"rss={self.rss:.6g}{shape}{robust})"
        )

    @property
    def m(self) -> int:
        """The order of the penalised derivative. The pieces have the degree 2m - 1."""
        return self._units.order

    @property
    def p(self) -> float:
        """de Boor's parameter 1/(1 + lam), which csaps calls ``smooth``."""
        return 1 / (1 + self.lam)

    @property
    def origin(self) -> int | np.datetime64:
        """The x that `ppoly` calls 0: the least, for dates and integers past 2^53; else 0."""
        return self._call.axes[0].origin

    @property
    def ppoly(self) -> "PPoly":
        """The polynomial pieces between the distinct x, as a new SciPy `PPoly`.

        Outside the data SciPy continues the end pieces, whereas calling the fit gives the
        polynomials of degree m - 1 of the natural spline.
        """
        from scipy.interpolate import PPoly

        powers = self._units.x * np.arange(2 * self.m)
        exponents = self._units.y - powers
        with np.errstate(over="ignore"):
            pieces = np.ldexp(self._taylor[:-1], exponents)
        lost = np.abs(np.ldexp(pieces, -exponents) - self._taylor[:-1]).max()
        if not lost <= np.finfo(float).eps or abs(powers[-1]) > 1000:
            raise ValueError(
                "in these units of x and y the pieces leave the range of double precision: "
                "call the fit instead, or change the units"
            )
        pieces[:, 0] += self._units.level
        return PPoly(pieces.T[::-1], self._sites.x.copy())

    def __call__(self, x: ArrayLike, nu: int = 0) -> Floats:
        """The spline, or its derivative of order ``nu``, at ``x`` of any shape.

        Outside the data the spline is a polynomial of degree m - 1: for m = 2, a straight line.
        Derivative 2m - 1, which jumps at the knots, is taken from the right, but from the left at
        the last knot.
        """
        return self._at(self._call.axes[0].coordinates("x", x), as_integer("nu", nu, at_least=0))

    def _at(self, points: Floats, nu: int) -> Floats:
        values = evaluate(self._sites.x, self._taylor, self._units, points, nu)
        refuse_where("x", points, ~np.isfinite(values), "the result overflows there")
        return values

    def standard_errors(self, scale: float | None = None, *, at: ArrayLike | None = None) -> Floats:
        """The Bayesian standard error of the spline; at a row, scale * sigma * sqrt(leverage).

        It holds on average along the curve, and is too small if the errors are correlated.

        Parameters
        ----------
        scale
            The standard deviation of y in units of sigma: 1 if sigma is known to be it. By
            default it is estimated as sqrt(rss/(n - df)).
        at
            Any x, in place of the rows.

        Returns
        -------
        ndarray
            One for each row, or in the shape of ``at``.
        """
        return self._errors(scale, None if at is None else self._call.axes[0].coordinates("at", at))

    def _errors(self, scale: float | None, points: Floats | None) -> Floats:
        if scale is not None:
            factor, exponent = as_number("scale", scale, above=0), self._units.sigma
        elif math.isnan(self._uncertainty.scatter):
            raise ValueError("scale is needed: an interpolant has no residuals to estimate it from")
        else:
            factor, exponent = self._uncertainty.scatter, self._units.y
        if points is None:
            variances = self._sites.spread(self._uncertainty.fit)
        else:
            variances = self._uncertainty.variances(self._sites.x, self._units, points)
        with np.errstate(over="ignore"):
            return np.asarray(np.ldexp(factor * np.sqrt(variances), exponent))

    def plot(self, ax: "Axes | None" = None, *, band: bool | float = False) -> "Axes":
        """Draw the data and the spline.

        Parameters
        ----------
        ax
            Where to draw. By default a new figure is made.
        band
            A level between 0 and 1, or True for 0.95. The spline is then drawn in a band of so
            many `standard_errors` as hold that share of a normal distribution: 1.96 for 0.95.

        Returns
        -------
        Axes
            Those that were drawn on.
        """
        from ...plots.band import as_level, draw_band
        from ...plots.spline import draw_spline

        level = as_level(band)
        if level and math.isnan(self._uncertainty.scatter):
            raise ValueError("band is given, but an interpolant has no residuals to size it by")
        knots = self._sites.x
        # The even grid fills long gaps; the one that follows the knots resolves clusters.
        ranks = np.linspace(0, knots.size - 1, min(8 * knots.size - 7, 20001))
        grid = np.union1d(
            np.linspace(knots[0], knots[-1], 501), np.interp(ranks, np.arange(knots.size), knots)
        )
        positions = self._call.axes[0].positions
        places, curve = positions(grid), self._at(grid, 0)
        errors = self._errors(None, grid) if level else None
        ax = draw_spline(ax, (positions(self._x), self._y), (places, curve), self.df, self.m)
        if errors is not None:
            draw_band(ax, places, curve, errors, level)
        return ax


def _objective(lam: float, root_loss: float, knots: Floats, taylor: Floats, units: Units) -> float:
    roughness = penalty(units.gaps(knots), taylor, lam) if 0 < lam < math.inf else 0.0
    return units.sum_of_squares(math.hypot(root_loss, math.sqrt(roughness)))


def wrap(
    call: Call, problem: Problem, solution: Solution, search: Search | None, scale: float | None
) -> SplineFit:
    units, sites = problem.units, problem.sites
    with np.errstate(over="ignore"):
        fitted = sites.spread(solution.taylor[:, 0] * 2.0**units.y + units.level)
    refuse_where("y", call.data["y"], np.isinf(fitted), "its fitted value overflows")
    return assemble(call, sites, units, solution, fitted, search, scale)


def assemble(
    call: Call,
    sites: Sites,
    units: Units,
    solution: Solution,
    fitted: Floats,
    search: Search | None = None,
    scale: float | None = None,
) -> SplineFit:
    given_lam = call.options["lam"]
    return SplineFit(
        fitted=fitted,
        searches=by_parameter(search),
        lam=given_lam
        if isinstance(given_lam, float)
        else times_power_of_two(solution.lam, units.lam),
        rss=units.sum_of_squares(solution.root_rss),
        loss=units.sum_of_squares(solution.root_loss),
        df=float(solution.leverages.sum()),
        gcv=units.sum_of_squares(solution.root_gcv),
        leverages=solution.leverages,
        huber=call.options["huber"],
        scale=scale,
        engine=call.options["engine"],
        shape=call.options.get("shape"),
        _call=call,
        _objective=partial(
            _objective, solution.lam, solution.root_loss, sites.x, solution.taylor, units
        ),
        _sites=sites,
        _units=units,
        _taylor=solution.taylor,
        _uncertainty=Uncertainty(
            solution.lam,
            solution.site_variances,
            solution.site_leverages * solution.site_variances,
            solution.scatter,
        ),
    )
