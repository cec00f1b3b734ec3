"""Where a curve in one variable is tried."""

import numpy as np

from ....core.validation import Floats

_GAPS = 25
_SHARES = 0.37, 0.5, 0.81, 0.06


def places(sites: Floats) -> tuple[Floats, Floats, Floats]:
    """Some sites, points between them and points beyond them, out of order. Both ends count."""
    gaps = np.unique(np.linspace(0, sites.size - 2, _GAPS).round().astype(int))
    gaps = np.concatenate([gaps[1::2], gaps[::2][::-1]])
    left, right = sites[gaps], sites[gaps + 1]
    between = left + np.resize(_SHARES, gaps.size) * (right - left)
    beyond = sites[[-1, 0] * 3] + np.ptp(sites) * np.array([0.01, -0.3, 2, -0.02, 150, -150])
    return np.append(sites[-1], left), between[(left < between) & (between < right)], beyond
