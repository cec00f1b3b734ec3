"""Knots, shapes and several classes in the thin-plate estimators."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone

import smoothsayer as ss
from smoothsayer.estimators import ThinPlateClassifier, ThinPlateRegressor

RNG = np.random.default_rng(0)
X = RNG.random((120, 2))
Y = np.maximum(X[:, 0] - 0.4, 0) + 0.05 * RNG.standard_normal(120)


@pytest.mark.parametrize(
    "options",
    [
        {"knots": 30},
        {"knots": X[:30]},
        {"monotone": (1, 0)},
        {"at": "box", "lower": 0},
        {"knots": 30, "monotone": (1, 0), "at": "box", "lower": 0},
    ],
)
def test_the_regressor_is_the_function(options):
    model = clone(ThinPlateRegressor(lam=1e-4, **options)).fit(X, Y)
    own = ss.thin_plate_spline(X, Y, lam=1e-4, **options)
    assert_allclose(model.predict(X), own(X), atol=1e-12)
    assert np.abs(own.fitted - ss.thin_plate_spline(X, Y, lam=1e-4).fitted).max() > 1e-3


def test_knots_are_projected_with_collinear_samples_but_a_shape_cannot_be():
    line = X[:, :1] * [1, 2]
    with pytest.warns(ss.SmoothingWarning, match="principal components"):
        model = ThinPlateRegressor(lam=1e-2, knots=line[:20]).fit(line, Y)
    assert_allclose(model.result_.knots, model.projection_(line[:20]), atol=1e-12)
    with pytest.warns(ss.SmoothingWarning), pytest.raises(ValueError, match="columns of X"):
        ThinPlateRegressor(monotone=(1, 0)).fit(line, Y)


@pytest.mark.parametrize("knots", [None, X[:30]])
def test_the_classifier_takes_three_classes(knots):
    labels = np.digitize(Y + X[:, 1], [0.5, 0.9])
    model = clone(ThinPlateClassifier(lam=1e-2, knots=knots)).fit(X, labels)
    own = ss.PosteriorClassifier(lam=1e-2, knots=knots).fit(X, labels)
    assert_allclose(model.predict_proba(X), own.predict_proba(X), atol=1e-12)
    assert model.score(X, labels) > 0.8
