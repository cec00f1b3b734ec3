"""The everyday arguments, served by de Boor's routines in the caller's own units."""

import dataclasses
import math
import warnings

import numpy as np

from ...core.results import SmoothingWarning
from ...core.validation import Floats
from ...wrappers.published.deboor import smooth, smooth_with_lam
from .bound import require_reachable
from .problem import Problem, Solution
from .units import times_power_of_two

# A curve that is off by this fraction of the range of y is visibly wrong.
_VISIBLE = 1e-3


def solve_as_published(
    problem: Problem, y: Floats, sigma: Floats, s: float | None, lam: float | None
) -> Solution:
    """The published program's curve. It gives no leverages, so those are the modern kernel's."""
    units = problem.units
    if problem.sites.x.size < 3:  # SMO-3
        raise ValueError(
            'x has 2 distinct values: de Boor\'s routines need at least 3; use engine="modern"'
        )
    if problem.ties:
        y = units.level + np.ldexp(problem.site_y, units.y)
        dy = np.ldexp(np.sqrt(problem.site_variances), units.sigma)
    else:  # Only sort, so that the routines see the caller's very numbers.
        y, dy = problem.sites.total(y), problem.sites.total(sigma)
    if s is not None:
        least = units.sum_of_squares(problem.root_floor)
        require_reachable(s, least)
        found = smooth(problem.sites.x, y, dy, s - least)
    elif lam is not None:
        found = smooth_with_lam(problem.sites.x, y, dy, lam)
    else:
        raise ValueError(
            'engine is "faithful", which has no cross-validation: give s or lam, '
            'or use engine="modern"'
        )

    exact = problem.solve(times_power_of_two(found.lam, -units.lam))
    taylor = np.ldexp(found.a - [units.level, 0, 0, 0], units.x * np.arange(4) - units.y)
    taylor /= [1, 1, 2, 6]
    error, extent = np.abs(taylor[:, 0] - exact.taylor[:, 0]).max(), np.ptp(problem.y)
    if error > _VISIBLE * extent > 0:  # SMO-10
        warnings.warn(
            f"rounding has moved the faithful engine's curve by {error / extent:.1%} of the range "
            'of y; use engine="modern"',
            SmoothingWarning,
            stacklevel=3,
        )
    root_sfp = times_power_of_two(math.sqrt(found.sfp), -units.residual)
    root_rss = math.hypot(problem.root_floor, root_sfp)
    return dataclasses.replace(exact, taylor=taylor, root_rss=root_rss, root_loss=root_rss)
