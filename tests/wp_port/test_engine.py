"""The port as the faithful engine of `wp_smooth`."""

import pickle

import numpy as np
import pytest
from wp_port.problems import CASES, sigmoid

from smoothsayer import SmoothingWarning, wp_smooth
from smoothsayer.pascal_port.presm_ini import PreSmooth

ACCURACY = 1e-8  # The final fit is integrated to 1e-9 of the range of y.
HELD = {"inflections": [0.4], "lam": 0.01}


def faithful(*arguments, **options):
    return wp_smooth(*arguments, engine="faithful", **options)


@pytest.mark.parametrize("case", [CASES[i] for i in (1, 3, 4, 9)], ids=lambda case: case["name"])
def test_recorded_solutions_from_the_data_alone(case):
    x, w, expected = np.array(case["x"]), case["w"], case["expected"]
    options = {"lam": case["lam"], "huber": case["huber_c"], "scale": case["scale"]}
    fit = faithful(x, case["y"], inflections=w, **options)
    assert (fit.converged, fit.sign, fit.inflections.tolist()) == (True, case["sign"], w)
    assert fit.objective == pytest.approx(expected["objective"], rel=ACCURACY)
    assert fit.fitted == pytest.approx(expected["f"], abs=ACCURACY)
    assert fit(x, 1) == pytest.approx(expected["df"], abs=ACCURACY)
    f2 = case["sign"] * np.prod(x[:, None] - w, axis=1) * np.exp(expected["h"])
    assert fit(x, 2) == pytest.approx(f2, rel=ACCURACY)


@pytest.mark.parametrize("count", [1, None])
def test_the_whole_way_from_raw_data(count):
    x, y = sigmoid()
    fit, best = faithful(x, y, count, lam=0.01), wp_smooth(x, y, 1, lam=0.01)
    assert fit.converged
    assert fit.inflections == pytest.approx(best.inflections, abs=x[1] / 4)  # WP-1
    assert 1 < fit.objective / best.objective < 1.02


def test_between_the_data_it_is_the_modern_engines_curve_and_survives_pickling():
    x, y = sigmoid()
    fit, modern = pickle.loads(pickle.dumps(faithful(x, y, **HELD))), wp_smooth(x, y, **HELD)
    grid = np.linspace(0, 1, 60).reshape(3, 20)
    for nu in range(3):
        assert fit(grid, nu) == pytest.approx(modern(grid, nu), abs=ACCURACY * 10**nu)
    assert fit([]).shape == (0,)


def test_units_do_not_matter():
    x, y = sigmoid()
    fit = faithful(x, y, huber=1.5, **HELD)
    a, b = 3e6, 1e-40
    other = faithful(a * (x + 5), b * y, inflections=[5.4 * a], lam=0.01 * a * b * b, huber=1.5)
    assert other.fitted / b == pytest.approx(fit.fitted, abs=ACCURACY)
    assert other(a * 5.7, 2) * a * a / b == pytest.approx(fit(0.7, 2))
    assert (other.objective / b / b, other.scale / b) == pytest.approx((fit.objective, fit.scale))


def test_the_scale_is_the_pre_smoothers_and_the_objective_uses_it():
    x, y = sigmoid()
    y[8] += 3
    fit = faithful(x, y, huber=1.5, **HELD)
    assert fit.scale == pytest.approx(PreSmooth(x, y, 1).start.MAD / 0.6745)
    modern = wp_smooth(x, y, huber=1.5, scale=fit.scale, **HELD)
    assert fit.objective == pytest.approx(modern.objective, rel=ACCURACY)


@pytest.mark.parametrize(("sites", "repeats"), [(10, 2), (6, 4)])
def test_each_tied_point_has_its_full_weight(sites, repeats):
    rng = np.random.default_rng(0)
    x, y = (np.repeat(values, repeats) for values in sigmoid(sites))
    y, order = y + rng.normal(0, 0.05, y.size), rng.permutation(y.size)
    fit = faithful(x[order], y[order], **HELD)
    means = y.reshape(sites, repeats).mean(axis=1)
    pooled = wp_smooth(x[::repeats], means, inflections=[0.4], lam=0.01 / repeats)
    assert fit.fitted == pytest.approx(np.repeat(pooled.fitted, repeats)[order], abs=ACCURACY)


@pytest.mark.parametrize("power", [0, 1, 2])
def test_data_without_noise(power):
    """WP-11: the program itself stops on each of these."""
    x = np.linspace(0, 1, 16)
    fit = faithful(x, x**power, 0, lam=0.01)
    assert fit.converged
    assert fit([0.3, 0.5]) == pytest.approx(np.array([0.3, 0.5]) ** power, abs=ACCURACY)


@pytest.mark.parametrize(("x0", "y0"), [(0, 0), (1966, 0), (0, 1e9)])
def test_a_straight_line_is_known_through_its_rounding_errors(x0, y0):
    t = np.linspace(0, 1, 256) ** 2
    fit = faithful(x0 + t, y0 + t / 3, 2, lam=1)
    assert (fit.converged, fit.n_inflections) == (True, 0)
    assert fit.fitted == pytest.approx(y0 + t / 3, rel=1e-15, abs=1e-12)


def test_a_shape_that_only_a_line_fits_is_an_error():
    """WP-9."""
    x = np.linspace(0, 1, 8)
    with pytest.raises(RuntimeError, match="straight line"):
        faithful(x, -np.exp(x), 0, sign=1, lam=1)


def test_a_point_that_leaves_the_data_is_flagged():
    with pytest.warns(SmoothingWarning):
        fit = faithful(*sigmoid(), 1, sign=1, lam=0.01)
    assert (fit.converged, fit.sign) == (False, 1)


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (257, {"n_inflections": 1}, "at most 256"),
        (99, {"n_inflections": 17}, "at most 16"),
        (99, {"inflections": np.linspace(0.1, 0.9, 17)}, "at most 16"),
        (12, {"n_inflections": 6}, "takes 0 to 5"),
        (3, {"n_inflections": 0}, "needs 4"),
        (12, {"n_inflections": 1, "lam": 1e-300}, "out of all proportion"),
    ],
)
def test_the_limits_are_clear_errors(n, options, message):
    with pytest.raises(ValueError, match=message):
        faithful(*sigmoid(n), **{"lam": 1} | options)
