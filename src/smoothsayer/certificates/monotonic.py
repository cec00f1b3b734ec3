"""The certificate of a piecewise monotonic fit: feasible, stationary, and the global optimum."""

from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ..core.validation import Floats
from ._certificate import GLOBAL_OPTIMUM, Certificate, Condition, scaled
from ._column import Column, spread
from ._witness import Arguments, Rounded, weight_error
from .monotonic_ties import Order
from .solvers.inquiry import remembered
from .solvers.monotonic import SAME_OBJECTIVE, Problem, fit_pieces, optima, pose
from .solvers.rows import Rows

# Block means are good to about n roundings; this leaves room for n = 1e5 and for running sums.
TOLERANCE = 1e-10
ALTERNATIVES = ({"first": None}, {"k": None}, {"k": None, "first": None})


class _Doubt(NamedTuple):
    """How far each y may be from its unrounded value, and each weight as a share of itself."""

    y: Floats | float = 0.0
    weights: Floats | float = 0.0

    def as_y(self, rows: Rows, column: Column) -> Floats:
        """Both as a change in y alone, since only weight times residual matters to a block."""
        residuals = np.abs(rows.y - column.values) + column.slack
        return np.asarray(self.y + self.weights * (residuals + self.y))


def _cuts(values: Floats, direction: int, noise: float) -> list[int]:
    """The fewest pieces that rise and fall in turn. Printing keeps order, so only noise counts."""
    cuts, peak = [0], -np.inf
    for i, value in enumerate(values.tolist()):
        if direction * value < peak - 2 * noise:
            cuts.append(i)
            direction, peak = -direction, -np.inf
        peak = max(peak, direction * value)
    return [*cuts, values.size]


def _multipliers(
    problem: Problem, column: Column, blur: Floats, cuts: list[int]
) -> list[Condition]:
    """Demetriou's conditions: the multipliers are running sums of residuals within a block."""
    rows = problem.rows
    values, slack = column.values[rows.first], column.slack[rows.first]
    pull, doubt = column.widened(blur).pull(rows)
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


def _own_fit(problem: Problem, cuts: list[int], shift: Floats | float = 0.0) -> Floats:
    """The exact fit with the column's own sections, to y plus ``shift``."""
    rows = replace(problem.rows, y=problem.rows.y + shift)
    return fit_pieces(*rows.pooled(), cuts, problem.direction)[rows.site] + rows.centre


def _judge(problem: Problem, column: Column, doubt: _Doubt, optimum: Floats) -> Certificate:
    """``optimum`` is the best fit to the data as printed."""
    rows = problem.rows
    cuts = _cuts(column.values[rows.first], problem.direction, column.noise)
    count = len(cuts) - 1
    shape = Condition(
        "sections",
        f"at most {problem.k} monotone sections, the first "
        f"{'rising' if problem.direction > 0 else 'falling'} or empty (there are {count})",
        count / problem.k,
        int(rows.first[cuts[problem.k]]) if count > problem.k else None,
    )
    # Another optimum is as good as ours: it is the exact fit with the column's own sections.
    own, blur, carried = _own_fit(problem, cuts), doubt.as_y(rows, column), np.zeros(rows.y.size)
    if np.abs(column.misfit(optimum)).max() <= 1:
        own = optimum
    elif blur.any():
        # With its sections fixed, the fit rises with every y, so the extremes of y bound it.
        above = column.values > own
        carried = np.where(
            above, *(np.abs(_own_fit(problem, cuts, e) - own) for e in (blur, -blur))
        )
    least, reached = rows.squares(optimum), rows.squares(own)
    # Moving block means by the slack changes the objective to second order only. A program whose
    # values are off by a share of the range cannot rank objectives closer than that share either.
    share = max(SAME_OBJECTIVE, 0.1 * column.noise / (spread(rows.y) or 1))
    allowance = share * least + float(rows.weights @ (2 * column.slack) ** 2)
    # The rounding of a row changes the lead of one fit over another only as far as they differ.
    between = np.abs(optimum - column.values) + column.slack
    residuals = np.abs(2 * rows.y - optimum - column.values) + column.slack
    swing = doubt.weights * residuals + 2 * (1 + doubt.weights) * doubt.y
    allowance += float(rows.weights @ (between * swing))
    conditions = (
        *column.ties(rows),
        shape,
        *_multipliers(problem, column, blur, cuts),
        column.widened(carried).distance(
            own, "the values are the best fit with their own turning points"
        ),
        scaled(
            "global optimum",
            f"no other turning points do better (these give {reached:.10g}, the best {least:.10g})",
            max(reached - least, 0),
            allowance,
        ),
    )
    nearest = own if shape.holds and conditions[-1].holds else optimum
    return Certificate("monotonic", GLOBAL_OPTIMUM, conditions, nearest, least)


def _sections(rows: Rows, column: Column, direction: int) -> int:
    return len(_cuts(column.values[rows.first], direction, column.noise)) - 1


def examine_rounded(column: Column, arguments: Arguments, rounded: Rounded) -> Certificate:
    """Every condition is widened by the most that the rounding can do to it, so none is sought."""
    inferred: dict[str, Any] = {}
    if either_way := arguments.get("first") == "auto":
        arguments = {name: value for name, value in arguments.items() if name != "first"}
    problem = pose(**{"k": 1, **arguments})
    printed = problem.rows
    doubt = _Doubt(rounded["y"].half if "y" in rounded else 0.0, weight_error(rounded))
    blurred = column.widened(doubt.as_y(printed, column))
    order = Order(printed, column, blurred, settled="x" not in rounded)
    if either_way or ("k" not in arguments and "first" not in arguments):
        rising, falling = (_sections(order.rows(each), column, each) for each in (1, -1))
        # A constant is the best falling fit to rising data.
        data_rise = column.pull(printed)[0] @ np.arange(len(printed.sites)) > 0
        falls = data_rise if rising == falling else rising > falling
        problem = replace(problem, direction=-1 if falls else 1)
        inferred["first"] = "decreasing" if falls else "increasing"
    problem = replace(problem, rows=order.rows(problem.direction))
    count = _sections(problem.rows, column, problem.direction)
    if "k" not in arguments:
        problem, inferred["k"] = replace(problem, k=count), count

    def against(rival: Floats) -> Certificate:
        return replace(_judge(problem, column, doubt, rival), inferred=inferred)

    best = _best(problem)
    if either_way and "k" in arguments:
        turned = _best(replace(problem, direction=-problem.direction))
        best = min(best, turned, key=problem.rows.squares)
    certificate = against(best)
    if order.settled or [each.name for each in certificate.violated] != ["global optimum"]:
        return certificate
    # The better fit may need an order of tied rows that is not the true one. It counts only if one
    # that is feasible in any order is better too: by having sections to spare, or by being level.
    fewer = problem.k - order.most_hidden_turns
    if fewer >= count and not against(_best(replace(problem, k=fewer))):
        return certificate
    level = against(order.level_rival(problem, best, problem.k - count, _best))
    return level if level else certificate


def _best(problem: Problem) -> Floats:
    rows = problem.rows
    key = (
        problem.k,
        problem.direction,
        *(each.tobytes() for each in (rows.site, rows.y, rows.weights)),
    )
    return remembered(key, lambda: optima(problem)[0])


def examine(column: Column, arguments: Arguments) -> Certificate:
    return examine_rounded(column, arguments, {})
