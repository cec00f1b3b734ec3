"""The four smoothers and the classifier as scikit-learn estimators."""

from importlib.util import find_spec

if find_spec("sklearn") is None:
    raise ModuleNotFoundError(
        "smoothsayer.estimators needs scikit-learn: install smoothsayer[sklearn]", name="sklearn"
    )

from .curves import PiecewiseMonotonicRegressor, SmoothingSplineRegressor, WpRegressor
from .surfaces import ThinPlateClassifier, ThinPlateRegressor

__all__ = [
    "PiecewiseMonotonicRegressor",
    "SmoothingSplineRegressor",
    "ThinPlateClassifier",
    "ThinPlateRegressor",
    "WpRegressor",
]
