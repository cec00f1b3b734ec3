"""Certificates accept optima, however they were printed, and name what a wrong fit violates."""

import pickle

import numpy as np
import pytest

import smoothsayer as ss
from smoothsayer import certify
from smoothsayer.crosscheck.families import suite


def pick(method, family, index=0):
    return suite(method, families=[family])[index]


def without(arguments, *names):
    return {name: value for name, value in arguments.items() if name not in names}


def violated(certificate):
    return {condition.name for condition in certificate.violated}


SAMPLES = [
    ("monotonic", "combined", 6),
    ("monotonic", "waves", 3),
    ("spline", "recorded", 0),
    ("spline", "bound", 15),
    ("spline", "huber", 3),
    ("thin-plate", "recorded", 3),
    ("thin-plate", "replicates", 3),
    ("thin-plate", "bounds-on-data", 3),
    ("wp", "recorded", 5),
    ("wp", "generalised", 2),
    ("wp", "generalised", 4),
    ("wp", "tied-x", 1),
    ("wp", "lines", 1),
]


@pytest.mark.parametrize(("method", "family", "index"), SAMPLES)
def test_an_optimum_holds_to_its_printed_digits_and_no_further(method, family, index):
    case = pick(method, family, index)
    exact = certify(method, case.expected, **case.arguments)
    assert exact.scope == ("stationary point" if method == "wp" else "global optimum")
    assert max(c.residual for c in exact.conditions if c.name != "sections") < 0.1
    printed = case.expected.round(4)
    assert certify(method, printed, decimals=4, **case.arguments)
    assert certify(method, [float(f"{v:.4g}") for v in case.expected], digits=4, **case.arguments)
    printed[5] += 2e-4
    misprint = certify(method, printed, decimals=4, advise=False, **case.arguments)
    assert not misprint
    assert 5 in {condition.row for condition in misprint.violated}


@pytest.mark.parametrize("m", [1, 3, 4])
def test_a_spline_is_certified_under_its_own_order_alone(m):
    random = np.random.default_rng(m)
    x = np.sort(random.uniform(0, 6, 25))
    problem = {"x": x, "y": np.sin(2 * x) + random.normal(0, 0.2, 25), "advise": False}
    fit = ss.smoothing_spline(x, problem["y"], m=m, df=7)
    printed = fit.fitted.round(4)
    certificate = certify("spline", printed, m=m, decimals=4, **problem)
    assert certificate
    assert certificate.inferred["lam"] == pytest.approx(fit.lam, rel=0.01)  # From four decimals.
    assert not certify("spline", printed, decimals=4, **problem)
    assert "continuity" in violated(certify("spline", fit.fitted, m=m, df=7.1, **problem))
    printed[5] += 3e-4
    assert not certify("spline", printed, m=m, decimals=4, **problem)


def test_the_tables_of_the_guide_are_certified_from_their_columns_alone():
    for case in suite("monotonic", families=["published"]):
        certificate = certify(
            "monotonic", case.expected, decimals=4, **without(case.arguments, "k")
        )
        assert certificate, case.id
        assert certificate.inferred["k"] <= case.arguments["k"]


@pytest.mark.parametrize(
    ("y", "fitted", "k", "names"),
    [
        ([1, 0, 1], [1, 0.5, 0.5], 2, set()),
        ([1, 0, 1], [0.5, 0.5, 1], 2, set()),
        ([1, 0, 1], [1, 0, 1], 2, {"sections"}),
        ([1, 3, 2], [1, 2.4, 2.4], 1, {"block means", "distance"}),
        ([1, 3, 2], [2, 2, 2], 1, {"multipliers", "distance"}),
        ([0, 4, 0, 5, 3], [0, 2, 2, 5, 3], 2, set()),
        ([0, 4, 0, 5, 3], [0, 4, 8 / 3, 8 / 3, 8 / 3], 2, {"global optimum"}),
    ],
)
def test_monotonic_conditions(y, fitted, k, names):
    assert violated(certify("monotonic", fitted, y=y, k=k)) == names


def test_tied_rows_must_agree():
    assert "ties" in violated(certify("monotonic", [1, 2, 3], y=[1, 2, 3], x=[0, 5, 5], k=1))


def test_a_constant_is_read_as_the_best_falling_fit_to_rising_data():
    assert certify("monotonic", [2, 2, 2], y=[1, 2, 3]).inferred == {"first": "decreasing", "k": 1}


