"""Mächler's Wp: a smooth curve with at most a given number of inflection points."""

from .api import wp_smooth
from .result import WpFit

__all__ = ["WpFit", "wp_smooth"]
