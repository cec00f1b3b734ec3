"""How often `k="auto"` finds the number of clear peaks, for each kind of noise."""

import sys
import warnings
from collections.abc import Callable

import numpy as np
from harness import print_table
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline
from scipy.signal import lfilter

from smoothsayer import SmoothingWarning, piecewise_monotonic

Floats = NDArray[np.float64]
Draw = tuple[Floats, int]
DRAWS = {50: 50, 200: 50, 1000: 50, 10_000: 10}
SHAPES: list[Callable[[Floats], Floats]] = [
    lambda u: 1 / (1 + 4 * u**2),
    lambda u: np.maximum(1 - np.abs(u) / 1.5, 0),
    lambda u: np.exp(1 - 1.5 * u - np.exp(-1.5 * np.maximum(u, -9))),
]


def bands(rng: Generator, n: int) -> Draw:
    """Lorentzian, triangular or skew bands, 12 to 100 high, on a baseline that may slope."""
    count = int(rng.integers(1, min(max(n // 40, 1), 8) + 1))
    x = np.linspace(0, count, n)[:, None]
    centres = np.arange(count) + rng.uniform(0.4, 0.6, count)
    shapes = SHAPES[rng.integers(3)]((x - centres) / rng.uniform(0.1, 0.2, count))
    heights = 12 * rng.uniform(1, 4, count) * rng.uniform(1, 2)
    return shapes @ heights + rng.choice([0, 3]) * x[:, 0] / count, count


def decay(rng: Generator, n: int) -> Draw:
    return rng.uniform(5, 50) * np.exp(-rng.uniform(0.5, 5) * np.linspace(0, 1, n)), 0


def normal(rng: Generator, mean: Floats) -> Floats:
    return rng.normal(mean)


def counted(rng: Generator, mean: Floats) -> Floats:
    return rng.poisson(rng.uniform(4, 40) * mean + rng.uniform(0, 5)).astype(float)


def correlated(rng: Generator, mean: Floats) -> Floats:
    """ARMA(1, 1) errors of unit variance."""
    rho, theta = rng.uniform(0.3, 0.85), rng.uniform(0, 0.6)
    errors = lfilter([1, theta], [1, -rho], rng.normal(size=mean.size + 99))[99:]
    return np.asarray(mean + errors / np.sqrt(1 + (rho + theta) ** 2 / (1 - rho**2)))


def heavy(rng: Generator, mean: Floats) -> Floats:
    """Student's t, or normal errors of which one in thirty is an upward spike."""
    if rng.random() < 0.5:
        return mean + rng.standard_t(rng.uniform(2, 4), mean.size)
    return rng.normal(mean) + (rng.random(mean.size) < 1 / 30) * rng.exponential(8, mean.size)


def kind(
    errors: Callable[[Generator, Floats], Floats],
    signal: Callable[[Generator, int], Draw] = bands,
    *,
    floored: bool = False,
    oversampled: bool = False,
) -> Callable[[Generator, int], Draw]:
    def draw(rng: Generator, n: int) -> Draw:
        mean, count = signal(rng, max(int(n / rng.uniform(2, 8)), 25) if oversampled else n)
        y = errors(rng, mean)
        if oversampled:
            fine, coarse = np.linspace(0, 1, n), np.linspace(0, 1, y.size)
            y = np.interp(fine, coarse, y) if rng.random() < 0.5 else CubicSpline(coarse, y)(fine)
        return np.maximum(y, mean.min() + rng.uniform(0, 3)) if floored else y, count

    return draw


KINDS = {
    "plain": kind(normal),
    "counted": kind(counted),
    "oversampled": kind(normal, oversampled=True),
    "correlated": kind(correlated),
    "floored": kind(normal, floored=True),
    "heavy-tailed": kind(heavy),
    "falling": kind(normal, decay),
    "counted and oversampled": kind(counted, oversampled=True),
    "correlated and floored": kind(correlated, floored=True),
    "heavy-tailed and oversampled": kind(heavy, oversampled=True),
    "falling and correlated": kind(correlated, decay),
    "falling and counted": kind(counted, decay),
}


def cell(draws: list[Draw]) -> str:
    hits = warned = 0
    for y, count in draws:
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always", SmoothingWarning)
            hits += piecewise_monotonic(y, "auto").peaks.size == count
        warned += bool(said)
    share = f"{hits / len(draws):.0%}"
    return f"{share if hits >= 0.9 * len(draws) else f'**{share}**'} ({warned / len(draws):.0%})"


def kinds(seed: int, draws: dict[int, int]) -> None:
    print(
        "The share of draws with the right number of peaks, in bold if it is below the target of\n"
        "90%, and in brackets the share that warns. There are one to eight Lorentzian, triangular\n"
        "or skew bands, 12 to 100 standard deviations high; falling data decay and have none.\n"
    )
    rng = np.random.default_rng(seed)
    rows = (
        [name, *(cell([draw(rng, n) for _ in range(count)]) for n, count in draws.items())]
        for name, draw in KINDS.items()
    )
    print_table(["data", *(f"n = {n:,}, {count} draws" for n, count in draws.items())], rows)


def cosines() -> None:
    warnings.simplefilter("ignore", SmoothingWarning)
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
    print("## Choosing k\n")
    kinds(int(sys.argv[1]) if sys.argv[1:] else 2026, DRAWS)
    cosines()
