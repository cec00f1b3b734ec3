"""The choice of lam for a curve that was read so coarsely that the data form a staircase.

The errors are then a sawtooth, which cross-validation takes for signal. But where the readings
step, the curve is known to lie half way between two of them. A spline through those places is a
good guess at the curve, and lam is chosen to come nearest to it.
"""

import numpy as np

from ...core.abscissae import Sites
from ...core.validation import Floats
from ..common.noise import Noise
from .cross_validation import Found, lam_by_gcv, lam_of_least
from .modern import LeastSquares
from .pieces import evaluate
from .problem import Problem

# With shorter treads, or with noise of more steps than this, rounding errors are independent.
LEAST_LEVEL_SHARE = 0.3
_MOST_NOISE = 0.45
_FEWEST_CROSSINGS = 5


def rounding_step(problem: Problem) -> float:
    """The step of the readings if many neighbours agree, in the problem's units; else 0."""
    y = problem.y
    if problem.sites.of_row is not None:
        y = y[np.lexsort((y, problem.sites.of_row))]
    if np.count_nonzero(y[1:] == y[:-1]) < LEAST_LEVEL_SHARE * y.size:
        return 0.0
    return Noise.of(None, y).step


def lam_for_staircase(solver: LeastSquares, rough_lam: float) -> Found | None:
    """None unless the data are a staircase, which the spline at ``rough_lam`` follows."""
    problem = solver.problem
    if not (step := rounding_step(problem)):
        return None
    rough = solver.solve(rough_lam).values
    if np.std(problem.y - problem.sites.spread(rough)) > _MOST_NOISE * step:
        return None
    lowest = problem.y.min()
    guess = _through_crossings(problem.sites.x * 2.0**-problem.units.x, (rough - lowest) / step)
    if guess is None:
        return None
    guess = lowest + step * guess

    def distance(lam: float) -> float:
        return float(np.sum((solver.solve(lam).values - guess) ** 2 / problem.site_variances))

    return lam_of_least("rounding", distance, solver)


def _through_crossings(x: Floats, heights: Floats) -> Floats | None:
    """At each x, a smooth curve that crosses the half steps where ``heights`` do."""
    places, halves = _crossings(x, heights)
    if places.size < _FEWEST_CROSSINGS:
        return None
    # A crossing is less sure where the curve rises by much of a step between two x.
    runs = np.diff(np.concatenate([x[:1], places, x[-1:]]))
    gaps = np.diff(x)[np.searchsorted(x[1:-1], places)]
    sigma = np.sqrt(gaps / np.clip((runs[1:] + runs[:-1]) / 2, gaps, 100 * gaps))
    problem = Problem(
        Sites.of(np.concatenate([x[:1], places, x[-1:]])),
        np.concatenate([heights[:1], halves, heights[-1:]]),
        np.pad(sigma, 1, constant_values=1),
    )
    if problem.sites.x.size < _FEWEST_CROSSINGS:
        return None
    solver = LeastSquares(problem)
    taylor = solver.solve(lam_by_gcv(solver).lam).taylor
    return np.clip(
        evaluate(problem.sites.x, taylor, problem.units, x), heights - 0.5, heights + 0.5
    )


def _crossings(x: Floats, heights: Floats) -> tuple[Floats, Floats]:
    """Where ``heights`` pass from one whole number to another, and the height half way."""
    levels = np.rint(heights)
    at = np.flatnonzero(np.diff(levels))
    halves = (levels[at] + levels[at + 1]) / 2
    places = x[at] + np.diff(x)[at] * (halves - heights[at]) / np.diff(heights)[at]
    if not at.size:
        return places, halves
    # Noise makes a reading flicker. An odd number of flickers is one crossing, placed so that the
    # time on each side is kept; an even number is a way there and back.
    firsts = np.flatnonzero(np.diff(halves, prepend=np.inf))
    counts = np.diff(firsts, append=at.size)
    signs = 1 - 2 * ((np.arange(at.size) - np.repeat(firsts, counts)) % 2)
    odd = counts % 2 == 1
    entries = np.where(odd, np.add.reduceat(signs * places, firsts), places[firsts])
    exits = (firsts + counts - 1)[~odd]
    order = np.argsort(np.concatenate([firsts, exits]))
    return (
        np.concatenate([entries, places[exits]])[order],
        np.concatenate([halves[firsts], halves[exits]])[order],
    )
