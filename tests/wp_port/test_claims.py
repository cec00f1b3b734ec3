"""The tools behind the claims of the thesis, and that those claims can fail."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from smoothsayer.reproduce.claims.wp import damped_sine, housing, identities, rivals
from smoothsayer.reproduce.evidence import Verdict
from smoothsayer.reproduce.registry import Run, select
from smoothsayer.storage import reference

MONTHS = np.arange(108)


def evidence_for(claim_id, printed=None, run=None):
    (claim,) = select([claim_id])
    return claim.compute(printed or claim.printed, run or Run())


@pytest.mark.parametrize(
    ("claim_id", "name", "mended"),
    [
        ("wp.second-difference", "estimate", "(y[i + 1] - 2*y[i] + y[i - 1])/h**2"),  # WP-31
        ("wp.expect-rho", "comment", "(1 + c**2)*Phi(c) - 1/2 - c**2 + c*phi(c)"),  # WP-33
        (
            "wp.weights-example2",  # WP-30
            "examples",
            [{"m": 3, "nu": 2, "weights": [-1, 16, -30, 16, -1]}],
        ),
    ],
)
def test_an_erratum_is_reproduced_once_it_is_mended(claim_id, name, mended):
    printed = select([claim_id])[0].printed
    assert evidence_for(claim_id).verdict == Verdict.ERRATUM
    assert evidence_for(claim_id, printed | {name: mended}).verdict == Verdict.REPRODUCED


@pytest.mark.parametrize(
    ("claim_id", "name", "mended"),
    [
        ("wp.fig2.1-2.5", "of_f2", "4"),  # WP-32
        ("wp.proposition5.9", "B", "f5/f3 - p3/p1 - 3/2*p2/p1*A"),  # WP-35
        (
            "wp.paper.lemma11",  # WP-52
            "second",
            "left == d(F(n - M), 0)*(-1)**M*C(n - m - 1, n - M)",
        ),
    ],
)
def test_what_may_be_the_scans_fault_accuses_no_one(claim_id, name, mended):
    evidence, printed = evidence_for(claim_id), select([claim_id])[0].printed
    assert evidence.verdict == Verdict.DIFFERS
    assert "scan" in evidence.notes[0]
    assert evidence_for(claim_id, printed | {name: mended}).verdict == Verdict.REPRODUCED


def test_the_symbolic_chain_rule_counts_partitions():
    """Faà di Bruno: the terms without a derivative by x add up to the Bell numbers."""
    totals = [
        sum(factor for (by_x, _, _), factor in identities.of_composite(n).terms if not by_x)
        for n in range(6)
    ]
    assert totals == [1, 1, 2, 5, 15, 52]


def test_table_5_1_notices_one_wrong_digit():
    """WP-28: so the repaired digits are the only ones that fit."""
    row = reference.published()["wp.table5.1"]["printed"]["rows"][7]
    assert evidence_for("wp.table5.1", {"rows": [row]}).verdict == Verdict.REPRODUCED
    row["numerator"] = row["numerator"].replace("541", "547")
    assert evidence_for("wp.table5.1", {"rows": [row]}).verdict == Verdict.DIFFERS


def test_lowess_agrees_with_statsmodels():
    """Recorded from lowess(y, x, 7/12, 3) of statsmodels 0.15.0, to ten decimals."""
    x = np.array([0, 1, 2.5, 3, 4.5, 6, 7, 7.5, 9, 11, 12, 13.5])
    y = np.array([0.3, 1.1, 1.9, 2.6, 2.4, 9, 1.7, 1.1, 0.2, -0.9, -0.4, 0.6])
    expected = [0.4683527021, 1.0354914175, 1.8368884383, 2.0851316949, 2.1948843742, 1.8523904499]
    expected += [1.3997093364, 1.1354156655, 0.4329521465, 0.006796212, -0.040745266, -0.0583992826]
    assert rivals.lowess(x, y, 7)[0] == pytest.approx(expected, abs=1e-10)


def test_an_even_number_of_steps_hides_the_breakdown():
    y = np.random.default_rng(0).uniform(size=225)
    y[112] = 1e7
    kept = [rivals.lowess(np.arange(225.0), y, 113, steps)[0][112] == 1e7 for steps in range(5)]
    assert kept == [False, True, False, True, False]


def test_the_rivals_are_tuned_as_the_thesis_tunes_them():
    """WP-29: the second spline has Wp's variance."""
    x, (y,) = damped_sine.X, damped_sine.noisy_draws(0, 1)
    equal = rivals.spline_with_variance(x, y, 0.0038)
    assert np.mean((y - equal.fitted) ** 2) == pytest.approx(0.0038)
    stiff = rivals.spline_with_inflections(x, y, 3)
    assert stiff.n_inflections == rivals.sign_changes(np.diff(stiff.fitted, 2)) == 3
    assert rivals.spline_with_variance(x, y, 0.8 * stiff.variance).n_inflections > 3


def test_seasons_are_removed_from_a_straight_trend_exactly():
    trend, seasons = 9 + MONTHS / 30, np.sin(np.pi * (MONTHS + 0.3) / 6)
    assert housing.seasonally_adjusted((trend + seasons) ** 2) == pytest.approx(trend)


def write_series(path, values):
    path.write_text("month,starts\n" + "".join(f"{i},{v}\n" for i, v in enumerate(values)))
    return path


def test_a_given_series_is_redrawn_labelled_and_still_not_compared(tmp_path):
    roots = 11 + np.sin(MONTHS / 8) + np.random.default_rng(0).normal(0, 0.3, 108)
    run = Run(housing_starts=housing.read_starts(write_series(tmp_path / "made-up.csv", roots**2)))
    evidence = evidence_for("wp.housing-starts", run=run)
    assert evidence.verdict == Verdict.NO_DATA
    assert len(evidence.drawings) == 6
    for drawing in evidence.drawings:
        figure = Figure()
        drawing.draw(figure)
        assert "approximate" in drawing.caption
        assert "APPROXIMATE" in figure.axes[0].get_xlabel()


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([80.5] * 107, "has 107 rows"),
        ([80.5] * 107 + [-1], "line 109"),
        (["", *[9] * 107], "line 2"),
        ([*range(1, 13)] * 9, "holds years, months or dates"),
    ],
)
def test_a_wrong_series_is_refused(tmp_path, values, message):
    with pytest.raises(ValueError, match=message):
        housing.read_starts(write_series(tmp_path / "wrong.csv", values))


def test_the_column_of_starts_is_found_by_name(tmp_path):
    starts = [80 + month % 7 for month in range(108)]
    rows = [f"{value},{1966 + month // 12}" for month, value in enumerate(starts)]
    (tmp_path / "series.csv").write_text("\n".join(["Starts,year", *rows]))
    assert housing.read_starts(tmp_path / "series.csv").tolist() == starts
