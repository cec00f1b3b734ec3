import subprocess
import sys
from functools import partial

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
        (SmoothingSplineRegressor(m=3, df=6), lambda x: ss.smoothing_spline(x, Y, m=3, df=6)),
        (
            SmoothingSplineRegressor(lam=1e-3, shape="decreasing"),
            lambda x: ss.smoothing_spline(x, Y, lam=1e-3, shape="decreasing"),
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
        (SmoothingSplineRegressor(m=3, df=6), lambda x, y: ss.smoothing_spline(x, y, m=3, df=6)),
        (
            SmoothingSplineRegressor(lam=1e-3, shape="decreasing"),
            lambda x, y: ss.smoothing_spline(x, y, lam=1e-3, shape="decreasing"),
        ),
        (WpRegressor(1, lam=0.01), lambda x, y: ss.wp_smooth(x, y, 1, lam=0.01)),
    ],
)
def test_a_weight_is_a_number_of_copies(estimator, function):
    copies = X.repeat(WEIGHTS, axis=0)
    expected = function(copies[:, 0], Y.repeat(WEIGHTS)).fitted
    assert_allclose(estimator.fit(X, Y, WEIGHTS).predict(copies), expected, atol=1e-7)
    with pytest.raises(ValueError, match=r"sample_weight\[0\] is -"):
        estimator.fit(X, Y, -WEIGHTS)


AUTOMATIC = [
    (PiecewiseMonotonicRegressor(), lambda x, y: ss.piecewise_monotonic(y, "auto", x=x)),
    (SmoothingSplineRegressor(), ss.smoothing_spline),
    (ThinPlateRegressor(), ss.thin_plate_spline),
    (WpRegressor(), ss.wp_smooth),
]


@pytest.mark.filterwarnings("ignore::smoothsayer.SmoothingWarning")
@pytest.mark.parametrize("kind", ["binary", "counts", "doubled"])
@pytest.mark.parametrize(("estimator", "function"), AUTOMATIC)
def test_equal_rows_reach_the_function(estimator, function, kind):
    if kind != "binary" and function is ss.wp_smooth:
        estimator, function = (
            WpRegressor(2),
            partial(ss.wp_smooth, n_inflections=2),
        )  # It is quicker.
    rng = np.random.default_rng(2)
    x = rng.integers(0, 30, 5000).astype(float)
    truth = 0.5 + 0.3 * np.sin(x / 2)
    y = rng.poisson(truth) if kind == "counts" else rng.random(5000) < truth
    if kind == "doubled":
        x, y = X[:, 0].repeat(2), Y.repeat(2)
    predicted = estimator.fit(x[:, None], y).predict(x[:, None])
    assert_allclose(predicted, function(x, y).fitted, atol=1e-7)
    assert kind != "binary" or np.std(predicted - truth) < 0.06  # A straight line misses by 0.2.


def test_a_bootstrap_sample_is_still_smoothed():
    rows = np.random.default_rng(1).integers(0, 60, 60)
    assert SmoothingSplineRegressor().fit(X[rows], Y[rows]).result_.df < 12


@pytest.mark.parametrize(("estimator", "function"), AUTOMATIC)
def test_dates_count_in_days_whatever_their_resolution_or_zone(estimator, function):
    days = pd.Series(pd.to_datetime("2020") + pd.to_timedelta((X[:, 0] * 1e7).round(), "s"))
    expected = function(days, Y).fitted
    forms = [
        days.astype("M8[s]").to_frame(),
        days.astype("M8[ns]").to_numpy()[:, None],
        days.dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo").to_frame(),
        [[day.to_pydatetime()] for day in days],
    ]
    for trained in forms[:2]:
        estimator.fit(trained, Y)
        for asked in forms:
            assert_allclose(estimator.predict(asked), expected, atol=ROUNDING)
    with pytest.raises(ValueError, match="must hold dates"):
        estimator.predict(X)
    with pytest.raises(ValueError, match="must hold numbers"):
        estimator.fit(X, Y).predict(forms[0])


def test_dates_beside_numbers():
    days = np.datetime64("1500-01-01", "s") + (POINTS[:, 1] * 1e7).astype("m8[s]")
    frame = pd.DataFrame({"dose": X[:, 0], "day": days})
    options = {"standardize": True, "df": 9, "at": frame[:5], "upper": 0}
    predicted = ThinPlateRegressor(**options).fit(frame, Y).predict(frame)
    assert_allclose(predicted, ss.thin_plate_spline(frame, Y, **options).fitted, atol=1e-7)
    own = ss.PosteriorClassifier(lam=1e-3).fit(frame, Y > 0).predict_proba(frame)
    assert_allclose(ThinPlateClassifier(lam=1e-3).fit(frame, Y > 0).predict_proba(frame), own)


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
    search = GridSearchCV(
        PiecewiseMonotonicRegressor(first="increasing"), {"k": [1, 2, 3]}, cv=folds
    ).fit(X, Y)
    assert search.best_params_ == {"k": 3}


def test_without_scikit_learn_the_error_names_the_extra():
    program = "import sys; sys.modules['sklearn'] = None; import smoothsayer.estimators"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert "smoothsayer[sklearn]" in done.stderr
