"""What a claims file can state, for all four methods, and that each statement can fail."""

import datetime
import json
from pathlib import Path

import numpy as np
import pytest
from claims_files.conftest import HEAD
from claims_files.papers import W, X, Y, curve, shown, spline_claim
from scipy.integrate import quad
from scipy.interpolate import RBFInterpolator

import smoothsayer as ss
from smoothsayer.cli import main
from smoothsayer.storage import reference

FITTED = curve()(X)
RSS = np.sum((Y - FITTED) ** 2)
DF = sum(curve(y=unit)(x) for x, unit in zip(X, np.eye(16), strict=True))
POINTS = np.random.default_rng(2).random((16, 2)).round(3)
SURFACE = RBFInterpolator(POINTS, Y, smoothing=8 * np.pi * 16 * 1e-3)
ZIGZAG = {"method": "monotonic", "data": {"y": [1, 3, 2, 5, 4, 0]}, "options": {"k": 2}}


def test_the_plainest_file(referee, tmp_path):
    rows = "".join(f"{x},{y}\n" for x, y in zip(X, Y, strict=True))
    (tmp_path / "table2.csv").write_text("age,level\n" + rows)
    text = f"""{HEAD}
[[claims]]
id = "table-2"
where = "Table 2"
method = "spline"
data = {{ file = "table2.csv", x = "age", y = "level" }}
options = {{ lam = 3.0 }}
printed = {{ fitted = {json.dumps(shown(FITTED, 3))}, rss = "{RSS:.3f}" }}
"""
    done = referee(text)
    assert (done.status, done.claim["id"], done.claim["cells"]["reproduced"]) == (0, "table-2", 17)
    assert set(json.loads(done.out)["claims_files"][0]["sha256"]) == {"paper.toml", "table2.csv"}
    assert str(tmp_path) not in done.out
    for encoding in ("utf-8-sig", "utf-16"):
        assert referee(text.replace("\n", "\r\n").encode(encoding)).status == 0
    wrong = referee(text.replace(f"{RSS:.3f}", f"{RSS + 0.001:.3f}"))
    assert (wrong.status, wrong.claim["verdict"], wrong.missed) == (1, "differs", ["rss"])


@pytest.mark.parametrize(
    ("name", "keys", "values"),
    [
        ("fitted", {"rows": [16, 2]}, FITTED[[15, 1]]),
        ("fitted", {"at": [1.5, 4.0]}, curve()([1.5, 4.0])),
        ("fitted", {"at": 1.5, "nu": 2}, curve()(1.5, 2)),
        ("fitted", {"nu": 1}, curve()(X, 1)),
        ("df", {}, DF),
        ("p", {}, 0.25),
        ("residual_df", {}, 16 - DF),
        ("sd", {}, np.sqrt(RSS / (16 - DF))),
        ("penalty", {}, quad(lambda x: curve()(x, 2) ** 2, X[0], X[-1], points=X[1:-1])[0]),
        ("r.lambda", {}, 3 / np.ptp(X) ** 3),
        ("standard_errors", {"rows": [1], "scale": 2}, 2 * curve(y=np.eye(16)[0])(X[0]) ** 0.5),
        ("fitted", {"rows": [3], "varying": {"deboor.p": [0.5, 0.2]}},
         [curve(1)(X[2]), curve(4)(X[2])]),
    ],
)  # fmt: skip
def test_each_kind_of_print_holds_and_can_fail(name, keys, values, referee):
    for shift, status in ((0, 0), (1e-5, 1)):
        printed = {name: keys | {"values": shown(np.add(values, shift), 5)}}
        assert referee(spline_claim(printed=printed)).status == status


def test_a_surface_from_columns(referee, tmp_path):
    table = np.column_stack([POINTS, Y, SURFACE(POINTS).round(4)])
    np.savetxt(tmp_path / "wells.txt", table, "%.4f", header="east north head fit", comments="")
    fitted = [{"column": "fit"}, {"at": [0.5, 0.25], "values": shown(SURFACE([[0.5, 0.25]]))}]
    done = referee(
        {
            "method": "thin-plate",
            "data": {"file": "wells.txt", "x": ["east", "north"], "z": "head"},
            "options": {"lam": 1e-3},
            "printed": {"fitted": fitted, "sas.lognlambda": f"{np.log10(0.016):.4f}"},
        }
    )
    assert (done.status, done.claim["cells"]["reproduced"]) == (0, 18)


def test_tps_with_its_default_scaling(referee):
    case = reference.recorded("r_conventions")["tps"]["default_scaling"]
    run = case["runs"][0]
    at_data = {"at": case["x"], "values": shown(run["fitted"], 7)}
    claim = {
        "method": "thin-plate",
        "data": {"x": case["x"], "z": case["y"]},
        "smoothing": {"fields": {"lambda": run["lambda"]}},
        "printed": {"fitted": at_data, "df": f"{run['df']:.5f}"},
    }
    assert referee(claim | {"scale_x": "range"}).status == 0
    half_a_point = {"printed": {"fitted": {"at": [6], "values": [1]}}, "scale_x": "range"}
    assert "a point has 2 coordinates" in referee(claim | half_a_point).err
    assert 'every printed value: scale_x = "range"' in referee(claim).notes


def test_monotonic_results_of_every_type(referee):
    printed = {
        "fitted": ["1", "2.5", "2.5", "5", "", "0"],
        "objective": {"varying": {"k": [1, 2]}, "values": ["14.5", "0.50"]},
        "turning_points": [3],
        "peaks": {"values": [4], "counted_from": 1},
        "troughs": [],
        "first": "increasing",
    }
    assert referee(ZIGZAG | {"printed": printed}).missed == []
    wrong = {"peaks": [1, 3], "troughs": [2], "first": "decreasing"}
    assert referee(ZIGZAG | {"printed": wrong}).claim["cells"]["reproduced"] == 0


