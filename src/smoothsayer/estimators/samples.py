"""Samples and their weights, by scikit-learn's conventions, with dates read as the functions do."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.utils.validation import check_array, check_is_fitted, check_X_y, validate_data

from ..core.abscissae import Axis, as_abscissae, needs_axis
from ..core.validation import Floats, as_array, for_each_row, refuse_where

_LEAST_COPIES = 0.2  # As a share of the rows. A bootstrap sample has 0.37.


class Samples(NamedTuple):
    """X as numbers, and by their index those of its columns that hold dates or the like."""

    numbers: Floats
    times: dict[int, NDArray[Any]]

    def column(self, index: int) -> NDArray[Any]:
        """One column, as an everyday function should get it."""
        return self.times.get(index, self.numbers[:, index])

    def rows(self, kept: NDArray[Any]) -> "Samples":
        return Samples(self.numbers[kept], {j: times[kept] for j, times in self.times.items()})


def _columns(X: Any) -> list[Any]:
    """The columns of X, each with its own type; none if only scikit-learn can say what X is."""
    if hasattr(X, "columns"):
        return [X.iloc[:, j] if hasattr(X, "iloc") else X[name] for j, name in enumerate(X.columns)]
    if isinstance(X, list | tuple):
        X = np.array(X, dtype=object)
    return list(X.T) if isinstance(X, np.ndarray) and X.ndim == 2 else []


def _as_numbers(X: Any, axes: dict[int, Axis]) -> Any:
    """X with each column of ``axes`` as coordinates. scikit-learn would take its raw ticks."""
    columns = _columns(X)
    if not axes or len(columns) <= max(axes):
        return X
    for j, axis in axes.items():
        columns[j] = axis.coordinates(f"X[:, {j}]", columns[j])
    return np.column_stack(columns)


def _times(X: Any) -> dict[int, NDArray[Any]]:
    found = {j: needs_axis(f"X[:, {j}]", column) for j, column in enumerate(_columns(X))}
    return {j: times for j, times in found.items() if times is not None}


def labelled_samples(
    estimator: Any, X: ArrayLike, y: ArrayLike, **checks: Any
) -> tuple[Samples, Any]:
    """The samples and targets of ``fit``. It sets the attributes that describe X."""
    times = _times(X)
    estimator.axes_ = {j: as_abscissae(f"X[:, {j}]", column)[0] for j, column in times.items()}
    checks |= {"dtype": np.float64, "ensure_min_samples": 2}
    if not times:
        numbers, targets = validate_data(estimator, X, y, **checks)
    else:
        validate_data(estimator, X, y, skip_check_array=True)
        numbers, targets = check_X_y(
            _as_numbers(X, estimator.axes_), y, estimator=estimator, **checks
        )
    return Samples(numbers, times), targets


def training_samples(
    estimator: Any, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None
) -> tuple[Samples, Floats, Floats]:
    """X, y and the weights, without the rows of weight 0."""
    samples, targets = labelled_samples(estimator, X, y, y_numeric=True)
    weights = as_array("sample_weight", 1.0 if sample_weight is None else sample_weight)
    weights = for_each_row("sample_weight", weights, ("y", len(targets)))
    refuse_where("sample_weight", weights, weights < 0, "it must not be negative")
    kept = weights > 0
    if not kept.any():
        raise ValueError("sample_weight is zero in every row: at least one must be positive")
    return samples.rows(kept), as_array("y", targets)[kept], weights[kept]


def on_training_axes(estimator: Any, X: ArrayLike) -> Any:
    """X with its dates counted as those of ``fit`` were. A date in another column is refused."""
    return _as_numbers(X, {j: Axis() for j in _times(X)} | estimator.axes_)


def new_samples(estimator: Any, X: ArrayLike) -> Samples:
    check_is_fitted(estimator)
    times = _times(X)
    if not times and not estimator.axes_:
        return Samples(validate_data(estimator, X, dtype=np.float64, reset=False), {})
    validate_data(estimator, X, reset=False, skip_check_array=True)
    numbers = check_array(on_training_axes(estimator, X), dtype=np.float64, estimator=estimator)
    columns = _columns(X)
    return Samples(numbers, {j: columns[j] for j in estimator.axes_})


def without_copies(x: Floats, y: Floats, weights: Floats) -> tuple[NDArray[Any], Floats]:
    """The rows to fit and their weights: all of them, unless they were drawn with replacement.

    The rules that choose the smoothing would take the copies in a bootstrap sample for replicates
    without noise. So each gets one row and the total weight, which keeps the criterion. In measured
    data, by contrast, some replicates differ, or every row has been repeated.
    """
    _, first, copy_of, counts = np.unique(
        np.column_stack([x, y]), axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    many = len(first) <= (1 - _LEAST_COPIES) * len(y)
    if many and counts.min() == 1 and len(np.unique(x, axis=0)) == len(first):
        return first, np.bincount(copy_of.ravel(), weights).astype(np.float64)
    return np.arange(len(y)), weights
