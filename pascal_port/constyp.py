"""Module ConsTypDef (B.5.3): the constants and array types of the program."""

import numpy as np
from numpy.typing import NDArray

MaxN = 256
MaxWp = 16
NrODE = 4  # WP-19: nu + 2k, for nu = 2 and k = 1.
MaxDeriv = 3
maxDeg = MaxWp + 2
Big = 1e38

DatArr = NDArray[np.float64]  # One value for each data point.
WArr = NDArray[np.float64]  # One value for each inflection point.
FnVect = NDArray[np.float64]  # (f, f', h, h') at one point, as in (4.4).
UMatrix = NDArray[np.float64]  # A FnVect for each data point.
Matrix = NDArray[np.float64]
iArr = NDArray[np.intp]


def check_limits(Np: int, nWp: int = 0) -> None:
    """Stand in for the range checks that the Pascal compiler puts on its index types."""
    if Np > MaxN:
        raise ValueError(
            f"x has {Np} points: the published Wp program takes at most {MaxN}; "
            "the modern engine has no such limit"
        )
    if nWp > MaxWp:
        raise ValueError(
            f"there are {nWp} inflections: the published Wp program takes at most {MaxWp}"
        )
