"""A claim that differs is told which other reading would reproduce it, and only then."""

import numpy as np
import pytest
from claims_files.papers import EXACT_Y, W, X, Y, curve, shown, spline_claim

from smoothsayer.storage import reference

RSS = np.sum((Y - curve()(X)) ** 2)


@pytest.mark.parametrize(
    ("stated", "lam", "words"),
    [
        (3.0, 48, "lam multiplied by n = 16, or 3 read as thin-plate.lam"),
        (3.0, 3 / 16, "lam divided by n = 16"),
        (0.2, 4, "0.2 read as deboor.p"),
        (0.01, 0.01 * np.ptp(X) ** 3, "read as r.lambda"),
    ],
)
def test_another_convention(stated, lam, words, referee):
    printed = {"fitted": shown(curve(lam)(X)), "lam": stated}
    done = referee(spline_claim(options={"lam": stated}, printed=printed))
    assert (done.status, done.claim["verdict"]) == (1, "differs")
    assert "reproduces every printed value" in done.notes
    assert words in done.notes


@pytest.mark.parametrize(
    ("weights", "words"),
    [(W, "sigma read as weights"), (1 / W, "sigma read as the variance"), (None, "no sigma")],
)
def test_other_weights(weights, words, referee):
    printed = {"fitted": shown(curve(weights=weights)(X))}
    assert words in referee(spline_claim(data={"x": X, "y": Y, "sigma": W}, printed=printed)).notes


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        ({"rss": f"{RSS / 16:.5f}"}, "The print of rss equals ours divided by n = 16"),
        ({"lam": "0.2500"}, "the fit's p"),
        ({"fitted": shown(np.trunc(curve()(X) * 100) / 100, 2)}, "cut off"),
    ],
)
def test_another_quantity(printed, words, referee):
    assert words in referee(spline_claim(printed=printed)).notes


def test_readings_of_a_monotonic_fit(referee):
    claim = {"method": "monotonic", "data": {"y": [1, 3, 2, 5, 4, 0]}, "options": {"k": 2}}
    assert "rows counted from 1" in referee(claim | {"printed": {"peaks": [4]}}).notes
    claim |= {"options": {"k": 1}, "printed": {"objective": "0.50"}}
    assert "number of turning points" in referee(claim).notes


def test_a_reading_that_the_rounding_blurs_comes_closer(referee):
    printed = {"fitted": shown(curve(48, y=EXACT_Y)(X))}
    assert "comes much closer: lam multiplied" in referee(spline_claim(printed=printed)).notes


def test_a_typo_is_given_no_excuse(referee):
    fitted = curve()(X) + 0.01 * (np.arange(16) == 5)
    notes = referee(spline_claim(printed={"fitted": shown(fitted)})).claim["notes"]
    assert notes == ["The largest miss is 100 units of the last digit printed."]


@pytest.mark.parametrize(("name", "words"), [("cars", "penalty."), ("default_knots", "as knots.")])
def test_a_print_from_r_is_traced_to_its_arithmetic(name, words, referee):
    case = reference.recorded("r_conventions")["smooth_spline"][name]
    run = case["runs"][2]
    claim = spline_claim(
        data={"x": case["x"], "y": case["y"], "weights": case["w"] or 1},
        options=None,
        smoothing={"r.spar": run["spar"]},
        printed={"fitted": shown(run["fitted"]), "df": f"{run['df']:.4f}"},
    )
    done = referee(claim)
    assert done.status == 1
    assert "reproduces every printed value: the curve of R's smooth.spline" in done.notes
    assert done.notes.endswith(words)
