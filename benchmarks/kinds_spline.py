"""Random signals and errors on which the spline's rules for lam are measured."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.signal import lfilter

Floats = NDArray[np.float64]
SIZES = (100, 200, 400, 800, 2000)


class Case(NamedTuple):
    x: Floats
    y: Floats
    truth: Floats


def _bump(x: Floats, centre: float, width: float) -> Floats:
    return np.asarray(np.exp(-(((x - centre) / width) ** 2)))


def _smooth(rng: Generator, x: Floats) -> Floats:
    u, v = rng.random(2)
    shapes = (
        np.sin(2 * np.pi * (0.7 + 2 * u) * x + 6 * v),
        np.tanh((4 + 8 * u) * (x - 0.3 - 0.4 * v)),
        _bump(x, 0.3, 0.08 + 0.1 * u) + (0.4 + v) * _bump(x, 0.7, 0.12),
        np.exp(-(2 + 3 * u) * x) + v * x**2,
    )
    return np.asarray(shapes[rng.integers(len(shapes))])


def _bumps(rng: Generator, x: Floats) -> Floats:
    centres = rng.uniform(0.1, 0.9, rng.integers(1, 5))
    return np.asarray(x / 3 + sum(_bump(x, at, rng.uniform(2, 12) / x.size) for at in centres))


def _chirp(rng: Generator, x: Floats) -> Floats:
    return np.asarray(np.sin(np.pi * x.size / rng.uniform(8, 60) * x**2))


def _seasons(rng: Generator, x: Floats) -> Floats:
    phase = 2 * np.pi * x * x.size / rng.choice([7, 12, 24, 52])
    return np.asarray(4 * x**2 + np.sin(phase) + rng.uniform(0, 0.4) * np.cos(2 * phase))


def _waves(rng: Generator, x: Floats) -> Floats:
    """A few sines of 6 to 40 points to the cycle, which means of 16 points cannot resolve."""
    periods = np.exp(rng.uniform(np.log(6), np.log(40), rng.integers(2, 5)))
    return np.asarray(sum(np.sin(2 * np.pi * (x * x.size / p + rng.random())) for p in periods))


SIGNALS: dict[str, Callable[[Generator, Floats], Floats]] = {
    "smooth": _smooth,
    "sharp bumps": _bumps,
    "chirp": _chirp,
    "seasons on a trend": _seasons,
    "short waves": _waves,
}


def _noisy(rng: Generator, truth: Floats, top: list[float] | Floats, phi: float = 0) -> Floats:
    errors = lfilter(top, [1, -phi], rng.normal(size=truth.size + 50))[50:]
    return np.asarray(truth + 0.03 * 10 ** rng.uniform(0, 1.2) * errors / errors.std())


def _averaged(rng: Generator, truth: Floats) -> Floats:
    width = rng.integers(2, 8)
    return _noisy(rng, truth, np.ones(width) if rng.random() < 0.6 else np.hanning(width + 3))


def _rounded(rng: Generator, truth: Floats) -> Floats:
    step = np.ptp(truth) / (8 * 10 ** rng.uniform(0, 1.1))
    noise = rng.choice([0, 0, 0.1, 0.25, 0.5]) * rng.normal(size=truth.size)
    return np.asarray(step * np.round(truth / step + noise))


ERRORS: dict[str, Callable[[Generator, Floats], Floats]] = {
    "independent": lambda rng, truth: _noisy(rng, truth, [1]),
    "faint": lambda rng, truth: truth + 10 ** rng.uniform(-5, -2) * rng.normal(size=truth.size),
    "AR(1), 0.2 to 0.6": lambda rng, truth: _noisy(rng, truth, [1], rng.uniform(0.2, 0.6)),
    "AR(1), 0.75": lambda rng, truth: _noisy(rng, truth, [1], 0.75),
    "moving average": _averaged,
    "rounded": _rounded,
}


def draw(signal: str, errors: str, *, even: bool, seed: int) -> Case:
    """A signal with a standard deviation near 0.7 on [0, 1]; sharp bumps have height 1."""
    rng = np.random.default_rng([seed, even, *f"{signal}{errors}".encode()])
    n = SIZES[seed % len(SIZES)]
    x = np.linspace(0, 1, n) if even else np.sort(rng.random(n) ** rng.choice([1, 1, 1.5]))
    truth = SIGNALS[signal](rng, x)
    if signal == "smooth":
        truth *= 0.7 / truth.std()
    return Case(x, ERRORS[errors](rng, truth), truth)
