"""Automatic choices on awkward data, and the warnings that follow them."""

import warnings

import numpy as np
import pytest
from scipy.spatial.distance import cdist
from scipy.special import xlogy
from thin_plate.oracles import sample, solve_on_active_set

import smoothsayer as ss
from smoothsayer.methods.thin_plate import modern, problem

pytestmark = pytest.mark.fortran
ignoring_the_choice = pytest.mark.filterwarnings("ignore:.*(edge of the search|the automatic fit)")


def rms(values):
    return np.sqrt(np.mean(values**2))


def two_grades():
    rng = np.random.default_rng(39)
    x = rng.random(60)
    return x, np.sin(8 * x) + 0.1 * rng.standard_normal(60), np.where(np.arange(60) < 24, 1, 1e6)


@pytest.mark.parametrize("rule", [None, "reml"])
def test_a_search_with_two_grades_of_sigma_gives_the_cubic_spline_of_its_lam(rule):
    x, z, sigma = two_grades()
    chosen = ss.thin_plate_spline(x, z, sigma=sigma, lam=rule)
    given = ss.smoothing_spline(x, z, sigma=sigma, lam=60 * chosen.lam)
    np.testing.assert_allclose(chosen.fitted, given.fitted, atol=1e-6)


@ignoring_the_choice
@pytest.mark.parametrize(
    ("decades", "pattern"), [(3, 0), (6, 1), (9, 2), (12, 3), (12, 4), (12, 0)]
)
def test_searches_with_wide_sigma_against_many_digits(decades, pattern):
    rng, x, z = sample(decades, n=16, d=1 + pattern % 2)
    row = np.arange(16)
    share = [rng.random(16), row > 6, x[:, 0] > 0.5, row > 10, row > 1][pattern]
    sigma = 10.0 ** (decades * share)
    bounds = {"at": x[:4] + 0.02, "lower": -0.3, "upper": 0.5}
    for search, limits in [({}, {}), ({"lam": "reml"}, {}), ({"df": 7}, {}), ({}, bounds)]:
        fit = ss.thin_plate_spline(x, z, sigma=sigma, **search, **limits)
        exact = solve_on_active_set(
            x, z, sigma=sigma, lam=fit.lam, probes=x[:1], active=fit.active, **limits
        )
        np.testing.assert_allclose(fit.fitted, exact.fitted, atol=1e-8)  # The manual's promise.
        assert (fit.df, fit.gcv) == pytest.approx((exact.df, exact.gcv), rel=1e-7, abs=0)
        if not search:
            assert fit.gcv_values[fit.gcv_lams == fit.lam] == pytest.approx(exact.gcv, 1e-7, 0)


def test_the_whole_curve_with_wide_sigma_is_that_of_given_lams():
    rng, x, z = sample(1, n=40)
    x[-3:] = x[:3]
    sigma = 10 ** rng.uniform(-9, 0, 40)
    with warnings.catch_warnings(action="ignore"):
        fit = ss.thin_plate_spline(x, z, sigma=sigma)
    given = [ss.thin_plate_spline(x, z, sigma=sigma, lam=lam).gcv for lam in fit.gcv_lams[::7]]
    np.testing.assert_allclose(fit.gcv_values[::7], given, rtol=1e-7)


def test_the_last_check_catches_a_reduction_that_loses_the_light_rows(monkeypatch):
    x, z, sigma = two_grades()
    monkeypatch.setattr(problem, "_WIDEST_EVEN_WEIGHTS", np.inf)
    with warnings.catch_warnings(action="ignore"):
        mended = ss.thin_plate_spline(x, z, sigma=sigma)
    given = ss.smoothing_spline(x, z, sigma=sigma, lam=60 * mended.lam)
    np.testing.assert_allclose(mended.fitted, given.fitted, atol=1e-6)
    monkeypatch.setattr(modern, "_SUSPECT", np.inf)
    with pytest.warns(ss.SmoothingWarning) as said:
        ss.thin_plate_spline(x, z, sigma=sigma)
    assert any("may be wrong by" in str(warning.message) for warning in said)


@pytest.mark.parametrize("widest", [3, 1000])
def test_reml_is_the_textbook_likelihood(widest):
    """Harville (1977): log|V| + log|T'V^-1 T| + (n - M) log z'Pz, for V = K / (n lam) + sigma^2."""
    rng, x, _ = sample(2, n=50)
    x[-4:] = x[:4]
    sigma = widest ** -rng.random(50)
    z = np.sin(4 * x[:, 0]) + 3 * (0.1 + widest / 1000) * sigma * rng.standard_normal(50)
    fit = ss.thin_plate_spline(x, z, sigma=sigma, lam="reml")
    distance, trend = cdist(x, x), np.column_stack([np.ones(50), x])

    def deviance(lam):
        cover = xlogy(distance**2, distance) / (8 * np.pi * 50 * lam) + np.diag(sigma**2)
        inverse = np.linalg.inv(cover)
        inner = trend.T @ inverse @ trend
        projector = inverse - inverse @ trend @ np.linalg.solve(inner, trend.T @ inverse)
        logs = np.linalg.slogdet(cover)[1] + np.linalg.slogdet(inner)[1]
        return logs + 47 * np.log(z @ projector @ z)

    search = fit.searches["lam"]
    assert (search.criterion, search.chosen) == ("reml", fit.lam)
    assert deviance(fit.lam * 0.999) > deviance(fit.lam) < deviance(fit.lam * 1.001)
    near = np.abs(np.log10(search.values / fit.lam)) < 4
    gaps = 47 * np.log(search.scores[near]) - [deviance(lam) for lam in search.values[near]]
    assert np.ptp(gaps) < 1e-5  # The dense inverse loses the other digits.


