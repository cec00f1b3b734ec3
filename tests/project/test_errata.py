"""Each departure from a source has one entry, a comment where it happens, and a test."""

import re
import runpy
from pathlib import Path

import pytest

from smoothsayer.reproduce.registry import select
from smoothsayer.storage import reference

ROOT = Path(__file__).parents[2]
CODE = {".py", ".f", ".f90", ".c", ".pyf"}


def identifiers(*folders, suffixes=CODE):
    files = [p for f in folders for p in (ROOT / f).rglob("*") if p.suffix in suffixes]
    text = "\n".join(path.read_text(encoding="utf-8") for path in files)
    found = re.findall(r"(?<![A-Za-z0-9])(L2W|SMO|DSC|WP)[-_](\d+)", text, flags=re.IGNORECASE)
    return {f"{prefix.upper()}-{number}" for prefix, number in found}


@pytest.mark.parametrize(
    "folders", [("src", "wrappers", "pascal_port", "fortran"), ("tests",)], ids=["code", "tests"]
)
def test_the_identifiers_in_use_are_exactly_the_entries(folders):
    assert identifiers(*folders) == set(reference.errata())


def test_claims_and_pages_cite_entries_that_exist():
    cited = {name for claim in reference.published().values() for name in claim.get("errata", ())}
    assert cited | identifiers("docs", suffixes={".md"}) == set(reference.errata())


def test_the_page_is_up_to_date():
    page = runpy.run_path(str(ROOT / "tools/errata_page.py"))["page"]()
    assert (ROOT / "docs/errata.md").read_text(encoding="utf-8") == page, "run `make pages`"


def test_every_entry_has_a_kind_and_a_basis_that_the_page_explains():
    legend = runpy.run_path(str(ROOT / "tools/errata_page.py"))["INTRODUCTION"]
    for name, entry in reference.errata().items():
        assert entry["rests_on"], name
        assert all(f"\n| {term} |" in legend for term in [entry["kind"], *entry["rests_on"]]), name


def test_a_claim_accuses_just_when_it_cites_an_erratum():
    errata = reference.errata()
    for claim in select(["l2wpma", "deboor", "wp", "dscomp"]):
        accuses = any(verdict == "erratum" for _, verdict in claim.record.comparisons.values())
        cited = {name for name in claim.errata if errata[name]["kind"] == "erratum"}
        # That one is about the guide's text, and the figure only shows it.
        assert accuses == bool(cited - {"L2W-10"}), claim.id
