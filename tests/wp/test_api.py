"""What `wp_smooth` accepts, refuses and reports."""

import pickle

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

from smoothsayer import SmoothingWarning, wp_smooth
from smoothsayer.methods.wp import descent
from smoothsayer.methods.wp import modern as search

pytestmark = pytest.mark.fortran
X = np.linspace(0, 1, 40)
Y = np.sin(8 * X) + 0.1 * np.random.default_rng(1).normal(size=X.size)


def test_the_straight_line_is_an_outcome_of_its_own():
    # WP-50: no convex curve comes as close to concave data as the line does.
    fit = wp_smooth(X, -(X**2), 0, sign=1, lam=1)
    line = np.polyval(np.polyfit(X, -(X**2), 1), X)
    assert (fit.outcome, fit.converged, fit.inflections.size) == ("polynomial", True, 0)
    assert "straight line" in repr(fit)
    assert_allclose(fit.fitted, line, atol=1e-13)
    assert fit.objective == pytest.approx(np.sum((line + X**2) ** 2) / 2)
    assert not fit(X, 2).any()


def test_a_small_lam_can_make_a_corner():
    # WP-51
    x = np.linspace(-1, 1, 21)
    sharpness = [wp_smooth(x, np.abs(x), 0, lam=lam)(0, 2) for lam in (1e-4, 1e-6, 1e-8)]
    assert sharpness[2] > 2 * sharpness[1] > 4 * sharpness[0]


@pytest.mark.parametrize(("y", "count"), [(X**2, 0), ((X - 0.3) ** 3, 1)])
def test_fewer_inflection_points_are_reported(y, count):
    fit = wp_smooth(X, y, 3, lam=0.01)
    assert (fit.outcome, fit.n_inflections, fit.inflections.size) == ("fewer", count, count)
    assert "fewer than allowed" in repr(fit)
    assert_allclose(fit.fitted, y, atol=1e-12)


