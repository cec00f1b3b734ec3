"""Cases past 2^16 rows, or with thousands of extrema or sites. Their answers are built in."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial
from numpy.random import RandomState
from scipy.interpolate import CubicSpline
from scipy.spatial.distance import cdist
from scipy.special import xlogy

from ...certificates.solvers.monotonic import optima, pose
from ...core.validation import Floats
from ..case import HUGE, Arguments
from . import thin_plate, wp
from .curves import spline as spline_curve
from .family import Family, Reference, Solved, rearranged

_ROWS = 70_000
_TILE, _PATTERNS = 14, 40
_FALLS = _TILE // 2  # No tile has more falling runs.


def _in_any_order(random: RandomState, solved: Solved) -> Solved:
    order = random.permutation(solved.answer.fitted.size)
    answer = replace(solved.answer, fitted=solved.answer.fitted[order])
    return Solved(rearranged(solved.arguments, order), answer)


def _shared_out(costs: Floats, falls: int) -> list[int]:
    """How many falls each tile gets, if ``costs[tile, count]`` must add up to the least."""
    least, taken = np.zeros(falls + 1), np.zeros((len(costs), falls + 1), np.int8)
    for tile, own in enumerate(costs):
        offers = np.full((own.size, falls + 1), np.inf)
        for count, cost in enumerate(own[: falls + 1]):
            offers[count, count:] = least[: least.size - count] + cost
        least, taken[tile] = offers.min(axis=0), offers.argmin(axis=0)
    counts = []
    for choices in taken[::-1]:
        counts.append(int(choices[falls]))
        falls -= counts[-1]
    return counts[::-1]


def _staircase(random: RandomState, setting: tuple[int, int, bool]) -> Solved:
    """Tiles of noise, each wholly above the one before.

    Clipping a fit to each tile's range lowers its cost and adds no falling section. So some
    optimum rises between tiles, and only shares out its (k - 1) / 2 falls among them.
    """
    rows, k, with_options = setting
    patterns = random.randint(0, 1024, (_PATTERNS, _TILE)) / 1024
    weights = random.randint(1, 9, patterns.shape) / 4 if with_options else np.ones(patterns.shape)
    fits = np.array(
        [
            [optima(pose(y, 2 * count + 1, weights=w))[0] for count in range(_FALLS + 1)]
            for y, w in zip(patterns, weights, strict=True)
        ]
    )
    costs = (weights[:, None] * (fits - patterns[:, None]) ** 2).sum(axis=2)
    kinds = random.randint(0, _PATTERNS, rows // _TILE)
    heights = random.randint(2**15, 2**16, kinds.size) / 2**16
    heights[-3] *= 4  # So that a turning point has a large index.
    counts = _shared_out(costs[kinds] * heights[:, None] ** 2, (k - 1) // 2)
    floors = np.cumsum(heights) - heights
    y, fitted = (
        (floors[:, None] + heights[:, None] * tiles).ravel()
        for tiles in (patterns[kinds], fits[kinds, counts])
    )
    origin = "construction: a staircase of short problems, among which the sections are shared out"
    answer = Reference(fitted, float(weights[kinds].ravel() @ (y - fitted) ** 2), None, origin)
    if not with_options:
        return Solved({"y": y, "k": k}, answer)
    options = {"x": np.arange(y.size) / 4, "weights": weights[kinds].ravel(), "first": "decreasing"}
    return _in_any_order(
        random, Solved({"y": -y, "k": k} | options, replace(answer, fitted=-fitted))
    )


def _late_peak(random: RandomState, k: int) -> Arguments:
    """One block holds over 2^16 rows, and the peak comes after it."""
    t = np.linspace(0, 1, _ROWS)
    y = 2 * np.exp(-(((t - 0.98) / 0.008) ** 2)) - t + random.normal(0, 0.02, _ROWS)
    return {"y": y.round(4), "k": k}


def _monotonic(random: RandomState, setting: int | tuple[int, int, bool]) -> Arguments | Solved:
    if isinstance(setting, int):
        return _late_peak(random, setting)
    return _staircase(random, setting)


def _spline(random: RandomState, key: str) -> Solved:
    """Any natural spline is the fit to y = f + lam sigma^2 (the jump of f''' at each knot)."""
    x = np.cumsum(random.randint(2, 6, _ROWS)) / 4
    sigma = random.randint(2, 9, _ROWS) / 4 if key == "s" else np.ones(_ROWS)
    f = np.sin(x / 40) + np.cos(x / 9000) + random.normal(0, 2e-4, _ROWS)
    third = 6 * CubicSpline(x, f, bc_type="natural").c[0]
    residuals = 20 * sigma * np.diff(third, prepend=0, append=0)
    origin = "construction: the data are a natural spline plus the residuals that hold it in place"
    answer = Reference(f, None, True, origin, curve=spline_curve.probes(x, f))
    data = {"x": x, "y": f + sigma * residuals}
    if key == "lam":
        return Solved(data | {"lam": 20.0}, answer)
    return _in_any_order(
        random, Solved(data | {"sigma": sigma, "s": residuals @ residuals}, answer)
    )


def _replicated(random: RandomState, base: Arguments, answer: Reference, copies: int) -> Solved:
    """Each row many times over, with scatter that cancels. ``base`` has the lam to suit them."""
    name, n = "z" if "z" in base else "y", answer.fitted.size
    scatter = random.randint(-200, 201, (copies // 2, n)) / 1000
    scatter = np.concatenate([scatter, -scatter[::-1]]).T.ravel()
    order = np.repeat(np.arange(n), copies)
    arguments = rearranged(base, order)
    arguments[name] = (arguments[name] + scatter).round(12)
    origin = f"construction: replicates whose means pose a short problem, solved by {answer.origin}"
    objective = answer.objective and copies * answer.objective + float(scatter @ scatter) / 2
    answer = replace(answer, fitted=answer.fitted[order], objective=objective, origin=origin)
    return Solved(arguments, answer)


def _many_sites(random: RandomState, n: int) -> Solved:
    """Kernels with weights c that annihilate planes are the fit to z = f + n lam c."""
    x, lam = random.uniform(-1, 1, (n, 2)).round(6), 1e-5
    plane = np.column_stack([np.ones(n), x])
    residuals = random.normal(0, 0.2, n)
    residuals -= plane @ np.linalg.lstsq(plane, residuals, rcond=None)[0]
    squares = cdist(x, x, "sqeuclidean")
    f = xlogy(squares, squares) @ residuals / (16 * np.pi * n * lam) + x[:, 0]
    origin = "construction: the data are a surface plus the residuals that hold it in place"
    return Solved({"x": x, "z": f + residuals, "lam": lam}, Reference(f, None, True, origin))


def _thin_plate(random: RandomState, kind: str) -> Solved:
    if kind == "sites":
        return _many_sites(random, 2100)
    base = thin_plate.surface(random, 50)
    # A matrix for all these rows takes 180 GB, so a program that asks for one is refused at once.
    return _replicated(random, base, thin_plate.reference(base), 3000)


def _wp(random: RandomState, kind: str) -> Solved:
    if kind == "replicates":
        base = wp.wave(random, 35, 2)
        return _replicated(random, base | {"lam": 2000 * base["lam"]}, wp.reference(base), 2000)
    # A cubic has no penalty, and sixth differences pull on no curve that is smooth at their scale.
    x, root = np.arange(_ROWS) / 2**16, 0.4375
    f = Polynomial.fromroots([root - 0.375, root, root + 0.375])(x)
    residuals: Floats = np.diff(np.pad(random.randint(-99, 100, _ROWS - 6) / 2**16, 6), 6)
    arguments = {"x": x, "y": f + residuals, "inflections": [root], "sign": 1, "lam": 10.0}
    origin = "construction: a cubic, plus residuals that cancel over every few rows"
    return Solved(arguments, Reference(f, float(residuals @ residuals) / 2, None, origin))


_STAIRCASES = (3500, 1201, False), (7000, 41, True), (_ROWS, 9, False), (_ROWS, 5, True)
FAMILY = {
    "monotonic": Family(HUGE, _monotonic, (1, 2, *_STAIRCASES), needs_double=True),
    "spline": Family(HUGE, _spline, ("lam", "s"), needs_double=True),
    "thin-plate": Family(HUGE, _thin_plate, ("sites", "replicates"), needs_double=True),
    "wp": Family(HUGE, _wp, ("replicates", "sites"), needs_double=True),
}
