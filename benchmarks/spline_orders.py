"""Speed of `smoothing_spline` for each order m, against n and beside whittaker-eilers."""

from functools import partial
from importlib.metadata import version

import numpy as np
from harness import best_times, duration, met, print_table
from kinds_spline import Floats
from whittaker_eilers import WhittakerSmoother

from smoothsayer import smoothing_spline

ORDERS = (1, 2, 3, 4)
SIZES = (10**3, 10**4, 10**5, 10**6)
WIDTH = 10.0  # Points, over which lam = WIDTH^(2m) smooths.


def data(n: int) -> tuple[Floats, Floats]:
    x = np.arange(n, dtype=float)
    return x, np.sin(x / 50) + 0.1 * np.random.default_rng(0).normal(size=n)


def whittaker(y: list[float], m: int) -> object:
    return WhittakerSmoother(WIDTH ** (2 * m), m, len(y)).smooth(y)


def growth() -> None:
    print(
        "Microseconds per point at a given lam. Time counts as linear if a point costs at most "
        f"twice as much at n = {SIZES[-1]:,} as at n = {SIZES[1]:,}.\n"
    )
    rows = []
    for m in ORDERS:
        jobs = (partial(smoothing_spline, *data(n), m=m, lam=WIDTH ** (2 * m)) for n in SIZES)
        costs = 1e6 * np.array(best_times(*jobs, rounds=3)) / SIZES
        rows.append([m, *(f"{cost:.2g}" for cost in costs), met(costs[-1] <= 2 * costs[1])])
    print_table(["m", *(f"n = {n:,}" for n in SIZES), "linear"], rows)


def against_peer(n: int = 50_000) -> None:
    print(
        f"At n = {n:,}, beside whittaker-eilers {version('whittaker-eilers')}, which is compiled "
        "too. It penalises differences of order m, and gives values at the data only. The last "
        "three columns are ours.\n"
    )
    (x, y), rows = data(n), []
    for m in ORDERS:
        fit = partial(smoothing_spline, x, y, m=m)
        given = partial(fit, lam=WIDTH ** (2 * m))
        ours, peer = best_times(given, partial(whittaker, y.tolist(), m), rounds=3)
        others = best_times(partial(given, huber=0.1345), fit, partial(fit, lam="auto"), rounds=1)
        rows.append(
            [m, duration(ours), duration(peer), f"{peer / ours:.3g}", *map(duration, others)]
        )
    header = ["m", "lam given", "peer's time", "speed ratio", "Huber, lam given", "GCV", '"auto"']
    print_table(header, rows)


def clustered(n: int = 10**4) -> None:
    print(
        f"The cost of quadruple precision: {n:,} points, the last of which is moved a million "
        "times their range away, for m = 4 at infinite lam.\n"
    )
    x, y = data(n)
    far = np.append(x[:-1], 1e6 * n)
    times = best_times(*(partial(smoothing_spline, at, y, m=4, lam=np.inf) for at in (x, far)))
    row = [*map(duration, times), f"{times[1] / times[0]:.0f}"]
    print_table(["even x", "one far x", "ratio"], [row])


if __name__ == "__main__":
    print("## Speed of the spline of each order\n")
    print(
        "A sine with normal noise of 0.1 on even x, checks of the input included. A given lam "
        f"smooths over about {WIDTH:g} points.\n"
    )
    growth()
    against_peer()
    clustered()
