"""The main program goes on from no singular local fit (WP-70), and names the cause of a failure."""

import numpy as np
import pytest

from smoothsayer import wp_smooth
from smoothsayer.pascal_port.presm_ini import PreSmooth
from smoothsayer.pascal_port.presmu import LOWRegXp, SingularFitError
from smoothsayer.pascal_port.supplied.main import Main, _pre_smooth

# Its default windows for f hold five points, for a polynomial of degree 5.
X = np.linspace(0, 1, 16)
Y = np.array([19, 4, 2, 8, 20, 35, 53, 59, 55, 24, -21, -38, -33, 4, 35, 10]) / 100
HELD = {"inflections": [0.336, 0.617, 0.87], "engine": "faithful"}


def unit(y):
    return (y - y.min()) / np.ptp(y)


def samples():
    rng = np.random.default_rng(0)
    even, uneven = np.linspace(0, 1, 9), unit(np.sort(rng.random(10)))
    tied = np.repeat(np.linspace(0, 1, 5), 2)
    return {
        "narrow windows": (X, Y, 3),
        "a zero on a data point": (even, np.sin(2 * np.pi * even), 1),
        "a zero at the end": (np.linspace(0, 1, 4), np.array([0, 0.1, 0.8, 2.7]), -1),
        "no noise": (even, even**2 / 3, 0),
        "flat": (even, np.array([0, 1, 1, 1, 1, 1, 1, 2, 7]) / 10, 1),
        "uneven": (uneven, np.sin(6 * uneven) + rng.normal(0, 0.05, 10), 1),
        "tied": (tied, np.sin(3 * tied) + rng.normal(0, 0.05, 10), 0),
    }


@pytest.mark.parametrize("name", samples())
def test_the_start_is_sound_and_ignores_a_constant_added_to_y(name):
    x, y, count = samples()[name]
    start, moved = (_pre_smooth(x, unit(y + shift), count, None) for shift in (0, 1000 / 3))
    assert np.abs(start.Ux).max() < 1e3
    # The sum loses three digits, and a fit that is not singular at most eight more.
    assert moved.Ux == pytest.approx(start.Ux, abs=1e-5)
    assert pytest.approx((start.H, start.MAD), abs=1e-9) == (moved.H, moved.MAD)


def test_only_the_guard_departs_from_the_listing():
    narrow = (False, 1, 5, 0.19, 3, X, Y, 0, 4)
    assert np.abs(LOWRegXp(*narrow).Fx).max() > 1e6
    with pytest.raises(SingularFitError):
        LOWRegXp(*narrow, guarded=True)
    x = np.linspace(0, 1, 24)
    y = unit(np.sin(5 * x) + np.random.default_rng(0).normal(0, 0.1, 24))
    listed, ours = PreSmooth(x, y, 1).start, _pre_smooth(x, y, 1, None)
    assert all(map(np.array_equal, listed, ours))


def test_a_fit_that_interpolates_gives_no_scale():
    """WP-71: the default windows hold three points, for a parabola."""
    x = np.linspace(0, 1, 6)
    y = x**2 + np.random.default_rng(1).normal(0, 0.004, 6)
    assert PreSmooth(x, y, 0, guarded=True).start.MAD < 1e-9
    assert 0.25 < Main(x, y, 0.01, 0, RobC=1.345).scale / 0.004 < 4


def test_huber_on_narrow_windows():
    fit, moved = (wp_smooth(X, Y + shift, lam=1e-3, huber=1.345, **HELD) for shift in (0, 100))
    assert fit.converged
    assert moved.fitted - 100 == pytest.approx(fit.fitted, abs=1e-9)
    modern = wp_smooth(X, Y, inflections=fit.inflections, lam=1e-3, huber=1.345, scale=fit.scale)
    assert fit.fitted == pytest.approx(modern.fitted, abs=1e-8)


@pytest.mark.parametrize(
    ("options", "cause", "innocent"),
    [
        ({"lam": 1e-3, "huber": 1.345, "scale": 1e-7}, "the scale, 1e-07", "lam"),
        ({"lam": 1e-13}, "lam is too small", "scale"),
        ({"lam": 1e-13, "huber": 1.345, "scale": 1e-7}, "lam is too small.*scale is too", "line"),
        ({"lam": 100}, "lam is so large", "too small"),
    ],
)
def test_a_failure_names_its_cause(options, cause, innocent):
    with pytest.raises(RuntimeError, match=cause) as caught:
        wp_smooth(X, Y, **HELD, **options)
    assert innocent not in str(caught.value)


def test_x_that_is_too_crowded_for_any_window():
    with pytest.raises(RuntimeError, match="too close together"):
        Main(np.array([0, 1e-9, 2e-9, 1 - 1e-9, 1]), np.array([0, 1, 3, 2, 5.0]), 0.01, 1)
