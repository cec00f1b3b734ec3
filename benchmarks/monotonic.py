"""Speed and memory of `piecewise_monotonic`."""

import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from harness import best_times, duration, headline, met, peak_megabytes, print_table
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression

from smoothsayer import SmoothingWarning, piecewise_monotonic

Floats = NDArray[np.float64]
SHAPES: dict[str, Callable[[np.random.Generator, Floats], Floats]] = {
    "noisy sine": lambda rng, x: np.sin(5 * x) - x + rng.uniform(-0.5, 0.5, x.size),
    "counts": lambda rng, x: rng.poisson(3 + 2 * np.sin(4 * x)).astype(float),
    "noisy line": lambda rng, x: rng.normal(x),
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


def one_section() -> None:
    print(
        "One section, beside SciPy's `isotonic_regression`. The noisy sine falls, so our time\n"
        "includes finding that out and warning of it.\n"
    )
    rows = []
    for n, most, rounds in ((100, 3, 2000), (10**5, 1, 50)):
        for shape in ("noisy sine", "noisy line", "counts", "random walk"):
            y = data(n, shape)
            jobs = partial(piecewise_monotonic, y, 1), partial(isotonic_regression, y)
            ours, peer = best_times(*jobs, rounds=rounds)
            ratio = f"{ours / peer:.2f}", f"{most}: {met(ours / peer <= most)}"
            rows.append([f"{n:,}", shape, duration(ours), duration(peer), *ratio])
    print_table(["n", "data", "ours", "SciPy", "our time over SciPy's", "target"], rows)


def beside_the_faithful_engine() -> None:
    print("Eight sections of the noisy sine, beside the faithful engine.\n")
    rows = []
    for n in (100, 1000, 10**4, 10**5):
        fit = partial(piecewise_monotonic, data(n), 8)
        ours, peer = best_times(fit, partial(fit, engine="faithful"), rounds=15, budget=1)
        ratio, target = f"{peer / ours:.3g}", ""
        if n == 10**5:
            task = "piecewise monotonic, 100,000 points in 8 sections"
            ratio = headline(peer / ours, task, "the faithful engine")
            target = f"500: {met(peer / ours >= 500)}"
        rows.append([f"{n:,}", duration(ours), duration(peer), ratio, target])
    print_table(["n", "ours", "faithful engine", "speed ratio", "target"], rows)


def growth() -> None:
    print("Ten times the points. A quadratic method would take 100 times as long.\n")
    cases: list[tuple[str, Any, int | None]] = [
        *((shape, 8, 15 if shape == "noisy sine" else None) for shape in SHAPES),
        ("random walk", 1000, None),
        ("random walk", "auto", 20),
    ]
    rows = []
    for shape, k, most in cases:
        jobs = [partial(piecewise_monotonic, data(n, shape), k) for n in (10**5, 10**6)]
        small, large = best_times(*jobs, rounds=3, budget=8 if most else 0.5)
        target = f"{most}: {met(large / small <= most)}" if most else ""
        rows.append([shape, k, duration(small), duration(large), f"{large / small:.1f}", target])
    print_table(["data", "k", "n = 1e5", "n = 1e6", "ratio", "target"], rows)
    peak = peak_megabytes(MEMORY_PROGRAM)
    print(f"At n = 1e6 and k = 20 the process peaks at {peak:.0f} MB (1000: {met(peak < 1e3)}).\n")


def in_a_loop(y: Floats, k: int) -> Floats:
    return np.column_stack([piecewise_monotonic(each, k).fitted for each in y.T])


def many_series() -> None:
    print("Noisy lines of 500 points, in a loop and in one call.\n")
    rows = []
    for k, count in ((1, 10_000), (8, 3000)):
        y = np.random.default_rng(0).normal(np.linspace(0, 5, 500)[:, None], size=(500, count))
        calls = [partial(piecewise_monotonic, y, k, workers=workers) for workers in (1, 2)]
        loop, one, two = best_times(partial(in_a_loop, y, k), *calls, rounds=12, budget=1.5)
        same = calls[0]().fitted.tobytes() == calls[1]().fitted.tobytes()
        ratio = f"{one / two:.2f}", "yes" if same else "**no**"
        target = f"1.6: {met(same and one / two >= 1.6)}"
        rows.append([f"{count:,}", k, *map(duration, (loop, one, two)), *ratio, target])
    header = ["series", "k", "loop", "one thread", "two threads", "gain", "same bits", "target"]
    print_table(header, rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", SmoothingWarning)
    print("## Piecewise monotonic\n")
    print("The noisy sine is sin(5x) - x + U(-0.5, 0.5) on [0, 5]. Times include validation.\n")
    one_section()
    beside_the_faithful_engine()
    growth()
    many_series()