@pytest.mark.parametrize(
    ("method", "family", "index", "equation"),
    [
        ("spline", "weights", 3, "continuity"),
        ("thin-plate", "recorded", 3, "representation"),
        ("wp", "recorded", 3, "differential equation"),
    ],
)
def test_lam_is_read_off_the_column(method, family, index, equation):
    case = pick(method, family, index)
    lam = case.arguments["lam"]
    blind = certify(method, case.expected.round(5), decimals=5, **without(case.arguments, "lam"))
    assert blind
    assert blind.inferred["lam"] == pytest.approx(lam, rel=2e-3)
    doubled = certify(method, case.expected, **case.arguments | {"lam": 2 * lam})
    assert {equation, "distance"} <= violated(doubled)
    assert f"would pass with lam = {lam:.6g}" in doubled.remarks[-1]
    shifted = certify(method, case.expected + 1e-3, **without(case.arguments, "lam"))
    assert "orthogonality" in violated(shifted)


@pytest.mark.parametrize("method", ["spline", "thin-plate"])
def test_the_limits_of_lam_are_recognised(method):
    x, y = np.arange(6.0), np.array([1, 3, 2, 5, 4, 4.5])
    data = {"x": x, "y" if method == "spline" else "z": y}
    assert certify(method, y, **data).inferred["lam"] == 0
    assert certify(method, np.polyval(np.polyfit(x, y, 1), x), **data).inferred["lam"] == np.inf
    assert not certify(method, np.polyval(np.polyfit(x, y, 2), x), **data)


def test_a_fit_that_stopped_near_s_is_told_its_own_s():
    data = without(pick("spline", "uneven", 4).arguments, "lam")
    certificate = certify("spline", ss.smoothing_spline(**data, s=2.02).fitted, s=2, **data)
    assert "sum of squares" in violated(certificate)
    assert "s = 2.02." in certificate.remarks[-1]


def test_a_robust_spline_with_a_bound():
    problem = without(pick("spline", "huber").arguments, "lam") | {"s": 400}
    assert certify("spline", ss.smoothing_spline(**problem).fitted, **problem)


def test_any_of_many_robust_minimisers_holds():
    problem = {"x": [0, 0, 1, 1], "y": [-5, 5, -5, 5], "lam": 1, "huber": 1}
    assert certify("spline", [-1, -1, 2, 2], **problem)
    assert not certify("spline", [-1, -1, 4.5, 4.5], **problem)


def test_a_fit_that_ignores_its_bounds_is_infeasible():
    problem = pick("thin-plate", "bounds-on-data", 2).arguments
    free = ss.thin_plate_spline(**without(problem, "at", "lower", "upper")).fitted
    assert {"bounds", "distance"} <= violated(certify("thin-plate", free, **problem))


def test_standardised_coordinates():
    problem = pick("thin-plate", "two-sided", 2).arguments
    problem = problem | {name: problem[name] * [1, 50] for name in ("x", "at")}
    fitted = ss.thin_plate_spline(**problem, standardize=True).fitted
    assert certify("thin-plate", fitted, **problem, standardize=True)
    assert not certify("thin-plate", fitted, **problem)


def test_lam_is_found_at_any_size_with_uneven_weights():
    data = without(pick("spline", "wide-weights").arguments, "lam")
    for lam in np.geomspace(1e-9, 1e5, 12):
        assert certify("spline", ss.smoothing_spline(**data, lam=lam).fitted, **data), lam


def test_a_plane_held_by_more_bounds_than_it_has_terms():
    # The best line below 1 at x = 2, 3 and 4 has only the last bound binding.
    x = np.arange(5.0)
    line = 1 + (x - 4) * ((x - 4) @ (x - 1)) / np.sum((x - 4) ** 2)
    assert certify("thin-plate", line, x=x, z=x, at=[2, 3, 4, 4], upper=1, lam=np.inf)


def test_wp_from_the_data_and_the_column_alone():
    case = pick("wp", "recorded", 7)
    data = without(case.arguments, "lam", "inflections", "sign", "scale")
    certificate = certify("wp", case.expected.round(4), decimals=4, **data)
    assert certificate
    assert "not convex" in certificate.remarks[0]
    for name, value in certificate.inferred.items():
        assert value == pytest.approx(case.arguments[name], rel=5e-3), name
    assert certificate.objective == pytest.approx(case.objective, rel=1e-3)


def test_wp_inflection_points_must_be_stationary_when_they_are_free():
    fixed, free = pick("wp", "fixed", 4), pick("wp", "free-inflections", 2)
    problem = without(fixed.arguments, "inflections") | {"n_inflections": 2}
    assert violated(certify("wp", fixed.expected, **problem)) == {"inflection points"}
    assert certify("wp", free.expected, **free.arguments)
    assert "shape" in violated(
        certify("wp", free.expected, **free.arguments | {"n_inflections": 1})
    )


