"""Speed and memory of `piecewise_monotonic`, and the hit rate of k="auto"."""

from collections.abc import Callable
from functools import partial

import numpy as np
from harness import best_times, duration, met, peak_megabytes, print_table
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from smoothsayer import piecewise_monotonic

Floats = NDArray[np.float64]
SHAPES: dict[str, Callable[[np.random.Generator, Floats], Floats]] = {
    "noisy sine": lambda rng, x: np.sin(5 * x) - x + rng.uniform(-0.5, 0.5, x.size),
    "pure noise": lambda rng, x: rng.normal(size=x.size),
    "noise-free sine": lambda rng, x: np.sin(5 * x) - x,
    "noise-free, n / 100 waves": lambda rng, x: np.sin(x * x.size / 80) + x,
    "50 long plateaus": lambda rng, x: rng.normal(size=51)[(10 * x).astype(int)],
    "zigzag on a ramp (all cuts tie)": lambda rng, x: (i := np.arange(x.size)) + 2.0 * (-1) ** i,
    "random walk": lambda rng, x: rng.normal(size=x.size).cumsum(),
}
MEMORY_PROGRAM = """
import numpy as np, smoothsayer
x = np.linspace(0, 5, 10**6)
y = np.sin(5 * x) - x + np.random.default_rng(0).uniform(-0.5, 0.5, x.size)
smoothsayer.piecewise_monotonic(y, 20)
"""


def data(n: int, shape: str = "noisy sine") -> Floats:
    return SHAPES[shape](np.random.default_rng(0), np.linspace(0, 5, n))


def against_peers() -> None:
    rows = []
    for n in (100, 1000, 10**4, 10**5):
        fit = partial(piecewise_monotonic, data(n), 8)
        ours, peer = best_times(fit, partial(fit, engine="faithful"), rounds=15, budget=5)
        target = f"100: {met(peer / ours >= 100)}" if n == 10**5 else ""
        times = duration(ours), duration(peer), f"{peer / ours:.3g}"
        rows.append([f"{n:,}", 8, "faithful engine", *times, target])
    for n in (10**5, 10**6):
        y = data(n)
        # These data fall, so without `first` the time would include that of a warning.
        rising = partial(piecewise_monotonic, y, 1, first="increasing")
        jobs = rising, partial(isotonic_regression, y)
        ours, peer = best_times(*jobs, rounds=25)
        times = duration(ours), duration(peer), f"{peer / ours:.2f}"
        rows.append([f"{n:,}", 1, "SciPy, isotonic", *times, f"0.8: {met(peer / ours >= 0.8)}"])
    print_table(["n", "k", "peer", "ours", "peer's time", "speed ratio", "target"], rows)


def growth() -> None:
    print("Growth at k = 8. A quadratic method would have a ratio of 100.\n")
    rows = []
    for shape in SHAPES:
        jobs = [partial(piecewise_monotonic, data(n, shape), 8) for n in (10**5, 10**6)]
        small, large = best_times(*jobs, rounds=3)
        target = f"15: {met(large / small <= 15)}" if shape == "noisy sine" else ""
        rows.append([shape, duration(small), duration(large), f"{large / small:.1f}", target])
    print_table(["data", "n = 1e5", "n = 1e6", "ratio", "target"], rows)
    peak = peak_megabytes(MEMORY_PROGRAM)
    print(f"At n = 1e6 and k = 20 the process peaks at {peak:.0f} MB (1000: {met(peak < 1e3)}).\n")


def hit_rate() -> None:
    print(
        'How often `k="auto"` finds the true k, of 200 draws: a cosine of amplitude 1 with k half\n'
        "waves, plus normal noise. In brackets, how often it takes too many sections.\n"
    )
    rng, truths, rows = np.random.default_rng(0), (1, 2, 5, 12), []
    for n in (100, 1000):
        for noise in (0.1, 0.3, 1.0):
            rows.append([str(n), str(noise)])
            for k in truths:
                draws = rng.normal(-np.cos(np.linspace(0, np.pi * k, n)), noise, (200, n))
                found = np.array([piecewise_monotonic(y, "auto").k for y in draws])
                rows[-1].append(f"{np.mean(found == k):.0%} ({np.mean(found > k):.0%})")
    print_table(["n", "noise", *(f"k = {k}" for k in truths)], rows)


if __name__ == "__main__":
    print("## Piecewise monotonic\n")
    print("The noisy sine is sin(5x) - x + U(-0.5, 0.5) on [0, 5]. Times include validation.\n")
    against_peers()
    growth()
    hit_rate()
