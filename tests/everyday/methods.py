"""The four methods behind one signature, so that each fault is tested once for all of them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

import smoothsayer as ss


@dataclass(frozen=True)
class Method:
    fixed: Callable  # (x, y, **options), with the smoothing given.
    automatic: Callable  # (x, y), with the smoothing chosen from the data.
    weight_name: str = "sigma"
    y_name: str = "y"


METHODS = {
    "monotonic": Method(
        lambda x, y, **options: ss.piecewise_monotonic(y, 3, x=x, **options),
        lambda x, y: ss.piecewise_monotonic(y, "auto", x=x),
        weight_name="weights",
    ),
    "spline": Method(
        lambda x, y, lam=3.0, **options: ss.smoothing_spline(x, y, lam=lam, **options),
        lambda x, y: ss.smoothing_spline(x, y),
    ),
    "thin-plate": Method(
        lambda x, y, lam=0.1, **options: ss.thin_plate_spline(x, y, lam=lam, **options),
        lambda x, y: ss.thin_plate_spline(x, y),
        y_name="z",
    ),
    "wp": Method(
        lambda x, y, lam=3.0, **options: ss.wp_smooth(x, y, 1, lam=lam, **options),
        lambda x, y: ss.wp_smooth(x, y, 1),
        weight_name="weights",
    ),
}
CURVES = {name: method for name, method in METHODS.items() if name != "monotonic"}


def sample(seed=0, n=40):
    """One noisy wave. All values are small whole numbers, which every type holds exactly."""
    rng = np.random.default_rng(seed)
    x = np.sort(rng.choice(100, n, replace=False)).astype(float)
    return x, np.rint(50 * np.sin(x / 16) + 5 * rng.standard_normal(n))
