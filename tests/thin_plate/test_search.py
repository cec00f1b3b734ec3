"""The choice of lam, against fits at fixed lam, which take the Cholesky route instead."""

import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from thin_plate.oracles import sample

import smoothsayer as ss

pytestmark = pytest.mark.fortran


def labelled(seed, n=60):
    rng = np.random.default_rng(seed)
    z = np.arange(n) % 2
    return rng.standard_normal((n, 2)) * (1 + 3 * z[:, None]) + np.outer(z, [5, 0]), z


def test_fixed_lam_agrees_with_scipy():
    rng, x, z = sample(0, n=300)
    probes = rng.random((700, 2))  # More than one block.
    peer = RBFInterpolator(x, z, smoothing=8 * np.pi * 300 * 1e-5)
    np.testing.assert_allclose(
        ss.thin_plate_spline(x, z, lam=1e-5)(probes), peer(probes), atol=1e-10
    )


@pytest.mark.parametrize(("d", "m"), [(1, 2), (2, 2), (2, 3), (3, 2)])
def test_the_curve_and_its_minimum(d, m):
    rng, x, z = sample(1, n=70, d=d, noise=0.3)
    x[-5:] = x[:5]
    options = {"m": m, "sigma": rng.uniform(0.5, 2, 70)}
    fit = ss.thin_plate_spline(x, z, **options)

    def at(lam):
        return ss.thin_plate_spline(x, z, lam=lam, **options)

    np.testing.assert_allclose(fit.fitted, at(fit.lam).fitted, atol=1e-10)
    assert at(fit.lam * 0.999).gcv > fit.gcv < at(fit.lam * 1.001).gcv
    assert fit.gcv == pytest.approx(
        70 * np.sum(((z - fit.fitted) / options["sigma"]) ** 2) / (70 - fit.df) ** 2
    )
    assert fit.lam in fit.gcv_lams
    assert np.all(np.diff(fit.gcv_lams) > 0)
    for lam, value in list(zip(fit.gcv_lams, fit.gcv_values, strict=True))[::-20]:
        assert at(lam).gcv == pytest.approx(value, rel=1e-4)  # The smallest lam is ill-conditioned.


def test_warm_starts_give_the_curve_of_cold_starts():
    rng, x, z = sample(2, n=60, noise=0.2)
    bounds = {"at": rng.random((50, 2)), "lower": -0.6, "upper": 0.7}
    fit = ss.thin_plate_spline(x, z, **bounds)
    cold = [ss.thin_plate_spline(x, z, lam=lam, **bounds) for lam in fit.gcv_lams]
    np.testing.assert_allclose(fit.gcv_values, [each.gcv for each in cold], rtol=1e-9)
    best = cold[np.argmin(fit.gcv_values)]
    assert fit.lam == best.lam
    np.testing.assert_array_equal(fit.active, best.active)
    assert len({each.active.tobytes() for each in cold}) > 5


def test_idle_bounds_leave_the_choice_alone():
    _, x, z = sample(3, n=50)
    fit = ss.thin_plate_spline(x, z, at=x + 0.01, lower=-9)
    assert fit.lam == pytest.approx(ss.thin_plate_spline(x, z).lam, rel=1e-12)


def test_the_grid_grows_when_bounds_move_the_minimum():
    _, x, z = sample(4, n=80, d=1, noise=0.05)
    fit = ss.thin_plate_spline(x, z, at=[0.4], lower=1.6)
    assert len(fit.gcv_lams) > 26
    assert fit.gcv_lams[4] < fit.lam < fit.gcv_lams[-5]


def test_a_spurious_minimum_near_interpolation_is_passed_over():
    """DSC-50."""
    passed_over = 0
    for seed in (0, 1, 2, 3, 4, 5):
        fit = ss.thin_plate_spline(*labelled(seed, n=140))
        assert fit.df <= 0.9 * 140
        passed_over += fit.gcv_values[0] < fit.gcv
    assert passed_over


def test_exact_data_is_interpolated_despite_a_minimum_at_the_polynomial():
    x = np.linspace(0, 1, 60)
    with pytest.warns(ss.SmoothingWarning, match="lower edge"):
        fit = ss.thin_plate_spline(x, np.cos(12 * np.pi * x))
    assert fit.gcv_values[-1] < fit.gcv_values[-2]
    np.testing.assert_allclose(fit.fitted, np.cos(12 * np.pi * x), atol=1e-4)


def test_noise_about_a_line_ends_on_the_upper_edge():
    x = np.arange(30.0)
    with pytest.warns(ss.SmoothingWarning, match="upper edge") as caught:
        fit = ss.thin_plate_spline(x, x + np.resize([1, -1], 30))
    assert caught[0].filename == __file__
    assert fit.df == pytest.approx(2, abs=1e-3)


@pytest.mark.parametrize("slope", [0, 3])
def test_a_polynomial_is_returned_without_remark(slope):
    _, x, _ = sample(5)
    z = 7 + slope * x[:, 0]
    np.testing.assert_allclose(ss.thin_plate_spline(x, z).fitted, z, rtol=1e-14)


def test_both_engines_choose_alike():
    rng, x, z = sample(6, n=40, noise=0.2)
    options = {"at": rng.random((20, 2)), "lower": -0.6, "upper": 0.7, "standardize": True}
    modern = ss.thin_plate_spline(x, z, **options)
    faithful = ss.thin_plate_spline(x, z, engine="faithful", **options)
    assert (modern.engine, faithful.engine) == ("modern", "faithful")
    np.testing.assert_array_equal(faithful.active, modern.active)
    for name in ("lam", "gcv", "df", "multipliers"):
        np.testing.assert_allclose(getattr(faithful, name), getattr(modern, name), rtol=1e-5)
    np.testing.assert_allclose(faithful(x + 0.01), modern(x + 0.01), atol=1e-6)
