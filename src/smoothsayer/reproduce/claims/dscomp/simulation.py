"""The Monte Carlo study of Villalobos (1983), section 4.1, rerun with the modern engine."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal
from threadpoolctl import threadpool_limits

from ....core.validation import Floats
from ....methods.classification.indicator import (
    MOST_CONSTRAINTS,
    candidate_grid,
    probability_bounds,
)
from ....methods.thin_plate.choice import STEP, WINDOW, Choice, choose_among, choose_unconstrained
from ....methods.thin_plate.dual import Dual
from ....methods.thin_plate.factors import Tridiagonal
from ....methods.thin_plate.modern import chosen_solution
from ....methods.thin_plate.problem import Bounds, Design, Observations
from ....methods.thin_plate.result import Solution
from ....methods.thin_plate.system import System
from ...registry import Run
from .populations import BIVARIATE, GUESSED_TYPE, normal_posterior

Setting = tuple[int, int]  # The type of distribution, and n.
SETTINGS = ((1, 140), (2, 140), (3, 140), (4, 140), (3, 90), (3, 50))
GUESSED_SETTINGS = ((GUESSED_TYPE, 140), (GUESSED_TYPE, 90))
MODELS = ("L", "Q", "S", "U.S.")
MEASURES = ("P1", "P2", "P3", "P4", "P5", "P6")
GUESSED_P2 = len(MEASURES)  # The row of scores that follows them.
SEED = 1983
RUNS = {140: 4, 90: 3, 50: 6}  # How many simulations the report averaged, by n.
REPLICATES, FULL_REPLICATES = 40, 600
TEST_POINTS = 200
_SURE = 0.9  # The threshold of the doubt allocation rule.
_BATCH = 10


@dataclass(frozen=True)
class Splines:
    """Both spline estimates from one sample. Without a broken bound they are the same."""

    free: Solution
    bounded: Solution
    search: Choice | None
    start: Choice
    at: Floats


def _published_grid(system: System[Tridiagonal], start: Choice, constraints: int) -> list[float]:
    """The shifts of section 3.5, in falling order, without the everyday engine's extensions."""
    if start.edge != "upper":
        return [start.shift * STEP**step for step in WINDOW]
    n = system.data.rows
    largest = eigvalsh_tridiagonal(system.form.diagonal, system.form.below[1:])[-1]
    top = n * 1e3 * (n + constraints) * largest
    return [top / STEP**step for step in (0, 20, 30, *range(40, 53))]


def fit_splines(x: Floats, z: Floats) -> Splines:
    system = System(Observations.of(Design.of(x, 2), z, np.ones(len(z))), Tridiagonal)
    start = choose_unconstrained(system)
    free = chosen_solution(Dual(system, Bounds.none(x.shape[1])), start)
    grid = candidate_grid(x)
    bounds = probability_bounds(grid, free.evaluate(grid), MOST_CONSTRAINTS)
    if not len(bounds.at):
        return Splines(free, free, None, start, bounds.at)
    dual = Dual(system, bounds)
    search = choose_among(dual, _published_grid(system, start, len(bounds.at)))
    return Splines(free, chosen_solution(dual, search), search, start, bounds.at)


def performance(estimate: Floats, truth: Floats, z: Floats) -> Floats:
    """P1 to P6 in per cent, then the guessed reading of P2.

    DSC-52: the table that defines P5 and P6 is lost. We read them as the diagonal and the two far
    corners of the 3 by 3 table of true against estimated verdicts (A2, doubt, A1).
    """
    verdict, true_verdict = ((p > _SURE).astype(int) - (p < 1 - _SURE) for p in (estimate, truth))
    origin = 2 * z - 1
    hits = [
        (estimate > 0.5) == (z == 1),
        verdict == origin,
        verdict == -origin,
        (estimate > 0.5) == (truth > 0.5),
        verdict == true_verdict,
        verdict * true_verdict == -1,
        np.where(z == 1, estimate > _SURE, estimate < 0.5),
    ]
    return np.asarray(100 * np.count_nonzero(hits, axis=1) / len(z))


def generator(setting: Setting, replicate: int) -> np.random.Generator:
    """A stream for this replicate alone, so that it does not matter who computes it, or when."""
    return np.random.default_rng([SEED, *setting, replicate])


@dataclass(frozen=True)
class Results:
    """``scores[replicate, measure, model]``, and where each constrained lam fell."""

    scores: Floats
    steps_from_start: Floats  # NaN if there was no search round a finite start value.


def _run_batch(task: tuple[Setting, range]) -> Results:
    setting, replicates = task
    populations = BIVARIATE[setting[0]]
    scores, steps = [], []
    # BLAS splits its sums by thread, which would make the last bits depend on the machine.
    with threadpool_limits(1):
        for replicate in replicates:
            rng = generator(setting, replicate)
            x, z = populations.draw(rng, setting[1])
            test, origins = populations.draw(rng, TEST_POINTS)
            splines = fit_splines(x, z)
            estimates = [
                normal_posterior(x, z, test, pooled=True),
                normal_posterior(x, z, test, pooled=False),
                splines.bounded.evaluate(test),
                splines.free.evaluate(test),
            ]
            truth = populations.posterior(test)
            scores.append(np.transpose([performance(p, truth, origins) for p in estimates]))
            searched = splines.search is not None and splines.start.edge != "upper"
            ratio = splines.bounded.lam / splines.free.lam if searched else np.nan
            steps.append(np.rint(np.log(ratio) / np.log(STEP)))
    return Results(np.array(scores), np.array(steps))


def _leave_interrupts_to_parent() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _run_batches(tasks: Sequence[tuple[Setting, range]], workers: int | None) -> Iterator[Results]:
    if workers is None:
        usable = getattr(os, "sched_getaffinity", None)
        workers = len(usable(0)) if usable else os.cpu_count() or 1
    if min(workers, len(tasks)) == 1:
        yield from map(_run_batch, tasks)
        return
    # Forking is unsafe beside the threads of BLAS and of the progress bar.
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(min(workers, len(tasks)), context, _leave_interrupts_to_parent)
    try:
        yield from pool.map(_run_batch, tasks)
    finally:
        pool.shutdown(cancel_futures=True)


def simulate(
    settings: Sequence[Setting],
    replicates: int,
    workers: int | None = None,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> dict[Setting, Results]:
    """The first ``replicates`` of each setting, the same for any number of workers."""
    spans = [range(replicates)[start : start + _BATCH] for start in range(0, replicates, _BATCH)]
    tasks = [(setting, span) for setting in settings for span in spans]
    batches: dict[Setting, list[Results]] = {setting: [] for setting in settings}
    done = 0
    for (setting, span), batch in zip(tasks, _run_batches(tasks, workers), strict=True):
        batches[setting].append(batch)
        done += len(span)
        progress(done, len(settings) * replicates)
    return {
        setting: Results(
            np.concatenate([part.scores for part in parts]),
            np.concatenate([part.steps_from_start for part in parts]),
        )
        for setting, parts in batches.items()
    }


def study(run: Run) -> dict[Setting, Results]:
    """The whole study, computed once in a run."""
    run.seed("Villalobos' Monte Carlo study", SEED)
    if "dscomp.study" not in run.shared:
        replicates = FULL_REPLICATES if run.full else REPLICATES
        settings = SETTINGS + GUESSED_SETTINGS
        run.shared["dscomp.study"] = simulate(settings, replicates, run.workers, run.progress)
    results: dict[Setting, Results] = run.shared["dscomp.study"]
    return results
