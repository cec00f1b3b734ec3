"""The best k sections, in a time that does not grow with k.

With the directions at both ends fixed, the least sum of squares is convex in the number of
sections. So a price for each section picks a number, and one pass finds that fit. The best k
sections interlace with it, which leaves the table only a narrow band to search.
"""

from typing import NamedTuple

import numpy as np

from ...core.progress import report
from ...core.validation import Floats, Indices
from ...wrappers.modern.monotonic import (
    best_turns,
    fit_sections,
    outline,
    priced_turns,
    turns_within,
)
from ...wrappers.published.demetriou import MAX_TABLE_SIZE
from .peaks import extrema

FEW_LAYERS = 24  # So many take no longer than the passes and the band do.
_BAND = 5  # Sections that each layer spans under a guide with just k of them.
_NEAR = 4  # A further pass would cost about as much as a guide that is off by so many sections.
_MOST_PASSES = 60
# At the very slope of a chord, all numbers of sections along it may tie, and none would be a guide.
_OFF_THE_CHORD = 1 + 2**-20
_ROUNDING = 1e-12


class _Guide(NamedTuple):
    """The best fit at some price, if it is ``exact``."""

    bounds: Indices
    total: float
    exact: bool

    @property
    def sections(self) -> int:
        return self.bounds.size - 1


def many_turns(y: Floats, weights: Floats, k: int, price: float | None) -> Indices:
    """The bounds that the whole table would give. ``price`` is a guess, which can save passes."""
    sections, repeats = outline(y)
    k = min(k, sections)
    if _table_fits(k, y.size) and (k <= FEW_LAYERS or (repeats and k < sections)):
        report("placing the turns")
        return best_turns(y, weights, k)
    return _guided(y, weights, k, _guides(y, weights, k, price, _NEAR))


def priced_or_many_turns(y: Floats, weights: Floats, k: int, price: float) -> Indices:
    """The best fit at a price that gives k sections, if there is one. ``price`` is a guess."""
    k = min(k, outline(y)[0])
    guides = _guides(y, weights, k, price, 0)
    if guides[-1].sections == k and guides[-1].exact:
        return guides[-1].bounds
    return _guided(y, weights, k, guides)


def _table_fits(layers: int, n: int) -> bool:
    return layers * n <= max(MAX_TABLE_SIZE, 2 * _BAND * n)


def _guided(y: Floats, weights: Floats, k: int, guides: list[_Guide]) -> Indices:
    report("placing the turns")
    nearest = min((each for each in guides if each.exact), key=lambda each: abs(each.sections - k))
    band, whole = abs(nearest.sections - k) + _BAND, _table_fits(k, y.size)
    if whole and 2 * band > k:
        return best_turns(y, weights, k)
    if _table_fits(band, y.size):
        bounds, settled = turns_within(y, weights, *_windows(nearest, k))
        return best_turns(y, weights, k, patience=0) if whole and not settled else bounds
    if (spliced := _spliced(y, weights, k, *_bracket(guides, k))) is None:
        raise ValueError(
            f"k is {k}, and these data have too many rival fits to find so many sections within "
            f"the memory limit; use k <= {MAX_TABLE_SIZE // y.size}"
        )
    return spliced


def _windows(guide: _Guide, k: int) -> tuple[Indices, Indices]:
    """Best fits interlace: turn m lies within two turns of the guide's, and those that it lacks.

    Otherwise the two could swap tails, which would give more and fewer sections at no greater cost.
    """
    turns, spare = np.arange(1, k + 1), guide.sections - k
    places = turns - 2 + min(spare, 0), turns + 2 + max(spare, 0)
    return guide.bounds.take(places[0], mode="clip"), guide.bounds.take(places[1], mode="clip")


def _in_parity(bounds: Indices, k: int) -> Indices:
    """With an empty last section, if that makes the last direction that of k sections."""
    return np.append(bounds, bounds[-1]) if (bounds.size - 1 - k) % 2 else bounds


def _at(y: Floats, weights: Floats, k: int, price: float) -> _Guide:
    # Ending in the wrong direction costs an empty section, and so does beginning in it.
    closing = (price, 0.0) if k % 2 else (0.0, price)
    bounds, exact = priced_turns(y, weights, price, (price, 0), closing)
    return _Guide(_in_parity(bounds, k), fit_sections(y, weights, 0, 1, bounds)[1], exact)


def _bracket(guides: list[_Guide], k: int) -> tuple[_Guide, _Guide]:
    fewer = max((each for each in guides if each.sections < k), key=lambda each: each.sections)
    more = min((each for each in guides if each.sections >= k), key=lambda each: each.sections)
    return fewer, more


def _slope(fewer: _Guide, more: _Guide) -> float:
    return (fewer.total - more.total) / (more.sections - fewer.sections)


def _guides(y: Floats, weights: Floats, k: int, price: float | None, near: int) -> list[_Guide]:
    """Each price is the slope of the chord across k, until one comes near or finds nothing new."""
    falls = y[np.argmax(y != y[0])] < y[0]
    every = np.sort(np.r_[np.zeros(1 + falls, np.intp), extrema(y), extrema(-y), y.size - 1])
    # No sections at all, at a cost that keeps this end of the chord above the convex curve.
    about_the_mean = float(weights @ (y - np.average(y, weights=weights)) ** 2)
    guides = [_Guide(every[:1], 2 * about_the_mean, False), _Guide(_in_parity(every, k), 0.0, True)]
    for passes in range(_MOST_PASSES):
        if abs(guides[-1].sections - k) <= near:
            break
        report("pricing the sections", passes)
        fewer, more = _bracket(guides, k)
        guides.append(_at(y, weights, k, price or _OFF_THE_CHORD * _slope(fewer, more)))
        if not guides[-1].exact and _table_fits(k, y.size):
            break  # Such a pass is slow too.
        if not (price or fewer.sections < guides[-1].sections < more.sections):
            break
        price = None
    return guides


def _spliced(y: Floats, weights: Floats, k: int, fewer: _Guide, more: _Guide) -> Indices | None:
    """The head of one fit and the tail of the other, if all numbers of sections between them tie.

    They are joined where a section of ``more`` lies within one of ``fewer``, which costs nothing.
    """
    shift, price = k - fewer.sections, _slope(fewer, more)
    within = fewer.bounds[:-1] <= more.bounds[shift:k]
    if not within.any():
        return None
    joint = int(np.flatnonzero(within)[-1]) + 1
    bounds = np.concatenate([more.bounds[: joint + shift], fewer.bounds[joint:]])
    best = _at(y, weights, k, price)
    floor = best.total + price * (best.sections - k)  # No fit with k sections costs less.
    excess = fit_sections(y, weights, 0, 1, bounds)[1] - floor
    return bounds if best.exact and excess <= _ROUNDING * (floor + price * k) else None
