"""DSCOMP and DSEVAL (Villalobos 1983): thin-plate splines with bounds on their values.

As in the report, an array of points has one point in each column.
"""

import math
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.progress import interruptibly
from ...core.results import SmoothingWarning
from ...core.validation import (
    Floats,
    Indices,
    as_array,
    as_choice,
    as_integer,
    as_number,
    as_positive_vector,
    as_vector,
    for_each_row,
    refuse_where,
)
from . import dscomp_status as status
from .dscomp_call import DscompResult, DscompSolution, FilePath, routines, solve
from .dscomp_files import dsrds, dswrts
from .dscomp_status import DscompInputError, DscompSolverError

__all__ = [
    "DscompInputError",
    "DscompResult",
    "DscompSolution",
    "DscompSolverError",
    "dsbigm",
    "dscomp",
    "dseval",
    "dslmin",
    "dspoly",
    "dsrds",
    "dsteta",
    "dswrts",
]

_MAX_STEPS = 1000  # A hundred decades of lambda on either side.


def dscomp(
    x: ArrayLike,
    s: ArrayLike,
    z: ArrayLike,
    m: int,
    bl: ArrayLike,
    bu: ArrayLike,
    *,
    lamvec: ArrayLike,
    sigma: ArrayLike | None = None,
    bigeig: float = 0.0,
    nvalle: int = 0,
    nvalri: int = 0,
    ioptv: int = 1,
    istate: ArrayLike | None = None,
    itmax: int = 0,
    isave: int = 0,
    splmatrix: FilePath | None = None,
    iqpout: int = 0,
) -> DscompResult:
    """Minimise ``mean(((z - h(x))/sigma)**2) + lambda J_m(h)`` with ``bl <= h(s) <= bu``.

    Parameters
    ----------
    x, s : (dim, nobs) and (dim, ncons)
        Data sites and constraint points. Plain vectors will do if dim is 1.
    z : (nobs,)
        Observations.
    m
        Order of the penalty; `dsbigm` says which are legal.
    bl, bu : (ncons,) or one number
        Bounds, infinite where there is none.
    lamvec
        The report's LAMVEC(1): lambda, or the centre of the search. -1 stands for infinity, which
        needs ``bigeig``.
    sigma : (nobs,)
        Relative standard deviations of z. Giving them sets ISIGMA = 0.
    bigeig
        The largest eigenvalue of the projected kernel matrix of the data.
    nvalle, nvalri, ioptv
        With ``ioptv=1``, search so many tenths of a decade to the left and right, or 30 in all if
        both are 0. With ``ioptv=0``, solve at ``lamvec``.
    istate : (ncons,)
        A guess of the active set: 0 free, 1 lower, 2 upper. Giving it sets ISTART = 1.
    itmax
        Iterations allowed for each lambda; 0 means 100.
    isave, splmatrix
        1 saves the matrices that do not depend on z to the file ``splmatrix``; -1 reads them.
    iqpout
        2 prints a line for each lambda, and over 10 a line for each iteration.

    Returns
    -------
    DscompResult
        If rounding has spoilt it, a `SmoothingWarning` has been given as well.

    Raises
    ------
    DscompInputError, DscompSolverError
        With the report's code in ``.ierr``.

    Examples
    --------
    >>> from smoothsayer.wrappers import dscomp
    >>> dscomp([0, 1, 2, 3], [1.5], [0, 2, 2, 0], 2, 0, 1, lamvec=0.01, ioptv=0).active
    array([2])
    """
    sites = _as_points("x", x)
    points = _as_points("s", s, len(sites))
    columns = ("each row of x (a point is a column)", sites.shape[1])
    lower = _as_bounds("bl", bl, points.shape[1], math.inf)
    upper = _as_bounds("bu", bu, points.shape[1], -math.inf)
    refuse_where("bl", lower, lower > upper, "it exceeds its upper bound in bu")
    isave = as_choice("isave", isave, (-1, 0, 1))
    if (isave == 0) != (splmatrix is None):
        raise ValueError(
            f"isave is {isave} and splmatrix is {splmatrix!r}: a file is named if, and only if,"
            " isave is 1 or -1"
        )
    result = solve(
        sites,
        points,
        as_vector("z", z, columns),
        _as_fortran_integer("m", m),
        lower,
        upper,
        start=_as_start(lamvec),
        sigma=None if sigma is None else as_positive_vector("sigma", sigma, columns),
        bigeig=as_number("bigeig", bigeig),
        nvalle=as_integer("nvalle", nvalle, at_least=0, at_most=_MAX_STEPS),
        nvalri=as_integer("nvalri", nvalri, at_least=0, at_most=_MAX_STEPS),
        ioptv=as_choice("ioptv", ioptv, (0, 1)),
        guess=None if istate is None else _as_states(istate, points.shape[1]),
        itmax=_as_fortran_integer("itmax", itmax),
        isave=isave,
        splmatrix=splmatrix or "",
        iqpout=_as_fortran_integer("iqpout", iqpout),
    )
    if result.ierr:
        warnings.warn(status.spoilt_message(result.error), SmoothingWarning, stacklevel=2)
    return result


