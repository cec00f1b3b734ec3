"""Every printed value can turn the run red, with the record and without it."""

import copy
import json
import runpy
from dataclasses import replace
from pathlib import Path

import pytest

from smoothsayer.reproduce import record
from smoothsayer.reproduce.evidence import Evidence, exactly, lost
from smoothsayer.reproduce.registry import Claim, Run, select
from smoothsayer.reproduce.report import build_report, load_report
from smoothsayer.reproduce.runner import run_claim
from smoothsayer.storage import reference

TOOL = runpy.run_path(str(Path(__file__).parents[2] / "tools/sweep_claims.py"))
SWEEP = TOOL["sweep"]
VERSION_1 = Path(__file__).with_name("report-version-1.json")
SLOW = (  # `make sweep` has these too.
    "dscomp.monte-carlo",
    "dscomp.table-4.2.1.times",
    "dscomp.table-4.2.1.constraints",
    "literature.nag-g10ac",
    "literature.sas-large",
    "wp.fig1.",
    "wp.lemma3.9",
    "wp.lowess-breakdown",
    "wp.table5.1",
)
CLAIMS = {claim.id: claim for claim in select()}
QUICK = [
    name
    for name, claim in CLAIMS.items()
    if TOOL["own_values"](claim) and not name.startswith(SLOW)
]


def altered(claim_id, change):
    printed = copy.deepcopy(CLAIMS[claim_id].printed)
    change(printed)
    return run_claim(replace(CLAIMS[claim_id], printed=printed), Run())


@pytest.mark.parametrize("claim_id", QUICK)
def test_each_altered_value_is_named_and_changes_a_result(claim_id):
    results = list(SWEEP(CLAIMS[claim_id], Run()))
    assert results
    assert [(place, fault) for place, fault in results if fault] == []


def test_the_sweep_finds_a_comparison_that_cannot_fail():
    def echo(printed, run):
        return Evidence([exactly("p", printed["p"], printed["p"])])

    circular = replace(CLAIMS["deboor.line"], compute=echo)
    assert [fault for _, fault in SWEEP(circular, Run())] == ["no result changes for [1, -1, 7]"]


def test_a_wrong_cell_does_not_hide_behind_an_erratum():
    outcome = altered("l2wpma.table2", lambda printed: printed["sums"].__setitem__(2, "99.9"))
    assert list(map(str, outcome.departures)) == [
        "printed.sums[3]: 99.9 is not the stored value on record",
        "k = 3, sum of squares: printed 99.9; on record: 0.0422",
        "k = 3, sum of squares: verdict differs; on record: erratum",
    ]


def test_a_dropped_cell_departs_from_the_record():
    outcome = altered("l2wpma.multipliers", lambda printed: printed["weighted"].pop("6"))
    assert [item.cell for item in outcome.departures] == ["printed.weighted", "Table 2, lambda[6]"]


def test_the_caption_of_fig_3_is_reproduced_once_it_is_mended():
    """L2W-18."""
    assert run_claim(CLAIMS["l2wpma.fig3"], Run()).verdict == "erratum"
    assert altered("l2wpma.fig3", lambda printed: printed.update(n=400)).verdict == "reproduced"


def test_the_record_holds_the_shipped_claims_and_nothing_else():
    records = record.read_records()
    assert set(records) == set(CLAIMS)
    assert record.as_text(records) == (reference.ROOT / record.FILE).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("row", "passes"),
    [(exactly("", 1, 1), True), (exactly("", 1, 2), False), (lost("", ""), False)],
)
def test_a_claim_without_a_record_must_agree_with_the_print(row, passes):
    outcome = run_claim(Claim("mine", "", "", lambda printed, run: Evidence([row])), Run())
    report = build_report([outcome], Run())
    assert (report["as_recorded"], report["claims"][0]["expected_verdict"]) == (passes, None)


@pytest.mark.parametrize("missed", [[], ["run 3"]])
def test_an_engine_that_misses_its_original_turns_the_run_red(missed):
    assert build_report([], Run(), [{"missed": missed}])["as_recorded"] == (not missed)


def test_a_report_of_version_1_opens_whole_in_the_present_shape():
    old, opened = json.loads(VERSION_1.read_text()), load_report(VERSION_1)
    assert (old.pop("version"), opened["version"]) == (1, 2)
    assert set(record.leaves(old, "")) <= set(record.leaves(opened, ""))
    today = build_report([run_claim(CLAIMS["l2wpma.matrix15"], Run())], Run())
    assert opened.keys() == today.keys()
    then, now = opened["claims"][1], today["claims"][0]
    assert then.keys() == now.keys()
    assert then["comparisons"][0].keys() == now["comparisons"][0].keys()
    assert then["cells"] == now["cells"]


def test_released_ids_keep_working():
    released = Path(__file__).with_name("released-ids.txt").read_text().split()
    assert len(released) == 59
    assert set(released) <= set(CLAIMS)
