"""`log_odds_spline`: the penalised-likelihood estimate of the report's chapter 5."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit

from ...core.validation import Floats, as_number
from ..common.fit import Call, Fit, Known, by_parameter, warn_of
from ..common.search import Search
from ..thin_plate.points import read_sites, values_at
from ..thin_plate.problem import Design, refuse_too_many
from ..thin_plate.review import unequal_units
from ..thin_plate.space import Surface, lowest_smooth_order
from .labels import read_labels
from .likelihood import LEAST_MARGIN, Likelihood, separating_margin

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STIFFEST = 1e100
_EDGE_REMARKS = {
    "lower": "the marginal likelihood is greatest at the lower edge of the search for lam: "
    "the classes are all but separated",
    "upper": "the marginal likelihood is greatest at the upper edge of the search for lam: "
    "the fit is a logistic regression on polynomials of degree below m",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LogOddsFit(Fit):
    """A spline for the log odds of ``classes[1]``. Call it with points to evaluate it.

    Attributes
    ----------
    fitted, searches
        As for every `Fit`. ``fitted`` holds log odds.
    objective
        Minus the log likelihood, plus ``lam * J_m``.
    classes
        The two labels, sorted.
    lam, m
        The smoothing parameter, given or chosen, and the order of the penalty.
    df
        The trace of the influence matrix of the last Newton step.
    """

    method = "log-odds"
    _response = "z"

    classes: NDArray[Any]
    lam: float
    m: int
    df: float
    _surface: Surface

    @property
    def residuals(self) -> Floats:
        """1 for ``classes[1]`` and 0 for the other, less the fitted probability."""
        return np.asarray(self._y - expit(self.fitted))

    @property
    def criterion_lams(self) -> Floats:
        """``searches["lam"].values``; empty if lam was given."""
        return self.searches["lam"].values if self.searches else np.empty(0)

    @property
    def criterion_values(self) -> Floats:
        """``searches["lam"].scores``: minus the log marginal likelihood, up to a constant."""
        return self.searches["lam"].scores if self.searches else np.empty(0)

    def __call__(self, points: ArrayLike) -> Floats:
        """The log odds at ``points`` of shape (..., d); for d = 1 also a vector or a number."""
        return values_at(self._surface.evaluate, self._call.axes, points)

    def probability(self, points: ArrayLike) -> Floats:
        """The probability of ``classes[1]`` at ``points``."""
        return np.asarray(expit(self(points)))

    def __repr__(self) -> str:
        n, d = self._x.shape
        return f"LogOddsFit(n={n}, d={d}, m={self.m}, lam={self.lam:.4g}, df={self.df:.3g})"

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """The samples, with the probability of ``classes[1]``: a curve, or contours for d = 2."""
        from ...plots.thin_plate import draw_probability

        def probability(coordinates: Floats) -> Floats:
            return np.asarray(expit(self._surface.evaluate(coordinates)))

        return draw_probability(ax, probability, self._call.axes, self._x, self._y, self.classes)


def log_odds_spline(
    x: ArrayLike,
    z: ArrayLike,
    *,
    m: int | None = None,
    lam: float | None = None,
    standardize: bool = False,
) -> LogOddsFit:
    """The thin-plate spline g for the log odds of two classes (Villalobos 1983, chapter 5).

    Minimises ``sum(log(1 + exp(g(x))) - z * g(x)) + lam * J_m(g)``, where z is 1 for the later of
    the two labels in sorted order. Unlike in `thin_plate_spline`, the sum is not divided by n.

    Parameters
    ----------
    x
        (n, d) points, or a vector for d = 1. Points may repeat.
    z
        (n,) labels, which take two values.
    m
        The order of the penalty. None takes the least m >= 2 with 2m > d.
    lam
        Positive, up to infinity (logistic regression). None maximises Laplace's approximation to
        the marginal likelihood, with a `SmoothingWarning` on the edge of the search.
    standardize
        Divide each coordinate by its standard deviation first.

    Returns
    -------
    LogOddsFit
        The spline, which can be called at new points.

    Raises
    ------
    ValueError
        If a polynomial of degree below m separates the classes. No minimiser exists.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> fit = ss.log_odds_spline(range(8), list("aaababbb"), lam=1.0)
    >>> fit.probability([3.5]).round(6)
    array([0.5])
    """
    axes, sites = read_sites("x", x)
    classes, labels = read_labels("z", z, len(sites))
    lam = None if lam is None else as_number("lam", lam, above=0, infinite=True)
    m = lowest_smooth_order(len(axes)) if m is None else m
    design = Design.of(sites, m, standardize)
    refuse_too_many(len(design.sites))
    if separating_margin(design, labels) > LEAST_MARGIN:
        raise ValueError(
            f"the classes in z are separable by a polynomial of degree below m = {m}, so no "
            "estimate exists (the existence condition of Villalobos 1983, Theorem 5.2.1): the "
            "likelihood rises for ever along that polynomial; PosteriorClassifier has no such limit"
        )

    options = {"m": design.space.m, "lam": lam, "standardize": bool(standardize)}
    call = Call(axes, {"x": sites, "z": labels}, options)
    likelihood = Likelihood(design, labels)
    log_shift_per_lam = math.log(2) + design.space.log_penalty_unit
    start, search = None, None
    with np.errstate(over="ignore"):
        if lam is None:
            start, edge, shifts, criteria = likelihood.choose()
            shift, lam = start.shift, float(np.exp(math.log(start.shift) - log_shift_per_lam))
            warn_of([_EDGE_REMARKS[edge]] if edge else [])
            lams = np.exp(np.log(shifts) - log_shift_per_lam)
            search = Search("lam", "minus log marginal likelihood", lams, criteria, lam)
        else:
            shift = min(float(np.exp(math.log(lam) + log_shift_per_lam)), _STIFFEST)
    estimate = likelihood.minimise(shift, start, with_df=True)
    warn_of(unequal_units(call, estimate.df) if search else [])
    return LogOddsFit(
        fitted=estimate.log_odds[design.of_row],
        searches=by_parameter(search),
        classes=classes,
        lam=lam,
        m=design.space.m,
        df=estimate.df,
        _call=call,
        _objective=Known(estimate.objective),
        _surface=estimate.surface,
    )
