"""Verdicts on results whose random draw was never published."""

import math
from collections.abc import Iterable
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike

from .evidence import Comparison, Verdict, rounds_to, unless_failed

MOST_DRAWS = 400
_DRAWS_IN_FULL = 100
_ODDS = 100


def is_within(printed: str, low: float, high: float) -> bool:
    return rounds_to(printed, min(max(float(printed), low), high))


def in_sampling_range(
    label: str, printed: str, reruns: ArrayLike, inside: Verdict = Verdict.CONSISTENT
) -> Comparison:
    """A number, against the central 95% of our reruns.

    Where that range is too wide to test anything, a number ``inside`` it should be ``no-data``.
    """
    low, median, high = map(float, np.quantile(np.asarray(reruns, float), [0.025, 0.5, 0.975]))
    found = (
        f"{median:.4g} (95% of reruns: {low:.4g} to {high:.4g}); "
        f"the print is {float(printed) - median:+.4g} from that"
    )
    verdict = unless_failed(is_within(printed, low, high), inside)
    return Comparison(label, printed, found, verdict, median)


def _is_settled(seen: int, draws: int) -> bool:
    """Whether an unknown chance explains the count ``_ODDS`` times better than a toss-up does.

    By Ville's inequality, a toss-up gets there at most once in ``_ODDS`` times, however long we
    go on drawing.
    """
    return bool(2**draws >= _ODDS * (draws + 1) * math.comb(draws, seen))


def usually(label: str, statement: str, draws: Iterable[object], *, full: bool) -> Comparison:
    """A statement that should be true of most draws, which are taken until that is settled.

    So no chosen number of draws decides, and a statement and its negation never both pass.
    """
    seen = count = 0
    for count, true in enumerate(islice(draws, MOST_DRAWS), 1):
        seen += bool(true)
        if _is_settled(seen, count) and (count >= _DRAWS_IN_FULL or not full):
            break
    found, verdict = f"so in {seen} of {count} draws", Verdict.NO_DATA
    if _is_settled(seen, count):
        verdict = unless_failed(2 * seen > count, Verdict.CONSISTENT)
    else:
        found += ", which settles nothing"
    return Comparison(label, statement, found, verdict, paraphrase=True)
