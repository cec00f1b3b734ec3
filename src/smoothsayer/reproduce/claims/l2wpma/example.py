"""The guide's 14-point example, run as the guide ran it and again by the modern engine."""

import numpy as np

from ....core.validation import Floats
from ....methods.monotonic import MonotonicFit, piecewise_monotonic
from ....wrappers.published.demetriou import L2wpmaOutput, l2wpma
from ...evidence import Comparison, holds
from ...registry import Printed

# Single precision rounds these numbers of order 1 at 6e-8. Storing x to that precision moves the
# weight of the smallest gap in Table 2, 0.0117 at x = 11.47, by up to 8e-5 of itself.
_ENGINE_TOLERANCE = 1e-4


def column(printed: Printed, name: str) -> Floats:
    return np.array(printed[name], dtype=float)


def run_faithful(printed: Printed, k: int, *, weighted: bool) -> L2wpmaOutput:
    x = column(printed, "x") if weighted else None
    return l2wpma(column(printed, "f"), k, x=x, modewf=2 if weighted else 1, precision="single")


def run_modern(printed: Printed, k: int, *, weighted: bool) -> MonotonicFit:
    f, weights = column(printed, "f"), None
    x = column(printed, "x") if weighted else np.arange(1.0, f.size + 1)
    if weighted:
        closeness = 1 / np.diff(x)  # Formulae (10) and (11).
        weights = np.r_[closeness.mean(), closeness]
        weights /= weights.sum()
    return piecewise_monotonic(f, k, x=x, weights=weights)


def engines_agree(
    label: str, faithful: L2wpmaOutput, modern: MonotonicFit, tolerance: float = _ENGINE_TOLERANCE
) -> Comparison:
    gap = float(np.abs(faithful.y - modern.fitted).max())
    statement = f"the two engines agree to {tolerance:g}"
    return holds(label, statement, f"largest difference {gap:.1e}", gap <= tolerance)
