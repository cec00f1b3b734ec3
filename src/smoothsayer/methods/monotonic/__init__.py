"""Least-squares piecewise monotonic approximation."""

from .api import piecewise_monotonic
from .result import MonotonicFit

__all__ = ["MonotonicFit", "piecewise_monotonic"]
