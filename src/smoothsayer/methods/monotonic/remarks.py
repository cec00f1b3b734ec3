"""What a finished fit gives cause to say."""

import math
from typing import Any

import numpy as np

from ...core.validation import Floats
from ...wrappers.modern.monotonic import trend
from ..common.diagnosis import structure_left
from .choice import Choice
from .evening import FEWEST_SITES
from .price import CHASED, Candidate
from .problem import Problem, Solution
from .result import first_rows

_FEWEST_FOR_A_TREND = 8
_RATHER = 4  # The other direction must explain this many times as much.
AGAINST_THE_DATA = (
    "k is 1 and the fit may only rise, but the data fall, so it is nearly constant: give "
    'first="decreasing" or first="auto", or first="increasing" if that is meant'
)


def is_flat(fitted: Floats) -> Any:
    """Whether a rising fit, or each column of them, is level over the middle half of the data."""
    n = len(fitted)
    return n >= _FEWEST_FOR_A_TREND and fitted[n // 4] == fitted[-1 - n // 4]


def plainly_fall(rising: Any, falling: Any, objective: Any, n: int) -> Any:
    """From what a section of each direction explains, and what the rising one leaves."""
    total = objective + rising
    chance = 2 * CHASED * math.log(n) * (total - falling) / n + 1e-9 * total
    return falling > _RATHER * rising + chance


def against_the_data(problem: Problem, solution: Solution) -> list[str]:
    """A remark if one rising section was fitted to data that plainly fall."""
    if not is_flat(solution.fitted):
        return []
    left = solution.scaled_objective
    rising, falling = trend(problem.y, problem.weights, problem.scale, left)
    return [AGAINST_THE_DATA] if plainly_fall(rising, falling, left, problem.y.size) else []


def on_the_choice(choice: Choice, solution: Solution) -> list[str]:
    """Remarks on a fit with the chosen k."""
    y, weights, _ = choice.series
    candidate = Candidate(choice.series, choice.bounds)
    counted = candidate.fitted
    advice = "look at fit.plot(), and give k if peaks are missing"
    # Where the price allows for correlation, it was found from these very residuals.
    remarks = [] if choice.correlated else structure_left(None, y, counted, weights, advice)
    if not remarks and y.size >= FEWEST_SITES and candidate.cyclic:
        remarks = [f"the automatic fit leaves cycles in the residuals: {advice}"]
    if solution.turns.size != choice.bounds.size - 2:
        return remarks
    # Each turn must lie on the peak or in the trough that it was counted for, past half its height.
    before, own, after = choice.bounds[:-2], choice.bounds[1:-1], choice.bounds[2:]
    turns = solution.turns
    height = np.minimum(*(np.abs(counted[own] - counted[side]) for side in (before, after)))
    astray = (turns < before) | (turns > after)
    astray |= np.abs(counted[turns] - counted[own]) > height * 0.75
    if (astray := astray & (height > 0)).any():
        row = first_rows(choice.problem.sites, turns[astray])[0]
        remarks.append(
            f"the fit turns at row {row}, on an outlier or on large errors, in place of a peak or "
            "trough that stands out of its own noise: give weights that are smaller there"
        )
    return remarks
