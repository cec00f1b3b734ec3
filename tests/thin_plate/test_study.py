"""The machinery of the Monte Carlo study. The claims themselves are run with all the others."""

import numpy as np
import pytest
from scipy.stats import norm
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import smoothsayer as ss
from smoothsayer.reproduce.claims.dscomp import simulation
from smoothsayer.reproduce.claims.dscomp.populations import BIVARIATE, UNIVARIATE, normal_posterior
from smoothsayer.reproduce.claims.dscomp.study_tables import agreement_with_rerun, bayes_rate


def test_any_number_of_workers_gives_the_same_numbers():
    settings, ticks = [(3, 50), (1, 30)], []
    serial = simulation.simulate(settings, 3, 1, lambda *tick: ticks.append(tick))
    parallel = simulation.simulate(settings[::-1], 2, 2)
    for setting in settings:
        np.testing.assert_array_equal(parallel[setting].scores, serial[setting].scores[:2])
    assert ticks == [(3, 6), (6, 6)]


def test_the_measures_on_a_worked_example():
    """DSC-52: P5 is the diagonal of the table of verdicts, and P6 its far corners."""
    estimate, truth = np.array([0.95, 0.6, 0.95, 0.3]), np.array([0.99, 0.4, 0.01, 0.05])
    scores = simulation.performance(estimate, truth, np.array([1, 1, 0, 0]))
    assert scores.tolist() == [75, 25, 25, 50, 50, 25, 50]


def test_the_study_fits_the_public_classifier():
    x, z = BIVARIATE[4].draw(simulation.generator((4, 140), 0), 140)
    public = ss.PosteriorClassifier(standardize=False).fit(x, z).spline_
    np.testing.assert_allclose(
        simulation.fit_splines(x, z).bounded.fitted, public.fitted, atol=1e-10
    )


def test_the_linear_rule_agrees_with_scikit_learn():
    x, z = BIVARIATE[2].draw(np.random.default_rng(0), 2000)
    peer = LinearDiscriminantAnalysis().fit(x, z).predict_proba(x)[:, 1]
    # Some of its releases divide the covariance by n, where we divide by n - 2.
    np.testing.assert_allclose(normal_posterior(x, z, x, pooled=True), peer, atol=1e-3)


def test_a_mixture_has_its_variance():
    draws = UNIVARIATE[1][0].first.draw(np.random.default_rng(0), 100_000)
    assert draws.var() == pytest.approx(0.3 * 0.25 + 0.7 * 16, rel=0.03)  # Five standard errors.


def test_the_bayes_rate_of_two_unit_normals():
    assert bayes_rate(1) == pytest.approx(norm.cdf(1), abs=2e-4)  # The midpoint rule's error.


def test_the_comparison_with_the_rerun_can_fail():
    scores = simulation.simulate([(3, 50)], 10, 1)[3, 50].scores
    assert agreement_with_rerun((3, 50), scores).verdict == "consistent"
    assert agreement_with_rerun((3, 50), scores[:, :, ::-1]).verdict == "differs"
