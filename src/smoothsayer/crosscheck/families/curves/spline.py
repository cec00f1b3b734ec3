"""The minimiser is the natural cubic spline through its own fitted values."""

import numpy as np
from scipy.interpolate import CubicSpline

from ....core.validation import Floats
from ...case import Probe
from .places import places

# A value's influence shrinks by half or more at each knot, so far-apart ones can be moved at once.
_COMB = 8


def probes(sites: Floats, values: Floats) -> tuple[Probe, ...]:
    teeth = np.arange(sites.size)[:, None] % _COMB == np.arange(_COMB)
    level = values[0]
    spline = CubicSpline(sites, np.column_stack([values - level, teeth]), bc_type="natural")
    own, between, beyond = places(sites)
    ends = np.clip(beyond, sites[0], sites[-1])

    def probe(points: Floats, nu: int, columns: Floats, outside: bool) -> Probe:
        # The floor serves where the derivative is zero whatever the values are.
        floor = 4 / np.diff(sites)[np.clip(np.searchsorted(sites, points), 1, sites.size - 1) - 1]
        gain = np.abs(columns[:, 1:]).sum(axis=1) + floor**nu
        return Probe(points, nu, outside, columns[:, 0] + (0 if nu else level), gain)

    found = []
    for nu in range(4):
        inside = between if nu == 3 else np.append(between, own)  # f''' jumps at the knots.
        line = spline(ends, nu) * (nu < 2) + spline(ends, 1) * (beyond - ends)[:, None] * (nu == 0)
        found += [probe(inside, nu, spline(inside, nu), False), probe(beyond, nu, line, True)]
    return tuple(found)
