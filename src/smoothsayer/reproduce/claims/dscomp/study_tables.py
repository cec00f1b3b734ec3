"""The printed results of section 4.1, each against the range of reruns of its own size."""

import math
from functools import partial
from itertools import product

import numpy as np
from scipy.stats import binom

from ....core.validation import Floats
from ...evidence import Comparison, Evidence, Verdict, holds, lost, rounds_to, unless_failed
from ...registry import Printed, Run, claim
from ...sampling import is_within
from . import long_rerun
from .populations import BIVARIATE, GUESSED_TYPE
from .simulation import (
    GUESSED_P2,
    MEASURES,
    MODELS,
    RUNS,
    SEED,
    SETTINGS,
    TEST_POINTS,
    Setting,
    study,
)

_RESAMPLES = 5000
_TAIL = 0.025
_TABLES = {"type-2": (2, 140), "type-3": (3, 140), "type-4": (4, 140), "type-3-n90": (3, 90)}
_CELLS = list(product(enumerate(MEASURES), enumerate(MODELS)))


def means_of_small_studies(scores: Floats, runs: int) -> Floats:
    """What studies of ``runs`` simulations would print, by resampling ours."""
    picks = np.random.default_rng(SEED).integers(len(scores), size=(runs, _RESAMPLES))
    return np.asarray(sum(scores[pick] for pick in picks) / runs)


def _count_in_own_range(printed: Printed, scores: Floats, runs: int) -> int:
    low, high = np.quantile(means_of_small_studies(scores, runs), [_TAIL, 1 - _TAIL], axis=0)
    return sum(is_within(printed[name][j], low[i, j], high[i, j]) for (i, name), (j, _) in _CELLS)


def _is_attainable(mean: str, sd: str, runs: int) -> bool:
    """Whether the scores, counted in test points, can have a whole sum and sum of squares."""
    points = TEST_POINTS / 100
    total = round(float(mean) * runs * points)
    squares = (runs - 1) * (float(sd) * points) ** 2 + total**2 / runs
    whole = total + 2 * round((squares - total) / 2)  # A square has the parity of its root.
    spread = math.sqrt(max(whole - total**2 / runs, 0) / (runs - 1))
    return rounds_to(mean, total / runs / points) and rounds_to(sd, spread / points)


def _transcription(setting: Setting, printed: Printed) -> list[Comparison]:
    texts: dict[tuple[str, str, str], str] = {}
    impossible = []
    for (_, measure), (j, model) in _CELLS:
        mean, sd = printed[measure][j], printed["sd"][measure][j]
        texts |= {(measure, model, "printed_mean"): mean, (measure, model, "printed_sd"): sd}
        if not _is_attainable(mean, sd, RUNS[setting[1]]):
            impossible.append(f"{measure} {model}")
    possible = holds(
        "the printed means and standard deviations",
        f"can come from {RUNS[setting[1]]} scores out of {TEST_POINTS}",
        f"all but {', '.join(impossible)}" if impossible else "all can",
        not impossible,
    )
    return [possible, *long_rerun.same_print(setting, texts)]


