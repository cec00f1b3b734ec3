"""The smoothing parameter in the terms of other software. docs/conventions.md has the evidence.

Every convention is tied to the lam of ``sum(w * (y - f)^2) + lam * J(f)``, which is
``unit(design) * scale.to_linear(value)``.
"""

import difflib
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .core.abscissae import Sites, as_abscissae
from .core.validation import (
    Floats,
    as_array,
    as_integer,
    as_number,
    as_plain_array,
    as_positive_vector,
)

R_THIRD = 0.3330  # What smooth.spline takes for 1/3 when it integrates the penalty.
_R_TIES = 1e-6  # Its default tol, as a share of the interquartile range of x.


@dataclass(frozen=True)
class _Design:
    """What a convention may depend on. Each part is checked when it is first asked for."""

    x: ArrayLike | None
    given_weights: ArrayLike | None
    sigma: ArrayLike | None
    m: int

    @cached_property
    def points(self) -> Floats:
        if self.x is None:
            raise ValueError("x is needed: this convention depends on the data's positions")
        if as_plain_array("x", self.x).ndim == 2:
            return as_array("x", self.x)
        return as_abscissae("x", self.x)[1][:, None]

    @property
    def n(self) -> int:
        return len(self.points)

    @cached_property
    def weights(self) -> Floats:
        if self.sigma is None:
            return as_positive_vector("weights", self.given_weights, ("x", self.n))
        return as_positive_vector("sigma", self.sigma, ("x", self.n)) ** -2.0

    @property
    def is_cubic(self) -> bool:
        return self.m == 2 and (self.x is None or self.points.shape[1] == 1)

    @cached_property
    def sites(self) -> tuple[Floats, Floats]:
        """The distinct x of a curve in rising order, and the total weight at each."""
        sites = Sites.of(self.points[:, 0])
        if sites.x.size < 2:
            raise ValueError("x has only one distinct value: at least two are needed")
        return sites.x, sites.total(self.weights)


class _Scale(NamedTuple):
    """How a value maps to a multiple of lam, and its legal range."""

    to_linear: Callable[[np.float64], np.float64]
    from_linear: Callable[[np.float64], np.float64]
    least: float = 0.0
    most: float = math.inf


_LINEAR = _Scale(lambda value: value, lambda lam: lam)
_SHARE = _Scale(lambda p: (1 - p) / p, lambda lam: 1 / (1 + lam), most=1.0)
_DECADES = _Scale(lambda value: 10**value, np.log10, -math.inf)
_SPAR = _Scale(lambda spar: 256 ** (3 * spar - 1), lambda lam: (np.log2(lam) + 8) / 24, -math.inf)


def _r_lambda(design: _Design) -> float:
    """R maps x to [0, 1], and scales the weights of the rows to a mean of 1."""
    return float(design.weights.mean() * np.ptp(design.sites[0]) ** 3)


def r_knots(sites: Floats, all_knots: bool) -> Floats:
    """Those of the distinct x, in rising order, that smooth.spline takes as knots."""
    if all_knots or sites.size < 50:
        return sites
    if sites.size < 3200:
        count = 2 ** np.interp(sites.size, [50, 200, 800, 3200], np.log2([50, 100, 140, 200]))
    else:
        count = 200 + (sites.size - 3200) ** 0.2
    return sites.take(np.linspace(1, sites.size, int(count)).astype(np.intp) - 1)


def _r_spar(design: _Design, all_knots: bool = True) -> float:
    """The ratio of the traces of R's two B-spline matrices, less their first 2 and last 3 rows."""
    from scipy.interpolate import BSpline

    x, weights = design.sites
    rows = design.points[:, 0]
    if tolerance := _R_TIES * float(np.ptp(np.quantile(rows, [0.25, 0.75]))):
        firsts = np.unique(np.round((x - rows.mean()) / tolerance), return_index=True)[1]
        x, weights = x[firsts], np.add.reduceat(weights, firsts)
    if x.size < 4:
        raise ValueError(f"x has {x.size} distinct values: smooth.spline needs at least four")
    x = (x - x[0]) / np.ptp(x)
    inner = r_knots(x, all_knots)
    knots = np.pad(inner, 3, mode="edge")
    count, ratio = inner.size + 2, np.zeros(2)
    for phase in range(4):
        # B-splines four apart do not overlap, so the square of their sum is the sum of squares.
        coefficients = np.zeros(count)
        coefficients[2 + phase : count - 3 : 4] = 1
        spline = BSpline(knots, coefficients, 3)
        second = spline(inner, 2)
        left, rise = second[:-1], np.diff(second)
        roughness = np.diff(inner) @ (left**2 + left * rise + R_THIRD * rise**2)
        ratio += weights @ spline(x) ** 2, roughness
    return float(ratio[0] / ratio[1] * np.ptp(rows) ** 3)


def _csaps_normalized(design: _Design) -> float:
    x, weights = design.sites
    span = np.ptp(x)
    effective_x = 1 + span**2 / np.sum(np.diff(x) ** 2)
    effective_weights = weights.sum() ** 2 / np.sum(weights**2)
    return float(80 * span**3 / x.size**2 / np.sqrt(effective_x * effective_weights))


