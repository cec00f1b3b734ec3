"""The faithful engines match the recorded runs of their originals, and the replay can say no."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest

from smoothsayer.reproduce import originals
from smoothsayer.reproduce.originals import ORIGINALS, replay_originals, wp
from smoothsayer.reproduce.originals.summary import difference, judge, replay
from smoothsayer.storage.reference import recorded

pytestmark = pytest.mark.fortran
FILES = {file: (original, gaps) for original in ORIGINALS for file, gaps in original.files.items()}


def test_the_recorded_runs_are_matched():
    """The repairs of DSC-16 and DSC-63 are in the recorded listing."""
    summaries = json.loads(json.dumps(replay_originals(False), allow_nan=False))
    assert [summary["missed"] for summary in summaries] == [[]] * 4
    counts = {s["engine"]: (s["recorded"], s["replayed"], s["matched"]) for s in summaries}
    assert counts == {
        "l2wpma": (208, 208, 208),
        "deboor": (49, 49, 49),
        "wp": (122, 100, 100),
        "dscomp": (75, 75, 75),
    }
    assert [summary["closeness"] for summary in summaries[:2]] == ["bit for bit"] * 2


def test_a_quick_run_has_every_pascal_procedure_and_a_full_run_every_case():
    cases = recorded("wp_listing")["cases"]
    quick = {case["routine"] for case in cases if not wp.ORIGINAL.is_slow(case)}
    assert quick == {case["routine"] for case in cases}
    unrun = replace(wp.ORIGINAL, files={"wp_listing": lambda case: iter(())})
    summary = replay(unrun, True)
    assert (summary["replayed"], summary["matched"]) == (len(cases), 0)  # Nothing was compared.


def spoilt(record, share):
    """A record with its largest number moved by a share of its size, or None if it has none."""
    if isinstance(record, dict):
        name = next(iter(record))
        return record | {name: spoilt(record[name], share)}
    values = np.array(record, dtype=float)
    if np.isnan(values).all():
        return None
    place = np.nanargmax(np.abs(values))
    values.flat[place] += share * max(abs(values.flat[place]), 1)
    return values.tolist()


def one_of_each_kind(file):
    """The least case for each routine and set of outputs."""
    cases = sorted(recorded(file)["cases"], key=lambda case: -len(json.dumps(case)))
    return {(c.get("routine"), *c.get("expected", c.get("outputs"))): c for c in cases}.values()


@pytest.mark.parametrize("file", FILES)
def test_no_recorded_output_can_change_unnoticed(file):
    original, gaps = FILES[file]
    for case in one_of_each_kind(file):
        key = "expected" if "expected" in case else "outputs"
        for name, record in case[key].items():
            share = 1e-6
            if original.engine == "dscomp":
                share = 3 * (case["tolerance"] or {}).get(name, 1)
            wrong = spoilt(record, share)
            if name == "iactch":  # Only the places that the listing wrote mean anything.
                wrong = [0 if record[0] is None else None, *record[1:]] if record[1:] else None
            if wrong is not None:
                assert judge(gaps, case | {key: case[key] | {name: wrong}})[1], name


def test_an_altered_recording_is_named_in_the_summary(monkeypatch):
    def altered(file):
        content = recorded(file)
        if file == "l2wpma_ties":
            content["cases"][0]["expected"]["ss"] = np.nextafter(4, 5)
            content["cases"][1]["f"] = []
        return content

    monkeypatch.setattr(originals.summary, "recorded", altered)
    (summary,) = replay_originals(False, {"l2wpma", "literature"})
    assert summary["missed"] == [
        "l2wpma_ties.json, run 1 (L2WPMA): ss differs by 2.2e-16",
        "l2wpma_ties.json, run 2 (L2WPMA): raises ValueError",
    ]
    assert (summary["matched"], summary["largest_difference"]) == (206, None)
    assert summary["closeness"] == "not close"


@pytest.mark.parametrize("found", [[1, math.nan], [1], [1, 2, 3], [1, math.inf]])
def test_nan_and_wrong_shapes_never_match(found):
    assert difference(found, [1, 2]) == math.inf