def test_wp_finds_the_centre_of_an_odd_curve(referee):
    x = np.linspace(-1, 3, 21)
    claim = {
        "method": "wp",
        "data": {"x": x, "y": np.tanh(2 * (x - 1))},
        "options": {"n_inflections": 1, "lam": 1e-3},
    }
    printed = {
        "inflections": ["1.0000"],
        "converged": True,
        "fitted": {"at": 1, "values": "0.0000"},
    }
    assert referee(claim | {"printed": printed}).status == 0
    assert referee(claim | {"printed": {"inflections": ["1.0001"]}}).status == 1


def test_a_bare_number_keeps_its_trailing_zeros(referee):
    text = HEAD + '[[claims]]\nid = "a"\nmethod = "monotonic"\ndata.y = [1.02, 1]\noptions.k = 1\n'
    assert referee(text + "printed.fitted = [1.0, 1.010]").status == 0
    assert referee(text + "printed.fitted = [1.00, 1.010]").missed == ["fitted, row 1"]
    assert referee(text + 'printed.fitted = ["0.101D+01", "+1.01e0"]').status == 0
    assert referee(text + "printed.fitted = { values = [1, 1.01], decimals = 2 }").status == 1


def test_a_european_file_with_dates_gaps_and_a_printed_column(referee, tmp_path):
    days = np.arange(16) * 3
    fitted = shown(curve(weights=W, x=days)(days))
    fitted[4] = ""
    rows = [
        f"{np.datetime64('2020-01-01') + day};{y};{w};{fit}".replace(".", ",")
        for day, y, w, fit in zip(days, Y, W**-0.5, fitted, strict=True)
    ]
    rows.insert(3, "2020-01-08;NA;1;9,9")
    (tmp_path / "t.csv").write_text("\n".join(["Tag;Höhe;sd;Glatt", *rows]), encoding="cp1252")
    data = {"file": "t.csv", "x": "Tag", "y": "Höhe", "sigma": "sd"}
    done = referee(spline_claim(data=data, printed={"fitted": {"column": "Glatt"}}))
    assert (done.status, done.claim["cells"]["reproduced"]) == (0, 15)
    assert "1 row(s) of the data lack a value" in str(done.claim["remarks"])


def test_pooled_ties_keep_the_convention_of_all_rows(referee):
    case = reference.recorded("r_conventions")["smooth_spline"]["weights_and_ties"]
    run, (x, site) = case["runs"][3], np.unique(case["x"], return_inverse=True)
    totals = np.bincount(site, case["w"])
    means = np.bincount(site, np.multiply(case["w"], case["y"])) / totals
    pooled = curve(run["lambda"] * np.mean(case["w"]) * np.ptp(x) ** 3, totals, x, means)
    claim = spline_claim(
        data={"x": case["x"], "y": case["y"], "weights": case["w"]},
        options=None,
        smoothing={"r.spar": run["spar"]},
        printed={"fitted": shown(pooled(x), 6)},
    )
    assert "write pool_ties = true" in referee(claim).err
    assert referee(claim | {"pool_ties": True}).status == 0


def test_an_input_that_is_printed_back_is_called_one(referee):
    remarks = referee(spline_claim(printed={"lam": "3.0"})).claim["remarks"]
    assert "lam is an input too, so its agreement shows little." in remarks


def test_several_files_prefixes_and_compare(referee, tmp_path):
    (tmp_path / "old.json").write_text(referee(spline_claim(), name="a.toml").out)
    done = referee(spline_claim(), words=["--json", "--claims", tmp_path / "a.toml"], name="b.toml")
    assert [claim["id"] for claim in json.loads(done.out)["claims"]] == ["a:table-2", "b:table-2"]
    claims = spline_claim(options={"lam": 2}), spline_claim(id="l2wpma.table1")
    assert referee(*claims, words=["l2wpma"]).status == 0
    assert referee(*claims, words=["figure"]).status == 2
    moved = json.loads(referee(*claims, words=["--json", "--compare", tmp_path / "old.json"]).out)
    assert ("table-2", "differs") in {(row["where"], row["new"]) for row in moved["changes"]}


def test_the_example_holds():
    example = Path(__file__).parents[2] / "examples" / "claims" / "cars.toml"
    assert main(["reproduce", "--claims", str(example)]) == 0


def test_every_number_of_a_result_can_be_named(referee):
    fit = ss.smoothing_spline(X, Y, lam=3.0)
    names = [name for name in dir(fit) if name[0] != "_" and isinstance(getattr(fit, name), float)]
    assert len(names) > 5
    printed = {name: f"{getattr(fit, name):.6e}" for name in names}
    assert referee(spline_claim(printed=printed)).status == 0


def test_dates_in_the_file_itself(referee, tmp_path):
    days = [datetime.date(2020, 1, day) for day in (1, 2, 2, 4)]
    claim = spline_claim(data={"x": days, "y": [0, 1, 1, 3]}, pool_ties=True)
    printed = {"fitted": [{"values": [0, 1, 3]}, {"at": datetime.date(2020, 1, 3), "values": 2.5}]}
    done = referee(claim | {"printed": printed}, words=["--json", "--out", tmp_path])
    assert done.missed == ["fitted at 2020-01-03"]
    assert "<img" in (tmp_path / "index.html").read_text(encoding="utf-8")
