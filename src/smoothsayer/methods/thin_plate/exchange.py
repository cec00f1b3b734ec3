"""A shape in the whole box, by fitting again with constraints where the last fit broke it.

Any solver will do that can meet `Constraints`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core.progress import report
from ...core.results import Frozen
from ...core.validation import Floats
from ...wrappers.modern.thin_plate import Sides
from .breaches import Box, Breaches, falls_between, find_breaches
from .constraints import Constraints
from .shape import Shape
from .space import Space, Surface

TOLERANCE = 1e-3  # Of the range of z.
MOST_CUTS = 6000
_ACCEPTED = 0.9  # Of the tolerance. The rest is a margin for what the search may have missed.
_CUT = 0.6  # Smaller breaches than this get no constraint.
_JOINED = 0.15  # Nor does a smaller fall from one site to another.
_MOST_IDLE = 1  # Rounds for which a constraint is kept without being active.
_MOST_CROWDED = 3  # Rounds that may find more constraints than there is room for.
# The worst breach shrinks about as the inverse square of the number of constraints, which foretells
# how many a fit will need. Fits that succeeded took about this share of the forecast.
_NEEDED = 0.7
_FEWEST_TO_FORETELL = 400
_MOST_HOPELESS = 2  # Rounds in a row, since the worst breach of one round can be a stray.

# From the cuts and a guess of the side on which each is active: the surface, and the true sides.
Solver = Callable[[Constraints, Sides], tuple[Surface, Sides]]


@dataclass(frozen=True)
class Watch:
    """A shape, the scaled corners of the box in which it must hold, and the range of z.

    The ``sites`` at which the data push on the surface, if given, save constraints. A
    ``cliff`` names the bounds that are to blame if the shape cannot be held.
    """

    shape: Shape
    space: Space
    low: Floats
    high: Floats
    z_range: float
    sites: Floats | None = None
    cliff: str | None = None

    def box(self, surface: Surface) -> Box:
        shape = self.shape
        lower, upper = ((b - surface.level) / surface.scale for b in (shape.lower, shape.upper))
        return Box(self.low, self.high, shape.monotone, lower, upper)

    def tolerance(self, scale: float) -> float:
        """In units of a surface's ``scale``, which stands in for the range of a constant z."""
        return TOLERANCE * (self.z_range / scale or 1.0)


@dataclass(frozen=True, eq=False, repr=False)
class Enforced(Frozen):
    """What remains of the breaches, and where the added constraints act, in the caller's units."""

    fall: float | None
    overshoot: float | None
    points: Floats  # (k, d), at which the surface touches a bound.
    pairs: Floats  # (k, 2, d), between which it is held level.


class Effort(NamedTuple):
    """How hard to try. A search for lam can do with a multiple of the tolerance, roughly found.

    A fit gives up early if it is foretold to need more constraints than are ``affordable``.
    """

    looseness: float = 1.0
    most_cuts: int = MOST_CUTS
    most_rounds: int = 100
    thorough: bool = True
    affordable: float = math.inf


class Settled(NamedTuple):
    enforced: Enforced
    remarks: list[str]
    reached: bool
    rounds: int
    cuts: Constraints
    side: Sides


def settle(
    solve: Solver, watch: Watch, effort: Effort | None = None, start: Settled | None = None
) -> Settled:
    """Call ``solve`` until its surface has the shape. The last call gives the fit.

    ``start`` lends the constraints of a like fit.
    """
    effort = effort or Effort()
    cuts = start.cuts if start else Constraints.none(watch.space.d)
    side = start.side if start else np.empty(0, np.intc)
    idle, crowded, hopeless = np.zeros(len(cuts), np.intc), 0, 0
    for rounds in range(1, effort.most_rounds + 1):
        report("enforcing the shape", rounds - 1)
        surface, side = solve(cuts, side)
        box, tolerance = watch.box(surface), effort.looseness * watch.tolerance(surface.scale)
        idle = np.where(side != 0, 0, idle + 1)
        kept = idle <= _MOST_IDLE
        room = effort.most_cuts - np.count_nonzero(kept)
        last = rounds == effort.most_rounds or room <= 0 or crowded == _MOST_CROWDED
        new = cuts[:0]
        if watch.sites is not None and not last and (cuts or rounds > 1):
            new = falls_between(watch.sites, surface, box, _JOINED * tolerance)
        if len(new) <= len(cuts) // 20 or rounds > effort.most_rounds // 2:
            found = find_breaches(surface, box, _CUT * tolerance, thorough=False)
            needed = _NEEDED * len(cuts) * math.sqrt(found.worst / tolerance)
            beyond = len(cuts) >= _FEWEST_TO_FORETELL and needed > effort.affordable
            hopeless = hopeless + 1 if beyond and found.worst > 2 * tolerance else 0
            last = last or hopeless == _MOST_HOPELESS
            if effort.thorough and (found.worst < 2 * tolerance or (last and rounds > 1)):
                found = find_breaches(surface, box, _CUT * tolerance, thorough=True)
            if found.worst <= _ACCEPTED * tolerance or last:
                break
            new += found.cuts
        crowded += int(len(new) > room)
        new = new[:room]
        cuts = cuts[kept] + new
        side = np.append(side[kept], np.where(np.isfinite(new.lower), 1, -1).astype(np.intc))
        idle = np.append(idle[kept], np.zeros(len(new), np.intc))

    reached = found.worst <= _ACCEPTED * tolerance
    enforced = _enforced(watch, surface.scale, found, cuts[side != 0])
    remarks = []
    if found.worst >= tolerance:
        fault = "goes against monotone" if found.fall > found.overshoot else "passes its bounds"
        advice = watch.cliff or "a larger lam or m makes a surface easier to hold"
        remarks.append(
            f"the surface still {fault} by {found.worst * surface.scale:.3g}, which is more than "
            f"{TOLERANCE:g} of the range of z, after {rounds} rounds and with {len(cuts)} added "
            f"constraints: {advice}"
        )
    return Settled(enforced, remarks, reached, rounds, cuts, side)


def _enforced(watch: Watch, scale: float, found: Breaches, held: Constraints) -> Enforced:
    return Enforced(
        scale * found.fall if any(watch.shape.monotone) else None,
        scale * found.overshoot if watch.shape.bounded else None,
        watch.space.coordinates(np.delete(held.points, held.paired, axis=0)),
        watch.space.coordinates(np.stack([held.bases, held.points], axis=1)[held.paired]),
    )
