"""Supplied: the main program, from raw data through the pre-smoother and shooting to the search.

It also does what fell to the person at the terminal: it looks at each result before it goes on.
"""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..comp_presmu import WIDER, NoCurvatureError, PreSmuResult
from ..constyp import Big, DatArr, MaxWp, UMatrix, WArr, check_limits
from ..minism import MiniSmWp
from ..out import Trace, WriStrLn
from ..presm_ini import PreSmooth
from ..presmu import SingularFitError
from ..rho import ExpectRho
from ..robc import RobCDef
from .continuation import follow_data
from .curve import Curve, is_saddle, straight_line, tabulate
from .diagnosis import cause_of_failure
from .noise import sound_mad
from .problem import NoFitError, Problem, Scaling, Settings
from .wp_util import lwpArg

_MAD_OF_NORMAL = 0.6745  # As in 5.5.2.
_ROUNDING = 4e-15  # Of a straight line's values, relative to the size of x and y.
_SEARCHES = 3
_PROBE = 1e-3  # How far a point is moved to confirm that the search has ended at a minimum.


@dataclass(frozen=True, eq=False)
class MainResult:
    units: Scaling
    curve: Curve  # On the unit square.
    scale: float  # The one in the criterion, in the units of y.
    own_start: bool  # Newton's method converged from the pre-smoother.
    fault: str  # Why this solution of Euler's equation is not the minimum sought; or empty.


def _pre_smooth(Xp: DatArr, Yp: DatArr, nWpReq: int, trace: Trace | None) -> PreSmuResult:
    """PreSmooth with its defaults or, if a local fit is singular, with plainer parameters."""
    unweighted = {"Pre_CRob": Big}  # Weights of zero can leave a window too few points.
    wide = {"HloHfact": WIDER}  # By default, the windows for f are narrower than those for f''.
    Deg = min(max(nWpReq, 1) + 2, len(np.unique(Xp)) - 1)
    attempts = [(nWpReq, changes) for changes in ({}, unweighted, wide, unweighted | wide)]
    for request, changes in [*attempts, (-1, unweighted | {"H": 2.0, "Deg": Deg})]:
        try:
            par, start, _ = PreSmooth(Xp, Yp, request, changes, trace=trace, guarded=True)
            if 0 <= nWpReq < len(start.Wp):  # WP-17: run it again, and let it drop points.
                again = vars(par) | {"H": start.H}
                start = PreSmooth(Xp, Yp, -1, again, nWpReq, trace, guarded=True).start
            return start._replace(MAD=sound_mad(Xp, Yp, par, start))
        except NoCurvatureError:
            cause = "it finds no curvature at some data point"
        except SingularFitError:
            cause = f"the values of x lie too close together for a polynomial of degree {Deg}"
        WriStrLn(trace, "the pre-smoother has failed with these parameters")
    raise RuntimeError(
        f"the pre-smoother of the published Wp program gives no start: {cause}; "
        "try the modern engine"
    )