def _scipy_kernel(design: _Design) -> float:
    """The constant of the fundamental solution, which RBFInterpolator's kernels leave out."""
    m, d = design.m, design.points.shape[1]
    if 2 * m - d not in (1, 2, 3, 5):
        raise ValueError(f"m is {m}: RBFInterpolator has no kernel of this order for d = {d}")
    gamma = abs(math.gamma(d / 2 - m)) if d % 2 else 2 / math.factorial(m - d // 2)
    return float(gamma / (4**m * math.pi ** (d / 2) * math.factorial(m - 1)))


def _nag_rho(design: _Design) -> float:
    x, weights = design.sites
    return float((np.ptp(x) / (x.size - 1)) ** 3 / (2 * np.mean(1 / weights)))


class Convention(NamedTuple):
    meaning: str
    unit: Callable[[_Design], float] = lambda design: 1.0
    scale: _Scale = _LINEAR
    cubic_only: bool = False


CONVENTIONS = {
    "spline.lam": Convention("the weight of the penalty beside a sum of squares"),
    "thin-plate.lam": Convention("the weight beside a mean of squares", lambda design: design.n),
    "deboor.p": Convention("de Boor's p", scale=_SHARE, cubic_only=True),
    "csaps.smooth": Convention("smooth in csaps", scale=_SHARE, cubic_only=True),
    "csaps.normalizedsmooth": Convention(
        "smooth in csaps with normalizedsmooth=True", _csaps_normalized, _SHARE, cubic_only=True
    ),
    "scipy.lam": Convention("lam in SciPy's make_smoothing_spline", cubic_only=True),
    "scipy.smoothing": Convention("smoothing in SciPy's RBFInterpolator", _scipy_kernel),
    "r.lambda": Convention("lambda in R's smooth.spline", _r_lambda, cubic_only=True),
    "r.spar": Convention(
        "spar in R's smooth.spline with all.knots = TRUE", _r_spar, _SPAR, cubic_only=True
    ),
    "r.spar-default-knots": Convention(
        "spar in R's smooth.spline with its default knots",
        lambda design: _r_spar(design, all_knots=False),
        _SPAR,
        cubic_only=True,
    ),
    "fields.lambda": Convention("lambda in fields::Tps"),
    "sas.lambda": Convention("LAMBDA0 in SAS's TPSPLINE", lambda design: design.n),
    "sas.lognlambda": Convention("log10(n lambda) in SAS's TPSPLINE", scale=_DECADES),
    "nag.rho": Convention("rho in NAG's g10ab and g10ac", _nag_rho, cubic_only=True),
}


def _convention(argument: str, name: str, design: _Design) -> Convention:
    if not isinstance(name, str) or name not in CONVENTIONS:
        close = difflib.get_close_matches(str(name).lower(), CONVENTIONS, 1)
        hint = f"did you mean {close[0]!r}? " if close else ""
        raise ValueError(
            f"{argument} is {name!r}: {hint}it must be one of {', '.join(CONVENTIONS)}"
        )
    if CONVENTIONS[name].cubic_only and not design.is_cubic:
        raise ValueError(f"{name} belongs to the cubic spline: it needs one coordinate and m = 2")
    return CONVENTIONS[name]


def convert_smoothing(
    value: float,
    source: str,
    target: str,
    *,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    sigma: ArrayLike | None = None,
    m: int = 2,
) -> float:
    """The smoothing parameter that gives the same fit in another program's terms.

    Parameters
    ----------
    value
        The parameter, in the convention ``source``.
    source, target
        Ours are ``"spline.lam"`` for `smoothing_spline` and ``"thin-plate.lam"`` for
        `thin_plate_spline`. The others are ``"deboor.p"``, ``"csaps.smooth"``,
        ``"csaps.normalizedsmooth"``, ``"scipy.lam"``, ``"scipy.smoothing"``, ``"r.lambda"``,
        ``"r.spar"``, ``"r.spar-default-knots"``, ``"fields.lambda"``, ``"sas.lambda"``,
        ``"sas.lognlambda"`` and ``"nag.rho"``.
    x
        The data's positions, ties included: a vector, or (n, d) points. Conventions that depend on
        the number or the spacing of the points need them.
    weights, sigma
        As in the fit, where a weight is 1/sigma^2. Both programs must get the same weights.
    m
        The order of the derivative in the penalty.

    Returns
    -------
    float
        The parameter in the convention ``target``.

    Examples
    --------
    >>> from smoothsayer import convert_smoothing
    >>> convert_smoothing(0.2, "deboor.p", "spline.lam")
    4.0
    >>> convert_smoothing(0.001, "r.lambda", "spline.lam", x=[0, 2, 5, 5, 10])
    1.0
    """
    if weights is not None and sigma is not None:
        raise ValueError("both weights and sigma are given: give one; a weight is 1/sigma^2")
    design = _Design(x, weights, sigma, as_integer("m", m, at_least=1, at_most=50))
    given, wanted = _convention("source", source, design), _convention("target", target, design)
    number = as_number(source, value, at_least=given.scale.least, infinite=True)
    if number > given.scale.most:
        raise ValueError(f"{source} is {number}: it must be at most {given.scale.most:g}")
    with np.errstate(all="ignore"):  # The ends of each range are 0 and infinity.
        factor = np.float64(given.unit(design)) / wanted.unit(design)
        if not 0 < factor < math.inf:
            raise ValueError("x or the weights are too large or too small for this conversion")
        # Adding 0.0 turns -0.0, whose share would be minus infinity, into 0.0.
        return float(
            wanted.scale.from_linear(given.scale.to_linear(np.float64(number + 0.0)) * factor)
        )
