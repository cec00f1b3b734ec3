"""`smoothsayer fit` gives what the functions give, and treats files and terminals with care."""

import csv
import io
import os
import pty
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import smoothsayer as ss
from smoothsayer.cli.fit import output

EXAMPLES = Path(__file__).parents[2] / "examples" / "data"
RNG = np.random.default_rng(0)
X, U = RNG.permutation(30) / 4, RNG.random(30)
Y, W = np.sin(X) + 0.1 * RNG.standard_normal(30), 1 + RNG.random(30)
SITES = np.column_stack([X, U])


def as_text(**columns):
    rows = zip(*columns.values(), strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in [columns, *rows])


DATA = as_text(x=X, u=U, w=W, y=Y)


def column(text, name="fitted"):
    return np.array([float(row[name] or "nan") for row in csv.DictReader(io.StringIO(text))])


GRID = [[x, u] for x in (X.min(), X.max()) for u in (U.min(), U.max())]
CALLS = {
    "monotonic": lambda: ss.piecewise_monotonic(Y, "auto", x=X),
    "monotonic -k 2 --weights w --first decreasing --engine faithful": lambda: (
        ss.piecewise_monotonic(Y, 2, x=X, weights=W, first="decreasing", engine="faithful")
    ),
    "monotonic --k 3 --x row": lambda: ss.piecewise_monotonic(Y, 3),
    "spline --x 1 --y 4": lambda: ss.smoothing_spline(X, Y),
    "spline --sigma W --s 0.2": lambda: ss.smoothing_spline(X, Y, sigma=W, s=0.2),
    "spline --sigma 2 --lam 1 --huber 0.1": lambda: ss.smoothing_spline(
        X, Y, sigma=2, lam=1, huber=0.1
    ),
    "thin-plate --sigma w --lam 1e-3": lambda: ss.thin_plate_spline(SITES, Y, sigma=W, lam=1e-3),
    "thin-plate --x x,u --z y --m 3 --lam 1e-3 --standardize": lambda: ss.thin_plate_spline(
        SITES, Y, m=3, lam=1e-3, standardize=True
    ),
    "thin-plate --x x u --lam 1e-3 --lower -5e-1 --upper u": lambda: ss.thin_plate_spline(
        SITES, Y, lam=1e-3, at=SITES, lower=-0.5, upper=U
    ),
    "thin-plate --x x --x u --lam 1e-3 --at grid:2 --lower 2": lambda: ss.thin_plate_spline(
        SITES, Y, lam=1e-3, at=GRID, lower=2
    ),
    "wp --n-inflections 2 --lam 0.1 --huber 1 --scale 0.1 --weights w": lambda: ss.wp_smooth(
        X, Y, 2, lam=0.1, huber=1, scale=0.1, weights=W
    ),
    "wp --inflections 3.1,6.2 --sign -1 --lam 0.1": lambda: ss.wp_smooth(
        X, Y, inflections=[3.1, 6.2], sign=-1, lam=0.1
    ),
    "wp --inflections 1.6 4.7 --derivative 1 --penalty-order 2 --lam 0.1": lambda: ss.wp_smooth(
        X, Y, inflections=[1.6, 4.7], derivative=1, penalty_order=2, lam=0.1
    ),
}


@pytest.mark.parametrize("words", CALLS)
def test_the_command_gives_the_bits_of_the_function(fit, words):
    method, *options = words.split()
    status, out, err = fit(method, "data.csv", *options, text=DATA)
    assert status == 0, err
    assert_array_equal(column(out), CALLS[words]().fitted)
    assert [line.rpartition(",")[0] for line in out.splitlines()] == DATA.splitlines()


