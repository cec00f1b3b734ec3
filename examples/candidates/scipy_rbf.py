"""smoothsayer crosscheck thin-plate --python examples/candidates/scipy_rbf.py:fit"""

import math

import numpy as np
from scipy.interpolate import RBFInterpolator

# By the power 2m - d of the distance.
KERNELS = {1: "linear", 2: "thin_plate_spline", 3: "cubic", 5: "quintic"}


def fit(
    x: np.ndarray,
    z: np.ndarray,
    m: int = 2,
    sigma: np.ndarray | float = 1.0,
    lam: float | None = None,
) -> np.ndarray:
    n, d = x.shape
    if lam is None:
        raise NotImplementedError("RBFInterpolator has no GCV")
    if n > 10_000:
        raise NotImplementedError("RBFInterpolator has a dense matrix of all the rows")
    if 2 * m - d not in KERNELS:
        raise NotImplementedError("RBFInterpolator has no kernel of this order")
    # SciPy's kernels lack the constant of the fundamental solution.
    gamma = abs(math.gamma(d / 2 - m)) if d % 2 else 2 / math.factorial(m - d // 2)
    theta = gamma / (4**m * math.pi ** (d / 2) * math.factorial(m - 1))
    smoothing = n * lam * sigma**2 / theta
    return RBFInterpolator(x, z, smoothing=smoothing, kernel=KERNELS[2 * m - d], degree=m - 1)(x)
