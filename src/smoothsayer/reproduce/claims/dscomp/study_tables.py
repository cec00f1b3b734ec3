"""The printed results of section 4.1, each against the range of reruns of its own size."""

import csv
import math
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.stats import binom

from ....core.validation import Floats
from ....storage import reference
from ...evidence import Comparison, Evidence, Verdict, holds, in_sampling_range, lost
from ...registry import Printed, Run, claim
from .populations import BIVARIATE, GUESSED_TYPE
from .simulation import (
    GUESSED_P2,
    MEASURES,
    MODELS,
    RARE,
    SEED,
    SETTINGS,
    TEST_POINTS,
    Setting,
    study,
)
from .study_figures import measure_drawings

_RESAMPLES = 20_000
_MOST_STANDARD_ERRORS = 4.5  # By chance, one of the 144 means passes this in one run of a thousand.
_ALMOST = 2.0  # Points of P1: less than its standard deviation from one simulation to the next.
_TABLES = {"type-2": (2, 140), "type-3": (3, 140), "type-4": (4, 140), "type-3-n90": (3, 90)}
L, Q, S = range(3)


def means_of_small_studies(scores: Floats, runs: int) -> Floats:
    """What studies of ``runs`` simulations would print, by resampling ours."""
    picks = np.random.default_rng(SEED).integers(len(scores), size=(runs, _RESAMPLES))
    return np.asarray(sum(scores[pick] for pick in picks) / runs)


def agreement_with_rerun(setting: Setting, scores: Floats) -> Comparison:
    """Our 24 means against those of an independent program, which drew its own samples."""
    path = reference.ROOT / "recorded" / "villalobos_monte_carlo.csv"
    gaps = []
    for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
        if (int(row["dist_type"]), int(row["n"])) == setting:
            ours = scores[:, MEASURES.index(row["measure"]), MODELS.index(row["model"])]
            variance = ours.var(ddof=1) / len(ours)
            # Rare events can miss a short run, so the longer run's spread stands in if larger.
            variance = max(variance, float(row["sd"]) ** 2 / len(ours))
            variance += float(row["sd"]) ** 2 / int(row["replicates"])
            gap = abs(ours.mean() - float(row["mean"])) - 0.005  # Recorded to two decimals.
            gaps.append(gap / math.sqrt(variance) if gap > 0 else 0.0)
    return holds(
        f"type {setting[0]}, n = {setting[1]}: an independent rerun",
        f"all means within {_MOST_STANDARD_ERRORS} standard errors",
        f"{len(gaps)} means, at most {max(gaps):.1f} standard errors apart",
        max(gaps) <= _MOST_STANDARD_ERRORS,
        sampled=True,
    )


def _cells(printed: Printed, scores: Floats) -> list[Comparison]:
    means = means_of_small_studies(scores, printed["runs"])
    return [
        in_sampling_range(f"{measure} {model}", printed[measure][j], means[:, i, j])
        for i, measure in enumerate(MEASURES)
        for j, model in enumerate(MODELS)
    ]


def _count_in_range(cells: list[Comparison]) -> int:
    return sum(cell.verdict == Verdict.CONSISTENT for cell in cells)


def _table(setting: Setting, printed: Printed, run: Run) -> Evidence:
    scores = study(run)[setting].scores
    cells = _cells(printed, scores)
    guessed = study(run)[(GUESSED_TYPE, setting[1]) if setting[0] == 3 else setting].scores.copy()
    guessed[:, MEASURES.index("P2")] = guessed[:, GUESSED_P2]
    moved = " and the twin peaks stood at 1.0 instead of 1.5" if setting[0] == 3 else ""
    remarks = [
        f"{_count_in_range(cells)} of {len(cells)} printed means are in range of our "
        f"{len(scores)} replicates, where about 23 should be. L is the linear and Q the quadratic "
        "rule, which use no spline; S is the constrained and U.S. the unconstrained spline.",
        "A guess, made after seeing the numbers and proving nothing: if P2 counted A1 above 0.9 "
        f"but A2 below 0.5{moved}, {_count_in_range(_cells(printed, guessed))} would be in range.",
    ]
    return Evidence(cells, remarks, safeguards=[agreement_with_rerun(setting, scores)])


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
        )
        for (kind, n), each in scores.items()
        for measure, means in zip(MEASURES, each.mean(axis=0), strict=False)
    ]
    return Evidence(rows, safeguards=[agreement_with_rerun(*item) for item in scores.items()])


