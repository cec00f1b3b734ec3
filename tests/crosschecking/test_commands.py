"""The crosscheck and vectors commands, their formats, and the shipped candidates."""

import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
from crosschecking.wrong import ENGINES

import smoothsayer as ss
from smoothsayer.cli import main
from smoothsayer.crosscheck import assert_conforms, crosscheck
from smoothsayer.crosscheck.families import home, suite
from smoothsayer.crosscheck.vectors import SCHEMA, read_vectors, vectors_text
from smoothsayer.crosscheck.worker import load

HERE = Path(__file__).parent
CANDIDATES = HERE.parents[1] / "examples" / "candidates"
STORED = HERE / "vectors-version-1.json"
ECHO = shlex.join([sys.executable, "-S", str(HERE / "misbehaving.py"), "none"])


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def test_a_failure_is_saved_and_replays(capsys, monkeypatch):
    monkeypatch.setenv("HOME", str(HERE.parent))
    assert main(["crosscheck", "monotonic", "--command", ECHO, "--family", "noise", "--json"]) == 1
    report = json.loads(capsys.readouterr().out)
    assert (report["version"], report["passed"], report["seed"]) == (1, False, 1)
    assert "~/crosschecking" in report["candidate"]
    assert report["environment"]
    jsonschema.validate(
        json.loads(Path(report["replay"]).read_text()), json.loads(SCHEMA.read_text())
    )

    replay = ["crosscheck", "monotonic", "--replay", report["replay"]]
    assert main([*replay, "--command", ECHO]) == 1
    assert "/shrunk (2 rows): wrong values" in capsys.readouterr().out
    assert main([*replay, "--python", "smoothsayer:piecewise_monotonic"]) == 0
    assert len(list(Path("crosscheck-failures").iterdir())) == 1


def test_the_verdict_survives_a_folder_that_cannot_be_written(capsys):
    Path("taken").write_text("mine")
    words = ["crosscheck", "monotonic", "--command", ECHO, "--family", "tiny", "--save", "taken"]
    assert main(words) == 1
    output = capsys.readouterr()
    assert "FAIL" in output.out
    assert "could not be saved" in output.err
    assert Path("taken").read_text() == "mine"


def test_the_command_runs_without_a_shell(capsys):
    words = shlex.join([sys.executable, "-S", "-c", "import sys; sys.exit(str(sys.argv[1:]))"])
    main(
        [
            "crosscheck",
            "monotonic",
            "--command",
            f"{words} > $HOME",
            "--family",
            "tiny",
            "--no-shrink",
        ]
    )
    assert "['>', '$HOME']" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--command", "./absent"], "not a program that can be run"),
        (["--command", ""], "the command is empty"),
        (["--command", "a 'b"], "cannot be split"),
        (["--python", "math"], "MODULE:FUNCTION"),
        (["--python", "absent:fit", "--family", "tiny"], "No module named 'absent'"),
        (["--python", "math:pi", "--family", "tiny"], "pi is not a function"),
        (["--command", ECHO, "--family", "tinny"], "'tiny'"),
        (["--command", ECHO, "--timeout", "0"], "timeout is 0.0"),
        (["--command", ECHO, "--seed", "-1"], "seed is -1"),
        (["--command", ECHO, "--replay", "absent.json"], "No such file"),
    ],
)
def test_bad_input_is_status_2(words, said, capsys):
    assert main(["crosscheck", "monotonic", *words]) == 2
    assert said in capsys.readouterr().err


@pytest.mark.parametrize("method", ENGINES)
def test_vectors_follow_their_schema_and_read_back_exactly(method):
    # Of the huge cases, Wp's are the shortest to write, and the certificates cannot pose them.
    families = {case.family for case in suite(method)} - ({"huge"} if method != "wp" else set())
    chosen = [f"--family={name}" for name in families]
    assert main(["vectors", method, "--out", "out/here", *chosen]) == 0
    path = Path("out/here", f"{method}.json")
    content = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert content["count"] == len({case["id"] for case in content["cases"]})
    # The validator takes seconds over the long cases, which differ in nothing but length.
    sample = {case["family"]: case for case in content["cases"] if len(case["expected"]) < 100}
    schema = json.loads(path.with_name(SCHEMA.name).read_text())
    jsonschema.validate(content | {"cases": list(sample.values())}, schema)
    made = suite(method, families=families)
    assert vectors_text(method, read_vectors(path, method), 1) == path.read_text()
    assert [case["expected"] for case in content["cases"]] == [c.expected.tolist() for c in made]


