"""Splines that rise, fall or bend one way everywhere."""

import numpy as np
import pytest
from scipy.optimize import isotonic_regression
from spline.shape_oracle import SIGNS, by_exchange, rising_broken_line, turning_points

import smoothsayer as ss
from smoothsayer.methods.spline.shaped import path
from smoothsayer.storage.reference import recorded

SHAPES = [(name,) for name in SIGNS] + [
    (direction, bend)
    for direction in ("increasing", "decreasing")
    for bend in ("convex", "concave")
]
every_shape = pytest.mark.parametrize("shape", SHAPES, ids="-".join)


def data(shape, n=24, seed=0, noise=0.15):
    """A noisy curve that has the shape, with a stretch where it only just has."""
    rng = np.random.default_rng(seed)
    x = np.sort(rng.uniform(0, 1, n))
    signs = dict(SIGNS[name] for name in shape)
    if 2 not in signs:
        curve = signs[1] * np.tanh(12 * (x - 0.5))
    else:
        curve = 4 * signs[2] * np.maximum(signs.get(1, 1) * signs[2] * (x - 0.5), 0)
    return x, curve + rng.normal(0, noise, n), rng.uniform(0.5, 2, n)


def assert_has_shape(fit, x, shape):
    """At the extremes of the derivatives and outside the data; and the pieces join."""
    knots = np.unique(x)
    span = np.ptp(knots)
    points = np.r_[turning_points(fit, knots), knots[0] - span, knots[-1] + span]
    for nu, sign in map(SIGNS.get, shape):
        derivatives = sign * fit(points, nu)
        assert derivatives.min() >= -1e-13 * np.abs(derivatives).max()
    before = np.nextafter(knots[1:], -np.inf)
    slack = 1e-12 * np.abs(fit.fitted).max() + 2 * np.abs(fit(knots[1:], 1)) * (knots[1:] - before)
    assert (np.abs(fit(before) - fit(knots[1:])) <= slack).all()


@pytest.mark.fortran
@pytest.mark.parametrize("case", recorded("spline_shapes")["cases"])
def test_agrees_with_the_recorded_conic_solver(case):
    fit = ss.smoothing_spline(**{key: case[key] for key in ("x", "y", "sigma", "lam", "shape")})
    assert_has_shape(fit, case["x"], case["shape"])
    # Both solvers end within about 1e-11; the record's source gives 1e-5 for its fitted values.
    assert fit.objective == pytest.approx(case["objective"], rel=1e-9)
    assert fit.fitted == pytest.approx(case["fitted"], abs=1e-5)
    assert fit.shape == tuple(case["shape"])


@every_shape
@pytest.mark.parametrize("lam", [1e-7, 1e-4, 0.1])
def test_reaches_an_independent_lower_bound_with_ties_in_any_order(shape, lam):
    x, y, sigma = data(shape)
    x, y, sigma = np.random.default_rng(1).permutation([x.round(2), y, sigma], axis=1)
    fit = ss.smoothing_spline(x, y, sigma=sigma, lam=lam, shape=shape)
    fitted, bound = by_exchange(x, y, sigma, lam, shape)
    assert_has_shape(fit, x, shape)
    # The oracle lets slopes fall 1e-9 short, and its values err by the root of its objective.
    assert fit.objective == pytest.approx(bound, rel=1e-7)
    assert fit.fitted == pytest.approx(fitted, abs=1e-4)


@every_shape
def test_a_robust_fit_is_the_plain_fit_of_its_clipped_data(shape):
    """This fixed point is the condition for the minimum under Huber's loss."""
    x, y, sigma = data(shape, seed=2)
    x, y[7], y[15] = x.round(2), 1e6, -30
    fit = ss.smoothing_spline(x, y, sigma=sigma, lam=1e-4, huber=0.1, shape=shape)
    clipped = fit.fitted + np.clip(fit.residuals, -0.1 * sigma, 0.1 * sigma)
    assert_has_shape(fit, x, shape)
    assert fit.fitted == pytest.approx(by_exchange(x, clipped, sigma, 1e-4, shape)[0], abs=1e-4)
    assert fit.leverages[[7, 15]] == pytest.approx(0, abs=1e-8)


