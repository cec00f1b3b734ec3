"""The machinery of the Monte Carlo study. The claims themselves are run with all the others."""

import shutil

import numpy as np
import pytest
from scipy.stats import norm
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

import smoothsayer as ss
from smoothsayer.reproduce.claims.dscomp import long_rerun, simulation
from smoothsayer.reproduce.claims.dscomp.populations import BIVARIATE, UNIVARIATE, normal_posterior
from smoothsayer.reproduce.claims.dscomp.study_tables import bayes_rate
from smoothsayer.reproduce.registry import Run, select
from smoothsayer.reproduce.runner import run_claim
from smoothsayer.storage import reference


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
    assert long_rerun.agreement((3, 50), scores).verdict == "consistent"
    assert long_rerun.agreement((3, 50), scores[:, :, ::-1]).verdict == "differs"


@pytest.fixture(scope="module")
def short_run():
    settings = [(3, 90), (simulation.GUESSED_TYPE, 90)]
    return Run(shared={"dscomp.study": simulation.simulate(settings, 10, 1)})


def test_the_verdicts_do_not_hang_on_the_number_of_replicates(short_run):
    assert run_claim(*select(["dscomp.monte-carlo-type-3-n90"]), short_run).as_recorded


@pytest.mark.parametrize(
    ("altered", "column"), [("71.01,2.29", "printed_mean"), ("71.00,2.30", "printed_sd")]
)
def test_an_altered_cell_of_the_recorded_table_is_named(
    altered, column, short_run, tmp_path, monkeypatch
):
    (claim,) = select(["dscomp.monte-carlo-type-3-n90"])
    (tmp_path / "recorded").mkdir()
    for path in (reference.ROOT / "recorded").glob("villalobos_*.csv"):
        shutil.copy(path, tmp_path / "recorded")
    table = tmp_path / "recorded/villalobos_tables.csv"
    table.write_text(table.read_text().replace("71.00,2.29", altered))
    monkeypatch.setattr(reference, "ROOT", tmp_path)
    outcome = run_claim(claim, short_run)
    failed = [row.label for row in outcome.evidence.safeguards if row.verdict == "differs"]
    assert failed == [f"villalobos_tables.csv, type 3, n = 90, P1 L, {column}"]
    assert not outcome.as_recorded
