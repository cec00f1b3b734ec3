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


def search_turns(
    y: Floats, weights: Floats, k: int, guide: Indices | None = None, patience: int = _PATIENCE
) -> tuple[Indices, Floats]:
    """The ends of the best sections, from 0 to n - 1, and the least sums for 1 to k sections.

    A ``guide`` is the ends of the best sections at some price, whose number has the parity of k.
    Only their neighbourhood is then searched, and only the last sum holds.
    """
    sections, bounds, objectives, status = interruptibly(
        kernel("monotonic").monotonic_turns, y, weights, k,
        (1, y.size) if guide is None else guide + 1, patience, long=k * y.size > _QUICK,
    )  # fmt: skip
    checked(status, _TASK)
    return bounds[: sections + 1].astype(np.intp) - 1, objectives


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


def trends(rows: Floats, weights: Floats, scale: float) -> tuple[Floats, Floats]:
    """What one rising and one falling section take off the sum of squares of each scaled row."""
    rising, falling, status = kernel("monotonic").monotonic_trends(rows.T, weights.T, scale)
    checked(status, _TASK)
    return rising, falling
