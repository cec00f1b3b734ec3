"""The claims about the listing must be able to fail."""

import copy

import pytest

from smoothsayer.reproduce.evidence import Verdict
from smoothsayer.reproduce.registry import Run, select


@pytest.mark.parametrize(
    ("claim_id", "key", "row", "column"),
    [
        ("dscomp.theta-table", "rtab", 1, 5),
        ("dscomp.bigm-table", "mtab", 4, 2),
        ("dscomp.powers", "powers", 1, 2),
    ],
)
def test_a_changed_entry_is_noticed(claim_id, key, row, column):
    (claim,) = select([claim_id])
    printed = copy.deepcopy(claim.printed)
    assert claim.compute(printed, Run()).verdict == Verdict.REPRODUCED
    printed[key][row][column] = str(int(printed[key][row][column]) + 1)
    assert claim.compute(printed, Run()).verdict == Verdict.DIFFERS


def test_the_share_of_the_quadratic_program_rounds_to_41():
    """DSC-40."""
    (claim,) = select(["dscomp.table-4.2.1.shares"])
    rows = claim.compute(claim.printed, Run()).comparisons
    assert [row.verdict for row in rows] == [Verdict.REPRODUCED, Verdict.ERRATUM]
    mended = {**claim.printed, "program_percent": "41"}
    assert claim.compute(mended, Run()).verdict == Verdict.REPRODUCED
