"""Recorded runs of the original programs, replayed on the faithful engines.

These are outputs of other programs, not published numbers, so they stand apart from the claims.
"""

from collections.abc import Collection

from . import deboor, dscomp, l2wpma, wp
from .summary import Replay, replay

__all__ = ["Replay", "replay_originals"]

ORIGINALS = (l2wpma.ORIGINAL, deboor.ORIGINAL, wp.ORIGINAL, dscomp.ORIGINAL)


def replay_originals(full: bool, engines: Collection[str] | None = None) -> list[Replay]:
    """A summary for each faithful engine, or for those whose claim prefix is among ``engines``.

    The slowest runs are replayed only if ``full``.
    """
    chosen = (each for each in ORIGINALS if engines is None or each.engine in engines)
    return [replay(original, full) for original in chosen]