def test_bounds_from_a_file_with_blanks_for_none(fit):
    Path("at.csv").write_text("U;X;lower;upper\n0,5;2;;0\n0,5;5;0;inf\n")
    _, out, _ = fit(
        "thin-plate", "data.csv", "--x", "x", "u", "--at", "at.csv", "--lam", 1, text=DATA
    )
    bounds = {"at": [[2, 0.5], [5, 0.5]], "lower": [-np.inf, 0], "upper": [0, np.inf]}
    assert_array_equal(column(out), ss.thin_plate_spline(SITES, Y, lam=1, **bounds).fitted)


def test_inflections_may_be_dates(fit):
    days = np.datetime64("2024-01-01") + (4 * X).astype("m8[D]")
    expected = ss.wp_smooth(days, Y, inflections=[np.datetime64("2024-01-13")], lam=1).fitted
    for date in ("2024-01-13", "20240113"):
        words = "wp", "data.csv", "--inflections", date, "--lam", 1
        _, out, err = fit(*words, text=as_text(y=Y, when=days))
        assert_array_equal(column(out), expected)
        assert "inflections: 2024-01-13" in err


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("a,b\n1,2\n2,3\n", "", "'b' against 'a'"),
        ("v\n1\n2\n", "", "'v' against the row number"),
        ("count,Year\n1,2000\n2,2001\n", "", "'count' against 'Year'"),
        ("v,on\n1,2000-01-01\n2,2001-01-01\n", "", "'v' against 'on'"),
        (",a,b\n0,1,2\n1,2,3\n", "", "'b' against 'a'"),
        ("id,a,b\nS1,1,2\nS2,2,3\n", "", "'b' against 'a'"),
        ("a,b,fitted\n1,2,2\n2,3,3\n", "", "'b' against 'a'"),
        ("a,w,b\n1,1,2\n2,1,3\n", "--weights w", "'b' against 'a'"),
        ("a,w\n1,5\n2,3\n", "--y a", "'a' against the row number"),
        ("year,month,v\n2000,1,2\n2000,2,3\n", "--y v", "'v' against the row number"),
        ("year,month,v\n2000,1,2\n2000,2,3\n", "--x year+month", "'v' against 'year and month'"),
        ("kind,a\nb,1\nc,2\n", "--y kind=B", "'kind = B' against"),
    ],
)
def test_columns_that_are_guessed_are_announced(fit, text, options, said):
    status, _, err = fit("monotonic", "data.csv", "-k", 1, *options.split(), text=text)
    assert status == 0
    assert said in err


def test_rows_with_gaps_are_reported_and_keep_their_place(fit):
    text = "x;y;note\n1;1,5;=a\n2;;b\n;3;c\n4;0,5;d\n"
    _, out, err = fit("monotonic", "data.csv", "-k", 1, text=text)
    assert out == "x,y,note,fitted\n1,1.5,'=a,1.0\n2,,b,\n,3,c,\n4,0.5,d,1.0\n"
    assert "'y' missing: line 3" in err
    assert "'x' missing: line 4" in err


def test_the_output_can_be_fitted_again(fit):
    fit("spline", "data.csv", "--out", "first.csv", text="t;v\n31.01.2024;1,5\n01.02.2024;2\n")
    _, out, _ = fit("spline", "first.csv")
    assert out.startswith("t,v,fitted_1,fitted\n2024-01-31,1.5,")
    assert_array_equal(column(out), column(out, "fitted_1"))


def test_peaks_take_standard_output_and_the_fit_goes_to_its_file(fit):
    text = as_text(x=[7, 6, 5, 4, 3, 2, 1], y=[1, 4, 2, "", 9, 3, 0])
    _, out, _ = fit("monotonic", "data.csv", "-k", 4, "--peaks", "--out", "fit.csv", text=text)
    assert out == "x,y,fitted,rise,fall\n3,9,9.0,9,7\n6,4,4.0,2,3\n"
    assert len(column(Path("fit.csv").read_text())) == 7
    _, out, _ = fit("monotonic", "data.csv", "-k", 2, "--peaks", text="y\n1\n3\n2\n")
    assert out == "row,y,fitted,rise,fall\n2,3,3.0,2,1\n"
    assert fit("monotonic", "data.csv", "-k", 1, "--peaks")[1] == "row,y,fitted,rise,fall\n"


