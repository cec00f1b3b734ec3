"""Each way to choose lam, Huber's loss, standard errors and the interface, for every order."""

import math

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal
from spline.oracles import noisy_sine

from smoothsayer import SmoothingWarning, load, progress, smoothing_spline

each_order = pytest.mark.parametrize("m", [1, 3, 4])
DENSE = 1e-7  # The condition of the dense systems below is up to 1e8.


def kriging(x, m, lam, sigma, points):
    """The weights of y in the spline at `points`, and the posterior variance there.

    This is the kernel form (Wahba 1990): |x - t|^(2m - 1) and a polynomial, in one dense system.
    """

    def kernel(a, b):
        return (-1) ** m * np.abs(a[:, None] - b) ** (2 * m - 1) / (2 * math.factorial(2 * m - 1))

    powers = np.vander(x - 5, m)
    noise = np.diag(np.broadcast_to(sigma, x.size) ** 2.0)
    system = np.block([[kernel(x, x) / lam + noise, powers], [powers.T, np.zeros((m, m))]])
    right = np.vstack([kernel(x, points) / lam, np.vander(points - 5, m).T])
    solved = np.linalg.solve(system, right)
    return solved[: x.size].T, -np.sum(solved * right, axis=0)


def tied_and_weighted(n=40):
    rng = np.random.default_rng(3)
    x, y = rng.permutation(np.array(noisy_sine(n, even=True)), axis=1)
    return np.round(3 * x) / 3, y, rng.uniform(0.5, 2, n)


@pytest.mark.fortran
@pytest.mark.parametrize("m", [1, 2, 3, 4])
def test_statistics_and_standard_errors_against_the_kernel_form(m):
    x, y, sigma = tied_and_weighted()
    fit = smoothing_spline(x, y, sigma=sigma, m=m, lam=0.5)
    hat, variances = kriging(x, m, 0.5, sigma, x)
    rss, df = np.sum(((y - hat @ y) / sigma) ** 2), np.trace(hat)
    assert_allclose(fit.leverages, np.diag(hat), rtol=DENSE)
    assert_allclose([fit.rss, fit.df, fit.gcv], [rss, df, 40 * rss / (40 - df) ** 2], rtol=DENSE)
    assert_allclose(fit.standard_errors(), np.sqrt(variances * rss / (40 - df)), rtol=DENSE)
    points = np.array([-30, -1, 0.1, 4.44, x[0], x[0] + 1e-13, 9.9, 12])
    shares, variances = kriging(x, m, 0.5, sigma, points)
    assert_allclose(fit(points), shares @ y, rtol=DENSE)
    assert_allclose(fit.standard_errors(1, at=points), np.sqrt(variances), rtol=DENSE)


@pytest.mark.fortran
@each_order
@pytest.mark.parametrize("rule", ["gcv", "loo", "reml"])
def test_each_rule_finds_the_least_of_its_dense_score(rule, m):
    x, y, sigma = tied_and_weighted()

    def score(lam):
        spare = np.eye(40) - kriging(x, m, lam, sigma, x)[0]
        residuals = spare @ y / sigma
        if rule == "gcv":
            return 40 * residuals @ residuals / np.trace(spare) ** 2
        if rule == "loo":
            return np.mean((residuals / np.diag(spare)) ** 2)
        logs = np.log(np.linalg.eigvalsh(spare * sigma / sigma[:, None])[m:])
        return y / sigma @ residuals / (40 - m) / np.exp(logs.mean())

    fit = smoothing_spline(x, y, sigma=sigma, m=m, lam=rule)
    search = fit.searches["lam"]
    assert search.scores.min() == pytest.approx(score(fit.lam), rel=1e-6)
    assert score(fit.lam) < min(score(fit.lam * factor) for factor in (0.1, 0.9, 1.1, 10, 1e4))


