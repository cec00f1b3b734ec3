"""What divided differences of a column reveal about the sign of its nu-th derivative."""

from collections.abc import Iterator

import numpy as np

from ..core.validation import Floats, Indices
from ._certificate import Condition, scaled
from ._column import Column
from .solvers.wp import Problem


def _differences(problem: Problem, column: Column) -> Iterator[tuple[Indices, Floats, Floats]]:
    """Sites, nu-th divided differences and their uncertainty, over ever sparser subsets.

    Rounding hides the curvature between close points, and a subset has no more changes of sign.
    """
    rows = problem.rows
    count = rows.sites.size
    while count > problem.nu:
        chosen = np.linspace(0, rows.sites.size - 1, count).round().astype(np.intp)
        x = rows.sites[chosen]
        values, doubt = column.values[rows.first[chosen]], column.slack[rows.first[chosen]]
        for order in range(1, problem.nu + 1):
            spans = x[order:] - x[:-order]
            values, doubt = np.diff(values) / spans, (doubt[1:] + doubt[:-1]) / spans
        yield chosen, values, doubt
        count = count * 3 // 4


def _middles(problem: Problem, chosen: Indices) -> Floats:
    """Where each divided difference over the ``chosen`` sites stands: the mean of its own."""
    width = problem.nu + 1
    return np.convolve(problem.rows.sites[chosen], np.ones(width), "valid") / width


def visible_inflections(problem: Problem, column: Column) -> tuple[Floats, int]:
    """Roughly where f^(nu) certainly changes sign, and its sign after the last change."""
    best, rank = (np.empty(0), 1), (-1, 0.0)
    for chosen, values, doubt in _differences(problem, column):
        clear = np.abs(values) > doubt
        x, values = _middles(problem, chosen)[clear], values[clear]
        before = np.flatnonzero(np.diff(np.sign(values)))
        brackets = x[before + 1] - x[before]
        if clear.any() and (before.size, -brackets.sum()) > rank:
            rank = before.size, -brackets.sum()
            zeros = x[before] + brackets * values[before] / (values[before] - values[before + 1])
            best = zeros, int(np.sign(values[-1]))
    return best


def flattest_places(problem: Problem, column: Column, seen: Floats) -> Floats:
    """Where f^(nu) comes nearest to zero without crossing it, apart from the roots ``seen``."""
    for chosen, values, doubt in _differences(problem, column):
        if np.mean(np.abs(values) > 4 * doubt) >= 0.75:
            x = _middles(problem, chosen)
            sizes = (np.abs(values) + doubt) / (np.abs(x[:, None] - seen) + 1e-3).prod(axis=1)
            padded = np.pad(sizes, 1, constant_values=np.inf)
            dips = np.flatnonzero((sizes <= padded[:-2]) & (sizes < padded[2:]))
            return np.asarray(x[dips[np.argsort(sizes[dips])]])
    return np.empty(0)


def _signs_between(problem: Problem, column: Column, roots: Floats, sign: int) -> Condition:
    statement = f"derivative {problem.nu} has the sign of sign * prod(x - w) between the w"
    worst = Condition("shape", statement, 0.0)
    for chosen, values, doubt in _differences(problem, column):
        x = problem.rows.sites[chosen]
        after_start = (roots > x[: -problem.nu, None]).sum(axis=1)
        after_end = (roots >= x[problem.nu :, None]).sum(axis=1)
        wrong = np.minimum(sign * (-1.0) ** after_end * values, 0) * (after_start == after_end)
        found = scaled("shape", statement, wrong, doubt, problem.rows.first[chosen[1:]])
        worst = max(worst, found, key=lambda condition: condition.residual)
    return worst


def feasibility(problem: Problem, column: Column) -> list[Condition]:
    if problem.inflections is not None:
        signs = (1, -1) if problem.sign is None else (problem.sign,)
        found = (_signs_between(problem, column, problem.inflections, sign) for sign in signs)
        return [min(found, key=lambda condition: condition.residual)]
    if problem.n_inflections is None:
        return []
    count, most = visible_inflections(problem, column)[0].size, problem.n_inflections
    statement = f"derivative {problem.nu} changes sign no more than {most} times (seen: {count})"
    return [Condition("shape", statement, 0.0 if count <= most else (count + 1) / (most + 1))]
