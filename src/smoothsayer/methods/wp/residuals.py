"""What the residuals of a trial curve say: whether they are noise, and how correlated it is."""

import numpy as np

from ...core.validation import Floats
from .descent import Solution
from .problem import Problem

_CORRELATED = 2.3  # Standard errors at lag 1, which independent errors pass once in a hundred.
_MOST_CORRELATION = 0.97


def _at_sites(problem: Problem, solution: Solution) -> Floats:
    """The clipped residuals, pooled at each site and scaled to unit weight."""
    sample = problem.sample
    forces = sample.weights * sample.psi(sample.y - solution.curve.evaluate(sample.x, 0))
    totals = np.add.reduceat(sample.weights, sample.site_starts)
    return np.asarray(np.add.reduceat(forces, sample.site_starts) / np.sqrt(totals))


def structure(problem: Problem, solution: Solution) -> float:
    """The residuals' autocorrelation beyond what noise would leave, in standard errors.

    Fitting p parameters to n independent errors leaves about -p/n at each small lag. Lag 1 alone
    is weak on long series, so the mean over a sixth of a lobe is tried too.
    """
    sample, residuals = problem.sample, _at_sites(problem, solution)
    squares, n = residuals @ residuals, sample.n_sites
    if squares <= sample.resolution:
        return -np.inf
    lags = max(n // (6 * (problem.max_zeros + problem.derivative)), 1)
    products = np.array([residuals[lag:] @ residuals[:-lag] for lag in range(1, lags + 1)])
    excess = products / squares + problem.parameters / n
    return float(max(excess[0], excess.sum() / np.sqrt(lags)) * np.sqrt(n))


def largest_runs(problem: Problem, solution: Solution) -> tuple[float, float]:
    """The most scatter that shifting a run of neighbours removes: at an end, and anywhere."""
    sample = problem.sample
    totals = np.add.reduceat(sample.weights, sample.site_starts)
    forces = _at_sites(problem, solution) * np.sqrt(totals)
    runs = np.triu(np.ones((totals.size, totals.size)))
    sums, weights = (runs * forces).cumsum(axis=1), (runs * totals).cumsum(axis=1)
    gains = sums**2 / (2 * np.where(runs, weights, 1))
    # Each zero and its lobe have absorbed about two sites' worth of what a shift would gain.
    gains *= totals.size / max(totals.size - problem.parameters - problem.max_zeros, 1)
    return float(max(gains[0].max(), gains[:, -1].max())), float(gains.max())


def long_run_variance(problem: Problem, solution: Solution) -> float | None:
    """The variance of independent errors that would disturb long means as much as these do.

    It is None unless neighbours are plainly correlated. The errors are taken to be autoregressive
    of order 1, and each parameter of the curve to have absorbed one such variance of them.
    """
    residuals = _at_sites(problem, solution)
    n = residuals.size
    squares, products = float(residuals @ residuals), float(residuals[1:] @ residuals[:-1])
    if squares <= problem.sample.resolution:
        return None
    if (products / squares + problem.parameters / n) * np.sqrt(n) < _CORRELATED:
        return None
    variance = squares / n
    for _ in range(3):  # It need not converge, if the curve has absorbed most of the errors.
        absorbed = (problem.parameters + problem.max_zeros) * variance
        correlation = min((products + absorbed) / (squares + absorbed), _MOST_CORRELATION)
        variance = (squares + absorbed) / n * (1 + correlation) / (1 - correlation)
    return variance