AWKWARD_X = {
    "close pairs": lambda x: np.repeat(x[::2], 2) + np.tile([0, 1e-13], x.size // 2),
    "clusters": lambda x: np.round(3 * x) / 3 + 1e-7 * x,
    "geometric": lambda x: 1e-8 ** (1 - x),
}


@pytest.mark.parametrize("shape", [("increasing",), ("concave",), ("decreasing", "convex")])
@pytest.mark.parametrize("spacing", AWKWARD_X)
@pytest.mark.parametrize("lam", [0, 1e-14, 1e-3, 1e9])
def test_awkward_x_and_weights_give_the_same_fit_from_either_end(shape, spacing, lam):
    x, y, sigma = data(shape, n=40, seed=3)
    x, options = AWKWARD_X[spacing](x), {"sigma": sigma**6, "lam": lam}
    swap = {"increasing": "decreasing", "decreasing": "increasing"}
    fit = ss.smoothing_spline(x, y, shape=shape, **options)
    mirrored = ss.smoothing_spline(-x, y, shape=[swap.get(s, s) for s in shape], **options)
    assert_has_shape(fit, x, shape)
    assert fit.objective == pytest.approx(mirrored.objective, rel=1e-8)


@pytest.mark.parametrize("shape", ["increasing", "convex"])
def test_a_row_of_tiny_sigma_is_met_and_the_others_still_count(shape):
    x, y, sigma = data((shape,))
    fits = [
        ss.smoothing_spline(x, y, sigma=np.where(x == x[9], tiny, sigma), lam=1e-4, shape=shape)
        for tiny in (1e-5, 1e-14)
    ]
    assert_has_shape(fits[1], x, [shape])
    assert fits[1].fitted == pytest.approx(fits[0].fitted, abs=1e-6)
    assert fits[1].leverages[9] == pytest.approx(1)


def test_warns_when_such_rows_contradict_the_shape():
    x, y, sigma = data(("increasing",))
    y[[5, 6]], sigma[[5, 6]] = (0.5, -0.5), 1e-10
    with pytest.warns(ss.SmoothingWarning, match="lightest rows are lost in rounding"):
        fit = ss.smoothing_spline(x, y, sigma=sigma, lam=1e-4, shape="increasing")
    assert fit.fitted[[5, 6]] == pytest.approx(0, abs=1e-9)


def test_a_very_light_last_row_is_met_if_nothing_else_holds_the_curve():
    x, y = np.arange(6.0), np.array([0, 2, 1, 3, 4, 5])
    fit = ss.smoothing_spline(x, y, sigma=[1, 1, 1, 1, 1e5, 1e5], lam=0, shape="increasing")
    heavy = ss.smoothing_spline(x, y, sigma=[1, 1, 1, 1, 1e3, 1e3], lam=0, shape="increasing")
    assert fit.fitted == pytest.approx(heavy.fitted, abs=1e-3)


def test_a_row_of_huge_sigma_is_as_good_as_missing():
    x, y, sigma = data(("increasing",))
    sigma[-1], options = 1e30, {"sigma": sigma, "lam": 1e-4, "shape": "increasing"}
    fits = [ss.smoothing_spline(x, np.r_[y[:-1], last], **options) for last in (0, 5)]
    assert fits[0].fitted == pytest.approx(fits[1].fitted, abs=1e-5)


@pytest.mark.parametrize("shape", ["increasing", ["decreasing", "concave"]])
@pytest.mark.parametrize(
    ("x_unit", "y_unit", "level"), [(1e-90, 1e120, 0), (1e80, 1e-100, 0), (1, 1, 1e7)]
)
def test_units_and_offsets_do_not_matter(shape, x_unit, y_unit, level):
    x, y, _ = data(np.atleast_1d(shape))
    plain = ss.smoothing_spline(x, y, lam=1e-4, shape=shape)
    moved = ss.smoothing_spline(x * x_unit, y * y_unit + level, lam=1e-4 * x_unit**3, shape=shape)
    assert (moved.fitted - level) / y_unit == pytest.approx(plain.fitted, abs=1e-7)


def test_dates_count_in_days():
    _, y, _ = data(("increasing",))
    days = np.arange(y.size) ** 2
    dated = ss.smoothing_spline(np.datetime64("2001-01-01") + days, y, lam=9, shape="increasing")
    assert (dated.fitted == ss.smoothing_spline(days, y, lam=9, shape="increasing").fitted).all()


@pytest.mark.parametrize("lam", [0, 1e-3, np.inf])
def test_a_free_fit_that_has_the_shape_is_kept(lam):
    x = np.linspace(0, 1, 9)
    free, fit = (ss.smoothing_spline(x, np.exp(x), lam=lam, shape=s) for s in (None, "increasing"))
    assert (fit.fitted == free.fitted).all()
    assert (fit.df, fit.objective, free.shape) == (free.df, free.objective, None)


@pytest.mark.parametrize("n", [2, 3, 30])
@pytest.mark.parametrize("lam", [0, 1e-3, 1e40, np.inf])
def test_data_against_the_shape_give_a_constant_or_a_line(n, lam):
    x = np.linspace(0, 1, n)
    y = np.exp(2 * x)
    for shape in ("decreasing", ["decreasing", "convex"]):
        level = ss.smoothing_spline(x, y, lam=lam, shape=shape)
        assert level([-5, 0.3, 7]) == pytest.approx(y.mean(), rel=1e-14)
        assert level.df == pytest.approx(1)
    line = ss.smoothing_spline(x, y, lam=lam, shape="concave")
    assert line.fitted == pytest.approx(np.polyval(np.polyfit(x, y, 1), x), abs=1e-13)
    assert line.df == pytest.approx(2)


@every_shape
def test_exact_constants_and_lines_come_back(shape):
    x = data(shape)[0]
    slope = sum(SIGNS[name][1] for name in shape if SIGNS[name][0] == 1) or 1
    for y in (np.full(x.size, 0.1), 0.3 + slope * x):
        assert ss.smoothing_spline(x, y, shape=shape).fitted == pytest.approx(y, abs=1e-14)


def test_long_level_stretches_stay_level():
    x = np.arange(3000.0)
    fit = ss.smoothing_spline(x, x >= 1500, lam=100, shape="increasing")
    assert_has_shape(fit, x, ["increasing"])
    assert (np.diff(fit.fitted) >= 0).all()
    assert np.ptp(fit.fitted[:1400]) < 1e-8


@pytest.mark.fortran
@pytest.mark.parametrize("options", [{}, {"huber": 0.1}, {"m": 1}, {"shape": "concave"}], ids=str)
def test_leverages_are_derivatives_of_the_fitted_values(options):
    x, y, sigma = data(("increasing",), n=10, noise=0.4)
    options = {"sigma": sigma, "lam": 1e-4, "shape": "increasing"} | options
    fit, step = ss.smoothing_spline(x, y, **options), 1e-4
    moved = [ss.smoothing_spline(x, y + step * unit, **options).fitted for unit in np.eye(10)]
    # A one-sided difference errs by about the step.
    assert fit.leverages == pytest.approx((np.diag(moved) - fit.fitted) / step, abs=1e-3)
    assert fit.gcv == pytest.approx(10 * fit.loss / (10 - fit.df) ** 2)


def test_standard_errors_are_those_of_the_free_spline_with_the_fits_own_scatter():
    x, y, sigma = data(("increasing",))
    free, fit = (
        ss.smoothing_spline(x, y, sigma=sigma, lam=1e-4, shape=s) for s in (None, "increasing")
    )
    scatter = np.sqrt(fit.rss / (x.size - fit.df))
    for at in (None, [-1, 0.123]):
        assert fit.standard_errors(at=at) == pytest.approx(free.standard_errors(scatter, at=at))


@pytest.mark.parametrize("rule", [None, "auto", "gcv", "loo", "reml"])
def test_a_rule_chooses_the_lam_of_the_free_spline(rule):
    x, y, _ = data(("increasing",), n=80)
    free, fit = (ss.smoothing_spline(x, y, lam=rule, shape=s) for s in (None, "increasing"))
    assert fit.lam == free.lam == fit.searches["lam"].chosen
    truth = np.tanh(12 * (x - 0.5))
    assert np.linalg.norm(fit.fitted - truth) < np.linalg.norm(free.fitted - truth)


@pytest.mark.parametrize("options", [{}, {"huber": 0.3}], ids=str)
def test_a_rule_warns_if_the_data_plainly_have_the_opposite_shape(options):
    for shape, opposite, left in (
        ("increasing", "decreasing", "a constant"),
        ("convex", "concave", "a straight line"),
    ):
        x, y, sigma = data((shape,), n=60)
        with pytest.warns(ss.SmoothingWarning, match=f"contradict the shape.*nearly {left}"):
            ss.smoothing_spline(x, y, sigma=sigma, shape=opposite, **options)
        noise = np.random.default_rng(0).normal(0, sigma)
        assert ss.smoothing_spline(x, noise, sigma=sigma, shape=opposite, **options).df < 6


@pytest.mark.parametrize("shape", ["increasing", "convex"])
def test_df_and_s_are_met_by_the_shaped_fit(shape):
    x, y, _ = data((shape,))
    for df in (2, 3, 4):
        fit = ss.smoothing_spline(x, y, df=df, shape=shape)
        assert fit.df == pytest.approx(df, abs=1e-9)
    assert fit.fitted == pytest.approx(ss.smoothing_spline(x, y, lam=fit.lam, shape=shape).fitted)
    bounded = ss.smoothing_spline(x, y, s=fit.rss, shape=shape)
    assert bounded.rss == pytest.approx(fit.rss, rel=1e-9)
    assert bounded.lam == pytest.approx(fit.lam, rel=1e-5)
    assert ss.smoothing_spline(x, y, s=1e3, shape=shape).lam == np.inf


def test_a_df_inside_a_jump_is_met_too():
    """The last row stops being clipped at one lam, and its leverage then jumps from 0."""
    x, y = np.arange(8.0), [0.1, 0, 0, -0.1, 0, 0.1, 0, 9]
    fits = [ss.smoothing_spline(x, y, df=df, huber=1, shape="convex") for df in (3.0, 3.1)]
    assert [fit.df for fit in fits] == pytest.approx([3.0, 3.1])
    assert fits[0].lam == pytest.approx(fits[1].lam, rel=1e-4)


def test_says_when_the_shape_puts_df_or_s_out_of_reach():
    x, y, _ = data(("convex",))
    with pytest.warns(ss.SmoothingWarning, match="a shape limits df"):
        fit = ss.smoothing_spline(x, y, df=20, shape="convex")
    assert fit.df == pytest.approx(fit.searches["lam"].scores.max())
    roughest = ss.smoothing_spline(x, y, lam=0, shape="convex")
    with pytest.raises(ValueError, match=f"the least possible is {roughest.rss!r}"):
        ss.smoothing_spline(x, y, s=roughest.rss / 2, shape="convex")


def test_s_zero_interpolates_if_a_spline_of_the_shape_can():
    x, y = np.arange(4.0), np.array([0, 0.1, 1, 3])
    assert ss.smoothing_spline(x, y, s=0)(0, 1) < 0
    fit = ss.smoothing_spline(x, y, s=0, shape="increasing")
    assert fit.fitted == pytest.approx(y, abs=1e-8)
    assert_has_shape(fit, x, ["increasing"])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("lam", [1e-4, 0.02, 1])
def test_order_one_agrees_with_bounded_least_squares(seed, lam):
    x, y, sigma = data(("increasing",), n=60, seed=seed, noise=0.5)
    x, options = x.round(2), {"sigma": sigma, "lam": lam, "m": 1}
    fit = ss.smoothing_spline(x, -y, shape="decreasing", **options)
    assert fit.fitted == pytest.approx(-rising_broken_line(x, y, sigma, lam), abs=1e-11)
    assert fit(np.linspace(-1, 2, 999), 1).max() <= 0
    robust = ss.smoothing_spline(x, y, shape="increasing", huber=0.2, **options)
    clipped = robust.fitted + np.clip(robust.residuals, -0.2 * sigma, 0.2 * sigma)
    assert robust.fitted == pytest.approx(rising_broken_line(x, clipped, sigma, lam), abs=1e-10)


def test_order_one_without_smoothing_is_isotonic_regression():
    x, y, sigma = data(("increasing",), n=200)
    fit = ss.smoothing_spline(x, y, sigma=sigma, lam=0, m=1, shape="increasing")
    expected = isotonic_regression(y, weights=sigma**-2)
    assert fit.fitted == pytest.approx(expected.x, abs=1e-13)
    assert fit.df == pytest.approx(expected.blocks.size - 1)


def test_the_result_is_a_whole_spline_fit(tmp_path):
    x, y, _ = data(("increasing", "concave"))
    fit = ss.smoothing_spline(x, y, lam=1e-4, shape=("concave", "increasing"))
    assert fit.shape == ("increasing", "concave")
    inner = np.linspace(x[0], x[-1], 50)
    for nu in range(3):
        assert fit.ppoly(inner, nu) == pytest.approx(fit(inner, nu))
        assert fit(x[1:] - 1e-12, nu) == pytest.approx(fit(x[1:], nu), abs=1e-6)
    fit.save(tmp_path / "fit.json")
    loaded = ss.load(tmp_path / "fit.json")
    assert (loaded.shape, loaded.objective, repr(loaded)) == (fit.shape, fit.objective, repr(fit))
    assert (loaded(inner) == fit(inner)).all()
    assert (loaded.standard_errors(at=inner) == fit.standard_errors(at=inner)).all()


def test_reports_its_steps_and_can_be_left_at_any_of_them():
    def listener(stage, done, total):
        if (stage, done) == ("giving the spline its shape", 3):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), ss.progress(listener):
        ss.smoothing_spline(*data(("increasing",))[:2], lam=1e-5, shape="increasing")


def test_a_solver_that_fails_says_so(monkeypatch):
    monkeypatch.setattr(path, "_MOST_STEPS", 3)
    with pytest.raises(RuntimeError, match="was not found"):
        ss.smoothing_spline(*data(("increasing",))[:2], lam=1e-5, shape="increasing")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"shape": "rising"}, "shape is 'rising': it must be 'increasing' or"),
        ({"shape": ["convex", 1]}, r"shape\[1\] is 1"),
        ({"shape": True}, "shape is True"),
        ({"shape": ["increasing", "decreasing"]}, "contradict each other: only a constant"),
        ({"shape": ("concave", "convex")}, "contradict each other: only a straight line"),
        ({"shape": "convex", "engine": "faithful"}, 'engine is "faithful"'),
        ({"shape": "increasing", "m": 3}, "m=3"),
        ({"shape": "convex", "m": 1}, "level outside the data"),
    ],
)
def test_bad_shapes_are_refused_with_their_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        ss.smoothing_spline([0, 1, 2, 3], [0, 2, 1, 3], lam=1, **options)
