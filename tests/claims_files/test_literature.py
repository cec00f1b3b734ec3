"""The claims from other publications, with their near misses as they are."""

import json
import runpy
from pathlib import Path

import numpy as np
import pytest

import smoothsayer as ss
from smoothsayer.cli import main
from smoothsayer.storage import reference

FOLDER = reference.ROOT / "literature"


def columns(name):
    return np.loadtxt(FOLDER / name, delimiter=",", skiprows=1).T


def test_three_cells_miss_and_narrowly(capsys):
    assert main(["reproduce", "literature", "--json"]) == 0
    claims = json.loads(capsys.readouterr().out)["claims"]
    missed = {
        (claim["id"], row["label"])
        for claim in claims
        for row in claim["comparisons"]
        if row["verdict"] != "reproduced"
    }
    assert len(claims) == 5
    assert missed == {
        ("literature.nag-g10ac", "leverages, row 13"),
        ("literature.nag-g10ac", "leverages, row 18"),
        ("literature.sas-large", "penalty"),
    }
    for row in (row for claim in claims for row in claim["comparisons"]):
        if row["verdict"] != "reproduced":  # In no more than the last digit or two.
            last_digit = 10.0 ** -len(row["printed"].partition(".")[2])
            assert abs(row["value"] - float(row["printed"])) < 20 * last_digit


@pytest.mark.parametrize("name", ["cubgcv", "sas_large"])
def test_the_generated_data_follow_their_recipes(name):
    recipe = runpy.run_path(Path(__file__).parents[2] / "tools" / "literature_data.py")[name]
    stored = columns(name.replace("_", "-") + ".csv").T
    assert stored == pytest.approx(np.array([*recipe()]), abs=1e-13)  # Maths libraries differ.


def test_the_thin_plate_spline_gives_sas_large_too_and_the_same_penalty(referee, tmp_path):
    """A second solver, so the miss of the penalty is not a fault of the spline's code."""
    (tmp_path / "sas-large.csv").write_bytes((FOLDER / "sas-large.csv").read_bytes())
    head, _, large = (FOLDER / "sas.toml").read_text(encoding="utf-8").split("[[claims]]")
    large = large.replace('"spline"', '"thin-plate"').replace('y = "y"', 'z = "y"')
    done = referee(f"{head}[[claims]]{large}")
    near_a_tie = "gcv at sas.lognlambda = -5.0"  # See the claim's remark.
    assert set(done.missed) - {near_a_tie} == {"penalty"}
    assert done.claim["comparisons"][1]["value"] == pytest.approx(9953.7064, abs=1e-4)  # Ours.


def test_rho_taken_for_lam_misses_as_the_remark_says():
    x, y = columns("sockett.csv")
    lams = 10, ss.convert_smoothing(10, "nag.rho", "spline.lam", x=x)
    naive, converted = (ss.smoothing_spline(x, y, lam=lam).fitted for lam in lams)
    assert round(np.abs(naive - converted).max(), 2) == 0.21
