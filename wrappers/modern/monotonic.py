"""Thin calls to ``fortran/modern/monotonic``. The caller validates; indices are 0-based."""

from collections.abc import Sequence

import numpy as np

from ...core.validation import Floats, Indices
from ..extensions import kernel
from .status import checked

_TASK = "the piecewise monotonic fit"


def search_turns(y: Floats, weights: Floats, k: int) -> tuple[Indices, Floats]:
    """The ends of the best sections, from 0 to n - 1, and the least sums for 1 to k sections."""
    sections, bounds, objectives, status = kernel("monotonic").monotonic_turns(y, weights, k)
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
    sections, bounds, exact, status = kernel("monotonic").monotonic_priced_turns(
        y, weights, price, opening, closing
    )
    checked(status, _TASK)
    return bounds[: sections + 1].astype(np.intp) - 1, bool(exact)


def fit_sections(
    y: Floats, weights: Floats, centre: float, scale: float, bounds: Indices, *, dual: bool = False
) -> tuple[Floats, float]:
    """The fit, or with ``dual`` its multipliers; and the objective of ``(y - centre) * scale``."""
    values = np.empty_like(y)
    objective, status = kernel("monotonic").monotonic_fit(
        y, weights, centre, scale, bounds + 1, dual, values
    )
    checked(status, _TASK)
    return values, objective
