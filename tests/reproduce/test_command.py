"""`smoothsayer reproduce`: it passes, it can fail, and its reports are fit to keep."""

import copy
import dataclasses
import hashlib
import json
import re
import socket
from pathlib import Path

import pytest

from smoothsayer.cli import main
from smoothsayer.reproduce.claims.l2wpma import example
from smoothsayer.storage import reference

STORED = Path(__file__).with_name("report-version-1.json")


def reproduce(capsys, *words):
    status = main(["reproduce", "--json", *map(str, words)])
    return status, json.loads(capsys.readouterr().out)


def alter(monkeypatch, claim_id, change):
    entries = copy.deepcopy(reference.published())
    change(entries[claim_id])
    monkeypatch.setattr(reference, "published", lambda: entries)


@pytest.mark.parametrize("method", ["l2wpma", "deboor", "wp", "dscomp"])
def test_every_claim_has_the_verdict_on_record_and_is_drawn(method, capsys, tmp_path):
    status, report = reproduce(capsys, method, "--out", tmp_path)
    assert [claim["id"] for claim in report["claims"] if not claim["as_recorded"]] == []
    assert status == 0
    assert json.loads((tmp_path / "report.json").read_text()) == report
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert all(f'id="{claim["id"]}"' in page for claim in report["claims"])
    assert set(re.findall(r'(?:src|href)="(data:|#|.)', page)) == {"data:", "#"}


def test_the_misprints_of_the_guide_are_the_only_rows_that_disagree(capsys):
    """L2W-13 and L2W-14."""
    _, report = reproduce(capsys, "l2wpma.table", "l2wpma.matrix")
    rows = [row for claim in report["claims"] for row in claim["comparisons"]]
    wrong = {row["label"]: row["printed"] for row in rows if row["verdict"] != "reproduced"}
    assert wrong == {"k = 3, sum of squares": "0.0422", "ITAU(4, 5)": "7"}


@pytest.mark.parametrize("table", ["l2wpma.table1", "l2wpma.table2"])
def test_one_altered_digit_turns_the_run_red(table, monkeypatch, capsys):
    def change(entry):
        entry["printed"]["fits"][3][6] = "1.0001"

    alter(monkeypatch, table, change)
    assert main(["reproduce", "l2wpma"]) == 1
    assert "k = 4, y[7]: expected 1.0001, computed 1.000000" in capsys.readouterr().out


def test_a_broken_faithful_solver_turns_the_run_red(monkeypatch, capsys):
    solve = example.l2wpma
    monkeypatch.setattr(example, "l2wpma", lambda f, k, **more: solve(f, max(k - 1, 1), **more))
    status, report = reproduce(capsys, "l2wpma.table1")
    assert (status, report["claims"][0]["verdict"]) == (1, "differs")


def test_a_broken_modern_solver_trips_a_safeguard(monkeypatch, capsys):
    def skewed(*arguments, solve=example.piecewise_monotonic, **options):
        fit = solve(*arguments, **options)
        return dataclasses.replace(fit, fitted=fit.fitted * 1.001)

    monkeypatch.setattr(example, "piecewise_monotonic", skewed)
    status, report = reproduce(capsys, "l2wpma.table1")
    assert (status, report["claims"][0]["verdict"]) == (1, "reproduced")


def test_a_crash_fails_its_claim_alone_and_leaks_no_path(monkeypatch, capsys):
    def crash(*arguments, **options):
        raise OSError("cannot read /home/someone/data/file.txt")

    monkeypatch.setattr(example, "l2wpma", crash)
    status, report = reproduce(capsys, "l2wpma.table1", "l2wpma.fig2")
    assert (status, [claim["as_recorded"] for claim in report["claims"]]) == (1, [False, True])
    assert report["claims"][0]["comparisons"][0]["computed"] == "OSError: cannot read file.txt"


def test_text_stays_text_in_the_page(monkeypatch, capsys, tmp_path):
    alter(monkeypatch, "l2wpma.matrix14", lambda entry: entry.update(title="<script>"))
    reproduce(capsys, "l2wpma.matrix14", "--out", tmp_path)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert "<script>" not in page


def test_the_environment_is_recorded_without_naming_anyone(capsys):
    environment = reproduce(capsys, "l2wpma.fig2")[1]["environment"]
    assert all(environment[key] for key in ("version", "commit", "blas", "cpu", "seeds"))
    assert "-ffp-contract=off" in environment["flags"]
    content = (reference.ROOT / "recorded/l2wpma.json").read_bytes()
    digest = environment["reference_sha256"]["recorded/l2wpma.json"]
    assert digest == hashlib.sha256(content).hexdigest()
    assert not re.search(rf'[" ]/\w|"{re.escape(socket.gethostname())}"', json.dumps(environment))


def test_a_stored_version_1_report_opens_and_nothing_has_moved(capsys):
    _, report = reproduce(capsys, "l2wpma.matrix", "l2wpma.multipliers", "--compare", STORED)
    assert [change for change in report["changes"] if change["where"] != "environment"] == []


def test_compare_shows_what_moved(capsys, tmp_path):
    _, old = reproduce(capsys, "l2wpma.matrix", "l2wpma.multipliers")
    del old["claims"][0]
    old["claims"][0]["verdict"] = "differs"
    old["claims"][1]["comparisons"][1]["value"] *= 1 + 1e-12
    old["environment"]["compiler"] = "f77\x1b[2J"
    (tmp_path / "old.json").write_text(json.dumps(old))
    words = "l2wpma.matrix", "l2wpma.multipliers", "--compare", str(tmp_path / "old.json")
    moved = reproduce(capsys, *words)[1]["changes"]
    assert {(change["where"], change["what"]) for change in moved} == {
        ("l2wpma.matrix14", "verdict"),
        ("l2wpma.matrix15", "verdict"),
        ("l2wpma.multipliers", "Fig. 1, lambda[3]"),
        ("environment", "compiler"),
    }
    assert main(["reproduce", *words]) == 0
    shown = capsys.readouterr().out
    assert "1.0e-12" in shown
    assert "\x1b" not in shown


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "is not JSON"),
        ("[]", "is not a report"),
        ('{"format": "smoothsayer-report", "version": 3}', "upgrade smoothsayer"),
        ('{"format": "smoothsayer-report", "version": 1, "claims": [1]}', "damaged"),
    ],
)
def test_a_bad_old_report_is_bad_input(content, message, capsys, tmp_path):
    (tmp_path / "old.json").write_text(content)
    assert main(["reproduce", "--compare", str(tmp_path / "old.json")]) == 2
    assert message in capsys.readouterr().err


def test_the_old_report_is_never_overwritten(capsys, tmp_path):
    old = tmp_path / "report.json"
    old.write_bytes(STORED.read_bytes())
    assert main(["reproduce", "--compare", str(old), "--out", str(tmp_path)]) == 2
    assert old.read_bytes() == STORED.read_bytes()


def test_an_unknown_prefix_is_bad_input(capsys):
    assert main(["reproduce", "nothing"]) == 2
    assert "no claim has an id that starts with 'nothing'" in capsys.readouterr().err