def test_wp_refuses_the_wrong_sign_and_a_needless_line():
    case = pick("wp", "fixed", 0)
    x, y = case.arguments["x"], case.arguments["y"]
    assert "shape" in violated(certify("wp", case.expected, **case.arguments | {"sign": -1}))
    line = np.polyval(np.polyfit(x, y, 1), x)
    assert violated(certify("wp", line, **case.arguments)) == {"no gain from bending"}


def test_dates_as_x():
    days = np.datetime64("2001-01-01") + np.array([0, 3, 4, 9, 11, 20, 24, 30])
    y = np.tanh((np.array([0, 3, 4, 9, 11, 20, 24, 30]) - 14) / 8).round(1)
    assert certify("spline", ss.smoothing_spline(days, y, lam=5).fitted, x=days, y=y, lam=5)
    fit = ss.wp_smooth(days, y, 1, lam=1)
    found = certify("wp", fit.fitted, x=days, y=y, n_inflections=1, lam=1)
    assert found
    assert abs(found.inferred["inflections"][0] - fit.inflections[0]) < np.timedelta64(1, "m")


def test_hints_about_printing():
    problem = {"y": [0, 1, 0, 0], "k": 1}
    assert (
        "printed to 2 decimals" in certify("monotonic", [0, 0.33, 0.33, 0.33], **problem).remarks[0]
    )
    assert "shows little" in certify("monotonic", [0, 0, 0, 0], decimals=0, **problem).remarks[0]


def test_a_certificate_is_immutable_and_pickles():
    copy = pickle.loads(pickle.dumps(certify("monotonic", [2, 1], y=[2, 1], k=1)))
    assert repr(copy) == "<Certificate monotonic: violates sections>"
    assert copy.optimum.tolist() == [1.5, 1.5]
    assert not copy.optimum.flags.writeable


X = np.arange(4.0)
ZIGZAG = np.arange(120_000.0) % 2


@pytest.mark.parametrize(
    ("method", "fitted", "problem", "said"),
    [
        ("loess", X, {"y": X}, "method is 'loess'"),
        ("monotonic", X[1:], {"y": X}, "fitted has length 3"),
        ("monotonic", [0, np.nan, 1, 2], {"y": X}, r"fitted\[1\] is NaN"),
        ("monotonic", X, {"y": X, "lam": 1}, "lam is not an argument of monotonic"),
        ("monotonic", X, {"y": X, "digits": 0}, "digits is 0"),
        ("monotonic", X, {"y": X, "digits": 3, "decimals": 3}, "both given"),
        ("monotonic", ZIGZAG, {"y": ZIGZAG, "k": 3}, "120000 points"),
        ("monotonic", 1e-200 * X, {"y": -1e-200 * X, "k": 1}, "rescale"),
        ("spline", X, {"x": 1e200 * X, "y": X % 2}, "rescale"),
        ("spline", X, {"y": X}, "x is missing"),
        ("spline", X, {"x": 0 * X, "y": X}, "1 distinct"),
        ("spline", X, {"x": X, "y": X, "s": 1, "lam": 1}, "both given"),
        ("spline", X, {"x": X // 2, "y": X, "s": 0.5}, "least possible"),
        ("thin-plate", X, {"x": np.c_[X, X], "z": X}, "collinear"),
        ("thin-plate", X, {"x": X, "z": X, "lower": 0}, "without at"),
        ("thin-plate", X, {"x": X, "z": X, "at": [1], "lower": 2, "upper": 1}, "exceeds upper"),
        (
            "thin-plate",
            X,
            {"x": X, "z": X, "at": [1, 1], "lower": [2, 0], "upper": [3, 1], "lam": 1},
            "contradict",
        ),
        ("thin-plate", ZIGZAG, {"x": np.arange(ZIGZAG.size), "z": ZIGZAG}, "at most 3000"),
        ("wp", ZIGZAG[:50], {"x": np.arange(50), "y": ZIGZAG[:50]}, "at most 16"),
        ("wp", X, {"x": X, "y": X, "inflections": [7]}, r"inflections\[0\] is 7"),
        ("wp", X, {"x": X, "y": X, "inflections": [1], "n_inflections": 2}, "n_inflections is 2"),
    ],
)
def test_bad_input_names_its_cause(method, fitted, problem, said):
    with pytest.raises(ValueError, match=said):
        certify(method, fitted, **problem)


def test_wp_inflection_points_that_have_merged_do_not_show_but_are_found():
    x = np.linspace(0, 1, 30)
    y = 12 * (x - 0.45) ** 4 + np.random.default_rng(0).normal(0, 0.03, 30)
    fit = ss.wp_smooth(x, y, 2, lam=1e-3)
    assert np.ptp(fit.inflections) < 1e-3
    assert ss.certify("wp", fit.fitted, x=x, y=y, n_inflections=2, lam=1e-3).holds
