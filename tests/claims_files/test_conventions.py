"""`convert_smoothing` against the programs themselves, or their recorded outputs."""

import math

import numpy as np
import pytest
from csaps import csaps
from scipy.interpolate import RBFInterpolator, make_smoothing_spline

import smoothsayer as ss
from smoothsayer.conventions import CONVENTIONS
from smoothsayer.reproduce.claims_file.problem import METHODS
from smoothsayer.reproduce.claims_file.r_spline import AsInR
from smoothsayer.storage import reference

R = reference.recorded("r_conventions")
RNG = np.random.default_rng(11)
X = np.cumsum(RNG.uniform(0.5, 3, 25))
Y = np.sin(X / 5) + RNG.normal(0, 0.2, 25)
W = RNG.uniform(0.5, 6, 25)


def sigma_of(case):
    return None if case["w"] is None else np.array(case["w"]) ** -0.5


def lam_of(case, run):
    spar = "r.spar" if case["all_knots"] else "r.spar-default-knots"
    name = "r.lambda" if run["given"] == "lambda" else spar
    value = run[run["given"]]
    return ss.convert_smoothing(value, name, "spline.lam", x=case["x"], weights=case["w"])


@pytest.mark.parametrize("name", R["smooth_spline"])
def test_spar_gives_the_lambda_that_r_reports(name):
    case = R["smooth_spline"][name]
    design = {"x": case["x"], "sigma": sigma_of(case)}
    for run in case["runs"]:
        found = ss.convert_smoothing(lam_of(case, run), "spline.lam", "r.lambda", **design)
        assert found == pytest.approx(run["lambda"], rel=1e-12)  # R wrote 15 digits.


@pytest.mark.parametrize("name", [name for name in R["smooth_spline"] if "knots" not in name])
def test_smooth_spline_shares_four_digits(name):
    """Its penalty is off by at most 1e-3, which moves a fit by at most a quarter of that."""
    case = R["smooth_spline"][name]
    for run in case["runs"]:
        fit = ss.smoothing_spline(case["x"], case["y"], sigma=sigma_of(case), lam=lam_of(case, run))
        assert fit.fitted == pytest.approx(run["fitted"], abs=2.5e-4 * np.ptp(case["y"]))
        assert fit.df == pytest.approx(run["df"], rel=1e-3)


@pytest.mark.parametrize("name", R["smooth_spline"])
def test_the_rest_is_r_taking_0_333_for_a_third_and_fewer_knots(name):
    case = R["smooth_spline"][name]
    for run in case["runs"]:
        data = {"x": case["x"], "y": case["y"], "weights": case["w"], "lam": lam_of(case, run)}
        fit = AsInR(METHODS["spline"], data, all_knots=case["all_knots"]).fit
        # Both sides solve normal equations, which lose half of the digits under heavy smoothing.
        assert fit.fitted == pytest.approx(run["fitted"], abs=1e-8 * np.ptp(case["y"]))
        assert fit.df == pytest.approx(run["df"], rel=1e-7)


@pytest.mark.parametrize("name", R["tps"])
def test_tps_shares_ten_digits(name):
    case = R["tps"][name]
    x, m = np.array(case["x"]), case["m"]
    if case["scale_type"] == "range":
        x /= np.ptp(x, axis=0)
    for run in case["runs"]:
        lam = ss.convert_smoothing(run["lambda"], "fields.lambda", "thin-plate.lam", x=x, m=m)
        fit = ss.thin_plate_spline(x, case["y"], m=m, sigma=sigma_of(case), lam=lam)
        assert fit.fitted == pytest.approx(run["fitted"], abs=1e-10 * np.ptp(case["y"]))


@pytest.mark.parametrize(
    ("name", "program"),
    [
        ("csaps.smooth", lambda value: csaps(X, Y, X, weights=W, smooth=value)),
        (
            "csaps.normalizedsmooth",
            lambda value: csaps(X, Y, X, weights=W, smooth=value, normalizedsmooth=True),
        ),
        ("scipy.lam", lambda value: make_smoothing_spline(X, Y, W, value)(X)),
    ],
)
def test_the_python_splines_give_the_same_curve(name, program):
    lam = ss.convert_smoothing(0.07, name, "spline.lam", x=X, weights=W)
    fit = ss.smoothing_spline(X, Y, sigma=W**-0.5, lam=lam)
    assert fit.fitted == pytest.approx(program(0.07), abs=1e-11)


def test_de_boors_p_is_that_of_the_fit():
    fit = ss.smoothing_spline(X, Y, s=0.5, engine="faithful")
    assert ss.convert_smoothing(fit.p, "deboor.p", "spline.lam") == pytest.approx(fit.lam)


@pytest.mark.parametrize(
    ("d", "m", "kernel"),
    [(1, 1, "linear"), (1, 2, "cubic"), (1, 3, "quintic"), (2, 2, "thin_plate_spline"),
     (3, 2, "linear"), (3, 3, "cubic"), (4, 3, "thin_plate_spline")],
)  # fmt: skip
def test_rbf_interpolator_gives_the_same_surface(d, m, kernel):
    x = np.random.default_rng(d).random((25, d))
    lam = ss.convert_smoothing(0.03, "scipy.smoothing", "thin-plate.lam", x=x, m=m)
    theirs = RBFInterpolator(x, Y, smoothing=0.03 / W, kernel=kernel, degree=m - 1)(x)
    fit = ss.thin_plate_spline(x, Y, m=m, sigma=W**-0.5, lam=lam)
    assert fit.fitted == pytest.approx(theirs, abs=1e-10)


@pytest.mark.parametrize("name", CONVENTIONS)
@pytest.mark.parametrize("lam", [0.0, 3.7, math.inf])
def test_there_and_back(name, lam):
    theirs = ss.convert_smoothing(lam, "spline.lam", name, x=X, weights=W)
    assert ss.convert_smoothing(theirs, name, "spline.lam", x=X, weights=W) == pytest.approx(lam)


def test_dates_count_in_days():
    days = np.array([0, 3, 4, 10])
    dates = np.datetime64("2020-01-01") + days
    assert ss.convert_smoothing(2, "r.lambda", "spline.lam", x=dates) == 2000


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((1, "R.spar", "spline.lam"), {}, "source is 'R.spar': did you mean 'r.spar'"),
        ((1, "r.spar", None), {}, "target is None"),
        ((1, "r.spar", "spline.lam"), {}, "x is needed"),
        ((1.5, "deboor.p", "spline.lam"), {}, "deboor.p is 1.5: it must be at most 1"),
        ((-1, "nag.rho", "spline.lam"), {"x": X}, "at least 0"),
        ((math.nan, "r.spar", "spline.lam"), {"x": X}, "NaN"),
        ((1, "r.spar", "spline.lam"), {"x": [1, 2, 3]}, "at least four"),
        ((1, "nag.rho", "spline.lam"), {"x": [1, 1]}, "only one distinct"),
        ((1, "r.lambda", "spline.lam"), {"x": X * 1e200}, "too large or too small"),
        ((1, "r.lambda", "thin-plate.lam"), {"x": np.eye(4)}, "cubic spline"),
        ((1, "r.lambda", "spline.lam"), {"x": X, "weights": W[1:]}, "weights has length 24"),
        ((1, "r.lambda", "spline.lam"), {"x": X, "weights": W, "sigma": W}, "both"),
        ((1, "scipy.smoothing", "thin-plate.lam"), {"x": np.eye(2), "m": 3}, "no kernel"),
    ],
)
def test_bad_input(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        ss.convert_smoothing(*arguments, **options)
