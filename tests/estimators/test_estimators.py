import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.multiclass import OneVsRestClassifier
from sklearn.utils.estimator_checks import parametrize_with_checks

import smoothsayer as ss
from smoothsayer.estimators import (
    PiecewiseMonotonicRegressor,
    SmoothingSplineRegressor,
    ThinPlateClassifier,
    ThinPlateRegressor,
    WpRegressor,
)

RNG = np.random.default_rng(0)
POINTS = RNG.random((60, 2))
X = POINTS[:, :1]
Y = np.sin(6 * X[:, 0]) + 0.1 * RNG.standard_normal(60)
WEIGHTS = RNG.integers(1, 4, 60)
ROUNDING = 1e-9  # The same problem, with its rows in another order or its weights rescaled.
CHECKED = [
    PiecewiseMonotonicRegressor(),
    SmoothingSplineRegressor(),
    ThinPlateRegressor(),
    ThinPlateClassifier(),
    WpRegressor(0, lam=1.0),  # Choosing these two for every check would take a minute.
]


# The checks fit noise in up to ten dimensions, of which the estimators rightly warn.
@pytest.mark.filterwarnings("ignore::smoothsayer.SmoothingWarning")
@parametrize_with_checks(CHECKED)
def test_scikit_learns_own_checks(estimator, check):
    check(estimator)


@pytest.mark.parametrize(
    ("estimator", "function"),
    [
        (PiecewiseMonotonicRegressor(), lambda x: ss.piecewise_monotonic(Y, "auto", x=x)),
        (
            PiecewiseMonotonicRegressor(2, first="decreasing"),
            lambda x: ss.piecewise_monotonic(Y, 2, x=x, first="decreasing"),
        ),
        (SmoothingSplineRegressor(), lambda x: ss.smoothing_spline(x, Y)),
        (
            SmoothingSplineRegressor(s=1, huber=0.1),
            lambda x: ss.smoothing_spline(x, Y, s=1, huber=0.1),
        ),
        (WpRegressor(1, lam=0.01), lambda x: ss.wp_smooth(x, Y, 1, lam=0.01)),
        (ThinPlateRegressor(), lambda x: ss.thin_plate_spline(x, Y)),
        (
            ThinPlateRegressor(lam=1e-5, upper=0.5),
            lambda x: ss.thin_plate_spline(x, Y, lam=1e-5, at=x, upper=0.5),
        ),
        (
            ThinPlateRegressor(lam=1e-5, at=[0.2, 0.8], lower=[1.5, 0]),
            lambda x: ss.thin_plate_spline(x, Y, lam=1e-5, at=[0.2, 0.8], lower=[1.5, 0]),
        ),
    ],
)
def test_an_estimator_gives_the_fit_of_its_function(estimator, function):
    assert_allclose(estimator.fit(X, Y).predict(X), function(X[:, 0]).fitted, atol=ROUNDING)


@pytest.mark.parametrize(
    ("estimator", "function"),
    [
        (PiecewiseMonotonicRegressor(3), lambda x, y: ss.piecewise_monotonic(y, 3, x=x)),
        (SmoothingSplineRegressor(lam=1e-3), lambda x, y: ss.smoothing_spline(x, y, lam=1e-3)),
        (ThinPlateRegressor(lam=1e-5), lambda x, y: ss.thin_plate_spline(x, y, lam=1e-5)),
        (WpRegressor(1, lam=0.01), lambda x, y: ss.wp_smooth(x, y, 1, lam=0.01)),
    ],
)
def test_a_weight_is_a_number_of_copies(estimator, function):
    copies = X.repeat(WEIGHTS, axis=0)
    expected = function(copies[:, 0], Y.repeat(WEIGHTS)).fitted
    assert_allclose(estimator.fit(X, Y, WEIGHTS).predict(copies), expected, atol=1e-7)
    with pytest.raises(ValueError, match=r"sample_weight\[0\] is -"):
        estimator.fit(X, Y, -WEIGHTS)


def test_monotonic_predictions_are_linear_inside_and_constant_outside():
    model = PiecewiseMonotonicRegressor(1).fit([[0], [2]], [1, 3])
    assert model.predict([[-5], [1], [9]]).tolist() == [1, 2, 3]


def test_the_feature_is_chosen_by_index_or_name_or_with_a_warning():
    frame = pd.DataFrame({"noise": POINTS[:, 1], "dose": X[:, 0]})
    expected = SmoothingSplineRegressor().fit(X, Y).predict(X)
    for feature in (1, "dose"):
        model = SmoothingSplineRegressor(feature=feature).fit(frame, Y)
        assert_array_equal(model.predict(frame), expected)
    with pytest.warns(ss.SmoothingWarning, match="only the first of X's 2 columns"):
        SmoothingSplineRegressor().fit(frame, Y)
    for feature in (2, "age"):
        with pytest.raises(ValueError, match="feature is"):
            SmoothingSplineRegressor(feature=feature).fit(frame, Y)


def test_a_constant_column_is_dropped_with_a_warning_and_changes_nothing():
    padded = np.column_stack([POINTS, np.full(60, 0.1)])
    model = ThinPlateRegressor(lam=1e-4)
    with pytest.warns(ss.SmoothingWarning, match="first 2 principal components"):
        model.fit(padded, Y)
    expected = clone(model).fit(POINTS, Y).predict(POINTS)
    assert_allclose(model.predict(padded), expected, atol=ROUNDING)


def test_the_classifier_is_the_packages_own_and_extends_to_three_classes():
    labels = np.where(Y > 0, "up", "down")
    options = {"lam": 1e-3, "priors": {"up": 0.2, "down": 0.8}}
    own = ss.PosteriorClassifier(**options).fit(POINTS, labels)
    model = ThinPlateClassifier(**options).fit(POINTS, labels)
    assert_array_equal(model.predict_proba(POINTS), own.predict_proba(POINTS))
    thirds = (3 * X[:, 0]).astype(int)
    model = OneVsRestClassifier(ThinPlateClassifier(lam=1e-4)).fit(POINTS, thirds)
    assert model.predict([[0.1, 0.5], [0.5, 0.5], [0.9, 0.5]]).tolist() == [0, 1, 2]


def test_a_grid_search_finds_the_three_sections_of_a_sine():
    folds = KFold(5, shuffle=True, random_state=0)
    search = GridSearchCV(PiecewiseMonotonicRegressor(), {"k": [1, 2, 3]}, cv=folds).fit(X, Y)
    assert search.best_params_ == {"k": 3}


def test_without_scikit_learn_the_error_names_the_extra():
    program = "import sys; sys.modules['sklearn'] = None; import smoothsayer.estimators"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "smoothsayer[sklearn]" in done.stderr
