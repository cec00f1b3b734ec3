"""Recorded runs of the original programs, replayed on the faithful engines.

These are outputs of other programs, not published numbers, so they stand apart from the claims.
"""

from . import deboor, dscomp, l2wpma, wp
from .summary import Replay, replay

__all__ = ["Replay", "replay_originals"]

ORIGINALS = (l2wpma.ORIGINAL, deboor.ORIGINAL, wp.ORIGINAL, dscomp.ORIGINAL)


def replay_originals(full: bool) -> list[Replay]:
    """A summary for each faithful engine. The slowest runs are replayed only if ``full``."""
    return [replay(original, full) for original in ORIGINALS]
