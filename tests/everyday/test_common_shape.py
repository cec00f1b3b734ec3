"""What every fit offers, whichever method made it."""

import mpmath
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import make_smoothing_spline

import smoothsayer as ss

pytestmark = pytest.mark.fortran

RNG = np.random.default_rng(14)
X = RNG.random(40)
Y = np.sin(7 * X) + 0.1 * RNG.standard_normal(40)
WEIGHTS = RNG.uniform(0.3, 3, 40)
PLANE = RNG.random((40, 2))
CHOOSING = {
    "monotonic": lambda **more: ss.piecewise_monotonic(Y, "auto", x=X, **more),
    "spline": lambda **more: ss.smoothing_spline(X, Y, **more),
    "thin-plate": lambda **more: ss.thin_plate_spline(X, Y, **more),
    "wp": lambda **more: ss.wp_smooth(X, Y, **more),
}


@pytest.mark.parametrize("method", CHOOSING)
def test_every_fit_is_callable_and_has_residuals_and_searches(method):
    fit = CHOOSING[method](weights=WEIGHTS)
    assert isinstance(fit, ss.Fit)
    assert fit(X) == pytest.approx(fit.fitted, abs=1e-9)
    assert np.array_equal(fit.residuals, Y - fit.fitted)
    assert fit.searches
    for name, search in fit.searches.items():
        assert search.chosen == getattr(fit, name)
        assert search.values.shape == search.scores.shape
        assert (np.diff(search.values) > 0).all()
        assert np.isclose(search.values, search.chosen, rtol=1e-12, atol=0).any()
        assert search.plot().get_xlabel() == name


@pytest.mark.parametrize("function", [ss.smoothing_spline, ss.thin_plate_spline])
def test_the_gcv_curve_holds_the_scores_of_those_fits(function):
    fit = function(X * 1e3, Y * 50, weights=WEIGHTS)
    near = np.abs(np.log(fit.gcv_lams / fit.lam)) < 6
    for lam, score in zip(fit.gcv_lams[near], fit.gcv_values[near], strict=True):
        assert function(X * 1e3, Y * 50, weights=WEIGHTS, lam=lam).gcv == pytest.approx(score)
    assert near.sum() > 5
    assert function(X, Y, lam=1.0).searches == {}


@pytest.mark.parametrize("function", [ss.smoothing_spline, ss.thin_plate_spline])
def test_weights_are_inverse_variances(function):
    by_sigma = function(X, Y, sigma=WEIGHTS**-0.5, lam=1e-3).fitted
    assert function(X, Y, weights=WEIGHTS, lam=1e-3).fitted == pytest.approx(by_sigma, abs=1e-12)
    with pytest.raises(ValueError, match="both sigma and weights"):
        function(X, Y, sigma=1, weights=1)
    with pytest.raises(ValueError, match=r"weights\[3\] is -1"):
        function(X, Y, weights=np.where(np.arange(40) == 3, -1, 1))
    with pytest.raises(ValueError, match=r"weights\[1\] is 1e-250"):
        function(X, Y, weights=np.where(np.arange(40) == 1, 1e-250, 1))


@pytest.mark.parametrize("engine", ["modern", "faithful"])
def test_the_objective_of_the_spline(engine):
    order = np.argsort(X)
    peer = make_smoothing_spline(X[order], Y[order], WEIGHTS[order], 1e-3)
    bend = quad(lambda t: peer(t, 2) ** 2, X.min(), X.max(), points=X, limit=200)[0]
    expected = WEIGHTS @ (Y - peer(X)) ** 2 + 1e-3 * bend
    fit = ss.smoothing_spline(X, Y, weights=WEIGHTS, lam=1e-3, engine=engine)
    assert fit.objective == pytest.approx(expected, rel=1e-7)  # SciPy loses digits to close x.
    # In one dimension the thin-plate spline is the same curve, with a mean for the sum.
    fit = ss.thin_plate_spline(X, Y, weights=WEIGHTS, lam=1e-3 / 40, engine=engine)
    assert 40 * fit.objective == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("engine", ["modern", "faithful"])
def test_the_objective_of_a_bounded_surface_changes_by_its_multipliers(engine):
    def fit(upper):
        options = {"weights": WEIGHTS, "lam": 1e-3, "standardize": True, "engine": engine}
        return ss.thin_plate_spline(PLANE, Y, at=[[0.5, 0.5]], upper=upper, **options)

    # With the same bound active the objective is quadratic in it, so the difference is exact.
    slope = (fit(-0.9).objective - fit(-1.1).objective) / 0.2
    assert slope == pytest.approx(fit(-1.0).multipliers[0], rel=1e-7)
    assert slope < 0


@pytest.mark.parametrize("function", [ss.smoothing_spline, ss.thin_plate_spline])
def test_the_objective_at_the_limits_of_lam(function):
    line = function(X, Y, lam=np.inf)
    share = 1 / 40 if function is ss.thin_plate_spline else 1
    assert line.objective == pytest.approx(share * np.polyfit(X, Y, 1, full=True)[1][0])
    assert function(X, Y, lam=0).objective == pytest.approx(0, abs=1e-20)


