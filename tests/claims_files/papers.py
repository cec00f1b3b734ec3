"""Claims whose prints come from SciPy, so that they owe nothing to our solvers."""

import numpy as np
from scipy.interpolate import make_smoothing_spline

_RNG = np.random.default_rng(5)
X = np.round(np.cumsum(_RNG.uniform(0.3, 1, 16)), 2)
EXACT_Y = np.sin(X) + _RNG.normal(0, 0.2, 16)
Y = EXACT_Y.round(2)
W = _RNG.integers(1, 6, 16).astype(float)


def shown(values, decimals=4):
    return np.vectorize(lambda value: f"{value:.{decimals}f}")(values).tolist()


def curve(lam=3.0, weights=None, x=X, y=Y):
    return make_smoothing_spline(x, y, weights, lam)


def spline_claim(**keys):
    claim = {
        "method": "spline",
        "data": {"x": X, "y": Y},
        "options": {"lam": 3.0},
        "printed": {"fitted": shown(curve()(X))},
    }
    return {key: value for key, value in (claim | keys).items() if value is not None}
