"""Estimators for the thin-plate spline and the classifier that is built on it."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.utils.multiclass import check_classification_targets

from ..core.validation import Floats, as_array
from ..methods.classification import PosteriorClassifier
from ..methods.classification.indicator import MOST_CONSTRAINTS
from ..methods.thin_plate import thin_plate_spline
from ..methods.thin_plate.low_rank.request import KnotsArgument
from ..methods.thin_plate.scores import Rule
from ..methods.thin_plate.space import lowest_smooth_order
from .projection import choose_projection
from .samples import (
    labelled_samples,
    new_samples,
    on_training_axes,
    training_samples,
    without_copies,
)


def _projected(estimator: Any, name: str, points: Any, samples: Floats) -> Floats:
    """Points that are given like the rows of X, in the coordinates of the fit."""
    points = np.asarray(points)[:, None] if np.ndim(points) == 1 else points
    points = as_array(name, on_training_axes(estimator, points))
    if points.shape[1:] != samples.shape[1:]:
        raise ValueError(
            f"{name} has shape {points.shape}: it must be (k, {samples.shape[1]}), like X"
        )
    return np.asarray(estimator.projection_(points))


def _projected_knots(estimator: Any, samples: Floats) -> Any:
    knots = estimator.knots
    return _projected(estimator, "knots", knots, samples) if np.ndim(knots) else knots


class ThinPlateRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """`thin_plate_spline` over all columns of X, with a weighted mean of the squared residuals.

    Parameters
    ----------
    m
        The order of the penalty. None takes the least m >= 2 with 2m > d.
    lam, df
        As for the function.
    at
        The points at which the bounds hold. None takes the training samples, and ``"box"`` the
        whole box that they span.
    lower, upper, standardize, monotone, knots
        As for the function.

    Attributes
    ----------
    result_
        The `ThinPlateFit`.
    projection_
        Maps samples to the coordinates of ``result_``. It is the identity unless the
        samples were too few or collinear, of which `fit` warns.

    Examples
    --------
    >>> from smoothsayer.estimators import ThinPlateRegressor
    >>> model = ThinPlateRegressor(df=3).fit([[0, 0], [0, 1], [1, 0], [1, 1]], [1, 3, 2, 5])
    >>> model.predict([[0.5, 0.5]]).round(6)
    array([2.75])
    """

    # For estimators that earlier releases pickled.
    monotone: int | Sequence[int] | None = None
    knots: KnotsArgument = None

    def __init__(
        self,
        *,
        m: int | None = None,
        lam: float | Rule | None = None,
        df: float | None = None,
        at: ArrayLike | Literal["box"] | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        standardize: bool = False,
        monotone: int | Sequence[int] | None = None,
        knots: KnotsArgument = None,
    ) -> None:
        self.m = m
        self.lam = lam
        self.df = df
        self.at = at
        self.lower = lower
        self.upper = upper
        self.standardize = standardize
        self.monotone = monotone
        self.knots = knots

    def _bounded_points(self, samples: Floats) -> Any:
        if isinstance(self.at, str):
            return self.at
        if self.at is None:
            if np.ndim(self.lower) or np.ndim(self.upper):  # type: ignore[arg-type]
                raise ValueError("at is missing: a bound for each point needs those points")
            return None if self.lower is None and self.upper is None else self.projection_(samples)
        return _projected(self, "at", self.at, samples)

    def fit(self, X: ArrayLike, y: ArrayLike, sample_weight: ArrayLike | None = None) -> Self:
        """Smooth ``y`` over the rows of ``X``. Rows of weight 0 are left out."""
        (samples, _), targets, weights = training_samples(self, X, y, sample_weight)
        rows, weights = without_copies(samples, targets, weights)
        samples, targets = samples[rows], targets[rows]
        self.projection_ = choose_projection(samples, self.m, self.standardize)
        shaped = np.any(self.monotone) or isinstance(self.at, str)
        if shaped and self.projection_.components is not None:
            raise ValueError(
                'monotone and at="box" refer to the columns of X, but the samples are too few or '
                "collinear to determine a spline in all of them: drop a column or add samples"
            )
        sites = self.projection_(samples)
        self.result_ = thin_plate_spline(
            sites,
            targets,
            m=lowest_smooth_order(sites.shape[1]) if self.m is None else self.m,
            sigma=np.sqrt(weights.mean() / weights),
            at=self._bounded_points(samples),
            lower=self.lower,
            upper=self.upper,
            lam=self.lam,
            df=self.df,
            standardize=self.standardize,
            monotone=self.monotone,
            knots=_projected_knots(self, samples),
        )
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """The fitted surface at each row of ``X``."""
        samples = new_samples(self, X).numbers
        return self.result_(self.projection_(samples))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = True  # The score is checked on data of ten features.
        return tags


class ThinPlateClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """`PosteriorClassifier` over all columns of X, for two or more classes.

    Parameters
    ----------
    priors, m, lam, standardize, max_constraints, knots
        As for `PosteriorClassifier`.

    Attributes
    ----------
    classes_
        The labels, sorted.
    result_
        The fitted `PosteriorClassifier`.
    projection_
        As for `ThinPlateRegressor`.

    Examples
    --------
    >>> from smoothsayer.estimators import ThinPlateClassifier
    >>> model = ThinPlateClassifier(lam=0.01).fit([[0], [1], [2], [3]], list("aabb"))
    >>> model.predict([[0.5], [2.5]]).tolist()
    ['a', 'b']
    """

    knots: KnotsArgument = None  # For estimators that earlier releases pickled.

    def __init__(
        self,
        *,
        priors: ArrayLike | Mapping[Any, float] | None = None,
        m: int | None = None,
        lam: float | Rule | None = None,
        standardize: bool = True,
        max_constraints: int | None = MOST_CONSTRAINTS,
        knots: KnotsArgument = None,
    ) -> None:
        self.priors = priors
        self.m = m
        self.lam = lam
        self.standardize = standardize
        self.max_constraints = max_constraints
        self.knots = knots

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn the probabilities of the labels in ``y``."""
        (samples, _), labels = labelled_samples(self, X, y)
        check_classification_targets(labels)
        self.projection_ = choose_projection(samples, self.m, self.standardize)
        knots = _projected_knots(self, samples)
        classifier = PosteriorClassifier(**self.get_params() | {"knots": knots})
        self.result_ = classifier.fit(self.projection_(samples), labels)
        self.classes_ = self.result_.classes_
        return self

    def predict_proba(self, X: ArrayLike) -> Floats:
        """For each row of ``X``, the probabilities of ``classes_``."""
        samples = new_samples(self, X).numbers
        return self.result_.predict_proba(self.projection_(samples))

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """For each row of ``X``, the most probable class."""
        samples = new_samples(self, X).numbers
        return self.result_.predict(self.projection_(samples))
