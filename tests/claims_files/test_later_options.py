"""A claim may be about a fit of any order, shape or rank."""

import numpy as np
import pytest

import smoothsayer as ss

RANDOM = np.random.default_rng(0)
X = RANDOM.random((20, 2)).round(3) * [1, 100]
Y = (np.sin(5 * X[:, 0]) + X[:, 1] / 100 + RANDOM.normal(0, 0.1, 20)).round(3)
RANGES = np.ptp(X, axis=0)


def claim(method, data, options, fitted, **more):
    printed = {"fitted": [f"{value:.4f}" for value in fitted]}
    return {"method": method, "data": data, "options": options, "printed": printed, **more}


@pytest.mark.parametrize("options", [{"m": 3}, {"shape": ["decreasing", "concave"]}])
def test_a_curve_is_reproduced_with_its_option_and_differs_without(referee, options):
    data, fit = {"x": X[:, 0], "y": Y}, ss.smoothing_spline(X[:, 0], Y, lam=1e-4, **options)
    assert referee(claim("spline", data, {"lam": 1e-4} | options, fit.fitted)).status == 0
    assert referee(claim("spline", data, {"lam": 1e-4}, fit.fitted)).status == 1


@pytest.mark.parametrize(
    "options", [{"monotone": [1, 0]}, {"at": "box", "upper": 1}, {"knots": 12}, {"knots": X[:12]}]
)
def test_a_surface_is_reproduced_on_scaled_coordinates(referee, options):
    scaled = {name: each / RANGES if np.ndim(each) == 2 else each for name, each in options.items()}
    fitted = ss.thin_plate_spline(X / RANGES, Y, lam=1e-3, **scaled).fitted
    for given, status in (options, 0), ({}, 1):
        stated = claim("thin-plate", {"x": X, "z": Y}, {"lam": 1e-3} | given, fitted)
        assert referee(stated | {"scale_x": "range"}).status == status


def test_several_series_are_refused(referee):
    done = referee(claim("spline", {"x": X[:, 0], "y": X}, {"lam": 1}, Y))
    assert done.status == 2
    assert "several series" in done.err
