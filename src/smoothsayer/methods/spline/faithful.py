"""The everyday arguments, served by de Boor's routines in the caller's own units."""

import dataclasses
import math

import numpy as np

from ...wrappers.published.deboor import smooth, smooth_with_lam
from ..common.arguments import sigma_of
from ..common.fit import Call
from ..common.scaling import times_power_of_two
from .bound import require_reachable
from .modern import LeastSquares
from .problem import Problem, Solution

# A curve that is off by this fraction of the range of y is visibly wrong.
_VISIBLE = 1e-3


def solve_as_published(call: Call, problem: Problem, lam: float | None) -> Solution:
    """The published program's curve for the caller's ``lam``, or if that is None for their s.

    It gives no leverages, so those are the modern kernel's.
    """
    units, s = problem.units, call.options["s"]
    if problem.sites.x.size < 3:  # SMO-3
        raise ValueError(
            'x has 2 distinct values: de Boor\'s routines need at least 3; use engine="modern"'
        )
    if problem.ties:
        y = units.level + np.ldexp(problem.site_y, units.y)
        dy = np.ldexp(np.sqrt(problem.site_variances), units.sigma)
    else:  # Only sort, so that the routines see the caller's very numbers.
        y, dy = problem.sites.total(call.data["y"]), problem.sites.total(sigma_of(call.data))
    if lam is None:
        least = units.sum_of_squares(problem.root_floor)
        require_reachable(s, least)
        found = smooth(problem.sites.x, y, dy, s - least)
    else:
        found = smooth_with_lam(problem.sites.x, y, dy, lam)

    exact = LeastSquares(problem).solve(times_power_of_two(found.lam, -units.lam))
    taylor = np.ldexp(found.a - [units.level, 0, 0, 0], units.x * np.arange(4) - units.y)
    taylor /= [1, 1, 2, 6]
    error, extent = np.abs(taylor[:, 0] - exact.taylor[:, 0]).max(), np.ptp(problem.y)
    remarks = []
    if error > _VISIBLE * extent > 0:  # SMO-10
        remarks.append(
            f"rounding has moved the faithful engine's curve by {error / extent:.1%} of the range "
            'of y; use engine="modern"'
        )
    root_sfp = times_power_of_two(math.sqrt(found.sfp), -units.residual)
    root_rss = math.hypot(problem.root_floor, root_sfp)
    return dataclasses.replace(
        exact, taylor=taylor, root_rss=root_rss, root_loss=root_rss, remarks=tuple(remarks)
    )
