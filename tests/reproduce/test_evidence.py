import numpy as np
import pytest

from smoothsayer.reproduce import evidence


@pytest.mark.parametrize(
    ("printed", "value", "agrees"),
    [
        ("0.0421", 0.042149, True),
        ("0.0421", 0.042151, False),
        ("0.04210", 0.04212, False),
        ("1.03E-06", 1.0327e-6, True),
        ("1.03E-06", 1.04e-6, False),
        ("-0.00", 0.004, True),
        ("1", np.nan, False),
    ],
)
def test_a_value_must_round_to_the_print(printed, value, agrees):
    assert evidence.rounds_to(printed, value) is agrees


@pytest.mark.parametrize(
    ("routes", "verdict"),
    [((2.0, 2.0), "erratum"), ((2.0, 3.0), "differs"), ((1.0, 1.0), "reproduced")],
)
def test_an_erratum_needs_both_routes(routes, verdict):
    assert evidence.misprint("", "1.0", "2.0", routes).verdict == verdict


@pytest.mark.parametrize(
    ("printed", "verdict"), [("2.6", "consistent"), ("2.4", "differs"), ("97.6", "differs")]
)
def test_the_sampling_range_is_the_central_95_percent(printed, verdict):
    assert evidence.in_sampling_range("", printed, np.arange(101)).verdict == verdict


def test_a_claim_takes_its_gravest_verdict():
    rows = [evidence.exactly("", 1, 1), evidence.lost("", "")]
    assert evidence.Evidence(rows).verdict == "no-data"
    assert evidence.Evidence([evidence.exactly("", 1, 2), *rows]).verdict == "differs"