@each_order
@pytest.mark.parametrize("huber", [None, 0.05])
def test_s_and_df_are_met(m, huber):
    x, y, sigma = tied_and_weighted()
    fit = smoothing_spline(x, y, sigma=sigma, m=m, huber=huber, s=0.5)
    assert fit.loss == pytest.approx(0.5, rel=1e-9)
    assert smoothing_spline(x, y, m=m, df=7.5).df == pytest.approx(7.5, abs=1e-9)
    assert smoothing_spline(x, y, m=m, huber=huber, df=m).lam == np.inf


@each_order
@pytest.mark.parametrize("c", [1e-4, 0.15])
@pytest.mark.parametrize("lam", [1e-3, 3.0])
def test_a_robust_fit_has_the_form_of_corollary_5(m, c, lam):
    """Mächler (1995), (12) and (13), with psi twice the clipped residual over sigma."""
    x, y, sigma = tied_and_weighted()
    y[::7] += 4
    fit = smoothing_spline(x, y, sigma=sigma, m=m, lam=lam, huber=c)
    psi = 2 * np.clip(fit.residuals / sigma, -c, c) / sigma
    assert_allclose(np.vander(x / 10, m).T @ psi, 0, atol=1e-8 * c)
    points = np.linspace(-1, 11, 60)
    powers = np.maximum(points[:, None] - x, 0) ** (2 * m - 1)
    terms = (-1) ** m / (2 * lam * math.factorial(2 * m - 1)) * powers * psi
    rest = fit(points) - terms.sum(axis=1)
    polynomial = np.polynomial.Polynomial.fit(points, rest, m - 1)
    assert_allclose(rest, polynomial(points), atol=1e-8 * np.abs(terms).max())


@each_order
@pytest.mark.parametrize("rule", ["auto", "gcv"])
def test_outliers_do_not_move_a_robust_choice(m, rule):
    x, y = noisy_sine(120, even=True)
    y[5::15] += 50
    fit = smoothing_spline(x, y, m=m, lam=rule, huber=1.345, scale="auto")
    assert np.std(fit.fitted - np.sin(x)) < 0.1  # The noise, which any useful fit is below.


@pytest.mark.parametrize("m", [3, 4])
def test_auto_does_not_take_averaged_noise_for_a_function_of_x(m):
    x = np.linspace(0, 10, 300)
    noise = np.convolve(np.random.default_rng(0).normal(0, 0.1, 306), np.hanning(7), "valid")
    assert smoothing_spline(x, np.sin(x) + noise, m=m, lam="auto").df < 20
    with pytest.warns(SmoothingWarning, match="follow correlated errors"):
        smoothing_spline(x, np.sin(x) + noise, m=m)


def test_a_broken_line_may_hand_back_data_only_if_they_have_no_noise():
    x, y = noisy_sine(60, even=True, noise=1e-5)
    assert smoothing_spline(x, y, m=1).df > 59
    with pytest.warns(SmoothingWarning, match="try m=2"):
        smoothing_spline(*noisy_sine(60, even=True, noise=0.03), m=1)


@each_order
def test_units_dates_and_the_order_of_rows_do_not_matter(m):
    x, y, sigma = tied_and_weighted()
    days = np.rint(3 * x)
    fit = smoothing_spline(days, y, sigma=sigma, m=m, lam="auto")
    for wide, high in (1e150, 1e-200), (1e-150, 1e200):
        other = smoothing_spline(wide * days, high * y, sigma=high * sigma, m=m, lam="auto")
        assert_allclose(other(wide * 4.4) / high, fit(4.4), rtol=1e-7)
        errors = other.standard_errors(at=wide * 4.4) / high
        assert_allclose(errors, fit.standard_errors(at=4.4), rtol=1e-7)
    dates = np.datetime64("2001-01-01") + days[::-1].astype("m8[D]")
    dated = smoothing_spline(dates, y[::-1], weights=sigma[::-1] ** -2, m=m, lam=fit.lam)
    assert_allclose(dated.fitted[::-1], fit.fitted, atol=1e-13)


