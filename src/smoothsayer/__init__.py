"""Four classic smoothers, running again and checked against what their authors published."""

from importlib import import_module
from typing import Any

# Names load on first use, so that one method does not pay for the imports of the others.
_HOMES = {
    "piecewise_monotonic": "methods.monotonic",
    "MonotonicFit": "methods.monotonic",
    "smoothing_spline": "methods.spline",
    "SplineFit": "methods.spline",
    "thin_plate_spline": "methods.thin_plate",
    "ThinPlateFit": "methods.thin_plate",
    "PosteriorClassifier": "methods.thin_plate",
    "log_odds_spline": "methods.thin_plate",
    "wp_smooth": "methods.wp",
    "WpFit": "methods.wp",
    "certify": "certificates",
    "SmoothingWarning": "_results",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)
