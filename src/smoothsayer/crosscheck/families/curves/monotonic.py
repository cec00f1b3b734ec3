"""The problem fixes no curve. Steps, straight lines and monotone cubics are all right.

So a curve must only pass through the fitted values, and stay between each two neighbours.
"""

import numpy as np

from ....core.validation import Floats
from ...case import Probe
from .places import places


def probes(sites: Floats, values: Floats) -> tuple[Probe, ...]:
    if sites.size < 2:
        return ()
    points = np.concatenate(places(sites)[:2])
    before = values[np.searchsorted(sites, points, side="right") - 1]
    after = values[np.searchsorted(sites, points)]
    middle, room = before / 2 + after / 2, np.abs(after - before) / 2
    return (Probe(points, 0, False, middle, np.full(points.size, 2.0), room),)
