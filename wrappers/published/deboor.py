"""de Boor's SMOOTH, SETUPQ and CHOL1D. ``fortran/smooth`` defines the matrices Q, D and R."""

import warnings
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.progress import interruptibly
from ...core.results import Frozen, SmoothingWarning
from ...core.validation import as_array, as_integer, as_number, as_vector, refuse_where
from ..extensions import Precision, Reals, in_precision, kernel, real_type

__all__ = ["chol1d", "setupq", "smooth"]

_ADVICE = 'use smoothsayer.smoothing_spline with engine="modern"'
_P_ROUNDED = -1
_FAILURES = {  # SMO-5
    3: "its arithmetic gave NaN or infinity",
    4: "its search for p did not end",
    5: "its search ended with p outside [0, 1]",
}


@dataclass(frozen=True, eq=False, repr=False)
class SmoothResult(Frozen):
    """What `smooth` found.

    Attributes
    ----------
    sfp
        The sum of ((y - f)/dy)^2.
    a : (n, 4)
        f, f', f'' and f''' just right of each x.
    p
        The weight of that sum; the integral of f''^2 has the weight 1 - p.
    lam
        (1 - p)/p, accurate also where p rounds to 1.
    solves
        The number of linear systems solved.
    """

    sfp: float
    a: Reals
    p: float
    lam: float
    solves: int

    def __repr__(self) -> str:
        return f"SmoothResult(n={len(self.a)}, sfp={self.sfp:.6g}, p={self.p:.6g})"


class SetupqResult(NamedTuple):
    """``v``, shape (n, 7): the bands of Q'D, the gaps, the bands of Q'D^2Q. ``qty``: Q'y."""

    v: Reals
    qty: Reals


class Chol1dResult(NamedTuple):
    """The solution ``u``, the product Q u, and ``v`` with the factors in its first 3 columns."""

    u: Reals
    qu: Reals
    v: Reals


def _require_three(name: str, count: int) -> None:
    if count < 3:  # SMO-3
        raise ValueError(
            f"{name} has {count} point{'s' * (count > 1)}: de Boor's routines need at least 3; "
            f"for 2, {_ADVICE}"
        )


def _as_data(
    x: ArrayLike, y: ArrayLike, dy: ArrayLike, precision: Precision
) -> tuple[Reals, Reals, Reals]:
    """The data rounded to ``precision``, held to what the original only assumes (SMO-6)."""
    xs = in_precision("x", as_vector("x", x), precision)
    like = ("x", xs.size)
    ys = in_precision("y", as_vector("y", y, like), precision)
    given = as_array("dy", dy)
    given = as_vector("dy", np.full(xs.size, given) if given.ndim == 0 else given, like)
    dys = in_precision("dy", given, precision)
    refuse_where("dy", given, dys <= 0, f"it must be positive in {precision} precision")
    _require_three("x", xs.size)
    out_of_order = np.concatenate([[False], xs[1:] <= xs[:-1]])
    cause = f"x must increase strictly in {precision} precision; for tied or unsorted x, {_ADVICE}"
    refuse_where("x", xs, out_of_order, cause)
    return xs, ys, dys


def _report(routine: str, info: int, precision: Precision) -> None:
    if info == _P_ROUNDED:  # SMO-9
        warnings.warn(
            f"p is too near 1 for {precision} precision, so {routine} returns a curve that is "
            f"not the smoothing spline; change the units, or {_ADVICE}",
            SmoothingWarning,
            stacklevel=3,
        )
    elif info:
        raise RuntimeError(
            f"{routine} broke down in {precision} precision: {_FAILURES[info]}; {_ADVICE}"
        )


def _require_finite(routine: str, precision: Precision, *arrays: Reals) -> None:
    _report(routine, 0 if all(np.isfinite(array).all() for array in arrays) else 3, precision)


