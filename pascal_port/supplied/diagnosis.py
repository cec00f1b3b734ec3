"""Supplied: why a fit has failed, found by changing one setting and fitting again."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..constyp import Big, WArr
from ..rho import ExpectRho
from ..robc import RobCDef
from .curve import Curve
from .problem import Problem, Scaling
from .wp_util import lwpArg

_USUAL_LAMBDAS = (500.0, 5.0, 5e4)  # On the unit square: lam is 1e-3, 0.1 and 1e-5.


def _line_is_best(problem: Problem, Wp: WArr) -> bool:
    """Whether no bend that the shape allows, at any place, gains on the least-squares line."""
    Xp, Yp = problem.Xp, problem.Yp
    residuals = Yp - np.polyval(np.polyfit(Xp, Yp, 1), Xp)
    places = np.union1d(Xp, np.linspace(0, 1, 1025))
    gain = lwpArg(places, Wp, problem.SignLwp) * (np.maximum(Xp - places[:, None], 0) @ residuals)
    return bool(gain.max() <= 1e-9 * np.abs(gain).max())


def cause_of_failure(
    problem: Problem, units: Scaling, fit: Callable[[Problem], Curve | None], Wp: WArr
) -> str:
    """A cause and its remedy. ``fit`` gives the fit at ``Wp``, or None if it fails."""
    if _line_is_best(problem, Wp):
        return (
            "The least-squares fit of this shape is a straight line, which the program cannot "
            "reach: give another sign or other inflections"
        )
    problem = replace(problem, trace=None)
    robust = problem.rob.RobC < Big
    squares = replace(problem, rob=RobCDef(Big, ExpectRho(Big)), ScaleY=1.0)
    if robust and (curve := fit(squares)) is not None:
        residuals = np.abs(problem.Yp - curve.derivative(problem.Xp, 0))
        beyond = np.count_nonzero(residuals > problem.rob.RobC * problem.ScaleY)
        return (
            f"It succeeds without huber, and {beyond} of the {len(residuals)} residuals then "
            f"exceed huber times the scale, {problem.ScaleY * units.yRange:.3g}: "
            "give a larger scale or huber"
        )

    for Lambda in _USUAL_LAMBDAS:
        if 0.5 < Lambda / problem.Lambda < 2 or fit(replace(squares, Lambda=Lambda)) is None:
            continue
        fault = "too small for it"
        if Lambda > problem.Lambda:
            fault = "so large that the fit sinks towards a straight line"
        remedy = f"lam = {units.lam(Lambda):.3g}"
        if robust and fit(replace(problem, Lambda=Lambda)) is None:
            remedy += " and no huber, whose scale is too small as well"
        return f"Here lam is {fault}: it succeeds with {remedy}"
    return (
        "Least squares fails at the usual values of lam too. The best fit of this shape may be a "
        "straight line, which the program cannot reach: give another sign or other inflections"
    )
