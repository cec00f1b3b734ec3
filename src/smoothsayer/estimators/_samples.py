"""Samples and their weights, by scikit-learn's conventions."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted, validate_data

from ..core.validation import Floats, as_array, for_each_row, refuse_where


def training_samples(
    estimator: Any, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None
) -> tuple[Floats, Floats, Floats]:
    """X, y and the weights, without the rows of weight 0."""
    samples, targets = validate_data(
        estimator, X, y, dtype=np.float64, y_numeric=True, ensure_min_samples=2
    )
    weights = as_array("sample_weight", 1.0 if sample_weight is None else sample_weight)
    weights = for_each_row("sample_weight", weights, ("y", len(samples)))
    refuse_where("sample_weight", weights, weights < 0, "it must not be negative")
    kept = weights > 0
    if not kept.any():
        raise ValueError("sample_weight is zero in every row: at least one must be positive")
    return samples[kept], as_array("y", targets)[kept], weights[kept]


def new_samples(estimator: Any, X: ArrayLike) -> Floats:
    check_is_fitted(estimator)
    return np.asarray(validate_data(estimator, X, dtype=np.float64, reset=False))


def without_repeats(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """Rows that are equal in both x and y as one row, with their total weight.

    The criterion stays the same. But the rules that choose the smoothing count rows, and would take
    the copies in a bootstrap sample for replicates without noise.
    """
    rows, copy_of = np.unique(np.column_stack([x, y]), axis=0, return_inverse=True)
    if len(rows) == len(y):
        return x, y, weights
    totals = np.bincount(copy_of.ravel(), weights).astype(np.float64)
    return rows[:, :-1].reshape(-1, *x.shape[1:]), rows[:, -1], totals