def smooth(
    x: ArrayLike, y: ArrayLike, dy: ArrayLike, s: float, *, precision: Precision = "double"
) -> SmoothResult:
    """The smoothest spline whose sum of ((y - f)/dy)^2 is at most ``s``, to within 1%.

    Parameters
    ----------
    x, y : (n,)
        At least three strictly increasing abscissae, and their ordinates.
    dy : (n,) or one number
        The positive uncertainties of y.
    s
        The bound. Unless it is positive, the spline interpolates.
    precision
        ``"double"``, or ``"single"`` as published.

    Returns
    -------
    SmoothResult
        The spline's coefficients, with the sum of squares and p.

    Raises
    ------
    RuntimeError
        Where the original loops for ever, gives NaN or ends with p outside [0, 1].

    Examples
    --------
    >>> from smoothsayer.wrappers import smooth
    >>> smooth([0, 1, 2], [0, 3, 0], 1, s=10).a[:, 0].round(6)  # A line is near enough.
    array([1., 1., 1.])
    """
    data = _as_data(x, y, dy, precision)
    with np.errstate(over="ignore"):
        bound = real_type(precision)(as_number("s", s, infinite=True))
    a, sfp, p, c, solves, info = interruptibly(
        kernel("smooth", precision).smootx, *data, bound, long=data[0].size > 100_000
    )
    _report("smooth", info, precision)
    return SmoothResult(sfp, a, p, c / (6 * p) if p else np.inf, solves)


def smooth_with_lam(x: ArrayLike, y: ArrayLike, dy: ArrayLike, lam: float) -> SmoothResult:
    """The steps of `smooth` without its search, at p = 1/(1 + lam), in double precision."""
    xs, ys, dys = _as_data(x, y, dy, "double")
    routines = kernel("smooth", "double")
    p, c = 1 / (1 + lam), 6 * (lam / (1 + lam) if lam < np.inf else 1)
    v, qty = routines.setupq(xs, dys, ys)
    v, u, qu = routines.chol1d(p, v, qty, 1)
    a, info = routines.smocub(ys, dys, p, c, v, np.column_stack([qu, qu, u, u]))
    _report("smooth", info, "double")
    with np.errstate(over="ignore"):
        return SmoothResult(float(np.sum((c * dys * qu) ** 2)), a, p, lam, 1)


def setupq(
    x: ArrayLike, dy: ArrayLike, y: ArrayLike, *, precision: Precision = "double"
) -> SetupqResult:
    """The parts of the linear system that do not depend on p.

    Parameters
    ----------
    x, dy, y
        As for `smooth`, but dy precedes y.
    precision
        ``"double"``, or ``"single"`` as published.

    Returns
    -------
    SetupqResult
        Entries that the routine does not define, in the first and last rows, are zero.

    Examples
    --------
    >>> from smoothsayer.wrappers import setupq
    >>> setupq([0, 1, 2], 1, [0, 3, 0]).qty
    array([ 0., -6.,  0.])
    """
    xs, ys, dys = _as_data(x, y, dy, precision)
    v, qty = kernel("smooth", precision).setupq(xs, dys, ys)
    _require_finite("setupq", precision, v, qty)
    return SetupqResult(v, qty)


def chol1d(
    p: float, v: ArrayLike, qty: ArrayLike, *, ncol: int = 1, precision: Precision = "double"
) -> Chol1dResult:
    """Solve (6(1 - p) Q'D^2Q + p R) u = Q'y.

    Parameters
    ----------
    p
        The weight of the data, from 0 to 1.
    v, qty
        The results of `setupq`.
    ncol
        It has no effect (SMO-11).
    precision
        ``"double"``, or ``"single"`` as published.

    Returns
    -------
    Chol1dResult
        The solution u, the product Q u, and the factors.

    Examples
    --------
    >>> from smoothsayer.wrappers import chol1d, setupq
    >>> chol1d(1, *setupq([0, 1, 2], 1, [0, 3, 0])).u
    array([ 0. , -1.5,  0. ])
    """
    p = as_number("p", p, at_least=0)
    if p > 1:
        raise ValueError(f"p is {p}: it must be at most 1")
    right_side = in_precision("qty", as_vector("qty", qty), precision)
    _require_three("qty", right_side.size)
    bands = in_precision("v", as_array("v", v), precision)
    if bands.shape != (right_side.size, 7):
        raise ValueError(f"v has shape {bands.shape}: it must be ({right_side.size}, 7)")
    ncol = as_integer("ncol", ncol, at_least=1, at_most=2**31 - 1)
    factors, u, qu = kernel("smooth", precision).chol1d(p, bands, right_side, ncol)
    _require_finite("chol1d", precision, u, qu)
    return Chol1dResult(u, qu, factors)
