"""Estimators for the three smoothers of one variable."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, RegressorMixin

from ..core.results import SmoothingWarning
from ..core.validation import Floats, as_integer
from ..methods.monotonic import MonotonicFit, piecewise_monotonic
from ..methods.spline import SplineFit, smoothing_spline
from ..methods.wp import WpFit, wp_smooth
from .samples import new_samples, training_samples, without_copies


class _CurveRegressor(RegressorMixin, BaseEstimator, ABC):  # type: ignore[misc]
    feature: int | str | None
    result_: Any

    @abstractmethod
    def _smooth(self, x: NDArray[Any], y: Floats, weights: Floats) -> Any: ...

    def _weights_are_copies(self) -> bool:
        return True

    def _options(self) -> dict[str, Any]:
        return {name: value for name, value in self.get_params().items() if name != "feature"}

    def _column(self) -> int:
        if isinstance(self.feature, str):
            names = list(getattr(self, "feature_names_in_", ()))
            if self.feature not in names:
                raise ValueError(f"feature is {self.feature!r}: X has no column of this name")
            return names.index(self.feature)
        if self.feature is not None:
            return as_integer("feature", self.feature, at_least=0, at_most=self.n_features_in_ - 1)
        if self.n_features_in_ > 1:
            message = f"only the first of X's {self.n_features_in_} columns is used: set feature"
            warnings.warn(message, SmoothingWarning, stacklevel=3)
        return 0

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Smooth ``y`` against one column of ``X``. Rows of weight 0 are left out."""
        samples, targets, weights = training_samples(self, X, y, sample_weight)
        self.feature_ = self._column()
        if self._weights_are_copies():
            rows, weights = without_copies(samples.numbers[:, self.feature_], targets, weights)
            samples, targets = samples.rows(rows), targets[rows]
        self.result_ = self._smooth(samples.column(self.feature_), targets, weights)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The fitted curve at each row of ``X``."""
        samples = new_samples(self, X)
        return np.asarray(self.result_(samples.column(self.feature_)))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # The score is checked on data of ten features.
        return tags


class PiecewiseMonotonicRegressor(_CurveRegressor):
    """`piecewise_monotonic`, linear between the data and constant beyond them.

    Parameters
    ----------
    k, first, min_prominence
        As for the function.
    feature
        The index or name of the column of X that is x. None expects only one.

    Attributes
    ----------
    result_
        The `MonotonicFit`.
    knots_, values_
        The distinct x in ascending order, and the fit at each.

    Examples
    --------
    >>> from smoothsayer.estimators import PiecewiseMonotonicRegressor
    >>> model = PiecewiseMonotonicRegressor(k=1).fit([[0], [1], [2], [3]], [1, 3, 2, 5])
    >>> model.predict([[1.5]])
    array([2.5])
    """

    def __init__(
        self,
        k: int | Literal["auto"] = "auto",
        *,
        first: Literal["increasing", "decreasing", "auto"] | None = None,
        min_prominence: float | None = None,
        feature: int | str | None = None,
    ) -> None:
        self.k = k
        self.first = first
        self.min_prominence = min_prominence
        self.feature = feature

    def _smooth(self, x: NDArray[Any], y: Floats, weights: Floats) -> MonotonicFit:
        result = piecewise_monotonic(y, x=x, weights=weights, **self._options())
        self.knots_, rows = np.unique(x, return_index=True)
        self.values_ = result.fitted[rows]
        return result


class SmoothingSplineRegressor(_CurveRegressor):
    """`smoothing_spline`, with ``sample_weight`` as its weights.

    Parameters
    ----------
    lam, s, df, m, shape, huber, scale
        As for the function.
    feature
        The index or name of the column of X that is x. None expects only one.

    Attributes
    ----------
    result_
        The `SplineFit`.

    Examples
    --------
    >>> from smoothsayer.estimators import SmoothingSplineRegressor
    >>> model = SmoothingSplineRegressor(df=2).fit([[0], [1], [2], [3]], [1, 3, 2, 5])
    >>> model.predict([[1.5]]).round(6)
    array([2.75])
    """

    def __init__(
        self,
        *,
        lam: float | str | None = None,
        s: float | None = None,
        df: float | None = None,
        m: int = 2,
        shape: str | Sequence[str] | None = None,
        huber: float | None = None,
        scale: float | str | None = None,
        feature: int | str | None = None,
    ) -> None:
        self.lam = lam
        self.s = s
        self.df = df
        self.m = m
        self.shape = shape
        self.huber = huber
        self.scale = scale
        self.feature = feature

    def _weights_are_copies(self) -> bool:
        return self.huber is None  # Huber's threshold is in sigmas, so a weight moves it.

    def _smooth(self, x: NDArray[Any], y: Floats, weights: Floats) -> SplineFit:
        fit: SplineFit = smoothing_spline(x, y, weights=weights, **self._options())
        return fit


class WpRegressor(_CurveRegressor):
    """`wp_smooth`: a smooth curve with at most ``n_inflections`` inflection points.

    Parameters
    ----------
    n_inflections, inflections, sign, lam, huber, scale, derivative, penalty_order
        As for the function.
    feature
        The index or name of the column of X that is x. None expects only one.

    Attributes
    ----------
    result_
        The `WpFit`.

    Examples
    --------
    >>> from smoothsayer.estimators import WpRegressor
    >>> model = WpRegressor(0, lam=1e-3).fit([[0], [1], [2], [3]], [1, 2, 4, 8])
    >>> model.result_.description
    '0 inflection points'
    """

    def __init__(
        self,
        n_inflections: int | None = None,
        *,
        inflections: ArrayLike | None = None,
        sign: int | None = None,
        lam: float | None = None,
        huber: float | None = None,
        scale: float | None = None,
        derivative: int = 2,
        penalty_order: int = 1,
        feature: int | str | None = None,
    ) -> None:
        self.n_inflections = n_inflections
        self.inflections = inflections
        self.sign = sign
        self.lam = lam
        self.huber = huber
        self.scale = scale
        self.derivative = derivative
        self.penalty_order = penalty_order
        self.feature = feature

    def _smooth(self, x: NDArray[Any], y: Floats, weights: Floats) -> WpFit:
        return wp_smooth(x, y, weights=weights, **self._options())
