"""Thin-plate splines with bounds, and the two estimates of class probability built on them."""

from .classifier import PosteriorClassifier
from .fit import ThinPlateFit, thin_plate_spline
from .log_odds import LogOddsFit, log_odds_spline

__all__ = [
    "LogOddsFit",
    "PosteriorClassifier",
    "ThinPlateFit",
    "log_odds_spline",
    "thin_plate_spline",
]
