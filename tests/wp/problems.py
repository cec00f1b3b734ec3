"""Seeded problems with a known number of inflection points, for the tests and the benchmarks."""

from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.signal import lfilter


class Draw(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    truth: np.ndarray
    count: int
    sigma: float
    lam: float | None
    huber: float | None


def true_curve(rng, count, derivative=2):
    """A function on [0, 1] with standard deviation 1, whose derivative has `count` clear zeros."""
    grid = np.linspace(0, 1, 2001)
    warped = grid + rng.uniform(-0.3, 0.3) * grid * (1 - grid)
    first, last = rng.uniform(0, 0.3, 2)
    values = np.sin(np.pi * (first + (count + 1 - first - last) * warped))
    values *= rng.choice([-1, 1]) * np.exp(rng.uniform(-1, 1) * grid)
    for _ in range(derivative):
        values = cumulative_trapezoid(values, grid, initial=0)
        values -= values.mean()
    return lambda x: np.interp(x, grid, values / values.std())


def abscissae(rng, n):
    kind = rng.choice(["even", "uniform", "skewed", "gap", "tied"])
    x = np.sort(rng.uniform(size=n))
    if kind == "even":
        x = np.linspace(0, 1, n)
    elif kind == "skewed":
        x = x**2.5
    elif kind == "gap":
        x = np.where(x < 0.5, 0.8 * x, 0.2 + 0.8 * x)
    elif kind == "tied":
        sites = np.linspace(0, 1, max(10, n // 4))
        x = np.sort(np.concatenate([sites, rng.choice(sites, n - sites.size)]))
    return x


def hard_draw(seed, derivative=2, most_rows=2000):
    """0 to 6 zeros, 10 or more rows, any spacing, outliers in 2 of 5, lam from 1e-6 to 1."""
    rng = np.random.default_rng([1995, seed])
    count = int(rng.integers(7))
    n = round(np.exp(rng.uniform(np.log(10), np.log(most_rows))))
    count = min(count, n - derivative - 2)
    x = abscissae(rng, n)
    truth = true_curve(rng, count, derivative)(x)
    sigma = 10 ** rng.uniform(-1.7, -0.3)
    y = truth + sigma * rng.normal(size=n)
    contaminated = rng.uniform() < 0.4
    if contaminated:
        y += (rng.uniform(size=n) < 0.08) * sigma * rng.uniform(5, 20, n) * rng.choice([-1, 1], n)
    huber = 1.345 if rng.uniform() < (0.8 if contaminated else 0.2) else None
    return Draw(x, y, truth, count, sigma, 10 ** rng.uniform(-6, 0), huber)


def plain_draw(seed, *, count, n, sigma):
    """Normal errors, with lam left to be chosen."""
    rng = np.random.default_rng([1989, seed])
    x = abscissae(rng, n)
    truth = true_curve(rng, count)(x)
    return Draw(x, truth + sigma * rng.normal(size=n), truth, count, sigma, None, None)


def kind_of_draw(kind, seed):
    """x, y, the truth, its number of inflection points and the weights, for data of one `kind`."""
    rng = np.random.default_rng([2026, seed])
    n, count = int(rng.choice([100, 200, 400, 1000])), int(rng.integers(4))
    x = np.linspace(0, 1, n) if seed % 2 else np.sort(rng.random(n))
    truth, sigma, weights = true_curve(rng, count)(x), rng.choice([0.05, 0.15]), None
    errors = rng.normal(size=n + 50)
    if kind == "autoregressive":
        correlation = rng.uniform(0.4, 0.75)
        errors = lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], errors)
    elif kind == "moving average":
        errors = lfilter(np.ones(4) / 2, 1, errors)
    elif kind == "weighted":
        weights = 10 ** rng.uniform(-2, 2, n)
        errors[50:] /= np.sqrt(weights)
    elif kind == "sharp step":
        steep = 10 ** rng.uniform(1.5, 3) * (x - rng.uniform(0.3, 0.7))
        truth, count = [np.tanh, np.arctan, np.arcsinh][seed % 3](steep), 1
        truth, sigma = truth / truth.std(), sigma / 10
    return x, truth + sigma * errors[50:], truth, count, weights
