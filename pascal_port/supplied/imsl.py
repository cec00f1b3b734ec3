"""Supplied: the two IMSL routines, by NumPy. A singular matrix gives NaN, which ends a fit."""

import numpy as np

from ..constyp import FnVect, Matrix


def DLINRG(A: Matrix) -> Matrix:
    """The inverse of ``A``."""
    return DLSARG(A, np.identity(len(A)))


def DLSARG(A: Matrix, RHS: FnVect) -> FnVect:
    """The solution of A X = RHS."""
    try:
        return np.asarray(np.linalg.solve(A, RHS), dtype=np.float64)
    except np.linalg.LinAlgError:  # WP-11
        return np.full_like(RHS, np.nan)
