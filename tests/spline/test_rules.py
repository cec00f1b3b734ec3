"""The rules that choose lam: their scores, their invariances, and the errors of their fits."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from spline.oracles import band_matrices, hat_matrix, noisy_sine

from smoothsayer import SmoothingWarning, load, smoothing_spline

pytestmark = pytest.mark.fortran

RULES = ["auto", "gcv", "loo", "reml"]


def quietly(*data, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", SmoothingWarning)
        return smoothing_spline(*data, **options)


def rms(values):
    return np.sqrt(np.mean(values**2))


def dense_loo(x, y, lam, sigma):
    hat = hat_matrix(x, lam, sigma)
    return np.mean(((y - hat @ y) / (1 - np.diag(hat)) / sigma) ** 2)


def dense_gml(x, y, lam, sigma):
    """The generalised maximum likelihood score."""
    rest = (np.eye(len(x)) - hat_matrix(x, lam, sigma)) * sigma / sigma[:, None]
    eigenvalues = np.linalg.eigvalsh(rest)[2:]
    return (y / sigma) @ rest @ (y / sigma) / eigenvalues.size / np.exp(np.log(eigenvalues).mean())


def mixed_model_deviance(x, y, lam, sigma):
    """-2 log of the restricted likelihood of a line plus random effects, at the best scale."""
    sites, site_of_row = np.unique(x, return_inverse=True)
    q, r = band_matrices(sites)
    prior = np.linalg.pinv(6 * q @ np.linalg.solve(r, q.T), 1e-13, hermitian=True)
    covariance = np.diag(sigma**2) + prior[np.ix_(site_of_row, site_of_row)] / lam
    contrasts = np.linalg.svd(np.vander(x, 2))[0][:, 2:]
    z, covariance = contrasts.T @ y, contrasts.T @ covariance @ contrasts
    return z.size * np.log(z @ np.linalg.solve(covariance, z)) + np.linalg.slogdet(covariance)[1]


def weighted_sine(tied):
    x, y = noisy_sine(50, even=True, noise=0.3)
    return np.round(3 * x) / 3 if tied else x, y, np.random.default_rng(1).uniform(0.5, 2, 50)


@pytest.mark.parametrize("tied", [False, True])
@pytest.mark.parametrize(("rule", "dense"), [("loo", dense_loo), ("reml", dense_gml)])
def test_scores_are_the_dense_formulas_and_the_least_is_chosen(rule, dense, tied):
    x, y, sigma = weighted_sine(tied)
    fit = smoothing_spline(x, y, sigma=sigma, lam=rule)
    search = fit.searches["lam"]
    assert (search.criterion, search.chosen) == (rule, fit.lam)
    # Outside this range the dense solve loses more than these digits.
    sound = (search.values > 1e-5) & (search.values < 1e3)
    expected = [dense(x, y, lam, sigma) for lam in search.values[sound]]
    assert len(expected) > 10
    assert_allclose(search.scores[sound], expected, rtol=1e-7)
    rivals = [*np.logspace(-5, 3, 33), 0.99 * fit.lam, 1.01 * fit.lam]
    assert dense(x, y, fit.lam, sigma) <= min(dense(x, y, lam, sigma) for lam in rivals)


@pytest.mark.parametrize("tied", [False, True])
def test_reml_maximises_the_likelihood_of_the_mixed_model(tied):
    x, y, sigma = weighted_sine(tied)
    lam = smoothing_spline(x, y, sigma=sigma, lam="reml").lam
    deviances = [mixed_model_deviance(x, y, lam * factor, sigma) for factor in (0.99, 1, 1.01)]
    assert np.argmin(deviances) == 1


def test_loo_leaves_out_one_row_of_a_tie():
    x, y, sigma = weighted_sine(tied=True)
    fit = smoothing_spline(x, y, sigma=sigma, lam="loo")
    errors = [
        y[i] - smoothing_spline(x[others], y[others], sigma=sigma[others], lam=fit.lam)(x[i])
        for i, others in enumerate(~np.eye(x.size, dtype=bool))
    ]
    assert fit.searches["lam"].scores.min() == pytest.approx(rms(errors / sigma) ** 2, rel=1e-7)


def awkward(kind):
    rng = np.random.default_rng(3)
    x = np.sort(rng.uniform(0, 10, 300)).round(2)
    if kind == "rounded":
        return x, np.sin(x / 2).round(1), np.ones(300)
    sigma = rng.uniform(0.07, 0.14, 300)
    y = np.sin(x) + sigma * lfilter([0.8], [1, -0.6], rng.normal(size=300))
    return x, y + 5 * (kind == "outliers") * (rng.random(300) < 0.05), sigma


@pytest.mark.parametrize("kind", ["correlated", "rounded", "outliers"])
@pytest.mark.parametrize("rule", RULES)
def test_a_rule_ignores_units_and_order_and_gives_the_fit_of_its_lam(rule, kind):
    x, y, sigma = awkward(kind)
    robust = {"huber": 1.345, "scale": "auto"} if kind == "outliers" else {}
    fit = quietly(x, y, sigma=sigma, lam=rule, **robust)
    assert_array_equal(quietly(x, y, sigma=sigma, lam=fit.lam, **robust).fitted, fit.fitted)
    rows = np.random.default_rng(0).permutation(x.size)
    data = 3e-40 * (x[rows] - 7), 7e90 * (y[rows] + 3)
    other = quietly(*data, weights=(1e60 * sigma[rows]) ** -2, lam=rule, **robust)
    # The tolerance of "the same fit" in the manual.
    assert_allclose(other.fitted / 7e90 - 3, fit.fitted[rows], atol=1e-6)


@pytest.mark.parametrize("huber", [None, 1.345])
def test_gcv_is_the_default(huber):
    x, y, sigma = awkward("outliers")
    named, default = (quietly(x, y, sigma=sigma, huber=huber, lam=lam) for lam in ("gcv", None))
    assert_array_equal(named.fitted, default.fitted)


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("n", [2, 3, 4, 20])
def test_few_or_degenerate_points(rule, n):
    x, noisy = noisy_sine(n)
    for y in (noisy, np.ones(n), 2 * x, x > 5, np.arange(n) == 1, np.arange(n) % 2):
        for robust in ({}, {"huber": 1.345, "scale": "auto"}):
            fit = quietly(x, y * 1.0, lam=rule, **robust)
            assert_array_equal(quietly(x, y * 1.0, lam=fit.lam, **robust).fitted, fit.fitted)


def error_ratio(x, y, truth):
    """The error of "auto" over that of the best lam on a grid."""
    best = min(
        rms(smoothing_spline(x, y, lam=lam).fitted - truth) for lam in np.logspace(-13, 0, 27)
    )
    return rms(quietly(x, y, lam="auto").fitted - truth) / best


ERRORS = {
    "independent": lambda f, e: f + 0.2 * e,
    "faint": lambda f, e: f + 1e-4 * e,
    "autoregressive": lambda f, e: f + lfilter([0.13], [1, -0.75], e),
    "moving average": lambda f, e: f + lfilter(0.1 * np.hanning(7), [1], e),
    "rounded": lambda f, e: f.round(1),
}


@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize("errors", ERRORS)
def test_auto_is_near_the_best_lam(errors, even):
    ratios = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        x = np.linspace(0, 1, 400) if even else np.sort(rng.random(400))
        truth = np.sin(rng.uniform(4, 12) * x + seed) + x**2
        ratios.append(error_ratio(x, ERRORS[errors](truth, rng.normal(size=400)), truth))
    assert np.all(np.quantile(ratios, [0.5, 0.9]) <= [1.2, 1.8])


SIGNALS = {
    "bump": lambda x: np.exp(-(((x - 0.4) / 0.01) ** 2)),
    "chirp": lambda x: np.sin(120 * x**2),
    "seasons": lambda x: 5 * x + np.sin(250 * x),
    "waves": lambda x: sum(np.sin(6 * j * x + j * j) for j in range(1, 20)) / 4,
}


@pytest.mark.parametrize("even", [True, False])
@pytest.mark.parametrize("noise", [1e-4, 0.1])
@pytest.mark.parametrize("signal", SIGNALS)
def test_auto_does_not_take_fine_signal_for_noise(signal, noise, even):
    rng = np.random.default_rng(0)
    x = np.linspace(0, 1, 400) if even else np.sort(rng.random(400))
    truth = SIGNALS[signal](x)
    assert error_ratio(x, truth + noise * rng.normal(size=400), truth) < 1.8


def test_auto_finds_the_slope_of_rounded_readings():
    x = np.linspace(0, 24, 1441)
    y = (0.002 + 0.03 / (1 + np.exp(-(x - 12) / 2))).round(3)
    assert smoothing_spline(x, y, lam="auto")(x, 1).max() == pytest.approx(0.03 / 8, rel=0.05)


@pytest.mark.parametrize("rule", RULES)
def test_every_rule_resists_outliers(rule):
    x, y = noisy_sine(300)
    y[3::10] += 5
    fit = smoothing_spline(x, y, lam=rule, huber=1.345, scale="auto")
    assert fit.scale == pytest.approx(0.1, rel=0.25)  # Three standard errors of a median.
    assert np.std(fit.fitted - np.sin(x)) < 0.05  # Half of the noise.


def test_auto_copes_with_outliers_among_correlated_errors():
    x, y, sigma = awkward("outliers")
    fits = (quietly(x, y, sigma=sigma, huber=1.345, lam=rule) for rule in ("auto", "gcv"))
    auto, gcv = (rms(fit.fitted - np.sin(x)) for fit in fits)
    assert auto < 0.8 * gcv


def test_scale_is_the_unit_of_huber_and_is_saved(tmp_path):
    x, y, sigma = awkward("outliers")
    fit = smoothing_spline(x, y, sigma=sigma, lam=30, huber=1.345, scale="auto")
    for same in ({"huber": 1.345, "scale": fit.scale}, {"huber": 1.345 * fit.scale}):
        assert_allclose(smoothing_spline(x, y, sigma=sigma, lam=30, **same).fitted, fit.fitted)
    fit.save(tmp_path / "fit.json")
    assert load(tmp_path / "fit.json").scale == fit.scale


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"lam": "aic"}, "lam is 'aic': it must be a number or one of 'auto'"),
        ({"lam": "auto", "df": 4}, "both lam and df"),
        ({"lam": "auto", "engine": "faithful"}, "no cross-validation"),
        ({"scale": "auto"}, "without huber"),
        ({"scale": "mad", "huber": 1}, "scale is 'mad'"),
        ({"scale": 0, "huber": 1}, "scale is 0"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(ValueError, match=message):
        smoothing_spline(*noisy_sine(30), **options)
