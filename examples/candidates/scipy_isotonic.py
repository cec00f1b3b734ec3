"""smoothsayer crosscheck monotonic --python examples/candidates/scipy_isotonic.py:fit

The function takes no x, so the cases that have one count as unsupported.
"""

from numpy.typing import ArrayLike
from scipy.optimize import isotonic_regression


def fit(
    y: ArrayLike, k: int, weights: ArrayLike | None = None, first: str = "increasing"
) -> ArrayLike:
    if k > 1:
        raise NotImplementedError("isotonic regression has one section")
    return isotonic_regression(y, weights=weights, increasing=first == "increasing").x
