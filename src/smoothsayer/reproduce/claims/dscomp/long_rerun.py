"""The recorded rerun of section 4.1: another program, its own samples, and 600 replicates.

A short simulation would move the cells near the edge of their ranges in and out with every change
of its length. So verdicts rest on this long one, and our own replicates must agree with it.
"""

import csv
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ....core.validation import Floats
from ....storage import reference
from ...evidence import Comparison, holds
from .simulation import MEASURES, MODELS, Setting

MOST_STANDARD_ERRORS = 4.5  # By chance, one of the 144 means passes this in one run of a thousand.
Key = tuple[str, str]  # A measure and a model.


class Score(NamedTuple):
    mean: float
    sd: float
    replicates: int


def _rows(name: str, setting: Setting) -> Iterator[tuple[Key, dict[str, str]]]:
    text = (reference.ROOT / "recorded" / f"villalobos_{name}.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        if (int(row["dist_type"]), int(row["n"])) == setting:
            yield (row["measure"], row["model"]), row


def scores(setting: Setting) -> dict[Key, Score]:
    return {
        key: Score(float(row["mean"]), float(row["sd"]), int(row["replicates"]))
        for key, row in _rows("monte_carlo", setting)
    }


def ranges(setting: Setting) -> dict[Key, tuple[float, float]]:
    """The central 95% of the means that a study of the report's size would print."""
    return {
        key: (float(row["sim_lo95"]), float(row["sim_hi95"]))
        for key, row in _rows("tables", setting)
        if key[0] in MEASURES
    }


def same_print(setting: Setting, printed: Mapping[tuple[str, str, str], str]) -> list[Comparison]:
    """The rerun has its own copy of the printed cells, by measure, model and column."""
    copies, name = dict(_rows("tables", setting)), f"type {setting[0]}, n = {setting[1]}"
    wrong = [
        holds(f"villalobos_tables.csv, {name}, {measure} {model}, {column}", text, copy, False)
        for (measure, model, column), text in printed.items()
        if float(copy := copies[measure, model][column]) != float(text)
    ]
    label = f"{name}: the rerun's copy of the print"
    return wrong or [holds(label, "is the same", f"in {len(printed)} cells", True)]


def agreement(setting: Setting, ours: Floats) -> Comparison:
    """Our 24 means against the recorded ones."""
    gaps = []
    for (measure, model), theirs in scores(setting).items():
        sample = ours[:, MEASURES.index(measure), MODELS.index(model)]
        # Rare events can miss a short run, so the longer run's spread stands in if larger.
        variance = max(sample.var(ddof=1), theirs.sd**2) / len(sample)
        variance += theirs.sd**2 / theirs.replicates
        gap = abs(sample.mean() - theirs.mean) - 0.005  # Recorded to two decimals.
        gaps.append(gap / math.sqrt(variance) if gap > 0 else 0.0)
    return holds(
        f"type {setting[0]}, n = {setting[1]}: an independent rerun",
        f"all means within {MOST_STANDARD_ERRORS} standard errors",
        f"{len(gaps)} means, at most {max(gaps):.1f} standard errors apart",
        max(gaps) <= MOST_STANDARD_ERRORS,
        sampled=True,
    )