@pytest.mark.parametrize("unit", [1e-60, 1.0, 1e60])
@pytest.mark.parametrize("df", [2, 2.01, 7.5, 30, 40])
@pytest.mark.parametrize("function", [ss.smoothing_spline, ss.thin_plate_spline])
def test_df_is_met_in_any_units(function, df, unit):
    fit = function(X * unit, Y / unit, weights=WEIGHTS, df=df)
    assert fit.df == pytest.approx(df, abs=1e-6)
    again = function(X * unit, Y / unit, weights=WEIGHTS, lam=fit.lam)
    assert fit.fitted * unit == pytest.approx(again.fitted * unit, abs=1e-7)


@pytest.mark.parametrize(
    ("function", "x", "options"),
    [
        (ss.smoothing_spline, X, {"engine": "faithful"}),
        (ss.smoothing_spline, X.round(1), {}),
        (ss.smoothing_spline, X, {"huber": 0.15}),
        (ss.thin_plate_spline, PLANE, {"engine": "faithful"}),
        (ss.thin_plate_spline, PLANE, {"m": 3, "standardize": True}),
        (ss.thin_plate_spline, PLANE, {"sigma": np.where(np.arange(40) < 20, 1, 1e6)}),
        (ss.thin_plate_spline, PLANE, {"at": [[0.5, 0.5]], "upper": -1}),
    ],
)
def test_df_is_the_trace_of_the_fit_itself(function, x, options):
    fit = function(x, Y, df=8, **options)
    nudged = [function(x, Y + 1e-6 * row, lam=fit.lam, **options).fitted for row in np.eye(40)]
    assert np.trace(nudged - fit.fitted) / 1e-6 == pytest.approx(8, abs=1e-3)


def test_df_that_cannot_be_had():
    for function in (ss.smoothing_spline, ss.thin_plate_spline):
        for df in (1.9, 40.5):
            with pytest.raises(ValueError, match=r"df is .* between 2, .* and 40"):
                function(X, Y, df=df)
        with pytest.raises(ValueError, match="both lam and df"):
            function(X, Y, lam=1, df=5)
    with pytest.warns(ss.SmoothingWarning, match="not 39"):
        ss.thin_plate_spline(PLANE, Y, df=39, at=PLANE, lower=0)


def test_a_monotonic_fit_between_and_beyond_its_points():
    fit = ss.piecewise_monotonic([4, 0, 1, 3], 2, x=[3, 7, 0, 0])
    points = [-1, 0, 1.5, 3, 6, 7, 9]
    assert fit(points).tolist() == [2, 2, 3, 4, 1, 0, 0]
    assert fit(points, steps=True).tolist() == [2, 2, 2, 4, 4, 0, 0]
    assert fit(points, 1).tolist() == [0, 2 / 3, 2 / 3, -1, -1, 0, 0]
    assert not fit(points, 2).any()
    assert ss.piecewise_monotonic([1, 3], 1)([[0.25]]).tolist() == [[1.5]]
    assert ss.piecewise_monotonic([5], 1)(3) == 5
    huge = ss.piecewise_monotonic([-1.5e308, 1.5e308], 1, x=[-1e308, 1e308])
    assert huge([0, 5e307]).tolist() == [0, 0.75e308]
    days = np.array(["2020-01-01", "2020-01-03"], "M8[D]")
    assert ss.piecewise_monotonic([0, 4], 1, x=days)(np.datetime64("2020-01-01T12")) == 1


def test_our_logarithm_is_good_to_two_ulps():
    from smoothsayer.wrappers.modern.thin_plate import radial_sums

    # With one knot at 0, d = 2 and m = 2, the sum is r^2 log r^2. These r have exact squares.
    r = np.ldexp(RNG.integers(2**25, 2**26, 400), RNG.choice([-400, -30, -26, -25, 300], 400))
    found = radial_sums(2, np.column_stack([r, 0 * r]), np.zeros((1, 2)), np.ones(1))
    with mpmath.workdps(30):
        exact = np.array([float(square * mpmath.log(square)) for square in r * r])
    assert np.abs(found / exact - 1).max() <= 2 * np.finfo(float).eps


def test_our_exponential_is_good_to_two_ulps():
    from smoothsayer.wrappers.modern.wp import Pieces

    h = np.concatenate([RNG.uniform(-700, 400, 200), RNG.uniform(-1, 1, 200)])
    nodes, one = np.arange(401.0), np.ones(1)
    found = Pieces(1, np.empty(0), nodes, h[:, None], np.zeros((401, 1)), one, one)
    with mpmath.workdps(30):
        exact = np.array([float(mpmath.exp(value)) for value in h])
    assert np.abs(found.evaluate(nodes[:-1], 1) / exact - 1).max() <= 2 * np.finfo(float).eps