def _table(setting: Setting, printed: Printed, run: Run) -> Evidence:
    scores, runs = study(run)[setting].scores, RUNS[setting[1]]
    recorded, ranges = long_rerun.scores(setting), long_rerun.ranges(setting)
    cells = []
    for (i, measure), (j, model) in _CELLS:
        text, ours = printed[measure][j], float(scores[:, i, j].mean())
        (low, high), mean = ranges[measure, model], recorded[measure, model].mean
        found = (
            f"{ours:.2f} (long rerun: {mean:.2f}, and {low:.2f} to {high:.2f} for 95% of studies; "
            f"the print is {float(text) - mean:+.2f} from it)"
        )
        verdict = unless_failed(is_within(text, low, high), Verdict.CONSISTENT)
        cells.append(Comparison(f"{measure} {model}", text, found, verdict, ours))

    guessed = study(run)[(GUESSED_TYPE, setting[1]) if setting[0] == 3 else setting].scores.copy()
    guessed[:, MEASURES.index("P2")] = guessed[:, GUESSED_P2]
    moved = " and the twin peaks stood at 1.0 instead of 1.5" if setting[0] == 3 else ""
    own = _count_in_own_range(printed, scores, runs)
    remarks = [
        "L is the linear and Q the quadratic rule, which use no spline; S is the constrained and "
        f"U.S. the unconstrained spline. Each cell shows the mean of our {len(scores)} replicates.",
        f"The ranges are those of a mean of {runs} simulations, from a recorded rerun of 600 by an "
        "independent program, so that they do not move with the length of this run. Our replicates "
        f"must agree with it. About 23 of the {len(cells)} printed means should be in range; by "
        f"ranges from our own replicates, {own} are.",
    ]
    guess = (
        "A guess, made after seeing the numbers and proving nothing: if P2 counted A1 above 0.9 "
        f"but A2 below 0.5{moved}, {_count_in_own_range(printed, guessed, runs)} would be in "
        f"our own ranges instead of {own}."
    )
    safeguards = [long_rerun.agreement(setting, scores), *_transcription(setting, printed)]
    return Evidence(cells, remarks, safeguards=safeguards, notes=[guess])


for _name, _setting in _TABLES.items():
    claim(f"dscomp.monte-carlo-{_name}")(partial(_table, _setting))


@claim("dscomp.monte-carlo-lost-tables")
def _lost_tables(printed: Printed, run: Run) -> Evidence:
    scores = {key: study(run)[key].scores for key in SETTINGS if key not in _TABLES.values()}
    rows = [
        lost(
            f"type {kind}, n = {n}: {measure}",
            "lost",
            ", ".join(f"{model} {mean:.2f}" for model, mean in zip(MODELS, means, strict=True)),
            paraphrase=True,
        )
        for (kind, n), each in scores.items()
        for measure, means in zip(MEASURES, each.mean(axis=0), strict=False)
    ]
    return Evidence(rows, safeguards=[long_rerun.agreement(*item) for item in scores.items()])


def bayes_rate(kind: int) -> float:
    """The chance that the best possible rule is right, by the midpoint rule."""
    step = 0.1
    line = np.arange(-25, 25, step) + step / 2
    points = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    both = BIVARIATE[kind].first.density(points), BIVARIATE[kind].second.density(points)
    return float(np.maximum(*both).sum() * step**2 / 2)


@claim("dscomp.monte-carlo-bayes-rate")
def _above_the_bayes_rate(printed: Printed, run: Run) -> Evidence:
    rate, tests = bayes_rate(4), RUNS[140] * TEST_POINTS
    rows = []
    for model in ("S", "U.S."):
        score = printed["P1"][MODELS.index(model)]
        chance = float(binom.sf(round(float(score) / 100 * tests) - 1, tests, rate))
        found = f"the best rule scores {100 * rate:.2f}, and this much with chance {chance:.2g}"
        verdict = unless_failed(chance >= _TAIL, Verdict.CONSISTENT)
        rows.append(Comparison(f"P1 {model}", score, found, verdict, chance))

    rng = np.random.default_rng(run.seed("Bayes rate of type 4", SEED))
    points, z = BIVARIATE[4].draw(rng, 100_000)
    sampled = float(np.mean((BIVARIATE[4].posterior(points) > 0.5) == z))
    error = math.sqrt(rate * (1 - rate) / len(z))
    agrees = abs(sampled - rate) < long_rerun.MOST_STANDARD_ERRORS * error
    check = holds("Bayes rate by sampling", f"{rate:.4f}", f"{sampled:.4f}", agrees, sampled=True)
    remark = "No method can expect these scores from the distributions printed in Table 4.1."
    return Evidence(rows, [remark], safeguards=[check])
