"""smoothsayer crosscheck monotonic --python examples/candidates/sklearn_isotonic.py:fit"""

import numpy as np
from sklearn.isotonic import IsotonicRegression


def fit(
    y: np.ndarray,
    k: int,
    x: np.ndarray | None = None,
    weights: np.ndarray | None = None,
    first: str = "increasing",
) -> np.ndarray:
    if k > 1:
        raise NotImplementedError("isotonic regression has one section")
    model = IsotonicRegression(increasing=first == "increasing")
    return model.fit_transform(np.arange(y.size) if x is None else x, y, sample_weight=weights)
