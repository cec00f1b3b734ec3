"""Thin calls to ``fortran/modern/monotonic``. The caller validates; indices are 0-based."""

import math
from collections.abc import Sequence

import numpy as np

from ...core.progress import interruptibly
from ...core.validation import Floats, Indices
from ..extensions import kernel
from .status import checked

_TASK = "the piecewise monotonic fit"
_PATIENCE = 8  # Poolings for each point, at which the rivals take as long as bisection does.
_WHOLE = np.array([1, np.iinfo(np.int32).max], np.int32)
_QUICK = 1_000_000  # Points times layers, which take well under a second.


def survey(y: Floats) -> tuple[Floats, float, float] | None:
    """A copy of a vector with its least and greatest value; None if a value is not finite."""
    copy = np.empty(y.size)
    low, high, finite = kernel("monotonic").monotonic_survey(y, copy)
    return (copy, low, high) if finite else None


def outline(y: Floats) -> tuple[int, bool]:
    """The sections of the data themselves, and whether they repeat a pattern exactly."""
    sections, repeats, status = kernel("monotonic").monotonic_outline(y)
    checked(status, _TASK)
    return sections, bool(repeats)


def best_turns(y: Floats, weights: Floats, k: int, patience: int = _PATIENCE) -> Indices:
    """The ends of the best sections, from 0 to n - 1.

    With no ``patience`` for the rivals, the whole table is bisected, which gives the same ends.
    """
    sections, bounds, status = interruptibly(
        kernel("monotonic").monotonic_best_turns, y, weights, k, patience, long=k * y.size > _QUICK
    )
    checked(status, _TASK)
    return np.asarray(bounds[: sections + 1] - 1, np.intp)


def _search(
    y: Floats, weights: Floats, lows: Indices, highs: Indices, patience: int
) -> tuple[Indices, Floats, bool]:
    sections, bounds, sums, settled, status = interruptibly(
        kernel("monotonic").monotonic_turns, y, weights, lows + 1, highs + 1, patience,
        long=lows.size * y.size > _QUICK,
    )  # fmt: skip
    checked(status, _TASK)
    if not sections:
        return _search(y, weights, lows, highs, 0)
    return bounds[: sections + 1].astype(np.intp) - 1, sums, bool(settled)


def turns_within(y: Floats, weights: Floats, lows: Indices, highs: Indices) -> tuple[Indices, bool]:
    """The ends of the best sections, and whether `best_turns` would settle their ties alike.

    In every best fit, each section must end between its entries of ``lows`` and ``highs``.
    """
    bounds, _, settled = _search(y, weights, lows, highs, _PATIENCE)
    return bounds, settled


def least_sums(y: Floats, weights: Floats, k: int, patience: int = _PATIENCE) -> Floats:
    """The least sums of squares for 1 to k sections."""
    return _search(y, weights, np.zeros(k, np.intp), np.full(k, y.size - 1), patience)[1]


def search_turns(y: Floats, weights: Floats, k: int) -> tuple[Indices, Floats]:
    """`best_turns` and `least_sums`."""
    return best_turns(y, weights, k), least_sums(y, weights, k)


def priced_turns(
    y: Floats,
    weights: Floats,
    price: float,
    opening: Sequence[float],
    closing: Sequence[float] = (0.0, 0.0),
) -> tuple[Indices, bool]:
    """The ends of the best sections at a price for each turn, and whether they are surely best.

    ``opening`` and ``closing`` are the costs of a first and a last section that falls, and that
    rises. A fit that begins by falling has an empty section before that.
    """
    sections, bounds, exact, status = interruptibly(
        kernel("monotonic").monotonic_priced_turns, y, weights, price, opening, closing,
        long=2 * y.size > _QUICK,
    )  # fmt: skip
    checked(status, _TASK)
    return bounds[: sections + 1].astype(np.intp) - 1, bool(exact)


def fit_sections(
    y: Floats,
    weights: Floats,
    centre: float,
    scale: float,
    bounds: Indices | None,
    *,
    spread: float = math.inf,
    dual: bool = False,
) -> tuple[Floats, float]:
    """The fit, or with ``dual`` its multipliers; and the objective of ``(y - centre) * scale``.

    Without ``bounds`` there is one section. ``spread``, the range of the scaled data, saves time.
    """
    values, ends = np.empty(y.size), _WHOLE if bounds is None else bounds + 1
    objective, status = kernel("monotonic").monotonic_fit(
        y, weights, centre, scale, spread, ends, dual, values
    )
    checked(status, _TASK)
    return values, objective


def fit_many(
    rows: Floats, weights: Floats, sign: int, k: int, fitted: Floats
) -> tuple[Indices, Indices, Floats]:
    """Write the fit of each of the ``rows`` to ``fitted``; give its sections, bounds and objective.

    ``weights`` has two axes, which broadcast. A row with 0 sections needs scaling or has a bad
    weight, and was not fitted.
    """
    sections, bounds, objectives, status = interruptibly(
        kernel("monotonic").monotonic_many, rows.T, weights.T, sign, k, _PATIENCE, fitted.T,
        long=k * rows.size > _QUICK,
    )  # fmt: skip
    checked(status, _TASK)
    return sections, bounds.T - 1, objectives


def trend(y: Floats, weights: Floats, scale: float, objective: float) -> tuple[float, float]:
    """What one rising and one falling section take off the sum of squares of ``y * scale``.

    ``objective`` is what the rising one leaves.
    """
    rising, falling, status = kernel("monotonic").monotonic_trend(y, weights, scale, objective)
    checked(status, _TASK)
    return rising, falling


def trends(rows: Floats, weights: Floats, objectives: Floats) -> tuple[Floats, Floats]:
    """`trend` for each of the ``rows``, unscaled."""
    rising, falling, status = kernel("monotonic").monotonic_trends(rows.T, weights.T, objectives)
    checked(status, _TASK)
    return rising, falling