def dseval(
    x: ArrayLike,
    m: int,
    s: ArrayLike,
    xtab: ArrayLike,
    coef: ArrayLike,
    powers: ArrayLike | None = None,
) -> Floats:
    """The spline at new points.

    Parameters
    ----------
    x, m, s
        As given to `dscomp`.
    xtab : (dim, ntab)
        The points, in columns.
    coef, powers
        From the result of `dscomp`; ``powers`` defaults to ``dspoly(dim, m)``.

    Returns
    -------
    ndarray, (ntab,)
        The report's HOFXTA.

    Examples
    --------
    >>> from smoothsayer.wrappers import dscomp, dseval
    >>> fit = dscomp([0, 1, 2, 3], [1.5], [0, 2, 2, 0], 2, 0, 1, lamvec=0.01, ioptv=0)
    >>> dseval(fit.x, fit.m, fit.s, [1.5], fit.coef).round(6)
    array([1.])
    """
    sites = _as_points("x", x)
    dim, m = len(sites), _as_fortran_integer("m", m)
    points, table = _as_points("s", s, dim), _as_points("xtab", xtab, dim)
    ntotal, bigm = sites.shape[1] + points.shape[1], dsbigm(dim, m)
    if bigm:
        weights = as_vector("coef", coef, ("nobs + ncons + bigm", ntotal + bigm))
        exponents = dspoly(dim, m) if powers is None else _as_powers(powers, dim, m)
    else:  # DSEVAL refuses before it reads these.
        weights, exponents = np.zeros(1), np.zeros((dim, 1), np.intp)
    # The extra point spares f2py an empty array.
    values, ierr = interruptibly(
        routines().dseval, sites, dim, m, points, np.c_[table, sites[:, 0]], weights, exponents,
        long=ntotal * table.shape[1] > 1e6,
    )  # fmt: skip
    if ierr:
        sizes = f"m is {m}, dim is {dim} and nobs + ncons is {ntotal}"
        raise status.refused_arguments(ierr, status.DSEVAL_DIGITS, sizes)
    hofxta: Floats = values[:-1]
    if not np.isfinite(hofxta).all():
        column = np.argmin(np.isfinite(hofxta))
        raise ValueError(f"xtab[:, {column}] is too far from the data: the spline overflows there")
    return hofxta


def dsbigm(dim: int, m: int) -> int:
    """The number of monomials of degree below m.

    Parameters
    ----------
    dim, m
        m may be 2 to 7 for dim 1 to 3, 3 to 5 for dim 4, 3 or 4 for dim 5, and 4 for dim 6.

    Returns
    -------
    int
        That number, or 0 if the report does not allow the pair.

    Examples
    --------
    >>> from smoothsayer.wrappers import dsbigm
    >>> dsbigm(2, 3), dsbigm(4, 2)
    (6, 0)
    """
    return int(routines().dsbigm(_as_fortran_integer("dim", dim), _as_fortran_integer("m", m)))


