"""What sections 3.5, 4.1 and 6.1 conclude from the Monte Carlo study."""

import math

import numpy as np

from ...evidence import Comparison, Evidence, Verdict, unless_failed
from ...registry import Printed, Run, claim
from ...sampling import usually
from . import long_rerun
from .simulation import RUNS, SETTINGS, Setting, study
from .study_figures import measure_drawings

_ALMOST = 2.0  # Points of P1: less than its standard deviation from one simulation to the next.
_DECISIVE = 3  # Standard errors.


def _lead(setting: Setting, statement: str, first: str, second: str, above: float) -> Comparison:
    """Whether the mean P1 of ``first`` less that of ``second`` is clearly ``above`` a number."""
    one, other = (long_rerun.scores(setting)["P1", model] for model in (first, second))
    # The two scores of a replicate rise and fall together, so this overstates the error.
    lead, error = one.mean - other.mean, math.hypot(one.sd, other.sd) / math.sqrt(one.replicates)
    found = f"{first} - {second} = {lead:.2f}, with a standard error of {error:.2f}"
    verdict = unless_failed(lead > above, Verdict.CONSISTENT)
    if abs(lead - above) < _DECISIVE * error:
        found, verdict = f"{found}, which settles nothing", Verdict.NO_DATA
    label = f"type {setting[0]}, n = {setting[1]}: {first} against {second}"
    return Comparison(label, statement, found, verdict, lead, paraphrase=True)


@claim("dscomp.monte-carlo-conclusions")
def _conclusions(printed: Printed, run: Run) -> Evidence:
    results, close = study(run), "does almost as well as"
    rows = [_lead((1, 140), f"{model} {close} L", model, "L", -_ALMOST) for model in ("Q", "S")]
    rows += [_lead((kind, 140), "L does badly", "S", "L", _ALMOST) for kind in (2, 3, 4)]
    rows += [_lead((2, 140), f"S {close} Q", "S", "Q", -_ALMOST)]
    rows += [_lead(key, "S does better than Q", "S", "Q", 0) for key in SETTINGS if key[0] > 2]

    steps = np.column_stack([results[key].steps_from_start for key in SETTINGS])
    lower = steps[~np.isnan(steps)] < 0  # A NaN had no start to be left of.
    rows.append(usually("the search", "the bounds tend to lower lambda", lower, full=run.full))
    simulations = sum(RUNS[n] for _, n in SETTINGS)
    agreeing = [long_rerun.scores(key) for key in SETTINGS if key[0] > 2]
    leads = [each["P5", "S"].mean - each["P5", "Q"].mean for each in agreeing]
    remarks = [
        "Methods are compared on their mean P1 in the recorded rerun. 'Almost' means within "
        f"{_ALMOST:g} points, and 'badly' more than that behind. A statement needs a margin of "
        f"{_DECISIVE} standard errors either way; without one, only the lost samples could decide.",
        f"On the measure P5, S leads Q by {min(leads):.1f} to {max(leads):.1f} points in all "
        "settings of types 3 and 4.",
        f"The report saw a lower lambda in all its simulations, {simulations} by our count. We see "
        f"one in {lower.mean():.0%} of ours, so that has a chance of about "
        f"{lower.mean() ** simulations:.0%}.",
    ]
    safeguards = [long_rerun.agreement(key, results[key].scores) for key in SETTINGS]
    return Evidence(rows, remarks, measure_drawings(results), safeguards)
