"""Choosing lam and the number of inflection points from the data."""

from dataclasses import replace
from functools import cache

import numpy as np

from .descent import Solution
from .problem import Problem, Sample
from .search import rough_solution

MOST_CHOSEN_ZEROS = 24
_MOST_SITES = 400  # More are binned, which keeps all the structure that a fit could follow.


def _structure(sample: Sample, solution: Solution, lags: int) -> float:
    """The residuals' autocorrelation in standard errors: at lag 1, or over ``lags`` if larger."""
    forces = sample.weights * sample.psi(sample.y - solution.curve.evaluate(sample.x, 0))
    totals = np.add.reduceat(sample.weights, sample.site_starts)
    residuals = np.add.reduceat(forces, sample.site_starts) / np.sqrt(np.maximum(totals, 1e-300))
    squares = residuals @ residuals
    if squares <= sample.resolution:
        return -np.inf
    products = [residuals[lag:] @ residuals[:-lag] for lag in range(1, lags + 1)]
    return float(max(products[0], sum(products) / np.sqrt(lags)) / squares * np.sqrt(totals.size))


def _lags(problem: Problem) -> int:
    return max(problem.sample.n_sites // (6 * (problem.max_zeros + problem.derivative)), 1)


def _light_lam(problem: Problem, variance: float) -> float:
    """A lam at which the penalty leaves the data nearly free rein."""
    scale = 1e-2 if problem.penalty_order == 1 else 1e-4
    return max(scale * variance, 1e-12 * problem.sample.spread)


THRESHOLD = 0.0


def choose_lam(problem: Problem) -> float:
    """Lower lam until the residuals are no longer positively autocorrelated (Mächler 1995)."""
    problem = problem.binned(_MOST_SITES)
    sample = problem.sample
    path: list[tuple[float, float]] = []
    lam = sample.spread / 100 ** (problem.penalty_order - 1)
    while True:
        solution = rough_solution(replace(problem, lam=lam))
        structure = _structure(sample, solution, _lags(problem))
        if structure <= THRESHOLD:
            return lam
        path.append((lam, structure))
        variance = 2 * (solution.size - solution.penalty) / sample.x.size
        if lam <= _light_lam(problem, variance):
            least = min(structure for _, structure in path)
            return next(lam for lam, structure in path if structure <= least + 0.25)
        lam /= 10**0.5


def choose_count(problem: Problem, lam: float | None) -> int:
    """The number of zeros, up to ``problem.max_zeros``, with the least Schwarz criterion."""
    rows = problem.sample.x.size
    variance = problem.sample.noise**2 * float(problem.sample.weights.mean())
    problem = replace(problem.binned(_MOST_SITES), lam=lam or _light_lam(problem, variance))
    sample = problem.sample

    @cache
    def fit(count: int) -> Solution:
        return rough_solution(replace(problem, max_zeros=count))

    def criterion(count: int) -> float:
        size = fit(count).size + sample.resolution
        return float(sample.x.size * np.log(size) + count * np.log(rows))

    best = 0
    for count in range(1, problem.max_zeros + 1):
        if criterion(count) < criterion(best):
            best = count
        elif count >= best + 3:
            break
    return best
