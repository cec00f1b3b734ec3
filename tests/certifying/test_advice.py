"""What a certificate says beside its verdict, and that it covers every keyword of the methods."""

import inspect

import numpy as np
import pytest

import smoothsayer as ss
from smoothsayer import certify
from smoothsayer.certificates._question import METHODS, NOT_COVERED, WITHOUT_BEARING, examiner
from smoothsayer.certificates.rounding import DATA, PARAMETERS
from smoothsayer.cli.method_options import FUNCTIONS

X = np.linspace(0, 2, 24) ** 1.1
Y = np.sin(3 * X) + np.random.default_rng(1).normal(0, 0.15, 24)
PLANE = np.column_stack([X, 50 * np.cos(17 * X)])
# Counts, words and switches, which printing cannot have rounded.
NEVER_ROUNDED = {"k", "first", "m", "standardize", "sign"}
NEVER_ROUNDED |= {"n_inflections", "derivative", "penalty_order"}


@pytest.mark.parametrize("method", METHODS)
def test_every_keyword_of_a_method_is_covered_or_has_no_bearing(method):
    keywords = inspect.signature(getattr(ss, FUNCTIONS[method])).parameters.keys()
    covered = inspect.signature(examiner(method).pose).parameters.keys()
    assert not keywords - covered - WITHOUT_BEARING.keys() - NOT_COVERED.keys()
    assert not covered - keywords
    assert not covered - {*DATA, *PARAMETERS} - NEVER_ROUNDED
    assert all(WITHOUT_BEARING.values())


@pytest.mark.parametrize(
    ("method", "problem", "named"),
    [
        ("spline", {"x": X, "y": Y, "shape": "increasing"}, "shape"),
        ("spline", {"x": X, "y": Y, "axis": 1}, "axis"),
        ("thin-plate", {"x": PLANE, "z": Y, "monotone": (1, 0)}, "monotone"),
        ("thin-plate", {"x": PLANE, "z": Y, "knots": 10}, "knots"),
        ("thin-plate", {"x": PLANE, "z": Y, "at": "box", "lower": 0}, "at='box'"),
    ],
)
def test_a_problem_that_is_not_covered_gets_no_verdict(method, problem, named):
    with pytest.raises(ValueError, match=f"certify does not cover {named}: "):
        ss.certify(method, Y, **problem)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("spline", {"weights": 1 + X}),
        ("spline", {"huber": 1.5, "scale": 0.1}),
        ("thin-plate", {"weights": 1 + X}),
        ("thin-plate", {"at": X, "upper": 0.7}),
    ],
)
def test_df_and_weights(method, options):
    problem = {"x": X, "y" if method == "spline" else "z": Y, "engine": "modern"} | options
    fitted = getattr(ss, FUNCTIONS[method])(**problem, df=6).fitted
    assert certify(method, fitted, df=6, **problem)
    assert not certify(method, fitted, df=6.01, advise=False, **problem)


def cases():
    curve, surface = {"x": X, "y": Y}, {"x": PLANE, "z": Y, "lam": 1e-3}
    spline = ss.smoothing_spline(X, Y, lam=0.01).fitted
    short = {"x": X.round(3), "y": Y.round(3), "lam": 0.01}
    yield "spline", spline.round(3), short, {"decimals": 3, "data_decimals": 3}
    yield "spline", [float(f"{v:.3g}") for v in spline], curve, {"digits": 3}
    yield "spline", spline, curve | {"df": 3}, {"df": None}
    yield "monotonic", ss.piecewise_monotonic(Y, 3).fitted, curve | {"k": 2}, {"k": None}
    standardized = ss.thin_plate_spline(**surface, standardize=True).fitted
    yield "thin-plate", standardized, surface, {"standardize": True}
    yield "spline", spline + 0.01 * (X[9] == X), curve | {"lam": 0.01}, {"tolerance": 0.0044}


def test_the_option_that_is_named_makes_the_column_pass():
    for method, column, problem, options in cases():
        certificate = certify(method, column, **problem)
        assert certificate.passes_with.keys() == options.keys()
        for name, value in options.items():
            assert certificate.passes_with[name] == (value and pytest.approx(value, abs=5e-4))
        assert certify(method, column, **problem | dict(certificate.passes_with))
        assert certificate.distance == np.abs(certificate.optimum - column).max()
        said = " ".join(certificate.remarks)
        assert f"off by up to {certificate.distance:.3g}" in said
        assert "would pass with" in said


def test_a_misprint_that_adds_inflections_to_wp_is_still_measured():
    column = ss.wp_smooth(X, Y, 1, lam=0.1).fitted.copy()
    column[5] += 0.1
    certificate = certify("wp", column, x=X, y=Y, n_inflections=1, lam=0.1, advise=False)
    assert (certificate.distance, certificate.distance_row) == (pytest.approx(0.1, rel=0.1), 5)


def test_a_long_proof_reports_its_progress():
    y, heard = np.random.default_rng(0).normal(size=600), []
    fitted = ss.piecewise_monotonic(y, 4).fitted
    assert certify("monotonic", fitted, y=y, k=4, progress=lambda *step: heard.append(step))
    shares = [done / total for _, done, total in heard if total]
    assert len(shares) > 3
    assert shares == sorted(shares)
    assert shares[-1] <= 1


@pytest.mark.parametrize("rule", ["auto", "gcv", "loo", "reml"])
def test_a_rule_for_lam_leaves_it_to_be_read_off_the_column(rule):
    fit = ss.smoothing_spline(X, Y, lam=rule)
    certificate = certify("spline", fit.fitted, x=X, y=Y, lam=rule)
    assert certificate
    assert certificate.inferred["lam"] == pytest.approx(fit.lam, rel=1e-4)
    assert not certify("spline", fit.fitted + 0.01 * (X[9] == X), x=X, y=Y, lam=rule, advise=False)


def test_an_open_first_direction_demands_the_better_one():
    fits = [ss.piecewise_monotonic(-Y, 2, first=first) for first in ("increasing", "decreasing")]
    better, worse = sorted(fits, key=lambda fit: fit.objective)
    assert certify("monotonic", better.fitted, y=-Y, k=2, first="auto", min_prominence=0.1)
    assert certify("monotonic", worse.fitted, y=-Y, k=2, first=worse.first)
    assert not certify("monotonic", worse.fitted, y=-Y, k=2, first="auto")
