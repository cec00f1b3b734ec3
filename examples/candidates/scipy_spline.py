"""smoothsayer crosscheck spline --python examples/candidates/scipy_spline.py:fit"""

import numpy as np
from scipy.interpolate import make_smoothing_spline


def fit(
    x: np.ndarray, y: np.ndarray, sigma: np.ndarray | None = None, lam: float | None = None
) -> np.ndarray:
    if x.size < 5 or np.unique(x).size < x.size:
        raise NotImplementedError("SciPy asks for five or more points, and no ties")
    order = np.argsort(x)
    weights = None if sigma is None else sigma[order] ** -2
    return make_smoothing_spline(x[order], y[order], weights, lam)(x)
