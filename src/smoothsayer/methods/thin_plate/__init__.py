"""Thin-plate splines with bounds."""

from typing import Any

from .api import thin_plate_spline
from .result import ThinPlateFit

__all__ = ["ThinPlateFit", "thin_plate_spline"]


def __getattr__(name: str) -> Any:
    # An earlier release exported these from here. They import this package, so they load late.
    if name in ("LogOddsFit", "PosteriorClassifier", "log_odds_spline"):
        from .. import classification

        return getattr(classification, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
