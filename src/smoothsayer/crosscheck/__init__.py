"""Judging someone else's implementation. docs/cross-checking.md has the protocol."""

from .report import Report
from .runner import assert_conforms, crosscheck

__all__ = ["Report", "assert_conforms", "crosscheck"]
