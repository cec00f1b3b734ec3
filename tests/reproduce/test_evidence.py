import itertools

import numpy as np
import pytest

from smoothsayer.reproduce import evidence, formulas, sampling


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
    assert evidence.by_two_routes("", "1.0", routes, evidence.Slip("1.0", "2.0")).verdict == verdict


@pytest.mark.parametrize(
    ("printed", "verdict"), [("2.6", "consistent"), ("2.4", "differs"), ("97.6", "differs")]
)
def test_the_sampling_range_is_the_central_95_percent(printed, verdict):
    assert sampling.in_sampling_range("", printed, np.arange(101)).verdict == verdict


def test_a_claim_takes_its_gravest_verdict():
    rows = [evidence.exactly("", 1, 1), evidence.lost("", "")]
    assert evidence.Evidence(rows).verdict == "no-data"
    assert evidence.Evidence([evidence.exactly("", 1, 2), *rows]).verdict == "differs"


def test_another_wrong_number_is_not_the_erratum():
    slip = evidence.Slip("1.0", "2.0")
    assert evidence.by_two_routes("", "99.9", (2.0, 2.0), slip).verdict == "differs"


@pytest.mark.parametrize(
    ("printed", "second_route", "verdict"),
    [
        ("x**2", 9, "reproduced"),
        ("2*x", 9, "erratum"),
        ("2*x", 8, "differs"),
        ("4*x", 9, "differs"),
        ("x/0", 9, "differs"),
        ("x +", 9, "differs"),
        ("x*nan", 9, "differs"),
        ("x.real**2", 9, "differs"),
    ],
)
def test_a_formula_is_evaluated_from_its_text(printed, second_route, verdict):
    def misfits(text):
        return [abs(formulas.evaluate(text, x=3, nan=np.nan) - v) for v in (9, second_route)]

    slip = evidence.Slip("2*x", "x*x")
    assert formulas.formula("", printed, misfits, 1e-9, slip).verdict == verdict


def test_an_identity_needs_every_case_and_at_least_one():
    gauss, cases = "2*sum(j for j in span(1, n)) == n*(n + 1)", [{"n": n} for n in range(4)]
    assert formulas.identity("", gauss, cases).verdict == "reproduced"
    assert formulas.identity("", "n**2 == n", cases).computed == "exact in 2 of 4 cases"
    assert formulas.identity("", "n + 1", cases).verdict == "differs"
    assert formulas.identity("", gauss, []).verdict == "differs"


def verdict_on_coin(chance, seed, full=False):
    draws = np.random.default_rng(seed).random(sampling.MOST_DRAWS) < chance
    return sampling.usually("", "", draws, full=full).verdict


@pytest.mark.parametrize("full", [False, True])
def test_a_statement_and_its_negation_do_not_both_pass(full):
    assert {verdict_on_coin(0.75, seed, full) for seed in range(100)} == {"consistent"}
    assert {verdict_on_coin(0.25, seed, full) for seed in range(100)} == {"differs"}


def test_a_toss_up_settles_nothing():
    assert sampling.usually("", "", itertools.cycle([1, 0]), full=False).verdict == "no-data"
    assert sampling.usually("", "", [1, 1, 1], full=False).verdict == "no-data"
    # At most 1 in 100 is expected, and more than 5 would then happen once in 2000 trials.
    assert sum(verdict_on_coin(0.5, seed) != "no-data" for seed in range(100)) <= 5
