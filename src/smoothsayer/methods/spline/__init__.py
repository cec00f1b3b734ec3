"""The cubic smoothing spline."""

from .api import smoothing_spline
from .result import SplineFit

__all__ = ["SplineFit", "smoothing_spline"]
