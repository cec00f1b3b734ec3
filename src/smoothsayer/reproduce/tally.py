"""The counts that the terminal and the HTML page both take from a report."""

from collections.abc import Mapping, Sequence
from typing import Any

from .evidence import AGREEING, Verdict

MISSING = (Verdict.DIFFERS, Verdict.ERRATUM)


def agreement(cells: Mapping[str, int]) -> tuple[int, int]:
    """How many comparisons agree, and how many could be made."""
    return sum(cells[name] for name in AGREEING), sum(cells.values()) - cells[Verdict.NO_DATA]


def misses(judged: Sequence[Mapping[str, Any]]) -> list[Mapping[str, Any]]:
    """The comparisons or claims in which the print and our result part."""
    return [item for item in judged if item["verdict"] in MISSING]
