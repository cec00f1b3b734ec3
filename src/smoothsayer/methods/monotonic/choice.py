"""Choosing k and the first direction from the data."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...core.progress import report
from ...core.validation import Floats, Indices
from ...wrappers.modern.monotonic import fit_sections, least_sums, priced_turns
from ..common.noise import noise_scale
from ..common.search import Search
from . import modern
from .evening import FEWEST_SITES, Series, evened
from .peaks import extrema
from .price import CHASED, section_price
from .problem import Problem

_LOOK_AHEAD = 4  # A new peak takes two sections, so the curve shows two more peaks fail to pay.
_STUB = 0.6


@dataclass(frozen=True)
class Choice:
    """The problem in its chosen direction, and the sections that were counted on ``series``."""

    problem: Problem
    search: Search
    series: Series
    bounds: Indices
    price: float
    correlated: bool

    @property
    def k(self) -> int:
        return int(self.search.chosen)


def falls_better(rising: Any, falling: Any) -> Any:
    """Whether the objective of a fit that begins by falling is the lesser, past rounding."""
    return falling < rising * (1 - 1e-12)


def choose_first(problem: Problem, k: int) -> Problem:
    """The direction with the lesser objective."""
    other = problem.reversed()
    rising, falling = (modern.scaled_objective(each, k) for each in (problem, other))
    return other if falls_better(rising, falling) else problem


def choose_k(problem: Problem, *, either_way: bool) -> Choice:
    """The k with the least objective plus a price for each section, on data of even noise."""
    report("evening the noise")
    series = evened(*problem.scaled())
    if series.y.size >= FEWEST_SITES:
        price, correlated = section_price(series)
    else:
        price, correlated = CHASED * math.log(series.y.size) * _variance(problem), False
    report("counting the sections")
    bounds = _sections(series, price, either_way=either_way)
    if either_way and bounds.size > 2 and bounds[1] == 0:
        problem, series, bounds = problem.reversed(), series._replace(y=-series.y), bounds[1:]
    search = _curve(series, price, bounds.size - 1)
    return Choice(problem, search, series, bounds, price, correlated)


def _sections(series: Series, price: float, *, either_way: bool) -> Indices:
    """Noise needs two sections to make a peak, but one at an end. So a stub there pays more."""
    y, weights, _ = series
    opening, closing = [0.0 if either_way else price, 0.0], [0.0, 0.0]
    bounds = priced_turns(y, weights, price, opening, closing)[0]
    falls = int(bounds[1] == 0)
    lengths = np.diff(bounds[falls:])
    if lengths.size < 2 or y.size < FEWEST_SITES:
        return bounds
    if 3 * lengths[0] < lengths[1]:
        opening[1 - falls] += _STUB * price
    if 3 * lengths[-1] < lengths[-2]:
        closing[(bounds.size - 1) % 2] += _STUB * price
    return priced_turns(y, weights, price, opening, closing)[0]


def _variance(problem: Problem) -> float:
    """Of a short series: among its tied rows if there are enough, else from its differences."""
    y, weights = problem.scaled()
    sites = np.arange(y.size, dtype=float)
    return problem.tied_variance() or noise_scale(sites, y, weights) ** 2


def _curve(series: Series, price: float, k: int) -> Search:
    y, weights, _ = series
    tried = min(k + _LOOK_AHEAD, y.size)
    if not modern.goes_by_price(tried, y.size):
        counts, sums = np.arange(1.0, tried + 1), least_sums(y, weights, tried)
    else:
        found = (priced_turns(y, weights, each, (each, 0))[0] for each in (price / 2, 2 * price))
        bounds = [*found, priced_turns(y, weights, price, (price, 0))[0]]
        by_count = {each.size - 1.0: fit_sections(y, weights, 0, 1, each)[1] for each in bounds}
        counts, sums = np.array(sorted(by_count.items())).T
    scores = sums / price + counts - 1 if price else sums
    return Search("k", "penalised objective", counts, scores, k)


def without_low_peaks(choice: Choice, fitted: Floats, least: float, *, either_way: bool) -> Choice:
    """Only the sections that the peaks and troughs of a ``least`` prominence need.

    Least squares may prefer a broad, low peak to a narrow, high one. Then all sections stay.
    """
    sign = 1 if choice.problem.rising else -1
    peaks, troughs = (extrema(way * fitted, least) for way in (sign, -sign))
    problem, k = choice.problem, peaks.size + troughs.size + 1
    if k == 1:
        problem = choose_first(problem, 1) if either_way else problem
    elif troughs.size and (not peaks.size or troughs[0] < peaks[0]):
        problem, k = (problem.reversed(), k) if either_way else (problem, k + 1)
    if k >= choice.k:
        return choice
    fewer = modern.solve(problem, k, choice.price).fitted
    if not np.array_equal(extrema(fewer, least), peaks if sign > 0 else troughs):
        return choice
    return replace(choice, problem=problem, search=replace(choice.search, chosen=k))
