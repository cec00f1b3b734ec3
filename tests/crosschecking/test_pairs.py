"""The default cases cover every pair of options and traits, and keep to the first protocol.

The traits are measured here from the arguments that are sent, not read off the design.
"""

from itertools import combinations, product

import numpy as np
import pytest
from crosschecking.wrong import ENGINES

import smoothsayer as ss
from smoothsayer.certificates.solvers import spline, thin_plate
from smoothsayer.crosscheck import assert_conforms
from smoothsayer.crosscheck.case import response
from smoothsayer.crosscheck.families import FOLDERS, home, suite
from smoothsayer.crosscheck.families.spectrum import Spectrum

FIRST_KEYS = {
    "monotonic": "y k x weights first",
    "spline": "x y sigma s lam huber",
    "thin-plate": "x z m sigma at lower upper lam",
    "wp": "x y n_inflections inflections sign lam huber scale weights derivative penalty_order",
}
ROWS = {
    "order": ["ascending", "descending", "mixed"],
    "ties": ["none", "other y", "copies"],
    "weights": ["none", "equal", "mild", "wide"],
    "size": ["short", "middling", "long"],
    **{f"{name} unit": ["tiny", "plain", "huge"] for name in ("x", "y", "weight")},
    **{f"{name} offset": ["none", "positive", "negative"] for name in "xy"},
}
OPTIONS = {
    "monotonic": {"k": [1, 2, 3, 4, 5], "first": [False, True], "x": [False, True]},
    "spline": {"choice": ["lam", "s", "gcv"], "huber": [False, True]},
    "thin-plate": {
        "choice": ["lam", "gcv"],
        "d": [1, 2, 3],
        "m": [1, 2, 3],
        "bounds": ["", "lower", "upper", "lower upper"],
    },
    "wp": {
        "inflections": [False, True],
        "count": [0, 1, 3],
        "sign": [None, 1, -1],
        "huber": [False, True],
        "derivative": [1, 2, 3],
        "penalty_order": [1, 2],
    },
}
# Each pair on the left with each on the right cannot be posed, or has no agreed answer.
LEFT_OUT = [
    ({"weights": ["none"]}, {"weight unit": ["tiny", "huge"]}),
    ({"x": [False]}, {"order": ["descending", "mixed"], "ties": ["other y", "copies"]}),
    ({"x": [False]}, {"x unit": ["tiny", "huge"], "x offset": ["positive", "negative"]}),
    ({"m": [1]}, {"d": [2, 3]}),
    ({"choice": ["gcv"]}, {"huber": [True], "ties": ["copies"], "size": ["short"]}),
    ({"choice": ["gcv"]}, {"bounds": ["lower", "upper", "lower upper"]}),
]


def unit(size):
    return "tiny" if size < 0.05 else "huge" if size > 1e6 else "plain"


def offset(values):
    far = np.abs(values).min() > np.ptp(values)
    return "none" if not far else "positive" if values[0] > 0 else "negative"


def measured(case):
    y = response(case)
    x = np.reshape(case.get("x", np.arange(y.size) / y.size), (y.size, -1))
    w = case["sigma"] ** -2 if "sigma" in case else case.get("weights", np.ones(y.size))
    steps, sites = np.diff(x[:, 0]), len(np.unique(x, axis=0))
    rows = len(np.unique(np.column_stack([x, y]), axis=0))
    weights = "equal" if np.ptp(w) == 0 else "mild" if w.max() < 10 * w.min() else "wide"
    return {
        "order": "ascending" if steps.min() >= 0 else "descending" if steps.max() <= 0 else "mixed",
        "ties": "none" if sites == y.size else "copies" if rows == sites else "other y",
        "weights": weights if case.keys() & {"sigma", "weights"} else "none",
        "size": "short" if sites < 30 else "middling" if sites < 256 else "long",
        "x unit": unit(np.ptp(x[:, 0])),
        "y unit": unit(np.ptp(y)),
        "weight unit": unit(w.max()),
        "x offset": offset(x[:, 0]),
        "y offset": offset(y),
        "k": min(case.get("k", 0), 5),
        "choice": next((name for name in ("lam", "s") if name in case), "gcv"),
        "d": x.shape[1],
        "bounds": " ".join(name for name in ("lower", "upper") if name in case),
        "count": case.get("n_inflections", np.size(case.get("inflections"))),
        **{name: name in case for name in ("x", "first", "huber", "inflections")},
        **{name: case.get(name, 2) for name in ("m", "derivative")},
        "sign": case.get("sign"),
        "penalty_order": case.get("penalty_order", 1),
    }


