"""The classifier and the log-odds spline."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.optimize import brentq, minimize
from scipy.special import expit, softmax, xlogy
from thin_plate.on_knots import Plain

import smoothsayer as ss
from smoothsayer.methods.classification import indicator
from smoothsayer.methods.classification.classifier import onto_simplex
from smoothsayer.methods.classification.indicator import candidate_grid, probability_bounds

PENGUINS = pd.read_csv(Path(__file__).parents[2] / "examples/data/penguins_two_class.csv")
BILLS, SPECIES = PENGUINS.iloc[:, 1:], PENGUINS["species"]
THREE = pd.read_csv(Path(__file__).parents[2] / "examples/data/penguins.csv")
CENTRES = np.array([[0, 0], [2.5, 0], [1, 2.2]])


def blobs(seed, n):
    """Three normal classes, and their true probabilities."""
    rng = np.random.default_rng(seed)
    y = rng.integers(3, size=n)
    x = CENTRES[y] + rng.standard_normal((n, 2))
    return x, y, softmax(-((x[:, None] - CENTRES) ** 2).sum(axis=2) / 2, axis=1)


def ring(seed, n=120, d=2):
    x = np.random.default_rng(seed).standard_normal((n, d))
    return x, np.random.default_rng(seed + 1).random(n) < expit(true_log_odds(x))


def true_log_odds(x):
    return 2 - 1.5 * (x[:, :2] ** 2).sum(axis=1)


@pytest.mark.filterwarnings("ignore:cross-validation is least")  # This half is all but separable.
def test_held_out_penguins():
    classifier = ss.PosteriorClassifier().fit(BILLS[::2], SPECIES[::2])
    assert classifier.classes_.tolist() == ["Adelie", "Chinstrap"]
    # Always answering Adelie would score 0.69.
    assert np.mean(classifier.predict(BILLS[1::2]) == SPECIES[1::2]) > 0.9
    probabilities = pickle.loads(pickle.dumps(classifier)).predict_proba(BILLS)
    assert probabilities.min() >= 0
    np.testing.assert_allclose(probabilities.sum(axis=1), 1)


def test_the_classifier_is_the_bounded_spline_of_its_labels():
    x, y = ring(0)
    classifier = ss.PosteriorClassifier().fit(x, y)
    at = classifier.constraint_points_
    spline = ss.thin_plate_spline(x, y, at=at, lower=0, upper=1, standardize=True)
    assert len(at) == 99
    assert spline.active.any()
    np.testing.assert_allclose(classifier.predict_proba(x)[:, 1], spline(x).clip(0, 1), atol=1e-12)


def test_priors_multiply_the_odds():
    x, y = ring(0)
    plain = ss.PosteriorClassifier().fit(x, y).predict_proba(x)
    for priors in ([0.2, 0.8], {True: 0.8, False: 0.2}):
        shifted = ss.PosteriorClassifier(priors=priors).fit(x, y).predict_proba(x)
        factor = (0.8 / y.mean()) / (0.2 / (1 - y.mean()))
        np.testing.assert_allclose(
            shifted[:, 1] * plain[:, 0], factor * plain[:, 1] * shifted[:, 0]
        )


def test_the_grid_rule():
    """DSC-50: of too many points, those farthest from 1/2 are kept."""
    grid = np.arange(6.0)[:, None]
    values = np.array([0.5, 0.95, -0.2, 0.08, 1.1, 0.85])
    assert probability_bounds(grid, values, None).at.ravel().tolist() == [1, 2, 3, 4]
    assert probability_bounds(grid, values, 2).at.ravel().tolist() == [2, 4]
    assert not len(probability_bounds(grid, values.clip(0, 1), None).at)


@pytest.mark.parametrize(
    ("d", "count"), [(1, 99), (2, 225), (3, 216), (4, 256), (5, 243), (6, 225)]
)
def test_other_dimensions(d, count):
    x, y = ring(2, n=150, d=d)
    grid = candidate_grid(x)
    assert len(np.unique(grid, axis=0)) == count
    assert np.all((x.min(axis=0) <= grid) & (grid <= x.max(axis=0)))
    classifier = ss.PosteriorClassifier(lam=1e-3).fit(x, y)
    assert np.abs(classifier.spline_(classifier.constraint_points_) - 0.5).max() < 0.5 + 1e-8
    assert np.mean(classifier.predict(x) == y) > 0.7


@pytest.mark.parametrize(
    ("options", "y", "message"),
    [
        ({}, [1] * 6, "one class"),
        ({"priors": [0.5, 0.5]}, [0, 1, 2] * 2, "priors has length 2"),
        ({}, [0, 1, np.nan] * 2, r"y\[2\] is NaN"),
        ({}, ["a", "b", None] * 2, r"y\[2\] is None"),
        ({}, np.array(["a", 1] * 3, object), "mixes types"),
        ({}, [0, 1], "y has length 2"),
        ({"priors": [0.5, 0.6]}, [0, 1] * 3, "add up to 1.1"),
        ({"priors": [0, 1]}, [0, 1] * 3, r"priors\[0\] is 0"),
        ({"priors": {"a": 0.5, "b": 0.5}}, [0, 1] * 3, "priors has the labels"),
        ({"max_constraints": -1}, [0, 1] * 3, "max_constraints"),
    ],
)
def test_bad_labels_and_options(options, y, message):
    with pytest.raises(ValueError, match=message):
        ss.PosteriorClassifier(**options).fit(np.arange(6), y)


def test_measurements_are_not_taken_for_classes():
    with pytest.raises(ValueError, match="101 classes: from 2 to 100"):
        ss.PosteriorClassifier().fit(np.arange(101), np.arange(101))
    with pytest.raises(ValueError, match="3 classes: exactly two"):
        ss.log_odds_spline(np.arange(6), [0, 1, 2] * 2)


def test_three_species_of_penguin():
    bills, species = THREE.iloc[:, 1:], THREE["species"]
    classifier = ss.PosteriorClassifier().fit(bills[::2], species[::2])
    assert max(spline.df for spline in classifier.splines_) < 100  # Plain GCV interpolates.
    assert classifier.classes_.tolist() == ["Adelie", "Chinstrap", "Gentoo"]
    assert np.mean(classifier.predict(bills[1::2]) == species[1::2]) > 0.93  # Adelie are 0.44.
    with pytest.raises(AttributeError, match="splines_"):
        _ = classifier.spline_


def test_each_of_three_classes_has_the_spline_of_two_and_probabilities_everywhere():
    x, y, _ = blobs(0, 150)
    for label, spline in enumerate(ss.PosteriorClassifier(lam="gcv").fit(x, y).splines_):
        alone = ss.PosteriorClassifier().fit(x, y == label).spline_
        np.testing.assert_array_equal(spline.fitted, alone.fitted)
    classifier = ss.PosteriorClassifier().fit(x, y)
    search = classifier.splines_[0].searches["lam"]
    free = ss.thin_plate_spline(x, y == 0, lam=search.chosen, standardize=True)
    inflated = 150 * np.sum(free.residuals**2) / (150 - 1.4 * free.df) ** 2
    assert search.scores.min() == pytest.approx(inflated)
    new, _, truth = blobs(1, 300)
    probabilities = classifier.predict_proba(np.r_[new, new * 10, new * 1e9])
    assert 0 <= probabilities.min() <= probabilities.max() <= 1
    np.testing.assert_allclose(probabilities.sum(axis=1), 1, atol=1e-15)
    assert np.std(probabilities[:300] - truth) < 0.1  # Guessing 1/3 is off by 0.35.

    priors = np.array([0.7, 0.2, 0.1])
    weighted = probabilities[:300] * priors / (np.bincount(y) / 150)
    shifted = ss.PosteriorClassifier(priors=priors).fit(x, y).predict_proba(new)
    np.testing.assert_allclose(shifted, weighted / weighted.sum(axis=1, keepdims=True))


def test_three_classes_against_an_independent_solver():
    """The exact spline is the one with a knot at each point and each bound."""
    x, y, _ = blobs(4, 60)
    new, priors = blobs(5, 40)[0], np.array([0.5, 0.3, 0.2])
    options = {"lam": 3e-3, "standardize": False, "max_constraints": None, "priors": priors}
    classifier = ss.PosteriorClassifier(**options).fit(x, y)
    sides = np.linspace(x.min(axis=0), x.max(axis=0), 15).T
    grid, values = np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2), []
    for label in range(3):
        free = Plain(x, 1.0 * (y == label), np.ones(60), x, 3e-3)
        at = grid[abs(free.basis(grid) @ free.best - 0.5) > 0.4]
        held = Plain(x, 1.0 * (y == label), np.ones(60), np.r_[x, at], 3e-3)
        rows = held.basis(at)
        best = held.above(np.r_[rows, -rows], np.repeat([0, -1], len(at)))[0]
        values.append(held.basis(new) @ best)
    for row, found in zip(np.transpose(values), classifier.predict_proba(new), strict=True):
        level = brentq(lambda level, row=row: (row - level).clip(0).sum() - 1, -2, 2)
        weighted = (row - level).clip(0) * priors / np.bincount(y)
        # The solver's normal equations lose about half of the digits.
        np.testing.assert_allclose(found, weighted / weighted.sum(), atol=1e-7)


def test_bounds_give_way_to_the_limit_of_the_exact_fit(monkeypatch):
    monkeypatch.setattr(indicator, "MOST_POINTS", 130)
    classifier = ss.PosteriorClassifier(lam=1e-3).fit(*ring(0, n=120))
    assert classifier.spline_.knots is None
    assert len(classifier.constraint_points_) == 10


def test_the_nearest_probabilities():
    """A point of a convex set is the nearest if no corner of the set lies beyond it."""
    values = np.random.default_rng(0).normal(0.25, 0.6, (200, 4))
    nearest = onto_simplex(values)
    np.testing.assert_allclose(nearest.sum(axis=1), 1)
    assert nearest.min() == 0
    assert np.einsum("ij,ikj->ik", values - nearest, np.eye(4) - nearest[:, None]).max() < 1e-14


def test_a_remark_names_its_class():
    x = np.linspace(0, 1, 90)
    y = np.where(np.arange(90) % 3, np.where(x < 0.5, "low", "high"), "anywhere")
    with pytest.warns(ss.SmoothingWarning, match="^for 'anywhere', cross-validation is least"):
        ss.PosteriorClassifier().fit(x, y)


def test_a_large_sample_takes_the_low_rank_fit():
    x, y, truth = blobs(2, 10_500)
    classifier = ss.PosteriorClassifier().fit(x, y)
    assert all(len(spline.knots) < 600 for spline in classifier.splines_)
    assert np.std(classifier.predict_proba(x[:1000]) - truth[:1000]) < 0.025


@pytest.mark.parametrize(
    ("count", "options"), [(2, {}), (3, {"priors": [0.5, 0.3, 0.2], "knots": 20})]
)
def test_a_saved_classifier_gives_the_same_bits(count, options, tmp_path):
    x, y, _ = blobs(3, 90)
    model = ss.PosteriorClassifier(lam=0.01, **options).fit(x, np.array(list("abc"))[y % count])
    model.save(tmp_path / "model.json")
    for copy in (ss.load(tmp_path / "model.json"), pickle.loads(pickle.dumps(model))):
        np.testing.assert_array_equal(copy.predict_proba(x + 0.1), model.predict_proba(x + 0.1))
        np.testing.assert_array_equal(copy.predict(x), model.predict(x))
        np.testing.assert_array_equal(copy.constraint_points_, model.constraint_points_)
        assert (copy.lam, copy.knots) == (0.01, options.get("knots"))


def test_the_state_that_earlier_releases_pickled():
    x, y = ring(0, n=40)
    model = ss.PosteriorClassifier(lam=0.01).fit(x, y)
    state = vars(model) | {"spline_": model.spline_}
    del state["splines_"], state["knots"]
    old = ss.PosteriorClassifier.__new__(ss.PosteriorClassifier)
    old.__setstate__(state)
    np.testing.assert_array_equal(old.predict_proba(x), model.predict_proba(x))
    assert repr(old) == repr(model)


@pytest.mark.parametrize(("d", "count"), [(1, 3), (2, 3), (2, 7), (3, 3)])
def test_a_picture_of_several_classes_shows_every_row(d, count):
    x = np.random.default_rng(0).random((40, d))
    labels = np.array([f"_${code}" for code in (count * x[:, 0]).astype(int)])
    ax = ss.PosteriorClassifier(lam=1e-3).fit(x, labels).plot(Figure().subplots())
    shown = {line.get_label().strip(): len(line.get_xdata()) for line in ax.lines[-count:]}
    assert shown == dict(zip(*np.unique(labels, return_counts=True), strict=True))
    assert len(ax.get_legend().get_texts()) == count


def test_an_unfitted_classifier():
    classifier = ss.PosteriorClassifier(m=3)
    assert repr(classifier) == "PosteriorClassifier(m=3)"
    with pytest.raises(ValueError, match="not fitted"):
        classifier.predict([0])


def test_log_odds_minimise_the_penalised_likelihood():
    """Against a general optimiser on Problem 5.2.7."""
    x, z = ring(4, n=30)
    x[-4:] = x[:4]
    distance = np.linalg.norm(x[:, None] - x, axis=2)
    kernel, linear = xlogy(distance**2, distance) / (8 * np.pi), np.c_[np.ones(30), x]
    free = np.linalg.qr(linear, mode="complete")[0][:, 3:]
    sizes, vectors = np.linalg.eigh(free.T @ kernel @ free)
    basis = np.c_[linear, kernel @ free @ vectors[:, 4:] / np.sqrt(sizes[4:])]
    penalty = np.r_[np.zeros(3), np.full(23, 0.02)]

    def objective(a):
        g = basis @ a
        slope = basis.T @ (expit(g) - z) + 2 * penalty * a
        return np.sum(np.logaddexp(0, g) - z * g) + penalty @ a**2, slope

    best = minimize(objective, np.zeros(26), jac=True, options={"gtol": 1e-9})
    fit = ss.log_odds_spline(x, z, lam=0.02)
    np.testing.assert_allclose(fit.fitted, basis @ best.x, atol=1e-6)  # The optimiser's accuracy.
    np.testing.assert_allclose(fit(x), fit.fitted, atol=1e-10)
    assert fit.objective == pytest.approx(best.fun, rel=1e-10)
    information = basis.T * expit(fit.fitted) * expit(-fit.fitted) @ basis
    influence = np.linalg.solve(information + 2 * np.diag(penalty), information)
    assert fit.df == pytest.approx(np.trace(influence))


def test_infinite_lam_is_logistic_regression():
    x, z = ring(5, n=50)
    fit = ss.log_odds_spline(x, z, lam=np.inf)
    linear = np.c_[np.ones(50), x]
    np.testing.assert_allclose(linear.T @ (fit.probability(x) - z), 0, atol=1e-10)
    np.testing.assert_allclose(linear @ np.linalg.pinv(linear) @ fit.fitted, fit.fitted, atol=1e-10)


def test_the_chosen_lam_beats_both_extremes():
    x, z = ring(6, n=150)
    fit = pickle.loads(pickle.dumps(ss.log_odds_spline(x, z)))
    assert fit.lam == pytest.approx(fit.criterion_lams[np.argmin(fit.criterion_values)])

    def error(fit):
        return np.mean((expit(fit.fitted) - expit(true_log_odds(x))) ** 2)

    assert all(error(fit) < error(ss.log_odds_spline(x, z, lam=fit.lam * f)) for f in (1e-2, 1e2))
    np.testing.assert_allclose(ss.log_odds_spline(x * 1e5 + 1e7, z).fitted, fit.fitted, atol=1e-5)


def test_nearly_separated_penguins_are_not_interpolated():
    with pytest.warns(ss.SmoothingWarning, match="logistic regression"):
        fit = ss.log_odds_spline(BILLS, SPECIES)
    assert fit.df == pytest.approx(3, abs=0.01)


def test_classes_that_only_a_curve_separates_end_on_the_lower_edge():
    x = np.linspace(-1, 1, 60)
    with pytest.warns(ss.SmoothingWarning, match="lower edge"):
        fit = ss.log_odds_spline(x, abs(x) < 0.5)
    np.testing.assert_array_equal(fit.fitted > 0, abs(x) < 0.5)


@pytest.mark.parametrize(
    ("x", "z", "m"),
    [
        ([1, 2, 3, 4], [0, 0, 1, 1], 2),
        ([1, 2, 3, 4, 5], [0, 1, 1, 0, 0], 3),
        ([1, 2, 2, 3], [0, 0, 1, 1], 2),  # DSC-51: no polynomial separates these strictly,
        ([[0, 0], [0, 1], [0, 2], [1, 0], [-1, 0]], [0, 1, 0, 1, 0], 2),  # nor these.
    ],
)
def test_separable_samples_cite_the_theorem(x, z, m):
    with pytest.raises(ValueError, match=r"separable.*Theorem 5\.2\.1"):
        ss.log_odds_spline(x, z, m=m, lam=1)


def test_a_few_well_replicated_doses_are_not_taken_for_separation():
    shares = np.array([0.1, 0.8, 0.2, 0.9])
    fit = ss.log_odds_spline(
        np.repeat(range(4), 50), (np.arange(50) < 50 * shares[:, None]).ravel()
    )
    np.testing.assert_allclose(fit.probability(range(4)), shares, atol=0.02)


def test_the_slightest_overlap_is_enough():
    fit = ss.log_odds_spline([1, 2, 2.00001, 3], [0, 1, 0, 1], lam=1)
    np.testing.assert_allclose(fit.probability([1, 2, 3]), [0, 0.5, 1], atol=1e-4)
