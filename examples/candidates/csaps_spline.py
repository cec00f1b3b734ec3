"""smoothsayer crosscheck spline --python examples/candidates/csaps_spline.py:fit"""

import numpy as np
from csaps import csaps


def fit(
    x: np.ndarray, y: np.ndarray, sigma: np.ndarray | None = None, lam: float | None = None
) -> np.ndarray:
    if lam is None:
        raise NotImplementedError("csaps has no GCV")
    if np.unique(x).size < x.size:
        raise NotImplementedError("csaps asks for distinct x")
    if lam > 0 and 1 / (1 + lam) > 1 - 1e-7:
        raise NotImplementedError("p = 1 / (1 + lam) cannot hold nine digits of so small a lam")
    order = np.argsort(x)
    weights = None if sigma is None else sigma[order] ** -2
    return csaps(x[order], y[order], x, weights=weights, smooth=1 / (1 + lam))
