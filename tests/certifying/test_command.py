"""``smoothsayer certify``."""

import json
from pathlib import Path

import numpy as np
import pytest

from smoothsayer.cli import main


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("monotonic", ["-k", "2"]),
        ("spline", []),
        ("thin-plate", ["--at", "grid:5", "--upper", "0.8", "--lam", "1e-3"]),
        ("wp", ["--n-inflections", "1", "--lam", "0.1"]),
    ],
)
def test_what_fit_writes_is_certified(method, options, capsys):
    x = np.linspace(0, 6, 25)
    y = np.sin(x) + np.random.default_rng(3).normal(0, 0.1, x.size)
    np.savetxt("data.csv", np.c_[x, y], "%.4f", ",", header="x,y", comments="")
    assert main(["fit", method, "data.csv", *options, "--out", "fit.csv"]) == 0
    assert main(["certify", method, "fit.csv", "--fitted", "fitted", *options]) == 0
    scope = "stationary point" if method == "wp" else "global optimum"
    assert f"is certified as a {scope}" in capsys.readouterr().out
    swapped = ["--x", "x", "--y", "fitted", "--fitted", "y"]
    assert main(["certify", method, "fit.csv", *swapped, *options]) == 1
    assert "off by up to" in capsys.readouterr().out


def test_a_printed_table_and_the_line_of_its_misprint(capsys):
    table = "Table 3\nlevel;smooth\n0,1;0,10\n1,0;0,33\n;\n0,0;0,33\n0,0;0,33\n2,0;2,00\n"
    words = ["certify", "monotonic", "table.csv", "--fitted", "smooth", "-k", "1", "--json"]
    Path("table.csv").write_text(table)
    assert main(words) == 1
    assert "2 decimals" in json.loads(capsys.readouterr().out)["remarks"][0]
    assert main([*words, "--digits", "2"]) == 0
    capsys.readouterr()
    Path("table.csv").write_text(table.replace("2,00", "2,10"))
    assert main([*words, "--decimals", "2"]) == 1
    report = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (report["version"], report["holds"]) == (1, False)
    assert {each["line"] for each in report["conditions"] if not each["holds"]} == {8}


def test_bad_input_names_its_line(capsys):
    Path("table.csv").write_text("y,w,f\n1,1,1\n2,0,2\n")
    assert main(["certify", "monotonic", "table.csv", "--fitted", "f", "--weights", "w"]) == 2
    assert "line 3" in capsys.readouterr().err
    assert main(["certify", "monotonic", "table.csv", "--fitted", "absent"]) == 2


def test_rounded_data_and_the_flags_that_are_advised(capsys):
    Path("table.csv").write_text("y,w,f\n1.0,0.3,1.04\n3.0,0.1,2.28\n2.0,0.3,2.28\n")
    words = ["certify", "monotonic", "table.csv", "--fitted", "f", "--weights", "w", "-k", "1"]
    assert main(words) == 1
    said = capsys.readouterr().out
    assert "off by up to 0.04," in said
    assert "largest gap is at line 2" in said
    assert "give --decimals 2 --data-decimals 1." in said
    words += ["--decimals", "2"]
    assert main([*words, "--data-decimals", "1"]) == 0
    assert main([*words, "--data-digits", "y=2,weights=1"]) == 0
    assert main([*words, "--data-decimals", "y=1", "--data-decimals", "weights=1"]) == 0
    assert main([*words, "--data-decimals", "sigma=1"]) == 2
    capsys.readouterr()
    assert main([*words, "--data-decimals", "weights=1", "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    assert (report["distance"], report["distance_line"]) == (pytest.approx(0.04), 2)
    assert report["passes_with"] == {"data_decimals": 1}
    # The keys of version 1 as it was released.
    released = "format version method holds scope objective conditions inferred remarks environment"
    assert report.keys() >= set(released.split())
