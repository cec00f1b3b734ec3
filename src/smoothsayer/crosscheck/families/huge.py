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
_SPLIT = 100
_TILE, _PATTERNS = 14, 40
_FALLS = _TILE // 2  # No tile has more falling runs.


def _tied_and_shuffled(random: RandomState, solved: Solved) -> Solved:
    solved = _with_ties(solved)
    order = random.permutation(solved.answer.fitted.size)
    answer = replace(solved.answer, fitted=solved.answer.fitted[order])
    return Solved(rearranged(solved.arguments, order), answer)


def _with_ties(solved: Solved) -> Solved:
    """The last rows are split in two, with half the weight each and the same mean."""
    n = solved.answer.fitted.size
    rows = np.append(np.arange(n), np.arange(n - _SPLIT, n))
    arguments = rearranged(solved.arguments, rows)
    halves = slice(n - _SPLIT, None)
    arguments["y"][halves] += np.repeat([1, -1], _SPLIT)
    answer = replace(solved.answer, fitted=solved.answer.fitted[rows])
    if "sigma" in arguments:
        arguments["sigma"][halves] *= np.sqrt(2)
        arguments["s"] += np.sum(arguments["sigma"][halves] ** -2)
        return Solved(arguments, answer)
    arguments["weights"][halves] /= 2
    objective = float(arguments["weights"] @ (arguments["y"] - answer.fitted) ** 2)
    return Solved(arguments, replace(answer, objective=objective))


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


def _staircase(random: RandomState, setting: tuple[int, int, str]) -> Solved:
    """Tiles of noise, each wholly above the one before.

    Clipping a fit to each tile's range lowers its cost and adds no falling section. So some
    optimum rises between tiles, and only shares out its (k - 1) / 2 falls among them.
    """
    rows, k, options = setting
    patterns = random.randint(0, 1024, (_PATTERNS, _TILE)) / 1024
    weights = random.randint(1, 9, patterns.shape) / 4 if options else np.ones(patterns.shape)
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
    arguments = {"y": y, "k": k} | ({"weights": weights[kinds].ravel()} if options else {})
    if options != "all":
        return Solved(arguments, answer)
    arguments |= {"y": -y, "x": np.arange(y.size) / 4, "first": "decreasing"}
    return _tied_and_shuffled(random, Solved(arguments, replace(answer, fitted=-fitted)))


def _late_peak(random: RandomState, k: int) -> Arguments:
    """One block holds over 2^16 rows, and the peak comes after it."""
    t = np.linspace(0, 1, _ROWS)
    y = 2 * np.exp(-(((t - 0.98) / 0.008) ** 2)) - t + random.normal(0, 0.02, _ROWS)
    return {"y": y.round(4), "k": k}


def _monotonic(random: RandomState, setting: int | tuple[int, int, str]) -> Arguments | Solved:
    if isinstance(setting, int):
        return _late_peak(random, setting)
    return _staircase(random, setting)


def _spline(random: RandomState, key: str) -> Solved:
    """Any natural spline is the fit to y = f + lam sigma^2 (the jump of f''' at each knot)."""
    x = np.cumsum(random.randint(2, 6, _ROWS)) / 4
    sigma = random.randint(2, 9, _ROWS) / 4 if key != "lam" else np.ones(_ROWS)
    f = np.sin(x / 40) + np.cos(x / 9000) + random.normal(0, 2e-4, _ROWS)
    third = 6 * CubicSpline(x, f, bc_type="natural").c[0]
    residuals = 20 * sigma * np.diff(third, prepend=0, append=0)
    origin = "construction: the data are a natural spline plus the residuals that hold it in place"
    answer = Reference(f, None, True, origin, curve=spline_curve.probes(x, f))
    data = {"x": x, "y": f + sigma * residuals}
    if key == "huber":  # The largest residual marks the corner, so its row may move further out.
        row = np.abs(residuals).argmax()
        data["y"][row] += 30 * residuals[row]
        return Solved(data | {"sigma": sigma, "lam": 20.0, "huber": abs(residuals[row])}, answer)
    if key == "lam":
        return Solved(data | {"lam": 20.0}, answer)
    return _tied_and_shuffled(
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
    squares = float(np.sum(arguments.get("weights", 1) * scatter**2))
    objective = answer.objective and copies * answer.objective + squares / 2
    answer = replace(answer, fitted=answer.fitted[order], objective=objective, origin=origin)
    return Solved(arguments, answer)


def _many_sites(random: RandomState, n: int, bounds: int) -> Solved:
    """Kernels with weights c that annihilate planes are the fit to z = f + n lam sigma^2 c.

    A further kernel with a positive weight is held in place by a lower bound that just binds.
    """
    nodes, lam = random.uniform(-1, 1, (n + bounds, 2)).round(6), 1e-5
    x, sigma = nodes[:n], random.randint(3, 7, n) / 4
    plane = np.column_stack([np.ones(len(nodes)), nodes])
    forces = np.append(random.normal(0, 0.2, n), random.uniform(0.1, 0.5, bounds))
    forces[:n] -= np.linalg.lstsq(plane[:n].T, forces @ plane, rcond=None)[0]
    squares = cdist(nodes, nodes, "sqeuclidean")
    f = xlogy(squares, squares) @ forces / (16 * np.pi * n * lam) + nodes[:, 0]
    arguments = {"x": x, "z": f[:n] + sigma**2 * forces[:n], "sigma": sigma, "lam": lam}
    arguments |= {"at": nodes[n:], "lower": f[n:]} if bounds else {}
    origin = "construction: the data are a surface plus the residuals that hold it in place"
    return Solved(arguments, Reference(f[:n], None, True, origin))


def _thin_plate(random: RandomState, setting: tuple[int, int] | None) -> Solved:
    if setting:
        return _many_sites(random, *setting)
    base = thin_plate.surface(random, 50)
    # A matrix for all these rows takes 180 GB, so a program that asks for one is refused at once.
    return _replicated(random, base, thin_plate.reference(base), 3000)


def _wp(random: RandomState, kind: str) -> Solved:
    if kind == "replicates":
        base = wp.wave(random, 35, 2) | {"weights": random.randint(2, 9, 35) / 4}
        return _replicated(random, base | {"lam": 2000 * base["lam"]}, wp.reference(base), 2000)
    # A cubic has no penalty, and sixth differences pull on no curve that is smooth at their scale.
    x, root = np.arange(_ROWS) / 2**16, 0.4375
    f = Polynomial.fromroots([root - 0.375, root, root + 0.375])(x)
    residuals: Floats = np.diff(np.pad(random.randint(-99, 100, _ROWS - 6) / 2**16, 6), 6)
    arguments = {"x": x, "y": f + residuals, "inflections": [root], "sign": 1, "lam": 10.0}
    origin = "construction: a cubic, plus residuals that cancel over every few rows"
    return Solved(arguments, Reference(f, float(residuals @ residuals) / 2, None, origin))


_STAIRCASES = (3500, 1201, ""), (7000, 41, "weights"), (_ROWS, 9, ""), (_ROWS, 5, "all")
FAMILY = {
    "monotonic": Family(HUGE, _monotonic, (1, 2, *_STAIRCASES), needs_double=True),
    "spline": Family(HUGE, _spline, ("lam", "s", "huber"), needs_double=True),
    "thin-plate": Family(HUGE, _thin_plate, ((1100, 20), (2100, 0), None), needs_double=True),
    "wp": Family(HUGE, _wp, ("replicates", "sites"), needs_double=True),
}
