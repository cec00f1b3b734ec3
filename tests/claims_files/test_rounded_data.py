"""`consistent` takes every honest print of rounded data, and no typo."""

import numpy as np
import pytest
from claims_files.papers import EXACT_Y, X, Y, curve, shown, spline_claim

import smoothsayer as ss

TRUE = curve(y=EXACT_Y)(X)


def rounded(fitted, **keys):
    return spline_claim(**{"printed": {"fitted": shown(fitted)}, "data_decimals": {"y": 2}} | keys)


def test_the_rounding_must_be_declared(referee):
    assert referee(rounded(TRUE, data_decimals=None)).claim["verdict"] == "differs"
    for places in ({"data_decimals": 2}, {"data_decimals": {"y": 2}}):
        done = referee(rounded(TRUE, **places))
        assert (done.status, done.claim["verdict"]) == (0, "consistent")
    assert referee(rounded(curve()(X))).claim["verdict"] == "reproduced"


def test_the_range_is_that_of_the_hat_matrix(referee):
    reach = 0.005 * sum(abs(curve(y=unit)(2.0)) for unit in np.eye(16))
    for share, verdict in ((0.97, "consistent"), (-0.97, "consistent"), (1.03, "differs")):
        printed = {"fitted": {"at": 2.0, "values": shown(curve()(2.0) + share * reach, 6)}}
        assert referee(rounded(TRUE, printed=printed)).claim["verdict"] == verdict


@pytest.mark.parametrize("row", [1, 8, 14])
@pytest.mark.parametrize("typo", [0.1, -0.01, 0.002])
def test_a_typo_differs_even_within_its_own_range(row, typo, referee):
    done = referee(rounded(TRUE + typo * (np.arange(16) == row - 1)))
    assert done.status == 1
    assert done.missed == [f"fitted, row {row}"]


def test_a_value_between_two_optima_differs(referee):
    """Within the rounding the second value is near 1 or near 2, as either dip is pooled."""
    claim = {"method": "monotonic", "data": {"y": [0, 2, 0, 2, 0]}, "options": {"k": 2}}
    claim |= {"data_decimals": 1}
    for value, verdict in (("1.02", "consistent"), ("1.98", "consistent"), ("1.50", "differs")):
        printed = {"fitted": {"rows": [2], "values": [value]}}
        assert referee(claim | {"printed": printed}).claim["verdict"] == verdict


def test_a_rounded_smoothing_parameter(referee):
    claim = spline_claim(options=None, printed={"fitted": shown(curve(1 / 0.254 - 1)(X))})
    verdicts = [
        referee(claim | {"smoothing": {"deboor.p": p}}).claim["verdict"]
        for p in ("0.25", 0.25, "0.26", "0.250")
    ]
    assert verdicts == ["consistent", "differs", "differs", "differs"]


def test_rounded_x_and_a_chosen_lam(referee):
    x = X + np.random.default_rng(3).uniform(-0.005, 0.005, 16)
    fit = ss.smoothing_spline(x, EXACT_Y)
    claim = spline_claim(options=None, data_decimals=2)
    for factor, status in ((1, 0), (1.2, 1)):
        printed = {"fitted": shown(fit.fitted), "df": f"{fit.df * factor:.4f}"}
        assert referee(claim | {"printed": printed}).status == status


def test_more_inputs_than_can_move_one_by_one(referee):
    x = np.arange(400.0)
    y = 50 * np.sin(x / 9) + np.random.default_rng(4).normal(0, 5, 400)
    true = curve(x=x, y=y)
    slopes = true(x[::40], 1)
    claim = spline_claim(data={"x": x, "y": y.round()}, data_decimals={"y": 0})
    slopes[3] += 1
    printed = {
        "fitted": [{"values": shown(true(x))}, {"at": x[::40], "nu": 1, "values": shown(slopes)}]
    }
    assert referee(claim | {"printed": printed}).missed == ["derivative 1 at 120.0"]


def test_a_single_count_leaves_the_options_exact(referee):
    claim = rounded(curve(3.4)(X), data={"x": X, "y": Y}, data_decimals=0)
    assert "fits none of the data" in referee(claim).err
