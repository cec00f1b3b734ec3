"""Choosing lam and the number of inflection points from the data."""

from dataclasses import replace
from functools import cache, reduce

import numpy as np

from .descent import RANKING, Solution, minimise
from .modern import rough_solution
from .problem import Problem
from .shapes import monotonic_fit

MOST_CHOSEN_ZEROS = 24
_BINS = 400  # Long series are binned, which keeps all the structure that a fit could follow.
_LAM_STEP = 10**0.5
_PATIENCE = 3  # Counts tried beyond the best: a new lobe takes two zeros.
_SIGNIFICANT = 3.0  # Standard errors of an autocorrelation.


def _structure(problem: Problem, solution: Solution) -> float:
    """The residuals' autocorrelation beyond what noise would leave, in standard errors.

    Fitting p parameters to n independent errors leaves about -p/n at each small lag. Lag 1 alone
    is weak on long series, so the mean over a sixth of a lobe is tried too.
    """
    sample = problem.sample
    forces = sample.weights * sample.psi(sample.y - solution.curve.evaluate(sample.x, 0))
    totals = np.add.reduceat(sample.weights, sample.site_starts)
    residuals = np.add.reduceat(forces, sample.site_starts) / np.sqrt(totals)
    squares, n = residuals @ residuals, sample.n_sites
    if squares <= sample.resolution:
        return -np.inf
    lags = max(n // (6 * (problem.max_zeros + problem.derivative)), 1)
    products = np.array([residuals[lag:] @ residuals[:-lag] for lag in range(1, lags + 1)])
    excess = products / squares + problem.parameters / n
    return float(max(excess[0], excess.sum() / np.sqrt(lags)) * np.sqrt(n))


def _light_lam(problem: Problem, variance: float) -> float:
    """A lam that keeps h tame but leaves the data nearly free rein; less makes corners (WP-51)."""
    share = 1e-2 if problem.penalty_order == 1 else 1e-5
    # The more zeros, the further h must move just to even out their product.
    share /= 1 + (problem.max_zeros / 5) ** 2
    return max(share * variance, 1e-12 * problem.sample.spread)


def _first_variance(problem: Problem) -> float:
    return problem.sample.noise**2 * float(problem.sample.weights.mean())


def choose_lam(problem: Problem) -> float:
    """The largest lam of a geometric grid that leaves no structure in the residuals.

    That is the proposal of Mächler (1995). If none does, it is the largest that leaves nearly as
    little as any. The grid is climbed from below, since each fit then starts the next well.
    """
    lam = _light_lam(problem, _first_variance(problem))
    problem = replace(problem.binned(max(_BINS, problem.coarse_cells)), lam=lam)
    solution = rough_solution(problem)
    structures = {lam: _structure(problem, solution)}
    # A few large residuals need not be autocorrelated, so their growth is limited as well:
    # to what about twice the parameters would explain by chance.
    spare = max(problem.sample.x.size - problem.parameters, 1)
    most_scatter = solution.scatter * (1 + (2 * problem.parameters + 4) / spare)
    while lam < problem.sample.spread and solution.curve.sign:
        lam *= _LAM_STEP
        solution = minimise(replace(problem, lam=lam), solution.curve, RANKING)
        if not solution.usable or solution.scatter > most_scatter + problem.sample.resolution:
            break
        structures[lam] = _structure(problem, solution)
    tolerated = max(0, min(structures.values()) + 0.25)
    return max(lam for lam, structure in structures.items() if structure <= tolerated)


def _least_scatter(problem: Problem) -> float:
    """What no curve with so few zeros can beat, as it has at most zeros + derivative sections."""
    sample, sections = problem.sample, problem.max_zeros + problem.derivative
    fits = (monotonic_fit(sample, sections, rising=rising) for rising in (True, False))
    return min(float(sample.weights @ sample.psi(sample.y - fit) ** 2) / 2 for fit in fits)


def choose_count(problem: Problem, lam: float | None) -> int:
    """The number of zeros, up to ``problem.max_zeros``, with the least Schwarz criterion."""
    rows, variance = problem.sample.x.size, _first_variance(problem)
    problem = problem.binned(_BINS)
    n = problem.sample.x.size
    # Data without noise would otherwise buy zeros with gains that no eye could see.
    negligible = 0.05 * n * variance + problem.sample.resolution

    def with_zeros(count: int) -> Problem:
        counted = replace(problem, max_zeros=count)
        return replace(counted, lam=lam or _light_lam(counted, variance))

    def schwarz(scatter: float, count: int) -> float:
        # The last factor allows for short series, where a zero and its lobe use up two rows.
        price = count * np.log(rows) * n / (n - 2 * count)
        return float(n * np.log(max(scatter, negligible)) + price)

    fit = cache(lambda count: rough_solution(with_zeros(count)))

    def better(best: int, count: int) -> int:
        to_beat = schwarz(fit(best).scatter, best)
        # A long leap is costly to fit, and the bound is generous: ask it to pay its way twice.
        leap = count - best if count > best + _PATIENCE else 0
        bound = schwarz(_least_scatter(with_zeros(count)), count) + leap * np.log(rows)
        hopeless = bound > to_beat
        return best if hopeless or schwarz(fit(count).scatter, count) >= to_beat else count

    best = count = 0
    while count < problem.max_zeros:
        # While the residuals are not just noise, many small lobes may yet pay together. Mere
        # size may be due to outliers, so it keeps only the first few counts going.
        if (
            count >= best + _PATIENCE
            and (count >= 2 * _PATIENCE or fit(best).scatter <= n * variance + negligible)
            and _structure(with_zeros(best), fit(best)) < _SIGNIFICANT
        ):
            break
        count = min(count + max(count // 3, 1), problem.max_zeros)
        best = better(best, count)
    while True:
        near = range(max(best - 2, 0), min(best + 2, problem.max_zeros) + 1)
        best, previous = reduce(better, near, best), best
        if best == previous:
            return best
