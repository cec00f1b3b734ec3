"""Choosing lam and the number of inflection points from the data."""

from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..common.search import Search
from .descent import RANKING, Solution, minimise
from .modern import rough_solution
from .problem import Problem, Sample
from .shapes import monotonic_fit
from .units import Task

MOST_CHOSEN_ZEROS = 24
_BINS = 400  # Long series are binned, which keeps all the structure that a fit could follow.
_LAM_STEP = 10**0.5
_PATIENCE = 3  # Counts tried beyond the best: a new lobe takes two zeros.
_SIGNIFICANT = 3.0  # Standard errors of an autocorrelation.
# Beyond this ratio to the data's sum of squares, lam no longer changes a digit of the objective.
_LAM_RANGE = 1e20


class Choice(NamedTuple):
    """The problem to solve, with all that the caller left open settled."""

    problem: Problem
    lam: float  # In the caller's units.
    standard_lam: float  # Unlike the problem's own, it may be beyond the range that matters.
    searches: list[Search]
    remarks: list[str]


def choose(task: Task) -> Choice:
    options, zeros, units, sample = (
        task.call.options,
        task.call.data["inflections"],
        task.units,
        task.sample,
    )
    count, lam, order = options["n_inflections"], options["lam"], options["penalty_order"]
    fixed = None if zeros is None else units.standard_x(zeros)
    standard = 0.0 if lam is None else units.lam(lam, order, to_caller=False)
    problem = Problem(
        sample,
        options["derivative"],
        order,
        _in_range(standard, sample),
        count or 0,
        fixed,
        options["sign"],
    )
    searches, remarks = [], []
    # Given lam, the faithful engine counts the zeros by its own rule.
    if count is None and (options["engine"] == "modern" or lam is None):
        searches.append(choose_count(problem, None if lam is None else problem.lam))
        problem = replace(problem, max_zeros=int(searches[0].chosen))
        if problem.max_zeros >= MOST_CHOSEN_ZEROS - 1:
            remarks.append(
                f"the automatic choice stops at {MOST_CHOSEN_ZEROS} inflection points, and these "
                "data may have more: give n_inflections"
            )
    if lam is None:
        search = choose_lam(problem)
        standard, lam = search.chosen, units.lam(search.chosen, order, to_caller=True)
        problem = replace(problem, lam=_in_range(standard, sample))
        lams = np.array([units.lam(value, order, to_caller=True) for value in search.values])
        searches.append(replace(search, values=lams, chosen=lam))
    return Choice(problem, lam, standard, searches, remarks)


def _in_range(lam: float, sample: Sample) -> float:
    return min(max(lam, sample.spread / _LAM_RANGE), sample.spread * _LAM_RANGE)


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


def choose_lam(problem: Problem) -> Search:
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
    chosen = max(lam for lam, structure in structures.items() if structure <= tolerated)
    lams, scores = np.array(list(structures.items())).T
    return Search("lam", "autocorrelation", lams, scores, chosen)


def _least_scatter(problem: Problem) -> float:
    """What no curve with so few zeros can beat, as it has at most zeros + derivative sections."""
    sample, sections = problem.sample, problem.max_zeros + problem.derivative
    fits = (monotonic_fit(sample, sections, rising=rising) for rising in (True, False))
    return min(float(sample.weights @ sample.psi(sample.y - fit) ** 2) / 2 for fit in fits)


def choose_count(problem: Problem, lam: float | None) -> Search:
    """The number of zeros with the least Schwarz criterion."""
    spare = problem.sample.n_sites - problem.derivative - problem.penalty_order
    most = min(spare, problem.sample.x.size // 3 - 1, MOST_CHOSEN_ZEROS)
    problem = replace(problem, max_zeros=max(most, 0))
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

    fits: dict[int, Solution] = {}

    def fit(count: int) -> Solution:
        if count not in fits:
            fits[count] = rough_solution(with_zeros(count))
        return fits[count]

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
            break
    counts = sorted(fits)
    scores = np.array([schwarz(fits[count].scatter, count) for count in counts])
    return Search("n_inflections", "Schwarz", np.array(counts, float), scores - scores.min(), best)
