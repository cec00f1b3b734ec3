"""What a finished fit gives cause to say."""

import math

import numpy as np

from ..common.diagnosis import structure_left
from . import modern
from .choice import Choice
from .evening import FEWEST_SITES
from .price import CHASED, Candidate
from .problem import Problem, Solution
from .result import first_rows

_FEWEST_FOR_A_TREND = 8
_RATHER = 4  # The other direction must explain this many times as much.


def against_the_data(problem: Problem, solution: Solution) -> list[str]:
    """A remark if one rising section was fitted to data that plainly fall."""
    n = problem.y.size
    # A fit that rises over much of the data's range is cleared without another pass.
    if n < _FEWEST_FOR_A_TREND or solution.fitted[n // 4] < solution.fitted[-1 - n // 4]:
        return []
    y, weights = problem.scaled()
    total = float(weights @ (y - np.average(y, weights=weights)) ** 2)
    rising, falling = (modern.scaled_objective(each, 1) for each in (problem, problem.reversed()))
    chance = 2 * CHASED * math.log(n) * falling / n + 1e-9 * total
    if total - falling <= _RATHER * (total - rising) + chance:
        return []
    return [
        "k is 1 and the fit may only rise, but the data fall, so it is nearly constant: give "
        'first="decreasing" or first="auto", or first="increasing" if that is meant'
    ]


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
    if solution.bounds.size != choice.bounds.size:
        return remarks
    # Each turn must lie on the peak or in the trough that it was counted for, past half its height.
    before, own, after = choice.bounds[:-2], choice.bounds[1:-1], choice.bounds[2:]
    turns = solution.bounds[1:-1]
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
