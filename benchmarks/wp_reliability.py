"""How often the modern `wp_smooth` converges, finds the best minimum, and chooses well."""

import runpy
import time
import warnings
from collections import Counter
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from harness import duration, met, print_table

from smoothsayer import SmoothingWarning, smoothing_spline, wp_smooth
from smoothsayer.methods.wp import descent, starts, units
from smoothsayer.methods.wp.problem import Problem

PROBLEMS = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "wp" / "problems.py"))
# Clear of the seeds that the tests use.
FIRST_SEED = 10_000


def convergence_row(derivative: int, penalty_order: int, count: int) -> list[object]:
    tally: Counter[str] = Counter()
    times = []
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        draw = PROBLEMS["hard_draw"](seed, derivative)
        family = {"derivative": derivative, "penalty_order": penalty_order}
        start = time.perf_counter()
        with warnings.catch_warnings(action="ignore", category=SmoothingWarning):
            fit = wp_smooth(draw.x, draw.y, draw.count, lam=draw.lam, huber=draw.huber, **family)
        times.append(time.perf_counter() - start)
        tally["converged"] += fit.converged
        tally["simpler"] += fit.outcome != "full"
        tally["not finite"] += not np.isfinite([*fit.fitted, fit.objective]).all()
    verdict = met(tally["converged"] >= 0.99 * count and not tally["not finite"])
    return [
        f"{derivative}, {penalty_order}",
        count,
        *(tally[name] for name in ("converged", "not finite", "simpler")),
        f"{duration(np.median(times))}, {duration(max(times))}",
        f"99%: {verdict}" if (derivative, penalty_order) == (2, 1) else "",
    ]


def best_of_random_starts(draw: Any, rng: np.random.Generator) -> float:
    weights = np.ones(draw.x.size)
    order = units.canonical_order(draw.x, draw.y, weights)
    unit, sample, _ = units.standardise(draw.x[order], draw.y[order], weights, draw.huber, None)
    problem = Problem(sample, 2, 1, unit.lam(draw.lam, 1, to_caller=False), draw.count, None, None)
    model, found = starts.LinearModel(problem), []
    for _ in range(30):
        shape = starts.Shape(int(rng.choice([-1, 1])), np.sort(rng.uniform(size=draw.count)))
        if start := model.convex_start(shape, 2 * draw.count + 4):
            found.append(descent.minimise(problem, start, descent.SCREENING))
    curve = min(found, key=lambda solution: solution.objective).curve
    accuracy = descent.full_accuracy(sample.n_sites)
    polished = descent.minimise(problem, curve.on_mesh(curve.nodes, accuracy.q), accuracy)
    return unit.objective(polished.objective)


def search_row(count: int) -> list[object]:
    ratios = []
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        draw = PROBLEMS["hard_draw"](seed, most_rows=100)
        with warnings.catch_warnings(action="ignore", category=SmoothingWarning):
            fit = wp_smooth(draw.x, draw.y, draw.count, lam=draw.lam, huber=draw.huber)
        ratios.append(fit.objective / best_of_random_starts(draw, np.random.default_rng(seed)))
    excess = np.array(ratios) - 1
    tallies = (excess < -1e-6, np.abs(excess) <= 1e-6, excess > 1e-6)
    return [count, *(int(tally.sum()) for tally in tallies), f"{max(excess.max(), 0):.1%}"]


def choice_row(n: int, sigma: float, count: int) -> list[object]:
    misses, errors = [], []
    for seed in range(FIRST_SEED, FIRST_SEED + count):
        x, y, truth, zeros, *_ = PROBLEMS["plain_draw"](seed, count=seed % 5, n=n, sigma=sigma)
        with warnings.catch_warnings(action="ignore", category=SmoothingWarning):
            fit = wp_smooth(x, y)
        misses.append(np.sign(fit.n_inflections - zeros))
        rival = smoothing_spline(x, y).fitted
        errors.append(np.linalg.norm(fit.fitted - truth) / np.linalg.norm(rival - truth))
    shares = (f"{misses.count(miss) / count:.0%}" for miss in (0, -1, 1))
    return [n, sigma, *shares, f"{np.median(errors):.2f}, {np.quantile(errors, 0.9):.2f}"]


def main() -> None:
    print("## Wp reliability\n")
    print(
        "Seeded problems from `tests/wp/problems.py`: 0 to 6 free inflection points, 10 to 2000 "
        "rows, even, uneven or tied x, outliers in two of five, and lam from 1e-6 to 1 on data of "
        'size 1. A fit that does not converge is flagged. "Simpler" counts the outcomes with '
        "fewer inflection points than allowed.\n"
    )
    others = (family for family in product((1, 2, 3), (1, 2)) if family != (2, 1))
    header = ["derivative, penalty order", "problems", "converged", "NaN", "simpler"]
    print_table(
        [*header, "time: median, most", "target"],
        [convergence_row(2, 1, 1000), *(convergence_row(*family, 50) for family in others)],
    )
    print("The objective beside the best of 30 random starts, on problems of up to 100 rows.\n")
    print_table(["problems", "lower", "equal", "higher", "largest excess"], [search_row(60)])
    print(
        "With both the number and lam left open: 30 curves a row, with 0 to 4 inflection points, "
        "standard deviation 1 and normal noise. The last column is the root mean square distance "
        "from the true curve, over that of `smoothing_spline` with GCV.\n"
    )
    print_table(
        ["rows", "noise", "right number", "too few", "too many", "error ratio: median, 90%"],
        (choice_row(n, sigma, 30) for n, sigma in product((40, 200), (0.1, 0.4))),
    )


if __name__ == "__main__":
    main()
