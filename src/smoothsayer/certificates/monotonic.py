"""The certificate of a piecewise monotonic fit: feasible, stationary, and the global optimum."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..core.validation import Floats
from ._certificate import GLOBAL_OPTIMUM, Certificate, Condition, scaled
from ._column import Column, spread
from .solvers.monotonic import SAME_OBJECTIVE, Problem, fit_pieces, optima, pose

# Block means are good to about n roundings; this leaves room for n = 1e5 and for running sums.
TOLERANCE = 1e-10


def _cuts(values: Floats, direction: int, noise: float) -> list[int]:
    """The fewest pieces that rise and fall in turn. Printing keeps order, so only noise counts."""
    cuts, peak = [0], -np.inf
    for i, value in enumerate(values.tolist()):
        if direction * value < peak - 2 * noise:
            cuts.append(i)
            direction, peak = -direction, -np.inf
        peak = max(peak, direction * value)
    return [*cuts, values.size]


def _multipliers(problem: Problem, column: Column, cuts: list[int]) -> list[Condition]:
    """Demetriou's conditions: the multipliers are running sums of residuals within a block."""
    rows = problem.rows
    values, slack = column.values[rows.first], column.slack[rows.first]
    pull, doubt = column.pull(rows)
    turn = problem.direction * np.repeat((-1) ** np.arange(len(cuts) - 1), np.diff(cuts))
    steps = np.flatnonzero(np.abs(np.diff(values)) > slack[1:] + slack[:-1]) + 1
    edges = np.union1d(steps, cuts)
    sums, allowances = pull.copy(), doubt.copy()
    for start, end in pairwise(edges.tolist()):
        if end - start > 1:
            sums[start:end] = np.cumsum(pull[start:end])
            allowances[start:end] = np.cumsum(doubt[start:end])
    ends = edges[1:] - 1
    return [
        scaled(
            "block means",
            "each run of equal fitted values is the weighted mean of its data",
            *(sums[ends], allowances[ends], rows.first[ends]),
        ),
        scaled(
            "multipliers",
            "no run of equal fitted values gains by splitting in its section's direction",
            *(np.minimum(turn * sums, 0), allowances, rows.first),
        ),
    ]


def examine(column: Column, arguments: dict[str, Any]) -> Certificate:
    inferred: dict[str, Any] = {}
    problem = pose(**{"k": 1, **arguments})
    rows = problem.rows
    values = column.values[rows.first]
    if "k" not in arguments and "first" not in arguments:
        spare = len(_cuts(values, 1, column.noise)) - len(_cuts(values, -1, column.noise))
        # A constant is the best falling fit to rising data.
        falls = spare > 0 if spare else column.pull(rows)[0] @ np.arange(values.size) > 0
        problem = replace(problem, direction=-1 if falls else 1)
        inferred["first"] = "decreasing" if falls else "increasing"
    cuts = _cuts(values, problem.direction, column.noise)
    count = len(cuts) - 1
    if "k" not in arguments:
        problem, inferred["k"] = replace(problem, k=count), count
    shape = Condition(
        "sections",
        f"at most {problem.k} monotone sections, the first "
        f"{'rising' if problem.direction > 0 else 'falling'} or empty (there are {count})",
        count / problem.k,
        int(rows.first[cuts[problem.k]]) if count > problem.k else None,
    )
    optimum = optima(problem)[0]
    least = rows.squares(optimum)
    # Another optimum is as good as ours: it is the exact fit with the column's own sections.
    own = fit_pieces(*rows.pooled(), cuts, problem.direction)[rows.site] + rows.centre
    if np.abs(column.misfit(optimum)).max() <= 1:
        own = optimum
    reached = rows.squares(own)
    # Moving block means by the slack changes the objective to second order only. A program whose
    # values are off by a share of the range cannot rank objectives closer than that share either.
    share = max(SAME_OBJECTIVE, 0.1 * column.noise / (spread(rows.y) or 1))
    allowance = share * least + float(rows.weights @ (2 * column.slack) ** 2)
    conditions = (
        *column.ties(rows),
        shape,
        *_multipliers(problem, column, cuts),
        column.distance(own, "the values are the best fit with their own turning points"),
        scaled(
            "global optimum",
            f"no other turning points do better (these give {reached:.10g}, the best {least:.10g})",
            max(reached - least, 0),
            allowance,
        ),
    )
    nearest = own if shape.holds and conditions[-1].holds else optimum
    return Certificate("monotonic", GLOBAL_OPTIMUM, conditions, nearest, least, inferred)