@pytest.mark.parametrize(("y", "zeros"), [(X**3, [0]), ((X - 0.5) ** 4, [0.5, 0.5])])
def test_zeros_at_an_end_or_merged_are_kept_but_not_counted(y, zeros):
    fit = wp_smooth(X, y, len(zeros), lam=0.01)
    assert (fit.outcome, fit.n_inflections, fit.converged) == ("fewer", 0, True)
    assert_allclose(fit.inflections, zeros, atol=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
def test_sign_is_that_of_the_curvature_at_the_right_end(sign):
    fit = wp_smooth(X, Y, 2, sign=sign, lam=1e-3)
    assert fit.sign == sign
    assert sign * fit(0.999, 2) > 0


@pytest.mark.filterwarnings("ignore::smoothsayer.SmoothingWarning")
def test_a_vanishing_lam_fits_no_worse_than_a_small_one():
    small, vanishing = (wp_smooth(X[::3], Y[::3], 1, lam=lam) for lam in (1e-7, 1e-300))
    assert vanishing.objective == pytest.approx(np.sum((Y[::3] - vanishing.fitted) ** 2) / 2)
    assert vanishing.objective < small.objective


def test_a_weight_acts_as_a_repeat():
    repeats = np.arange(X.size) % 3 + 1
    options = {"n_inflections": 2, "lam": 1e-3, "huber": 1, "scale": 0.1}
    weighted = wp_smooth(X, Y, weights=repeats, **options)
    repeated = wp_smooth(X.repeat(repeats), Y.repeat(repeats), **options)
    assert_allclose(repeated.fitted, weighted.fitted.repeat(repeats), atol=1e-9)
    assert repeated.objective == pytest.approx(weighted.objective, rel=1e-10)


@pytest.mark.parametrize(("a", "b"), [(1e-60, 1e40), (3e7, -1e-9), (1e100, 1e-170)])
@pytest.mark.parametrize("penalty_order", [1, 2])
def test_units_and_order_of_tied_rows_do_not_matter(a, b, penalty_order):
    x, options = np.round(X * 25), {"huber": 1.5, "penalty_order": penalty_order}
    order = np.random.default_rng(0).permutation(x.size)
    plain = wp_smooth(x, Y, 2, **options)
    other = wp_smooth(a * (x[order] + 7), b * (Y[order] - 3), 2, **options)
    assert_allclose(other.fitted / b + 3, plain.fitted[order], atol=1e-8)
    assert_allclose(other.inflections / a - 7, plain.inflections, atol=1e-6)
    assert other.scale / abs(b) == pytest.approx(plain.scale)
    assert other.lam / b / a ** (2 * penalty_order - 1) / b == pytest.approx(plain.lam)


def test_dates_go_in_and_come_out():
    days = np.datetime64("2020-01-01") + np.arange(X.size)
    fit, plain = wp_smooth(days, Y, 2, lam=0.04), wp_smooth(np.arange(X.size), Y, 2, lam=0.04)
    assert_allclose((fit.inflections - days[0]) / np.timedelta64(1, "D"), plain.inflections)
    held = wp_smooth(days, Y, inflections=fit.inflections, lam=0.04)
    assert_allclose(held(days), plain.fitted, atol=1e-8)


@pytest.mark.parametrize("size", [1e3, 1e9, 1e100])
def test_the_size_of_an_outlier_does_not_matter_to_huber(size):
    x = np.linspace(0, 1, 60)
    y = x**2 + 0.02 * np.random.default_rng(2).normal(size=x.size)
    fits = [
        wp_smooth(x, y + height * (np.arange(60) == 30), 0, sign=1, lam=1e-3, huber=1.3, scale=0.02)
        for height in (1, size)
    ]
    assert_allclose(fits[1].fitted, fits[0].fitted, atol=1e-8)


@pytest.mark.parametrize("derivative", [1, 2, 3])
def test_beyond_the_data_it_goes_on_as_a_polynomial(derivative):
    fit = wp_smooth(X, Y, 2, lam=1e-3, derivative=derivative)
    taylor = [fit(1, 0), 2 * fit(1, 1), 2 * fit(1, 2)]
    assert fit(3) == pytest.approx(sum(taylor[:derivative]))
    assert_array_equal(fit([[-1], [2]], derivative), [[0], [0]])


def test_result_is_frozen_and_pickles():
    fit = wp_smooth(X, Y, 2, lam=1e-3)
    copy = pickle.loads(pickle.dumps(fit))
    assert_array_equal(copy(X), fit.fitted)
    assert copy([]).shape == (0,)
    assert not copy.fitted.flags.writeable
    with pytest.raises(ValueError, match="nu is 5: it must be at most 4"):
        fit(X, 5)


def test_plot_marks_the_inflection_points():
    fit = wp_smooth(X, Y, 2, lam=1e-3)
    lines = {line.get_label(): line for line in fit.plot(Figure().subplots()).lines}
    marks = lines["2 inflection points"].get_xydata()
    assert_allclose(marks, np.column_stack([fit.inflections, fit(fit.inflections)]))


def test_an_unfinished_descent_is_flagged(monkeypatch):
    hurried = descent.full_accuracy(X.size)._replace(max_steps=1, max_meshes=1, tolerance=0)
    monkeypatch.setattr(search, "full_accuracy", lambda sites: hurried)
    with pytest.warns(SmoothingWarning, match="did not converge"):
        assert not wp_smooth(X, Y, 2, lam=1e-3).converged


@pytest.mark.filterwarnings("ignore::smoothsayer.SmoothingWarning")
@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([0, 1, 2], [1, 0, 2]),
        (X, 0 * X),
        (X, X > 0.5),
        (X, X == 1),
        (np.append(X[:-1] * 1e-12, 1), Y),
        (np.append(0, 1 + X[1:] * 1e-9), Y),
        (np.exp(40 * X), Y),
        (1 + np.arange(40) * 2.0**-52, Y),
    ],
)
@pytest.mark.parametrize("options", [{"huber": 1.0}, {"derivative": 1}])
def test_awkward_data_get_a_curve_no_worse_than_a_constant(x, y, options):
    fit = wp_smooth(x, y, min(len(x) - 3, 1), **options)
    assert np.isfinite([*fit.fitted, fit.objective, fit.lam, fit.scale]).all()
    assert fit.objective <= len(x) * np.var(y) / 2 + 1e-12


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_inflections": 38}, r"too few distinct values \(40\).* needs at least 41"),
        ({"x": np.ones(40)}, r"too few distinct values \(1\)"),
        ({"inflections": [0.5, 1.5]}, r"inflections\[1\] is 1.5: it is outside the range of x"),
        ({"inflections": [0.5], "n_inflections": 2}, "length 1 but n_inflections is 2"),
        ({"inflections": [np.nan]}, r"inflections\[0\] is NaN"),
        ({"inflections": np.full(101, 0.5)}, "the limit is 100"),
        ({"n_inflections": 101}, "at most 100"),
        ({"n_inflections": 1.5}, "must be an integer"),
        ({"x": np.arange(10**5), "y": np.ones(10**5), "n_inflections": 100}, "too many distinct"),
        ({"x": (2 * X - 1) * 1e308}, "x spans more than double precision"),
        ({"lam": 0}, "lam is 0.0: it must be positive"),
        ({"huber": -1}, "huber is -1.0"),
        ({"scale": 0}, "scale is 0.0"),
        ({"huber": 1.5, "scale": 2e-16}, "lost in the rounding of y"),
        ({"sign": 0}, "sign is 0"),
        ({"weights": X}, r"weights\[0\] is 0.0"),
        ({"derivative": 4}, "derivative is 4"),
        ({"penalty_order": 0}, "penalty_order is 0"),
        ({"engine": "faithful", "derivative": 1}, "only derivative=2"),
        ({"engine": "fast"}, "engine is 'fast'"),
    ],
)
def test_errors_name_the_cause(options, message):
    with pytest.raises(ValueError, match=message):
        wp_smooth(**({"x": X, "y": Y} | options))
