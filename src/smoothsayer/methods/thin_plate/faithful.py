"""The faithful engine of `thin_plate_spline`: Villalobos' DSCOMP and DSEVAL."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.linalg import eigvalsh, qr
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from ...core.results import Frozen
from ...core.validation import Floats, Indices
from ...wrappers.published import dscomp_status as status
from ...wrappers.published.dscomp_call import DscompResult, require_room, routines, solve
from ...wrappers.published.villalobos import dseval, dspoly, dsteta
from ..common.arguments import sigma_of
from ..common.fit import Call, Known
from ..common.search import Search
from .choice import choose_unconstrained
from .derivatives import Orders, kernel_derivative, per_unit
from .factors import Tridiagonal
from .modern import Engine
from .problem import Bounds, Observations
from .result import Solution
from .system import System

# Grid points to the left and right of the start: those of the report's study (section 3.5), and
# DSCOMP's defaults where the start is an end of the range.
_STEPS = (15, 10)
_STEPS_AT_ENDS = {0.0: (0, 30), math.inf: (30, 0)}
# A result whose estimated error is a larger share of the data's spread is withheld.
_USELESS = 1e-2
_MOST_DECADES = 280


@dataclass(frozen=True, eq=False, repr=False)
class DscompSurface(Frozen):
    """The arguments of DSEVAL, for coordinates that are first divided by ``units``."""

    x: Floats
    m: int
    s: Floats
    coef: Floats
    powers: Indices
    units: Floats | float = 1.0

    def evaluate(self, points: Floats) -> Floats:
        """The spline at the rows of ``points``."""
        return dseval(self.x, self.m, self.s, (points / self.units).T, self.coef, self.powers)

    def derivative(self, points: Floats, nu: Orders) -> Floats:
        """A partial derivative of the same function, which DSEVAL itself does not offer."""
        d, knots, points = len(nu), np.hstack([self.x, self.s]).T, points / self.units
        radial, trend = np.split(self.coef, [len(knots)])
        theta = abs(dsteta(d, self.m)) / (1 if d % 2 else 2)  # DSEVAL has log r, not log r^2.
        with np.errstate(over="ignore", invalid="ignore"):
            values = theta * kernel_derivative(self.m, nu, points, knots, radial)
            for coefficient, powers in zip(trend, self.powers.T, strict=True):
                term = coefficient * math.prod(map(math.perm, powers, nu))
                for axis in np.repeat(range(d), np.maximum(powers - nu, 0)):
                    term = term * points[:, axis]
                values += term
            return per_unit(values, nu, np.broadcast_to(self.units, d))


def _objective(misfit: float, lam: float, surface: DscompSurface) -> float:
    if not 0 < lam < math.inf:
        return misfit
    knots = np.hstack([surface.x, surface.s]).T
    radial = np.where(np.arange(surface.coef.size) < len(knots), surface.coef, 0.0)
    bent = replace(surface, coef=radial).evaluate(knots)
    with np.errstate(over="ignore"):
        return misfit + max(float((lam * radial[: len(knots)]) @ bent), 0.0)


def solve_as_published(call: Call, data: Observations, bounds: Bounds) -> Solution:
    """DSCOMP's fit. Where the caller gave no lam, the modern engine supplies it or its start."""
    space, lam, df = data.space, call.options["lam"], call.options["df"]
    # DSCOMP works in the caller's units, and forms products of kernel values.
    if 2 * space.m * abs(math.log10(space.diameter)) > _MOST_DECADES:
        raise ValueError(
            f"x is about {space.diameter:.0e} wide, which is out of DSCOMP's floating-point range "
            f"for m = {space.m}: rescale x, or use the modern engine"
        )
    bounds.tightest(space.scaled(bounds.at))  # Refuses bounds that contradict each other.
    modern = Engine(data, lam, df).fit(bounds) if df is not None or lam == "reml" else None
    search = modern is None and lam in (None, "gcv")
    if modern:
        lam = modern.lam
    elif search:
        start = choose_unconstrained(System(data, Tridiagonal))
        lam = math.inf if start.edge == "upper" else float(data.lams(start.shift))
    x, at = call.data["x"] / space.units, bounds.at / space.units
    found = fit_faithful(
        x, call.data["z"], sigma_of(call.data), space.m, at, bounds.lower, bounds.upper,
        lam=lam, search=search, units=space.units,
    )  # fmt: skip
    if modern:
        return replace(found, searches=modern.searches, remarks=modern.remarks + found.remarks)
    return found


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
    units: Floats | float = 1.0,
) -> Solution:
    """Solve at ``lam``, or search DSCOMP's grid round it. x and at were divided by ``units``."""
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
    remarks = _troubles(result, lamvec, voflam, iactch)

    chosen = lam if not search and 0 < lam < math.inf else result.lam
    gcv = np.where(voflam < 1e300, voflam / n**2, np.inf)  # DSC-12, DSC-23
    solved = voflam >= 0
    curve = Search("lam", "gcv", 10.0 ** lamvec[solved], gcv[solved], chosen)
    surface = DscompSurface(result.x, m, result.s, result.coef, result.powers)
    with np.errstate(over="ignore"):
        misfit = float(np.mean(((z - result.fitted) / sigma) ** 2))
    return Solution(
        surface=replace(surface, units=units),
        fitted=result.fitted,
        lam=chosen,
        active=result.active[:k],
        multipliers=np.where(result.active[:k] != 0, 2 * chosen * result.coef[n : n + k], 0.0),
        searches={"lam": curve} if search else {},
        remarks=remarks,
        gcv_and_df=Known((float(gcv[solved].min()), n - result.trace)),
        objective=partial(_objective, misfit, chosen, surface),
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


def _troubles(
    result: DscompResult, lamvec: Floats, voflam: Floats, iactch: Indices
) -> tuple[str, ...]:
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
    return tuple(remarks)
