"""The smoothing spline, of any order from 1 to 4."""

from .api import smoothing_spline
from .many_result import SplineFits
from .result import SplineFit

__all__ = ["SplineFit", "SplineFits", "smoothing_spline"]
