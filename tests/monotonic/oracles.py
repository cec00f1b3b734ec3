"""Slow, exact references for piecewise monotonic fits, sharing no code with the engines."""

from fractions import Fraction
from itertools import pairwise, product

import numpy as np


def sections_needed(values, first="increasing"):
    signs = np.sign(np.diff(np.asarray(values)))
    signs = [1 if first == "increasing" else -1, *signs[signs != 0]]
    return 1 + sum(a != b for a, b in pairwise(signs))


def brute_force(y, weights, k, first="increasing"):
    """The least objective, in rationals, over every split of the points into level blocks."""
    y, weights = [Fraction(v) for v in y], [Fraction(v) for v in weights]
    sums = []
    for cuts in product([False, True], repeat=len(y) - 1):
        edges = [0, *(i + 1 for i, cut in enumerate(cuts) if cut), len(y)]
        fit = []
        for a, b in pairwise(edges):
            moment = sum(w * v for w, v in zip(weights[a:b], y[a:b], strict=True))
            fit += [moment / sum(weights[a:b])] * (b - a)
        if sections_needed(fit, first) <= k:
            sums.append(sum(w * (v - f) ** 2 for w, v, f in zip(weights, y, fit, strict=True)))
    return float(min(sums))


def _rising_costs(y, weights):
    """The cost of the best rising fit to each prefix, the empty one included."""
    blocks, costs = [], [Fraction(0)]
    for value, weight in zip(y, weights, strict=True):
        cost = costs[-1]
        while blocks and blocks[-1][0] > value:
            other, other_weight = blocks.pop()
            total = weight + other_weight
            cost += weight * other_weight / total * (value - other) ** 2
            value, weight = (weight * value + other_weight * other) / total, total
        blocks.append((value, weight))
        costs.append(cost)
    return costs


def every_cut(y, weights, k):
    """The least objectives for 1 to k sections, in rationals, trying a cut at every point."""
    n, weights = len(y), [Fraction(v) for v in weights]
    signed = [[sign * Fraction(v) for v in y] for sign in (1, -1)]
    costs = [[_rising_costs(data[a:], weights[a:]) for a in range(n + 1)] for data in signed]
    layers = [costs[0][0]]
    for m in range(1, k):
        cost, prior = costs[m % 2], layers[-1]
        layers.append([min(prior[a] + cost[a][b - a] for a in range(b + 1)) for b in range(n + 1)])
    return np.array([float(layer[-1]) for layer in layers])


FAMILIES = {
    "noise": lambda rng, t: rng.normal(size=t.size),
    "walk": lambda rng, t: rng.normal(size=t.size).cumsum(),
    "sine": lambda rng, t: np.sin(25 * t) - 5 * t + rng.uniform(-0.5, 0.5, t.size),
    "quiet sine": lambda rng, t: np.sin(15 * t) + rng.normal(size=t.size) * 10 / t.size,
    "few levels": lambda rng, t: rng.integers(0, 3, t.size).astype(float),
    "plateaus": lambda rng, t: rng.normal(size=t.size)[np.arange(t.size) // 5],
    "staircase": lambda rng, t: np.arange(t.size) + 2.0 * (-1) ** np.arange(t.size),
    "heavy tails": lambda rng, t: t * t.size + rng.standard_cauchy(t.size) * 3,
    "sawtooth": lambda rng, t: (t * 4.3) % 1 + rng.normal(size=t.size) * 4 / t.size,
}


def draw(family, rng, n):
    return FAMILIES[family](rng, np.linspace(0, 1, n))
