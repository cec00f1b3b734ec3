"""The report is read fairly."""

import copy

import pytest

from smoothsayer.reproduce.registry import Run, select


@pytest.mark.parametrize(
    ("text", "verdict"),
    [("40", "reproduced"), ("41", "reproduced"), ("42", "differs"), ("50", "differs")],
)
def test_a_round_figure_in_prose_is_no_erratum(text, verdict):
    """DSC-40."""
    (claim,) = select(["dscomp.table-4.2.1.shares"])
    printed = copy.deepcopy(claim.printed)
    printed["in_prose"]["program_percent"]["140"] = text
    assert claim.compute(printed, Run()).verdict == verdict
