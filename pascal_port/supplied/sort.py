"""Supplied: sorting. Singleton's algorithm, which the thesis uses, may differ in equal keys."""

import numpy as np

from ..constyp import DatArr, iArr


def Sort(a: DatArr) -> DatArr:
    return np.sort(a)


def SortP(a: DatArr) -> tuple[DatArr, iArr, iArr]:
    """``a`` in ascending order, the permutation ``ind`` that sorts it, and its inverse ``iP``."""
    ind = np.argsort(a, kind="stable")
    return a[ind], ind, np.argsort(ind)
