"""Supplied: a second way to a first fit, for when Newton's method explodes from the pre-smoother.

Data that lie on a polynomial with f'' = C p_w are their own fit. We move such data to the real ones
in steps that are short enough for the published iteration to follow.
"""

from dataclasses import replace

import numpy as np

from ..constyp import DatArr, UMatrix, WArr
from .problem import Problem
from .wp_util import CompZeroPen, lwpArg

_ITERATIONS_FOR_A_STEP = 8
_ITERATIONS_IN_ALL = 200
_SHORTEST_STEP = 1e-5


def follow_data(problem: Problem, Wp: WArr, f2: DatArr) -> UMatrix | None:
    """The fit at ``Wp``, or None if the path is lost. ``f2`` gives the likely size of f''."""
    C = float(np.abs(f2).sum() / np.abs(lwpArg(problem.Xp, Wp, 1)).sum())
    Ux = CompZeroPen(problem.Xp, problem.Yp, Wp, problem.SignLwp, C).ZPU
    polynomial = Ux[:, 0]
    settings = replace(problem.settings, maxSmIter=_ITERATIONS_FOR_A_STEP, MShTol=1e-3)
    slope = np.zeros_like(Ux)
    share, step, iterations = 0.0, 0.1, 0
    while iterations < _ITERATIONS_IN_ALL and step > _SHORTEST_STEP:
        goal = min(1.0, share + step)
        step = goal - share
        nearer = replace(problem, Yp=goal * problem.Yp + (1 - goal) * polynomial, settings=settings)
        fit = nearer.shoot(Wp, Ux + step * slope)
        iterations += fit.nIter
        if not fit.Converged:
            step /= 3
        elif goal == 1:
            return fit.Ux
        else:
            slope = (fit.Ux - Ux) / step
            Ux, share = fit.Ux, goal
            if fit.nIter <= _ITERATIONS_FOR_A_STEP // 2:
                step *= 2
    return None