def levels(factors):
    return [(name, level) for name, each in factors.items() for level in each]


def missing_pairs(method, cases):
    wanted = {
        frozenset(pair)
        for pair in combinations(levels(ROWS | OPTIONS[method]), 2)
        if pair[0][0] != pair[1][0]
    }
    for one, other in LEFT_OUT:
        wanted -= set(map(frozenset, product(levels(one), levels(other))))
    for case in cases:
        if case.expected.size > 2:
            wanted -= set(map(frozenset, combinations(measured(case.arguments).items(), 2)))
    return wanted


@pytest.mark.parametrize("method", ENGINES)
def test_every_pair_of_options_and_traits_is_drawn(method):
    assert not missing_pairs(method, suite(method, families=["pairs"]))
    one_at_a_time = suite(method, families=[family.name for family in home(method).FAMILIES])
    assert len(missing_pairs(method, one_at_a_time)) > 100


@pytest.mark.parametrize("method", ENGINES)
def test_the_default_seed_gives_a_fair_case_for_every_setting(method):
    for family in (each for folder in FOLDERS for each in home(method, folder).FAMILIES):
        assert len(suite(method, families=[family.name])) == len(family.settings)


@pytest.mark.parametrize("method", ENGINES)
def test_some_case_has_over_65536_rows(method):
    assert max(case.expected.size for case in suite(method)) > 2**16


def test_some_monotonic_fit_has_over_a_thousand_extrema_chosen_from_more():
    def extrema(values):
        steps = np.sign(np.diff(values))
        return np.count_nonzero(np.diff(steps[steps != 0]))

    cases = [case for case in suite("monotonic", families=["huge"]) if "x" not in case.arguments]
    assert any(1000 < extrema(c.expected) < extrema(c.arguments["y"]) - 500 for c in cases)
    assert max(extrema(case.arguments["y"]) for case in cases) > 2**15


@pytest.mark.parametrize("method", ENGINES)
def test_no_new_key_or_kind_of_value_is_sent_unasked(method):
    for case in suite(method):
        assert case.arguments.keys() <= set(FIRST_KEYS[method].split())
        for name, value in case.arguments.items():
            if name in ("x", "y", "z", "sigma", "weights", "at", "lower", "upper", "inflections"):
                assert value.ndim == 1 + (method == "thin-plate" and name in ("x", "at"))
                assert np.isfinite(value).all()
            elif name != "first":
                assert not isinstance(value, bool)
                assert np.isfinite(float(value))


@pytest.mark.parametrize(
    ("method", "key"),
    [
        *product(("spline", "thin-plate"), ("weights", "df")),
        ("thin-plate", "standardize"),
        ("spline", "m"),
    ],
)
def test_our_engines_pass_the_cases_with_a_new_key(method, key):
    added = suite(method, families=["tiny"], new_keys=[key])
    assert all((key in case.arguments) == (case.family != "tiny") for case in added)
    report = assert_conforms(method, getattr(ss, ENGINES[method]), families=[f"key-{key}"])
    assert report.counts["passed"] == sum(report.counts.values()) > 15


@pytest.mark.parametrize(
    ("method", "solver", "spectrum"),
    [
        ("spline", spline, Spectrum.of_spline),
        ("thin-plate", thin_plate, Spectrum.of_thin_plate),
    ],
)
def test_the_spectrum_gives_the_score_that_a_direct_solve_does(method, solver, spectrum):
    problem = solver.pose(**suite(method, families=["weights"])[2].arguments)
    for lam in problem.typical_lam * np.array([1e-3, 1, 1e3]):
        assert spectrum(problem).score(lam) == pytest.approx(solver.gcv_score(problem, lam), 1e-7)
