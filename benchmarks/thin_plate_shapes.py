"""Monotone and boxed surfaces: what remains of their breaches, their cost, and what they gain."""

import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from harness import duration, met, print_table

import smoothsayer as ss

SEED, ROWS, DRAWS = 4417, 150, 8  # No rule was tuned on this seed.
LINES = {1: 200_000, 2: 500, 3: 60}  # Of the checking grid in each coordinate, by dimension.
RISING, UNIT = {"monotone": (1, 1)}, {"at": "box", "lower": 0, "upper": 1}


def ramp(x: np.ndarray) -> np.ndarray:
    return (1 + np.tanh(12 * (x.mean(axis=1) - 0.5))) / 2


def cases() -> Iterator[tuple[str, np.ndarray, np.ndarray, dict[str, Any]]]:
    rng = np.random.default_rng(SEED)
    x, cube, many = rng.random((ROWS, 2)), rng.random((ROWS, 3)), rng.random((1000, 2))
    noise = 0.05 * rng.standard_normal(ROWS)
    z, line = ramp(x) + noise, x[:, :1]
    grid = np.indices((15, 10)).reshape(2, -1).T / [14, 9]
    clusters = rng.random((6, 2))[rng.integers(6, size=ROWS)] + 0.02 * rng.normal(size=x.shape)
    yield "a ramp", x, z, RISING
    yield "a ramp, one free coordinate", x, z, {"monotone": (1, 0)}
    yield "a ramp, bounds alone", x, z, UNIT
    yield "a ramp, with bounds", x, z, RISING | UNIT
    yield "a ramp, m = 3", x, z, RISING | {"m": 3}
    yield "a ramp, small lam", x, z, RISING | {"lam": 1e-6}
    sigma = np.geomspace(0.1, 10, ROWS)
    yield "a ramp, sigma over 2 decades", x, ramp(x) + sigma * noise, RISING | {"sigma": sigma}
    yield "a ramp in unequal units", x * [1e6, 1], z, RISING | {"standardize": True}
    yield "a ramp on a grid", grid, ramp(grid) + noise, RISING
    yield "a ramp in clusters", clusters, ramp(clusters) + noise, RISING
    yield "a step", x, (x[:, 0] > 0.5) + 2 * noise, {"monotone": (1, 0)}
    yield "labels 0 and 1", x, 1.0 * (rng.random(ROWS) < ramp(x)), RISING | UNIT
    yield "waves, against the shape", x, np.sin(7 * x.sum(axis=1)) + noise, {"monotone": (1, -1)}
    yield "a curve", line, ramp(line) + noise, {"monotone": (1,)}
    yield "three coordinates", cube, ramp(cube) + 2 * noise, {"monotone": (1, 1, 1)}
    yield "a ramp, n = 1000", many, ramp(many) + 0.1 * rng.standard_normal(1000), RISING


def breach_on_grid(fit: ss.ThinPlateFit, x: np.ndarray, options: dict[str, Any]) -> float:
    """The greatest fall between any two ordered points of a grid, or excess over a bound."""
    sides = np.linspace(x.min(axis=0), x.max(axis=0), LINES[x.shape[1]]).T
    directions = options.get("monotone", [0] * x.shape[1])
    uphill = [side[:: direction or 1] for side, direction in zip(sides, directions, strict=True)]
    values = tops = fit(np.stack(np.meshgrid(*uphill, indexing="ij"), axis=-1))
    for axis in np.flatnonzero(directions):
        tops = np.maximum.accumulate(tops, axis)
    below, above = options.get("lower", -np.inf) - values, values - options.get("upper", np.inf)
    return float(max((tops - values).max(), below.max(), above.max()))


def breach_row(name: str, x: np.ndarray, z: np.ndarray, options: dict[str, Any]) -> list[object]:
    start = time.perf_counter()
    fit = ss.thin_plate_spline(x, z, **options)
    seconds = time.perf_counter() - start
    reported, seen = max(fit.fall or 0, fit.overshoot or 0), breach_on_grid(fit, x, options)
    shares = np.array([reported, seen]) / np.ptp(z)
    return [name, duration(seconds), *(f"{s:.1e}" for s in shares), met(shares.max() < 1e-3)]


def gain_row(name: str, truth: Any, noise: float) -> list[object]:
    errors = []
    for number in range(DRAWS):
        rng = np.random.default_rng([SEED, number])
        x, new = rng.random((100, 2)), rng.random((1000, 2))
        z = truth(x) + noise * rng.standard_normal(len(x))
        fits = [ss.thin_plate_spline(x, z, **o) for o in ({}, RISING, RISING | {"lam": "reml"})]
        errors.append([np.sqrt(np.mean((fit(new) - truth(new)) ** 2)) for fit in fits])
    return [name, noise, *(f"{error:.3f}" for error in np.mean(errors, axis=0))]


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.SmoothingWarning)
    print("## Monotone surfaces\n")
    print(
        "The greatest fall or overshoot as a share of the range of z: as the fit reports it, and "
        "as seen on a grid of at least 200,000 points. The target is 1e-3. Unless a row says "
        f"otherwise there are {ROWS} points in two coordinates, and the time includes choosing "
        "lam.\n"
    )
    print_table(["data", "time", "reported", "seen", ""], (breach_row(*case) for case in cases()))
    print(f"The RMS error at new points, as a mean of {DRAWS} draws of 100 points.\n")
    print_table(
        ["truth", "noise", "free", "monotone", 'monotone, `"reml"`'],
        [
            gain_row("a ramp", ramp, 0.1),
            gain_row("a product", lambda x: x.prod(axis=1) ** 2, 0.1),
        ],
    )