def test_the_defaults_find_the_solar_cycles(fit):
    _, out, _ = fit("monotonic", EXAMPLES / "sunspots_yearly.csv", "--peaks")
    years = column(out, "year")
    assert 10.5 < np.diff(years).mean() < 11.5  # Schwabe's cycle of eleven years.
    assert 1957 in years  # The greatest value of the series.


def test_mauna_loa_is_read_as_dates_with_its_59_gaps(fit):
    _, out, err = fit("spline", EXAMPLES / "co2_weekly.csv", "--lam", 1e4)
    co2, fitted = column(out, "co2"), column(out)
    assert "59 rows left out" in err
    assert_array_equal(np.isnan(fitted), np.isnan(co2))
    weeks = np.flatnonzero(~np.isnan(co2))
    assert_allclose(fitted[weeks], ss.smoothing_spline(7 * weeks, co2[weeks], lam=1e4).fitted)


@pytest.mark.parametrize(
    ("words", "text", "said"),
    [
        ("spline nowhere.csv", None, "nowhere.csv: No such file"),
        ("spline .", None, "Is a directory"),
        ("spline data.csv --y v", DATA, "no column 'v'; the columns are 'x', 'u', 'w', 'y'"),
        ("spline data.csv --x 0", DATA, "count from 1"),
        ("spline data.csv", "a,b,c\n1,2,3\n", "choose with --x and --y"),
        ("spline data.csv --y c", "a,b,c\n1,2,3\n", "choose with --x"),
        ("spline data.csv", "a,b\nc,d\n", "no column of numbers"),
        ("spline data.csv", "year\n1700\n1701\n", "only 'year'"),
        ("spline data.csv", "a,b\n1,\n2,\n", "'b' has no values"),
        ("spline data.csv", "x,y\n1,a\n2,b\n", "'a' is not a number"),
        ("spline data.csv", "a,b\n1,$5\n2,$6\n", "'$5' is not a number"),
        ("spline data.csv", "a,b\n1,\n,2\n", "every row has a missing value"),
        ("spline data.csv --y a=z", "a,b\nc,1\n", "never holds 'z'"),
        ("spline data.csv --s 1 --lam 1", DATA, "both s and lam"),
        ("spline data.csv --la 1", DATA, "unrecognized arguments"),
        ("spline data.csv --separator ab", DATA, "one character"),
        ("monotonic data.csv -k 0", DATA, "k is 0"),
        ("monotonic data.csv -k many", DATA, "a whole number, or auto"),
        (
            "monotonic data.csv --weights w",
            "y,w\n,1\n2,1\n3,0\n",
            "line 4, column 2 ('w'): weights",
        ),
        ("thin-plate data.csv --at data", DATA, "--at needs a bound"),
        ("thin-plate data.csv --at grid:1 --lower 0", DATA, "2 or more points"),
        ("thin-plate data.csv --at grid:9999 --lower 0", DATA, "more than 1,000,000"),
        (
            "thin-plate data.csv --at grid:3 --lower w",
            DATA,
            "on a grid or a box it must be a number",
        ),
        ("wp data.csv --inflections soon", DATA, "--inflections must be numbers"),
        ("spline data.csv --out data.csv", DATA, "overwrite the input"),
        ("spline data.csv --plot ./data.csv", DATA, "overwrite the input"),
        ("spline data.csv --out a.png --plot a.png", DATA, "the same file"),
        ("spline data.csv --out no/a.csv", DATA, "no folder 'no'"),
        ("spline data.csv --out .", DATA, "not a folder"),
        ("spline data.csv --out a.xlsx", DATA, "written as CSV"),
        ("spline data.csv --plot a.bmp", DATA, "must end in .png"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(fit, words, text, said):
    status, out, err = fit(*words.split(), text=text)
    assert (status, out) == (2, "")
    assert said in err
    assert {path.name: path.read_text() for path in Path().iterdir()} == (
        {"data.csv": text} if text else {}
    )


def test_the_input_is_safe_under_its_other_names(fit, monkeypatch):
    Path("data.csv").write_text(DATA)
    os.symlink("data.csv", "soft.csv")
    os.link("data.csv", "hard.csv")
    with open("data.csv") as stream:
        monkeypatch.setattr(sys, "stdin", stream)
        for source, out in (("data.csv", "soft.csv"), ("data.csv", "hard.csv"), ("-", "data.csv")):
            assert "overwrite the input" in fit("spline", source, "--out", out)[2]
    with open("data.csv", "a") as stream, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", stream)
        assert fit("spline", "data.csv")[0] == 2
    assert Path("data.csv").read_text() == DATA


def test_a_warning_becomes_a_remark(fit):
    status, _, err = fit("thin-plate", "data.csv", text=as_text(x=X, y=np.sin(X)))
    assert status == 0
    assert "smoothsayer: warning: " in err
    assert ".py" not in err


@pytest.mark.parametrize(
    "words", ["monotonic", "spline", "thin-plate --lam 1", "wp --n-inflections 1 --lam 1"]
)
def test_names_stay_text_in_pictures_and_on_the_terminal(fit, words):
    days = np.datetime64("1900-01-01") + (4000 * X).astype("m8[D]")
    text = as_text(**{r"$\oops$": days, "<b>\x1b[31m": Y})
    method, *options = words.split()
    status, out, err = fit(method, "data.csv", *options, "--plot", "fit.SVG", text=text)
    picture = Path("fit.SVG").read_text()
    assert status == 0
    assert "\x1b" not in out + err + picture
    assert r"$\oops$" in picture
    assert "<b>" not in picture
    assert "<!-- 1940 -->" in picture  # The axis shows dates.


def test_ctrl_c_while_writing_leaves_the_old_file(fit, monkeypatch):
    def interrupted(stream, *_):
        stream.write(b"half")
        raise KeyboardInterrupt

    Path("out.csv").write_text("old")
    monkeypatch.setattr(output, "write_csv", interrupted)
    assert fit("spline", "data.csv", "--out", "out.csv", text=DATA)[0] == 130
    assert Path("out.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["data.csv", "out.csv"]


def test_long_work_shows_progress_and_ctrl_c_ends_it_inside_a_kernel(tmp_path):
    # Noise with so many sections keeps the quadratic engine in one Fortran call for minutes.
    np.savetxt(tmp_path / "long.csv", RNG.random(200_000), "%.4f")
    words = [
        "fit",
        "monotonic",
        "long.csv",
        "-k",
        "200",
        "--engine",
        "faithful",
        "--out",
        "out.csv",
    ]
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "smoothsayer", *words]
    environment = {"TERM": "xterm", "PATH": os.environ["PATH"]}
    with subprocess.Popen(
        command,
        cwd=tmp_path,
        stderr=terminal,
        env=environment,
        # A test run in the background would pass on that it ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        try:
            while b"fitting 200,000 rows" not in shown:
                shown += os.read(screen, 4096)
            process.send_signal(signal.SIGINT)
            with suppress(OSError):  # The end of a terminal's output.
                while more := os.read(screen, 4096):
                    shown += more
            assert process.wait() == 130
        finally:
            process.kill()
            os.close(screen)
    assert b"interrupted" in shown
    assert b"Traceback" not in shown
    assert os.listdir(tmp_path) == ["long.csv"]


@pytest.mark.parametrize("method", ["monotonic", "spline", "thin-plate", "wp"])
def test_the_example_in_the_help_runs(fit, method):
    status, out, _ = fit(method, "--help")
    assert status == 0
    os.symlink(EXAMPLES.parent, "examples")
    words = out.rpartition("example:")[2].replace("\\", "").split()
    assert words[:3] == ["smoothsayer", "fit", method]
    assert fit(*words[2:])[0] == 0
