"""`PosteriorClassifier` on three classes, beside two classifiers of scikit-learn."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from harness import print_table
from numpy.typing import NDArray
from sklearn.calibration import CalibratedClassifierCV
from sklearn.datasets import load_iris
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import smoothsayer as ss

Array = NDArray[Any]
Split = tuple[Array, Array, Array, Array]
RNG = np.random.default_rng(2026)
DRAWS = 10


def normal(y: Array) -> Array:
    return np.array([[0, 0], [2.5, 0], [1, 2.2]])[y] + RNG.standard_normal((len(y), 2))


def spirals(y: Array) -> Array:
    radius = RNG.uniform(0.2, 1, len(y))
    angle = 2 * np.pi * y / 3 + 4 * radius + RNG.normal(0, 0.5, len(y))
    return radius[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])


def drawn(points_of: Any) -> Iterator[Split]:
    for _ in range(DRAWS):
        y, new_y = RNG.integers(3, size=300), RNG.integers(3, size=2000)
        yield points_of(y), y, points_of(new_y), new_y


def folds(x: Array, y: Array) -> Iterator[Split]:
    for train, test in StratifiedKFold(DRAWS, shuffle=True, random_state=0).split(x, y):
        yield x[train], y[train], x[test], y[test]


def scores(model: Any, splits: list[Split]) -> str:
    found = []
    for x, y, new, new_y in splits:
        misses = model.fit(x, y).predict_proba(new) - (new_y[:, None] == model.classes_)
        found.append([np.mean(model.predict(new) != new_y), np.mean(np.sum(misses**2, axis=1))])
    return "{:.1%}, {:.3f}".format(*np.mean(found, axis=0))


def main() -> None:
    print(
        "## Three classes\n\n"
        "The share of new points that are classed wrongly, and the Brier score, which is the mean "
        "squared distance of the probabilities from the true label. Lower is better. The real data "
        f"are cross-validated in {DRAWS} folds, and the others are {DRAWS} samples of 300 points. "
        "The peers are scikit-learn's quadratic discriminant, which is the right model for normal "
        "classes, and its support vector machine, calibrated and otherwise with its defaults.\n"
    )
    warnings.simplefilter("ignore", ss.SmoothingWarning)
    path = Path(__file__).parents[1] / "examples/data/penguins.csv"
    penguins, iris = np.loadtxt(path, str, delimiter=",", skiprows=1), load_iris()
    data = {
        "penguins, by bill": folds(penguins[:, 1:].astype(float), penguins[:, 0]),
        "irises, by sepal": folds(iris.data[:, :2], iris.target),
        "normal classes": drawn(normal),
        "spirals": drawn(spirals),
    }
    models = {
        "`PosteriorClassifier`": ss.PosteriorClassifier(),
        'with `lam="gcv"`': ss.PosteriorClassifier(lam="gcv"),
        'with `lam="reml"`': ss.PosteriorClassifier(lam="reml"),
        "quadratic discriminant": QuadraticDiscriminantAnalysis(),
        "support vectors": make_pipeline(StandardScaler(), CalibratedClassifierCV(SVC())),
    }
    listed = {name: list(splits) for name, splits in data.items()}
    rows = ([name, *(scores(model, listed[name]) for model in models.values())] for name in data)
    print_table(["data", *models], rows)


if __name__ == "__main__":
    main()
