"""The best piecewise monotonic fit, by trying every cut: the plain quadratic recurrence.

A fit with at most k sections is a row of k pieces, possibly empty, that rise and fall in turn.
Some optimum has all its cuts at the ends or straight after local extrema of the data.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import as_abscissae
from ...core.validation import Floats, Indices, as_choice, as_integer, as_positive_vector, as_vector
from .rows import Rows

# About a minute of pooling, and of comparing, in Python.
MOST_POOLING = 2e8
MOST_COMPARISONS = 2e10
# Sums of n positive terms, each good to a few roundings, cannot order objectives closer than this.
SAME_OBJECTIVE = 1e-11


@dataclass(frozen=True)
class Problem:
    rows: Rows
    k: int
    direction: int  # +1 if the first section rises.


def pose(
    y: ArrayLike,
    k: int,
    *,
    x: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    first: str = "increasing",
) -> Problem:
    values = as_vector("y", y)
    like = ("y", values.size)
    order = np.arange(values.size, dtype=float) if x is None else as_abscissae("x", x, like)[1]
    rows = Rows.group(order, values, as_positive_vector("weights", weights, like))
    rises = as_choice("first", first, ("increasing", "decreasing")) == "increasing"
    return Problem(rows, as_integer("k", k, at_least=1), 1 if rises else -1)


def _pool(y: Sequence[float], w: Sequence[float]) -> tuple[list[float], list[float], list[int]]:
    """Pool adjacent violators: the cost of the rising fit to each prefix, and the last blocks."""
    means, weights, ends = [-np.inf], [0.0], [0]
    cost, costs = 0.0, [0.0]
    for end, (mean, weight) in enumerate(zip(y, w, strict=True), 1):
        while means[-1] > mean:
            step, other = means.pop() - mean, weights.pop()
            share = other / (other + weight)
            cost += share * weight * step * step
            mean += share * step
            weight += other
            ends.pop()
        means.append(mean)
        weights.append(weight)
        ends.append(end)
        costs.append(cost)
    return costs, means[1:], ends


def fit_pieces(y: Floats, w: Floats, cuts: Sequence[int], direction: int) -> Floats:
    """The best fit whose pieces run from each of ``cuts`` to the next."""
    fitted = np.empty(y.size)
    for start, end in pairwise(cuts):
        _, means, ends = _pool((direction * y[start:end]).tolist(), w[start:end].tolist())
        fitted[start:end] = direction * np.repeat(means, np.diff(ends))
        direction = -direction
    return fitted


def _possible_cuts(y: Floats) -> Indices:
    moves = np.flatnonzero(np.diff(y))
    signs = np.sign(np.diff(y)[moves])
    return np.concatenate([[0], moves[1:][signs[1:] != signs[:-1]] + 1, [y.size]])


def _tabulate(
    y: Floats, w: Floats, cuts: Indices, k: int, direction: int
) -> tuple[Floats, Indices]:
    """least[m, j], the cost of m pieces ending at cuts[j], and where the last of them starts."""
    least = np.full((k + 1, cuts.size), np.inf)
    least[:, 0] = 0
    start = np.zeros(least.shape, dtype=np.intp)
    signed, weights = ((direction * y).tolist(), (-direction * y).tolist()), w.tolist()
    for j, cut in enumerate(cuts[: -1 if k > 1 else 1]):
        for parity in (0, 1):
            before = least[parity:k:2, j]
            after, starts = least[parity + 1 :: 2, j:], start[parity + 1 :: 2, j:]
            if np.isfinite(before).any():
                costs = _pool(signed[parity][cut:], weights[cut:])[0]
                offers = before[:, None] + np.array(costs)[cuts[j:] - cut]
                starts[offers < after] = j
                np.minimum(after, offers, out=after)
    return least, start


def _trace(start: Indices, pieces: int, j: int) -> list[int]:
    path = [j]
    for m in range(pieces, 0, -1):
        path.append(int(start[m, path[-1]]))
    return path[::-1]


def _refuse_if_large(n: int, cuts: int, k: int) -> None:
    if k > 2 and (n * cuts > MOST_POOLING or k * cuts**2 > MOST_COMPARISONS):
        raise ValueError(
            f"y has {n} points and {cuts} local extrema: for k > 2 the proof of a global optimum "
            f"takes points x extrema up to {MOST_POOLING:.0e}, and k x extrema^2 up to "
            f"{MOST_COMPARISONS:.0e}"
        )


def optima(problem: Problem, *, every: bool = False) -> list[Floats]:
    """An optimal fit; with ``every``, one through each optimal cut, which shows any rival."""
    rows, k, direction = problem.rows, problem.k, problem.direction
    y, w = rows.pooled()
    cuts = _possible_cuts(y)
    if k >= cuts.size:
        return [y[rows.site] + rows.centre]
    _refuse_if_large(y.size, cuts.size, k)
    last = cuts.size - 1
    # The last piece is tabulated from the right, which makes k = 2 a linear-time problem.
    left, from_left = _tabulate(y, w, cuts, k - 1, direction)
    right, from_right = _tabulate(
        y[::-1], w[::-1], y.size - cuts[::-1], max(k - 1, 1) if every else 1, direction * (-1) ** k
    )
    layers = range(k - 1, 0, -1) if every and k > 1 else [k - 1]
    totals = np.array([left[m] + right[k - m, ::-1] for m in layers])
    ties = totals <= totals.min() * (1 + SAME_OBJECTIVE)
    chosen = [(0, totals[0].argmin()), *(np.argwhere(ties) if every else ())]
    paths = dict.fromkeys(
        (
            *_trace(from_left, layers[i], int(j)),
            *(last - c for c in _trace(from_right, k - layers[i], last - int(j))[-2::-1]),
        )
        for i, j in chosen
    )
    fits = (fit_pieces(y, w, cuts[list(path)].tolist(), direction) for path in paths)
    return [fit[rows.site] + rows.centre for fit in fits]
