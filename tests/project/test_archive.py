"""The logic of the lock's reader, of the wheel's credits, and of the script in an archive."""

import copy
import json
import re
from pathlib import Path

import pytest
from archive import restore
from archive.write import write_checksums
from repair_wheel import credit
from requirements import declared, locked, name

LOCK = (Path(__file__).parents[2] / "requirements.lock").read_text()
CELL = {"label": "ss", "printed": "3.14", "computed": "3.14159", "value": 3.14159}
REPORT = {
    "created": "then",
    "as_recorded": True,
    "environment": {"cpu": "a", "blas": "b", "system": "c", "python": "d"},
    "claims": [
        {"id": key, "verdict": "reproduced", "comparisons": [dict(CELL)]} for key in ("a.1", "b.1")
    ],
}


def test_the_lock_has_hashes_for_every_extra_and_names_no_host():
    entries = locked(declared(["sklearn", "xlsx", "test", "lint", "docs", "bench", "wheel"]), LOCK)
    assert len(entries) == len(re.findall(r"(?m)^\w", LOCK))
    assert all("--hash=sha256:" in entry for entry in entries)
    assert "://" not in LOCK


def test_a_part_of_the_lock_holds_what_is_needed_in_turn_and_no_more():
    names = {name(entry) for entry in locked(["Rich>=13"], LOCK)}
    assert {"rich", "markdown-it-py", "mdurl"} <= names
    assert "numpy" not in names
    with pytest.raises(SystemExit, match="lacks not-locked"):
        locked(["not_locked"], LOCK)


def test_a_wheel_credits_its_libraries_and_refuses_an_unknown_one(tmp_path):
    for folder in ("smoothsayer", "smoothsayer.libs", "smoothsayer-1.dist-info"):
        (tmp_path / folder).mkdir()
    (tmp_path / "smoothsayer/build.json").write_text(json.dumps({"compiler": "gcc 12"}))
    (tmp_path / "smoothsayer.libs/libquadmath-1a2b.so.0").touch()
    credit(tmp_path)
    licences = tmp_path / "smoothsayer-1.dist-info/licenses"
    assert "libquadmath-1a2b.so.0" in (licences / "BUNDLED.txt").read_text()
    assert "LESSER GENERAL PUBLIC" in (licences / "LGPL-2.1.txt").read_text()
    (tmp_path / "smoothsayer.libs/libother-3c.so").touch()
    with pytest.raises(SystemExit, match="libother"):
        credit(tmp_path)


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda at: (at / "restore.py").write_text("other"), "restore.py is damaged"),
        (lambda at: (at / "report/report.json").unlink(), "report/report.json is missing"),
        (lambda at: (at / "SHA256SUMS").write_text(""), "does not list report/report.json"),
        (lambda at: (at / "SHA256SUMS").unlink(), "SHA256SUMS is missing"),
    ],
)
def test_a_damaged_archive_is_not_installed(tmp_path, capsys, harm, message):
    (tmp_path / "report").mkdir()
    for file in ("restore.py", "requirements.txt", "report/report.json"):
        (tmp_path / file).write_text(file)
    write_checksums(tmp_path)
    assert restore.damage(tmp_path) == []
    harm(tmp_path)
    assert restore.restore(tmp_path, tmp_path / "unused", []) == 1
    assert message in capsys.readouterr().out


@pytest.mark.parametrize(
    ("change", "passes_here", "passes_elsewhere"),
    [
        ({}, True, True),
        ({"value": 3.14159 + 1e-12}, False, True),
        ({"computed": "3.14159000001"}, False, True),
        ({"value": 3.1417}, False, False),
        ({"value": None}, False, False),
        ({"value": float("nan")}, False, False),
        ({"printed": "3.140"}, False, False),
        ({"verdict": "differs"}, False, False),
    ],
)
def test_only_another_machine_may_move_the_last_digits(change, passes_here, passes_elsewhere):
    new = copy.deepcopy(REPORT) | {"created": "now"}
    new["claims"][0]["comparisons"][0] |= change
    assert restore.compare(REPORT, new) == passes_here
    new["environment"]["cpu"] = "another"
    assert restore.compare(REPORT, new) == passes_elsewhere


def test_times_may_always_move_and_rounding_errors_on_another_machine():
    def report(seconds=1, claim="dscomp.table-4.2.1.times", error=1e-4, cpu="a"):
        return {
            "environment": REPORT["environment"] | {"cpu": cpu},
            "claims": [{"id": claim, "remarks": [f"{seconds} seconds now"]}],
            "originals": [{"largest_difference": error}],
        }

    assert restore.compare(report(), report(seconds=2))
    assert not restore.compare(report(claim="a.1"), report(seconds=2, claim="a.1"))
    assert not restore.compare(report(), report(error=2e-4))
    assert restore.compare(report(), report(error=2e-4, cpu="another"))


def test_a_missing_claim_fails_unless_it_was_not_asked_for():
    new = REPORT | {"claims": REPORT["claims"][:1]}
    assert not restore.compare(REPORT, new)
    assert restore.compare(REPORT, new, ["a."])
