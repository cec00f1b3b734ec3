"""Least-squares piecewise monotonic approximation."""

from .api import piecewise_monotonic
from .many import MonotonicFits
from .result import MonotonicFit

__all__ = ["MonotonicFit", "MonotonicFits", "piecewise_monotonic"]