@pytest.mark.parametrize("engine", ["modern", "faithful"])
def test_rules_by_name(engine, tmp_path):
    _, x, z = sample(3, n=40, noise=0.3)
    options = {"at": x[:9] + 0.01, "upper": 0.8, "engine": engine}
    default, named = (ss.thin_plate_spline(x, z, lam=lam, **options) for lam in (None, "gcv"))
    np.testing.assert_array_equal(named.fitted, default.fitted)
    ss.thin_plate_spline(x, z, lam="reml", **options).save(tmp_path / "fit.json")
    assert ss.load(tmp_path / "fit.json").lam == ss.thin_plate_spline(x, z, lam="reml").lam
    with pytest.raises(ValueError, match="'gcv', 'reml'"):
        ss.thin_plate_spline(x, z, lam="loo", **options)


def clipped(lower, upper):
    rng = np.random.default_rng(0)
    x = rng.random((150, 2))
    truth = np.sin(6 * x[:, 0]) * x[:, 1]
    z = truth + 0.1 * rng.normal(size=150)
    return x, np.clip(z, lower, upper), np.clip(truth, lower, upper)


@pytest.mark.parametrize(("lower", "upper"), [(0, None), (None, 0.1), (-0.2, 0.3)])
def test_a_true_bound_that_many_values_lie_on_does_no_harm(lower, upper):
    x, z, truth = clipped(lower, upper)
    free = ss.thin_plate_spline(x, z)
    held = ss.thin_plate_spline(x, z, at=x, lower=lower, upper=upper)
    assert held.lam == free.lam
    assert held.active.any()
    assert rms(held.fitted - truth) < 1.02 * rms(free.fitted - truth)


def test_the_reports_rule_still_interpolates_such_values_and_says_so():
    x, z, _ = clipped(0, None)
    with pytest.warns(ss.SmoothingWarning, match='lam="reml"'):
        fit = ss.thin_plate_spline(x, z, at=x, lower=0, lam="gcv")
    assert rms(fit.residuals) < 1e-3


def test_few_values_on_a_bound_keep_the_reports_rule():
    x, z, _ = clipped(None, None)
    bounds = {"at": x, "lower": np.sort(z)[2]}
    default, named = (ss.thin_plate_spline(x, z, lam=lam, **bounds) for lam in (None, "gcv"))
    np.testing.assert_array_equal(default.gcv_values, named.gcv_values)


def waves(x):
    return np.sin(3 * x[:, 0]) + np.cos(4 * x[:, 1])


def test_unequal_units_are_warned_of_but_a_thin_region_is_not():
    rng = np.random.default_rng(0)
    x, noise = rng.random((150, 2)), rng.normal(0, 0.05, 150)
    with pytest.warns(ss.SmoothingWarning, match=r"x\[:, 0\] is spread .* standardize=True"):
        ss.thin_plate_spline(x * [1000, 1], waves(x) + noise)
    ss.thin_plate_spline(x * [1000, 1], waves(x) + noise, standardize=True)
    ss.thin_plate_spline(x * [1000, 1], waves(x) + noise, lam=1.0)
    ss.thin_plate_spline(x * [5, 0.05], waves(x * [5, 0.05]) + noise)


@ignoring_the_choice
def test_the_classifiers_warn_of_unequal_units_too():
    rng = np.random.default_rng(1)
    x = rng.random((100, 2))
    labels = rng.random(100) < 0.5 + 0.45 * np.cos(7 * x[:, 1])
    for fit in (ss.log_odds_spline, ss.PosteriorClassifier(standardize=False).fit):
        with pytest.warns(ss.SmoothingWarning, match="standardize=True"):
            fit(x * [1000, 1], labels)


@ignoring_the_choice
@pytest.mark.parametrize("rule", ["gcv", "reml"])
def test_labels_with_bounds_on_a_grid_are_fitted_as_the_classifier_fits_them(rule):
    rng, x, z = sample(7, n=80)
    labels = rng.random(80) < 0.5 + z
    model = ss.PosteriorClassifier(lam=rule, standardize=False).fit(x, labels)
    bounds = {"at": model.constraint_points_, "lower": 0, "upper": 1}
    fit = ss.thin_plate_spline(x, labels, lam=None if rule == "gcv" else rule, **bounds)
    assert fit.active.any()
    np.testing.assert_array_equal(fit.fitted, model.spline_.fitted)


def test_a_fit_that_hands_the_data_back_is_warned_of():
    _, x, z = sample(0, n=60, noise=0.0065)
    with pytest.warns(ss.SmoothingWarning, match='hands the data back.*lam="reml"'):
        assert ss.thin_plate_spline(x, z).df > 54


def test_structure_that_is_left_is_warned_of():
    """Pairs of close points share their error, which no smooth surface follows."""
    rng, x, z = sample(4, n=80, noise=0.5)
    x, z = np.tile(x, (2, 1)) + 1e-7 * rng.random((160, 2)), np.tile(z, 2)
    with pytest.warns(ss.SmoothingWarning, match="leaves structure"):
        ss.thin_plate_spline(x, z + 0.3 * rng.standard_normal(160), m=3, lam="reml")


def test_structure_that_a_bound_forces_is_not():
    _, x, z = sample(5, n=100)
    ss.thin_plate_spline(x, z, at=x, upper=0.3, lam="reml")
