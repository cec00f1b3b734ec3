"""Supplied: a MAD that measures the noise, from which the scale in Huber's loss is taken."""

from contextlib import suppress

import numpy as np

from ..comp_presmu import WIDER, PreSmuPar, PreSmuResult
from ..constyp import DatArr
from ..presmu import LOWRegXp, SingularFitError

# Medians of the leverage, the share of a point's error that its residual does not show.
_INTERPOLATES = 0.98
_SHOWS_NOISE = 0.25  # Usual for the default windows on 32 points.


def sound_mad(Xp: DatArr, Yp: DatArr, par: PreSmuPar, start: PreSmuResult) -> float:
    """The pre-smoother's MAD, unless its windows are too narrow to show the noise (WP-71).

    They are if its fit all but interpolates, or if they had to be widened to give a fit at all.
    """
    hB, MAD = start.H * par.HloHfact, start.MAD
    enough = _INTERPOLATES if par.HloHfact < 1 else _SHOWS_NOISE
    while True:
        with suppress(SingularFitError):
            fits = LOWRegXp(
                False, 0, par.Deg, hB, par.WgtFunc, Xp, Yp, par.RobIter, par.Pre_CRob, guarded=True
            )
            MAD = fits.MAD
            if np.median(fits.leverage) < enough:
                return MAD
        if hB >= (Xp[-1] - Xp[0]) / 2:  # Every window spans the data.
            return MAD
        hB, enough = hB * WIDER, _SHOWS_NOISE
