"""The best piecewise monotonic fit, by trying every cut: the plain quadratic recurrence.

A fit with at most k sections is a row of k pieces, possibly empty, that rise and fall in turn.
Some optimum has all its cuts at the ends or straight after local extrema of the data: a rising
piece ends at a maximum, and a falling piece at a minimum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import as_abscissae
from ...core.progress import report
from ...core.validation import Floats, Indices, as_choice, as_integer, as_positive_vector, as_vector
from .rows import Rows

# Each of these is about a minute of work: points x extrema, points, and k x extrema^2.
MOST_POOLING = 4e8
MOST_SWEPT = 100_000
MOST_COMPARISONS = 2e11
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


def _possible_cuts(y: Floats) -> tuple[Indices, int]:
    """The cuts, and the direction in which the data first move."""
    moves = np.flatnonzero(np.diff(y))
    signs = np.sign(np.diff(y)[moves])
    cuts = np.concatenate([[0], moves[1:][signs[1:] != signs[:-1]] + 1, [y.size]])
    return cuts, int(signs[0]) if signs.size else 1


def _pooled_costs(y: Floats, w: Floats, starts: Indices, ends: Indices) -> Iterator[Floats]:
    """For each end, the cost of the rising fit from each earlier start, by pooling backwards."""
    values, weights = (-y).tolist(), w.tolist()
    for end in ends.tolist():
        costs = _pool(values[end - 1 :: -1], weights[end - 1 :: -1])[0]
        yield np.array([costs[end - start] for start in starts[starts < end].tolist()])


def _first_block_ends(y: Floats, w: Floats) -> list[int]:
    """For each point, where the first block ends in the rising fit from there to the last point."""
    blocks, ends = [(np.inf, 0.0, y.size)], []
    for i, mean, weight in zip(
        range(y.size)[::-1], y[::-1].tolist(), w[::-1].tolist(), strict=True
    ):
        end = i + 1
        while mean > blocks[-1][0]:
            other_mean, other, end = blocks.pop()
            mean += other / (other + weight) * (other_mean - mean)
            weight += other
        blocks.append((mean, weight, end))
        ends.append(end)
    return ends[::-1]


def _swept_costs(y: Floats, w: Floats, starts: Indices, ends: Indices) -> Iterator[Floats]:
    """The same, by adding each point to the fits from all starts at once.

    The fit from a point is one block whenever its mean is the least that it has yet been. The last
    block of any other fit begins at the next point that is so, and its cost grows by as much. Only
    points whose first block will still grow need watching, and those form a stack.
    """
    # Only a first block begins straight after a clear fall.
    begins = np.diff(y, prepend=-np.inf) > -1e-9 * np.ptp(y)
    begins[starts] = True
    closes, watched = _first_block_ends(y, w), list[int]()
    # For each watched point: the weight, mean and sum of squares of the points since; the mean of
    # its fit's first block, and the weighted excess of later points over that; the fit's cost.
    state = np.zeros((6, y.size))
    # The fit from a start is settled up to the next watched point, and from there is that point's.
    settled, covered = np.zeros(starts.size), np.zeros(y.size + 1, dtype=np.intp)
    starts_up_to = starts.searchsorted(np.arange(y.size), "right").tolist()
    values, weights = y.tolist(), w.tolist()
    for begin, end in pairwise([0, *ends.tolist()]):
        for i in range(begin, end):
            while watched and closes[watched[-1]] <= i:
                watched.pop()
                top = len(watched)
                if state[5, top]:
                    settled[covered[top] : covered[top + 1]] += state[5, top]
            if begins[i]:
                state[:, len(watched)] = 0, values[i], 0, values[i], 0, 0
                watched.append(i)
                covered[len(watched)] = starts_up_to[i]
            _add_point(state[:, : len(watched)], values[i], weights[i])
        stops = covered[: len(watched) + 1]
        costs = settled[: starts_up_to[end - 1]].copy()
        costs[: stops[-1]] += state[5, : len(watched)].repeat(stops[1:] - stops[:-1])
        yield costs


def _add_point(state: Floats, y: float, w: float) -> None:
    weight, mean, squares, level, excess, cost = state
    step = y - mean
    move = step / (weight + w)
    move *= w
    mean += move
    step *= move
    step *= weight
    squares += step
    weight += w
    excess += w * (y - level)
    whole = (excess <= 0).nonzero()[0]
    if whole.size:
        level[whole] = mean[whole]
        np.maximum(excess, 0, out=excess)
        counts = whole + 1
        counts[1:] = whole[1:] - whole[:-1]
        cost[: whole[-1] + 1] += (squares - cost)[whole].repeat(counts)


def _is_quicker_to_pool(n: int, cuts: int) -> bool:
    """A sweep costs each point about as much as 200 poolings, and on a trend up to n / 50 more."""
    return cuts < 200 + n / 50 or n > MOST_SWEPT


def _tabulate(
    y: Floats, w: Floats, cuts: Indices, k: int, direction: int, first_end: int
) -> tuple[Floats, Indices]:
    """least[m, j], the cost of m pieces ending at cuts[j], and where the last of them starts.

    The piece that ends at cuts[1] has the direction ``first_end``, and from there they alternate.
    """
    least = np.full((k + 1, cuts.size), np.inf)
    least[:, 0] = 0
    start = np.zeros(least.shape, dtype=np.intp)
    if k < 2:
        least[1:] = np.array(_pool((direction * y).tolist(), w.tolist())[0])[cuts]
        return least, start
    costs_of = _pooled_costs if _is_quicker_to_pool(y.size, cuts.size) else _swept_costs
    last = cuts.size - 1
    # Index 0 is for pieces that end at odd cuts, and so start at even ones or at the very first.
    starts = [np.arange(0, last, 2), np.append(0, np.arange(1, last, 2))]
    costs = [
        costs_of(sign * y, w, cuts[starts[side]], np.append(cuts[1 + side : last : 2], y.size))
        for side, sign in enumerate((first_end, -first_end))
    ]
    # The layers before each side's pieces, at its starts alone, so that offers are contiguous.
    layers = [slice((side + (direction != first_end)) % 2, k, 2) for side in (0, 1)]
    before = [least[layers[side]][:, starts[side]] for side in (0, 1)]
    for j in range(1, cuts.size):
        if j % 64 == 0:
            report("trying all turning points", j * j, last * last)
        for side in (0, 1) if j == last else ((j + 1) % 2,):
            last_piece = next(costs[side])
            offers = before[side][:, : last_piece.size] + last_piece
            best = offers.argmin(axis=1)
            least[1:][layers[side], j] = offers[np.arange(best.size), best]
            start[1:][layers[side], j] = starts[side][best]
        if j < last:
            before[j % 2][:, (j + 1) // 2] = least[layers[j % 2], j]
    for m in range(1, k + 1):  # The last pieces may be empty.
        if least[m - 1, last] < least[m, last]:
            least[m, last], start[m, last] = least[m - 1, last], last
    return least, start


def _trace(start: Indices, pieces: int, j: int) -> list[int]:
    path = [j]
    for m in range(pieces, 0, -1):
        path.append(int(start[m, path[-1]]))
    return path[::-1]


def _refuse_if_large(n: int, cuts: int, k: int) -> None:
    if k > 2 and ((n > MOST_SWEPT and n * cuts > MOST_POOLING) or k * cuts**2 > MOST_COMPARISONS):
        raise ValueError(
            f"y has {n} points and {cuts} local extrema: for k > 2 the proof of a global optimum "
            f"takes up to {MOST_SWEPT} points, or else points x extrema up to {MOST_POOLING:.0e}, "
            f"and k x extrema^2 up to {MOST_COMPARISONS:.0e}"
        )


def optima(problem: Problem, *, every: bool = False) -> list[Floats]:
    """An optimal fit; with ``every``, one through each optimal cut, which shows any rival."""
    rows, k, direction = problem.rows, problem.k, problem.direction
    y, w = rows.pooled()
    cuts, first_move = _possible_cuts(y)
    if k >= cuts.size:
        return [y[rows.site] + rows.centre]
    _refuse_if_large(y.size, cuts.size, k)
    last = cuts.size - 1
    # The last piece is tabulated from the right, which makes k = 2 a linear-time problem.
    left, from_left = _tabulate(y, w, cuts, k - 1, direction, first_move)
    right, from_right = _tabulate(
        *(y[::-1], w[::-1], y.size - cuts[::-1], max(k - 1, 1) if every else 1),
        *(direction * (-1) ** k, first_move * (-1) ** last),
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