def dsteta(dim: int, m: int) -> float:
    """The constant that multiplies the kernel.

    Parameters
    ----------
    dim, m
        The number of coordinates and the order of the penalty; `dsbigm` says which are legal.

    Returns
    -------
    float
        The report's theta_m.

    Examples
    --------
    >>> from smoothsayer.wrappers import dsteta
    >>> round(1 / dsteta(1, 2))
    12
    """
    _require_legal(dim, m)
    return float(routines().dsteta(dim, m))


def dspoly(dim: int, m: int) -> Indices:
    """The exponents of each monomial.

    Parameters
    ----------
    dim, m
        The number of coordinates and the order of the penalty; `dsbigm` says which are legal.

    Returns
    -------
    ndarray, (dim, bigm)
        The report's POWERS.

    Examples
    --------
    >>> from smoothsayer.wrappers import dspoly
    >>> dspoly(1, 3)
    array([[0, 1, 2]])
    """
    _require_legal(dim, m)
    powers = np.zeros((dim, dsbigm(dim, m)), np.intc, order="F")
    routines().dspoly(dim, m, powers)
    return powers.astype(np.intp)


def dslmin(voflam: ArrayLike) -> Indices:
    """Mark the positive local minima of a cross-validation curve.

    Parameters
    ----------
    voflam : (nvalam,)
        From the result of `dscomp`.

    Returns
    -------
    ndarray, (nvalam,)
        1 at each such minimum, and 0 elsewhere.

    Examples
    --------
    >>> from smoothsayer.wrappers import dslmin
    >>> dslmin([3, 1, 2, -1])
    array([0, 1, 0, 0])
    """
    lminin: Indices = routines().dslmin(as_vector("voflam", voflam)).astype(np.intp)
    return lminin


def _require_legal(dim: int, m: int) -> None:
    if not dsbigm(dim, m):
        raise ValueError(f"m is {m} and dim is {dim}: {status.LEGAL_PAIRS}")


def _as_fortran_integer(name: str, value: Any) -> int:
    return as_integer(name, value, at_least=-(2**31) + 1, at_most=2**31 - 1)


def _as_points(name: str, values: ArrayLike, dim: int | None = None) -> Floats:
    points = as_array(name, values)
    shape = points.shape
    if points.ndim == 1:
        points = points.reshape(1 if points.size or dim is None else dim, points.size)
    if points.ndim != 2 or (len(points) != dim if dim else points.size == 0):
        rows = f"{dim} rows, like x," if dim else "dim rows"
        raise ValueError(
            f"{name} has shape {shape}: it must have {rows} and a point in each column"
        )
    return points


def _per_constraint(name: str, values: ArrayLike, ncons: int) -> Floats:
    return for_each_row(name, as_array(name, values, infinite=True), ("each row of s", ncons))


def _as_bounds(name: str, values: ArrayLike, ncons: int, impossible: float) -> Floats:
    bounds = _per_constraint(name, values, ncons)
    refuse_where(name, bounds, bounds == impossible, "no value can meet that bound")
    return bounds


def _as_states(values: ArrayLike, ncons: int) -> Indices:
    states = _per_constraint("istate", values, ncons)
    refuse_where("istate", states, ~np.isin(states, (0, 1, 2)), "it must be 0, 1 or 2")
    return states.astype(np.intp)


def _as_powers(values: ArrayLike, dim: int, m: int) -> Indices:
    powers, shape = as_array("powers", values), (dim, dsbigm(dim, m))
    if powers.shape != shape:
        raise ValueError(f"powers has shape {powers.shape}: it must be (dim, bigm) = {shape}")
    refuse_where("powers", powers, ~np.isin(powers, range(m)), "it must be a whole number below m")
    return powers.astype(np.intp)


def _as_start(lamvec: ArrayLike) -> float:
    values = as_array("lamvec", lamvec, infinite=True)
    if values.size != 1:
        raise ValueError(f"lamvec has shape {values.shape}: give its first entry alone")
    start = values.item()
    if start < 0 and start != -1:
        raise ValueError(f"lamvec is {start}: it must be at least 0, or -1 for infinity")
    return -1.0 if start == math.inf else start