def bayes_rate(kind: int) -> float:
    """The chance that the best possible rule is right, by the midpoint rule."""
    step = 0.1
    line = np.arange(-25, 25, step) + step / 2
    points = np.stack(np.meshgrid(line, line), axis=-1).reshape(-1, 2)
    both = BIVARIATE[kind].first.density(points), BIVARIATE[kind].second.density(points)
    return float(np.maximum(*both).sum() * step**2 / 2)


@claim("dscomp.monte-carlo-bayes-rate")
def _above_the_bayes_rate(printed: Printed, run: Run) -> Evidence:
    rate, tests = bayes_rate(4), printed["runs"] * TEST_POINTS
    rows = []
    for model, score in zip(MODELS, printed["P1"], strict=True):
        chance = float(binom.sf(round(float(score) / 100 * tests) - 1, tests, rate))
        found = f"the best rule scores {100 * rate:.2f}, and this much with chance {chance:.2g}"
        rows.append(holds(f"P1 {model}", score, found, chance >= RARE / 2, sampled=True))

    rng = np.random.default_rng(run.seed("Bayes rate of type 4", SEED))
    points, z = BIVARIATE[4].draw(rng, 200_000)
    sampled = float(np.mean((BIVARIATE[4].posterior(points) > 0.5) == z))
    agrees = abs(sampled - rate) < _MOST_STANDARD_ERRORS * math.sqrt(rate * (1 - rate) / len(z))
    check = holds("Bayes rate by sampling", f"{rate:.4f}", f"{sampled:.4f}", agrees, sampled=True)
    remark = "No method can expect these scores from the distributions printed in Table 4.1."
    return Evidence(rows, [remark], safeguards=[check])


@claim("dscomp.monte-carlo-conclusions")
def _conclusions(printed: Printed, run: Run) -> Evidence:
    results = study(run)
    runs = {setting: printed["runs"][str(setting[1])] for setting in SETTINGS}

    def likely(label: str, statement: str, chance: float) -> Comparison:
        found = f"so in {chance:.0%} of studies of the report's size"
        return holds(label, statement, found, chance >= RARE, value=chance, sampled=True)

    def of_p1(setting: Setting, statement: str, test: Callable[[Floats], object]) -> Comparison:
        p1 = means_of_small_studies(results[setting].scores[:, 0], runs[setting]).T
        chance = float(np.mean(np.asarray(test(p1))))
        return likely(f"type {setting[0]}, n = {setting[1]}", statement, chance)

    rows = [
        of_p1(
            (1, 140),
            "Q and S do almost as well as L",
            lambda p: p[L] - np.minimum(p[Q], p[S]) < _ALMOST,
        )
    ]
    rows += [
        of_p1((kind, 140), "L does badly", lambda p: p[S] - p[L] > _ALMOST) for kind in (2, 3, 4)
    ]
    rows += [of_p1((2, 140), "S does almost as well as Q", lambda p: p[Q] - p[S] < _ALMOST)]
    rows += [
        of_p1(key, "S does better than Q", lambda p: p[S] > p[Q]) for key in SETTINGS if key[0] > 2
    ]
    # A NaN, where there was no start to be left of, counts neither way.
    chances = [np.mean(~(results[key].steps_from_start >= 0)) ** runs[key] for key in SETTINGS]
    rows += [likely("every simulation", "the bounds lower the chosen lambda", math.prod(chances))]

    tables = reference.published()
    in_range = sum(
        _count_in_range(
            _cells(tables[f"dscomp.monte-carlo-{name}"]["printed"], results[key].scores)
        )
        for name, key in _TABLES.items()
    )
    remarks = [
        f"Methods are compared on P1, and 'almost' means within {_ALMOST:g} points. A statement is "
        f"consistent if at least {RARE:.0%} of resampled studies show it.",
        f"The conclusions fare better than the numbers: {in_range} of the 96 printed means are in "
        "range, where about 91 should be.",
    ]
    return Evidence(rows, remarks, measure_drawings(results))
