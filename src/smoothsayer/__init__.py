"""Four classic smoothers, running again and checked against what their authors published."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .core import moved as _moved

if TYPE_CHECKING:
    from .certificates import Certificate, certify
    from .conventions import convert_smoothing
    from .core.progress import progress
    from .core.results import SmoothingWarning
    from .methods.classification import LogOddsFit, PosteriorClassifier, log_odds_spline
    from .methods.common.fit import Fit
    from .methods.common.fits import Fits
    from .methods.common.search import Search
    from .methods.monotonic import MonotonicFit, MonotonicFits, piecewise_monotonic
    from .methods.saving import load
    from .methods.spline import SplineFit, SplineFits, smoothing_spline
    from .methods.thin_plate import ThinPlateFit, thin_plate_spline
    from .methods.wp import WpFit, wp_smooth

__all__ = [
    "Certificate",
    "Fit",
    "Fits",
    "LogOddsFit",
    "MonotonicFit",
    "MonotonicFits",
    "PosteriorClassifier",
    "Search",
    "SmoothingWarning",
    "SplineFit",
    "SplineFits",
    "ThinPlateFit",
    "WpFit",
    "certify",
    "convert_smoothing",
    "load",
    "log_odds_spline",
    "piecewise_monotonic",
    "progress",
    "smoothing_spline",
    "thin_plate_spline",
    "wp_smooth",
]

# Names load on first use, so that one method does not pay for the imports of the others.
_EXPORTS = {
    "core.progress": ("progress",),
    "core.results": ("SmoothingWarning",),
    "certificates": ("Certificate", "certify"),
    "conventions": ("convert_smoothing",),
    "methods.common.fit": ("Fit",),
    "methods.common.fits": ("Fits",),
    "methods.common.search": ("Search",),
    "methods.saving": ("load",),
    "methods.monotonic": ("MonotonicFit", "MonotonicFits", "piecewise_monotonic"),
    "methods.spline": ("SplineFit", "SplineFits", "smoothing_spline"),
    "methods.thin_plate": ("ThinPlateFit", "thin_plate_spline"),
    "methods.classification": ("LogOddsFit", "PosteriorClassifier", "log_odds_spline"),
    "methods.wp": ("WpFit", "wp_smooth"),
}
_HOMES = {name: home for home, names in _EXPORTS.items() for name in names}

_moved.install()


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
