"""The faithful engine of `thin_plate_spline`: Villalobos' DSCOMP and DSEVAL."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import eigvalsh, qr
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from ...core.results import Frozen, SmoothingWarning
from ...core.validation import Floats, Indices
from ...wrappers.published import dscomp_status as status
from ...wrappers.published.dscomp_call import DscompResult, require_room, routines, solve
from ...wrappers.published.villalobos import dseval, dspoly, dsteta

# Grid points to the left and right of the start: those of the report's study (section 3.5), and
# DSCOMP's defaults where the start is an end of the range.
_STEPS = (15, 10)
_STEPS_AT_ENDS = {0.0: (0, 30), math.inf: (30, 0)}
# A result whose estimated error is a larger share of the data's spread is withheld.
_USELESS = 1e-2


@dataclass(frozen=True, eq=False, repr=False)
class FaithfulSolution(Frozen):
    """DSCOMP's result in the terms of `thin_plate_spline`.

    ``gcv`` is equation 2.3.15 and ``df`` the trace of A. A multiplier is the rate at which the
    objective changes with its bound. ``gcv_lams`` leaves out any lambda that had no solution,
    and is empty if there was no search.
    """

    fitted: Floats
    lam: float
    gcv: float
    df: float
    active: Indices
    multipliers: Floats
    gcv_lams: Floats
    gcv_values: Floats
    result: DscompResult

    def evaluate(self, points: Floats) -> Floats:
        """The spline at the rows of ``points``."""
        spline = self.result
        return dseval(spline.x, spline.m, spline.s, points.T, spline.coef, spline.powers)


def fit_faithful(
    x: Floats,
    z: Floats,
    sigma: Floats,
    m: int,
    at: Floats,
    lower: Floats,
    upper: Floats,
    *,
    lam: float,
    search: bool,
) -> FaithfulSolution:
    """Solve at ``lam``, or search DSCOMP's grid round it. The arrays have been validated."""
    (n, dim), k = x.shape, len(at)
    dsteta(dim, m)  # Refuses a pair outside the report's table.
    require_room(n, max(k, 1))
    if k == 0:
        at, lower, upper = _idle_point(x), np.array([-np.inf]), np.array([np.inf])
    bigeig = largest_eigenvalue(x, sigma, m) if lam == math.inf else 0.0
    start = -1.0 if lam == math.inf else lam
    run = partial(
        solve, x.T.copy(), at.T.copy(), z.copy(), m, lower, upper,
        sigma=sigma, bigeig=bigeig, itmax=100 + 20 * k,
    )  # fmt: skip

    nvalle, nvalri = _STEPS_AT_ENDS.get(lam, _STEPS) if search else (0, 0)
    if search and len(np.unique(np.r_[x, at], axis=0)) < n + len(at):
        zero = routines().dsmach()[4]
        grid, count = routines().dsgrla(start, nvalle, nvalri, bigeig, n + len(at), zero)
        lamvec = grid[:count]
        result, voflam, iactch = _search_one_by_one(run, lamvec)
    else:
        result = run(start=start, nvalle=nvalle, nvalri=nvalri, ioptv=int(search))
        lamvec, voflam, iactch = result.lamvec, result.voflam, result.iactch
    _report_trouble(result, lamvec, voflam, iactch)

    chosen = lam if not search and 0 < lam < math.inf else result.lam
    gcv = np.where(voflam < 1e300, voflam / n**2, np.inf)  # DSC-12, DSC-23
    solved = voflam >= 0
    return FaithfulSolution(
        fitted=result.fitted,
        lam=chosen,
        gcv=float(gcv[solved].min()),
        df=n - result.trace,
        active=result.active[:k],
        multipliers=np.where(result.active[:k] != 0, 2 * chosen * result.coef[n : n + k], 0.0),
        gcv_lams=10.0 ** lamvec[solved & search],
        gcv_values=gcv[solved & search],
        result=result,
    )


def largest_eigenvalue(x: Floats, sigma: Floats, m: int) -> float:
    """BIGEIG, which the report takes from an unconstrained solver that it does not list."""
    dim = x.shape[1]
    distance = cdist(x, x)
    power = distance ** (2 * m - dim)
    kernel = dsteta(dim, m) * (power if dim % 2 else xlogy(power, distance))
    monomials = np.prod((x - x.mean(axis=0))[:, :, None] ** dspoly(dim, m), axis=1)
    q2 = qr(monomials / sigma[:, None])[0][:, monomials.shape[1] :] / sigma[:, None]
    largest = float(eigvalsh(q2.T @ kernel @ q2).max(initial=0.0))
    # With no more sites than monomials the fit is a polynomial, and any scale will do.
    return largest if largest > 0 else 1.0


def _idle_point(x: Floats) -> Floats:
    """A place for the constraint that DSCOMP insists on: in the widest gap beside a site."""
    sites = np.unique(x, axis=0)
    distance, neighbour = KDTree(sites).query(sites, k=2)
    loneliest = np.argmax(distance[:, 1])
    middle: Floats = sites[neighbour[loneliest]].mean(axis=0, keepdims=True)
    return middle


def _search_one_by_one(
    run: Callable[..., DscompResult], lamvec: Floats
) -> tuple[DscompResult, Floats, Indices]:
    """DSSOLV's search by single calls, which avoid the eigenproblem that ties break (DSC-29)."""
    voflam, iactch = np.full(len(lamvec), -1.0), np.zeros(len(lamvec), np.intp)
    best, guess = None, None
    for index in reversed(range(len(lamvec))):
        try:
            result = run(start=10.0 ** lamvec[index], ioptv=0, guess=guess)
        except status.DscompSolverError as failure:
            iactch[index] = failure.iactch[0]
            continue
        guess, voflam[index] = result.active, result.voflam[0]
        if best is None or best.voflam[0] < 0 or 0 <= voflam[index] < best.voflam[0]:
            best = result
    if best is None:
        raise status.solver_failure(-30, iactch)
    return best, voflam, iactch


def _report_trouble(result: DscompResult, lamvec: Floats, voflam: Floats, iactch: Indices) -> None:
    if result.error > _USELESS:
        raise status.DscompSolverError(status.spoilt_message(result.error), result.ierr)
    remarks = [status.spoilt_message(result.error)] if result.ierr else []
    if failed := np.count_nonzero(voflam < 0):
        remarks.append(
            f"DSCOMP found no solution at {failed} of {len(voflam)} values of lambda"
            f" ({status.qp_faults(iactch) or 'singular equations'}) and chose among the rest;"
            f" {status.ADVICE}"
        )
    least = result.voflam[result.indlam - 1]
    if len(lamvec) > 1 and least in (voflam[0], voflam[-1]):
        side = "upper" if least == voflam[-1] else "lower"
        remarks.append(
            f"lam = {result.lam:.3g} is on the {side} edge of DSCOMP's grid, so a better value may"
            " lie beyond it: look at gcv_values, or give lam"
        )
    for remark in remarks:
        # The frames are this one, fit_faithful, its caller and thin_plate_spline.
        warnings.warn(remark, SmoothingWarning, stacklevel=5)