def test_a_stored_version_1_file_still_opens():
    assert crosscheck("monotonic", ss.piecewise_monotonic, replay=STORED).counts["passed"] == 2


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"version": 1', '"version": 2', "format version 2"),
        ('"monotonic"', '"wp"', "cases for wp"),
        ("smoothsayer-vectors", "other", "not a file of vectors"),
        ("\n]}", "", "not JSON"),
        ('"cases": [', '"cases": [], "old": [', "no cases"),
        ('"tolerance":', '"slack":', "case 1: 'tolerance' is missing"),
        ('"expected": [', '"expected": [0, ', "case 1: expected has length"),
        ('"k": 2', '"k": 0', "k is 0"),
        ('"k": 2', '"kk": 2', "kk"),
    ],
)
def test_a_damaged_file_is_refused(old, new, said):
    Path("damaged.json").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(ValueError, match=said):
        read_vectors("damaged.json", "monotonic")


def test_draws_depend_on_the_seed_alone():
    module = home("monotonic")
    family = module.FAMILIES[0]
    draws = [next(family.cases(module.reference, module.TOLERANCES, seed)) for seed in (1, 1, 2)]
    first, again, other = (case.arguments["y"].tolist() for case in draws)
    assert first == again != other


@pytest.mark.parametrize(
    ("method", "name", "families"),
    [
        ("monotonic", "scipy_isotonic", ["published", "recorded", "decreasing", "weights"]),
        ("monotonic", "sklearn_isotonic", ["published", "tied-x", "combined"]),
        ("spline", "scipy_spline", ["uneven", "weights", "unsorted-x"]),
        ("spline", "csaps_spline", ["tiny", "weights", "unsorted-x"]),
        ("thin-plate", "scipy_rbf", ["plane", "orders", "weights", "replicates"]),
    ],
)
def test_shipped_python_candidates_pass_ordinary_cases(method, name, families):
    report = assert_conforms(method, load(f"{CANDIDATES / name}.py:fit"), families=families)
    assert all(family["passed"] for family in report.families)


@pytest.mark.skipif(shutil.which("cc") is None, reason="needs a C compiler")
def test_the_shipped_c_program_passes():
    flags = ["-O2", "-Wall", "-Wextra", "-Werror"]
    subprocess.run(["cc", *flags, "-o", "monotonic", CANDIDATES / "monotonic.c"], check=True)
    families = ["published", "recorded", "tied-y", "wide-weights", "tied-x"]
    report = assert_conforms("monotonic", ["./monotonic"], families=families)
    assert report.counts["unsupported"] == report.families[-1]["cases"]


def test_the_serving_loops_are_installed_where_the_command_says(capsys):
    with pytest.raises(SystemExit):
        main(["crosscheck", "--loops"])
    folder = capsys.readouterr().out.strip()
    assert {"serve.R", "serve.m", "decline.m"} <= {path.name for path in Path(folder).iterdir()}
    reply = "json.dumps({'unsupported': os.environ['SMOOTHSAYER_LOOPS']})"
    program = f"import os, json; input(); print({reply})"
    report = crosscheck("spline", [sys.executable, "-S", "-c", program], families=["lines"])
    assert report.as_json()["cases"][0]["detail"] == folder


@pytest.mark.parametrize(
    ("program", "adapter", "tolerance"),
    [(["Rscript"], "smooth_spline.R", 1e-3), (["octave", "-qf"], "octave_csaps.m", None)],
)
def test_an_adapter_answers_declines_and_gives_curves(program, adapter, tolerance):
    needs = {"Rscript": ["-e", "library(jsonlite)"], "octave": ["--eval", "pkg load splines"]}
    words = [*program, *needs[program[0]]]
    if not shutil.which(words[0]) or subprocess.run(words, capture_output=True).returncode:
        pytest.skip("`make adapters` installs R and Octave")
    options = {"families": ["weights", "huber"], "tolerance": tolerance, "timeout": 60}
    report = assert_conforms("spline", [*program, CANDIDATES / adapter], curves=True, **options)
    assert (report.curves, report.counts["unsupported"]) == (6, 4)


def test_a_report_keeps_every_field_of_version_1():
    stored = json.loads((HERE / "report-version-1.json").read_text())
    report = crosscheck("monotonic", lambda y, k: y, replay=STORED).as_json()
    assert report["version"] == stored["version"] == 1
    assert report.keys() >= stored.keys()
    assert report["counts"] == stored["counts"]
    for part in "families", "cases", "failures":
        assert report[part][0].keys() >= stored[part][0].keys()