@pytest.mark.fortran
@each_order
@pytest.mark.parametrize("lam", [None, "auto", "loo", "reml", 0, 1, np.inf])
def test_the_fewest_points_and_exact_polynomials(m, lam):
    for n in (max(m, 2), m + 1, 30):
        x = np.arange(n) ** 1.5
        y = (x - 2) ** (m - 1)
        fit = smoothing_spline(x, y, m=m, lam=lam)
        assert fit(-1.0) == pytest.approx((-3) ** (m - 1), abs=1e-11 * np.abs(y).max())
        assert lam in (0, 1) or fit.df == pytest.approx(m)


@each_order
def test_a_saved_fit_keeps_its_order(m, tmp_path):
    x, y, sigma = tied_and_weighted()
    fit = smoothing_spline(x, y, sigma=sigma, m=m, df=6)
    fit.save(tmp_path / "fit.json")
    loaded, points = load(tmp_path / "fit.json"), np.linspace(-1, 11, 9)
    assert (loaded.m, loaded.objective) == (m, fit.objective)
    assert repr(loaded) == repr(fit)
    assert f"m={m}" in repr(fit)
    assert_array_equal(loaded(points, m), fit(points, m))
    assert_array_equal(loaded.standard_errors(at=points), fit.standard_errors(at=points))


@pytest.mark.parametrize(("band", "reach"), [(True, 1.959964), (0.5, 0.674490)])
def test_the_band_spans_so_many_standard_errors(band, reach):
    fit = smoothing_spline(*noisy_sine(30), m=3, df=7)
    assert not fit.plot(Figure().subplots()).collections
    (shade,) = fit.plot(Figure().subplots(), band=band).collections
    x, edge = shade.get_paths()[0].vertices.T
    assert_allclose(np.abs(edge - fit(x)), reach * fit.standard_errors(at=x), rtol=1e-6)


@pytest.mark.parametrize(
    ("lam", "band", "message"),
    [(1, 95, "level between 0 and 1"), (1, "wide", "band"), (0, True, "interpolant")],
)
def test_a_bad_band_is_refused_before_anything_is_drawn(lam, band, message):
    ax = Figure().subplots()
    with pytest.raises(ValueError, match=message):
        smoothing_spline(*noisy_sine(30), lam=lam).plot(ax, band=band)
    assert not ax.lines


@pytest.mark.parametrize(
    ("options", "message"),
    [
        *(({"m": m}, "^m is") for m in (0, 5, 2.5, "3", True, None)),
        ({"m": 3, "lam": 1, "engine": "faithful"}, "cubic splines only"),
        ({"m": 4}, "only 3 distinct values: m=4 needs at least 4"),
        ({"m": 3, "df": 2.5}, "between 3"),
    ],
)
def test_bad_arguments_name_their_cause(options, message):
    with pytest.raises(ValueError, match=message):
        smoothing_spline([0, 1, 2, 2], [1, 3, 2, 4], **options)


def test_a_wild_swing_in_a_gap_is_warned_of():
    x, y = noisy_sine(40, even=True)
    x[-1] = 60
    with pytest.warns(SmoothingWarning, match="swings out"):
        fit = smoothing_spline(x, y, m=4, lam="auto")
    assert abs(fit(35.0)) > 2 * np.ptp(y)


@pytest.mark.parametrize(
    "choice", [{"df": 6}, {"s": 1}, {"lam": "reml"}, {"lam": 1, "huber": 0.05}, {"lam": "auto"}]
)
def test_every_search_reports_and_can_be_stopped(choice):
    def stop(stage, done, total):
        if done and (choice.get("lam") != "auto" or "correlated" in stage):
            raise KeyboardInterrupt

    with progress(stop), pytest.raises(KeyboardInterrupt):
        smoothing_spline(*noisy_sine(60), m=3, **choice)