def _with_other_sign(
    Xp: DatArr, Yp: DatArr, start: PreSmuResult, trace: Trace | None
) -> tuple[WArr, WArr]:
    """``Wp`` and ``PWp`` for as many points as ``start`` has, but for the opposite sign."""
    nWp = len(start.Wp)
    if nWp == 0:
        return start.Wp, start.PWp
    if nWp + 1 < min(len(Xp) // 2, MaxWp + 1):
        more = _pre_smooth(Xp, Yp, nWp + 1, trace)
        if len(more.Wp) > nWp:
            kept = slice(None, -1) if more.SignLwp == start.SignLwp else slice(1, None)
            return more.Wp[kept], more.PWp[kept]
    raise RuntimeError(
        f"the pre-smoother finds no start with sign {-start.SignLwp}: give the inflections too"
    )


def _first_fit(problem: Problem, Wp: WArr, start: PreSmuResult) -> tuple[UMatrix, bool]:
    """The fit at ``Wp``, and whether it came from the pre-smoother's start."""
    saddle = None
    if len(Wp) == len(start.Wp) and problem.SignLwp == start.SignLwp:
        fit = problem.shoot(Wp, start.Ux)
        if fit.Converged:
            if not is_saddle(problem, _finish(problem, Wp, fit.Ux)):
                return fit.Ux, True
            saddle = fit.Ux
    if problem.settings.continuation:
        WriStrLn(problem.trace, "the pre-smoother's start has failed; following the data instead")
        if (Ux := follow_data(problem, Wp, start.f2)) is not None:
            return Ux, False
    if saddle is not None:
        return saddle, True
    raise NoFitError("the Newton iteration of the published Wp program does not converge")


def _search(problem: Problem, Wp: WArr, PWp: WArr, Ux: UMatrix) -> tuple[WArr, UMatrix, str]:
    """MiniSmWp, run again while a small move of one point still gains. The text names a fault."""
    s = problem.settings
    workLeft = s.workForEachWp * max(len(Wp), 5)
    for _ in range(_SEARCHES):
        found = MiniSmWp(
            Xp=problem.Xp,
            Yp=problem.Yp,
            Wp=Wp,
            SignLwp=problem.SignLwp,
            PWp=PWp,
            RankWp_opt=s.RankWp_opt,
            Lambda=problem.Lambda,
            MiniFTol=s.MiniFTol,
            DVERKtol=s.DVERKtol,
            MShTol=s.MShTol,
            PenaLikBnd=problem.PenaLikBnd,
            MaxnIter=s.MaxnIter,
            maxSmIter=s.maxSmIter,
            Ux=Ux,
            ScaleY=problem.ScaleY,
            rob=problem.rob,
            trace=problem.trace,
            maxWork=workLeft,
        )
        order = np.argsort(found.Wp)
        Wp, PWp, Ux = found.Wp[order], PWp[order], found.Ux
        if Wp[0] <= 0 or Wp[-1] >= 1:
            return Wp, Ux, "the search has moved an inflection point out of the range of x"
        if (workLeft := found.workLeft) <= 0:
            break
        floor = found.MinPenaLik * (1 - 10 * s.MiniFTol) - 1e-12
        moves = _PROBE * np.vstack([np.identity(len(Wp)), -np.identity(len(Wp))])
        probes = (problem.shoot(Wp + move, Ux) for move in moves)
        if found.Converged and all(fit.Converged and fit.PenaLik >= floor for fit in probes):
            return Wp, Ux, ""
    return Wp, Ux, "the search over the inflection points has not reached a minimum"


def _finish(problem: Problem, Wp: WArr, Ux: UMatrix) -> Curve:
    s = problem.settings
    strict = replace(s, DVERKtol=s.finalDVERKtol, MShTol=s.finalMShTol)
    fit = replace(problem, settings=strict).shoot(Wp, Ux)
    if not fit.Converged:
        raise NoFitError("the Newton iteration of the published Wp program stalls before the end")
    return tabulate(problem, Wp, fit.Ux)


def _held_fit(problem: Problem, Wp: WArr, start: PreSmuResult) -> Curve | None:
    try:
        return _finish(problem, Wp, _first_fit(problem, Wp, start)[0])
    except NoFitError:
        return None


def Main(
    x: DatArr,
    y: DatArr,
    lam: float,
    nWpReq: int = -1,
    *,
    Wp: WArr | None = None,
    SignLwp: int | None = None,
    RobC: float = Big,
    scale: float | None = None,
    DoMinimize: bool = True,
    settings: Settings | None = None,
    trace: Trace | None = None,
) -> MainResult:
    """Fit finite data with ascending ``x``. All arguments are in the data's units.

    ``Wp`` takes the place of ``nWpReq`` and of the pre-smoother's points; they stay where they are
    unless ``DoMinimize``. The default ``RobC`` means least squares. The pre-smoother supplies
    ``SignLwp`` and ``scale`` if they are None. Raises RuntimeError if no fit is found.
    """
    nWpReq = nWpReq if Wp is None else len(Wp)
    check_limits(len(x), nWpReq)
    if (distinct := len(np.unique(x))) < 4:
        raise ValueError(f"x has {distinct} distinct values: the published Wp program needs 4")
    units = Scaling.of(x, y)
    Xp, Yp = units.unit_x(x), units.unit_y(y)
    slope, level = np.polyfit(Xp, Yp, 1)
    rounding = _ROUNDING * (1 + abs(units.x1) / units.xRange + abs(units.y1) / units.yRange)
    if np.abs(Yp - level - slope * Xp).max() <= min(rounding, 1e-3):  # WP-11: no h fits these.
        return MainResult(units, straight_line(level, slope), scale or 0.0, False, "")
    Lambda = units.Lambda(lam)
    start = _pre_smooth(Xp, Yp, nWpReq, trace)

    if Wp is not None:
        Wp, PWp = units.unit_x(Wp), np.ones(len(Wp))
        if SignLwp is None:
            SignLwp = 1 if start.f2 @ np.sign(lwpArg(Xp, Wp, 1)) >= 0 else -1
    elif SignLwp is None or SignLwp == start.SignLwp:
        Wp, PWp, SignLwp = start.Wp, start.PWp, start.SignLwp
    else:
        Wp, PWp = _with_other_sign(Xp, Yp, start, trace)

    if scale is None:
        scale = max(start.MAD / _MAD_OF_NORMAL, float(np.finfo(float).eps)) * units.yRange
    ScaleY = scale / units.yRange if RobC < Big else 1.0  # Least squares has no use for a scale.
    rob = RobCDef(RobC, ExpectRho(min(RobC, Big)))
    problem = Problem(Xp, Yp, SignLwp, Lambda, ScaleY, rob, settings or Settings(), trace)

    fault = ""
    try:
        Ux, own_start = _first_fit(problem, Wp, start)
        if DoMinimize and len(Wp):
            Wp, Ux, fault = _search(problem, Wp, PWp, Ux)
        curve = _finish(problem, Wp, Ux)
    except NoFitError as error:
        cause = cause_of_failure(problem, units, partial(_held_fit, Wp=Wp, start=start), Wp)
        raise RuntimeError(f"{error}. {cause}. The modern engine may do better") from None
    if is_saddle(problem, curve):
        fault = "the fit is a saddle point of the criterion, not a minimum"
    return MainResult(units, curve, scale, own_start, fault)
