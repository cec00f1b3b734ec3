"""The further results of `smoothsayer fit` are those of the library, in the right rows."""

import csv
import io
import os
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import smoothsayer as ss
from smoothsayer.cli import main

RNG = np.random.default_rng(1)
X, U, W = RNG.permutation(24) / 4, RNG.random(24), 1 + RNG.random(24)
Y, V = (f(X) + 0.1 * RNG.standard_normal(24) for f in (np.sin, np.cos))
SITE = np.array(["north", "../south"] * 12)
SITES = np.column_stack([X, U])


def as_text(**columns):
    rows = zip(*columns.values(), strict=True)
    return "".join(",".join(map(str, row)) + "\n" for row in [columns, *rows])


def cells(text, name):
    return [row[name] for row in csv.DictReader(io.StringIO(text))]


def column(text, name="fitted"):
    return np.array([float(cell or "nan") for cell in cells(text, name)])


DATA = as_text(site=SITE, x=X, u=U, w=W, y=Y, v=V)
METHODS = {
    "monotonic -k 3": lambda x, y, **more: ss.piecewise_monotonic(y, 3, x=x, **more),
    "spline --lam 0.1": lambda x, y, **more: ss.smoothing_spline(x, y, lam=0.1, **more),
    "thin-plate --lam 0.01": lambda x, y, **more: ss.thin_plate_spline(x, y, lam=0.01, **more),
    "wp --n-inflections 1 --lam 0.1": lambda x, y, **more: ss.wp_smooth(x, y, 1, lam=0.1, **more),
}


@pytest.fixture
def run(fit):
    def run(words, more="", text=DATA):
        method, *options = f"{words} {more}".split()
        status, out, err = fit(method, "data.csv", *options, text=text)
        assert status == 0, err
        return out

    return run


@pytest.mark.parametrize("words", METHODS)
def test_weights_residuals_gaps_and_saving(run, words):
    known = np.arange(24) % 5 != 2
    text = as_text(x=X, w=W, y=np.where(known, Y, -99))
    out = run(words, "--x x --weights w --missing -99 --fill --residuals --save fit.json", text)
    expected = METHODS[words](X[known], Y[known], weights=W[known])
    assert_array_equal(column(out)[known], expected.fitted)
    assert_array_equal(column(out)[~known], expected(X[~known]))
    assert_array_equal(column(out, "residual")[known], expected.residuals)
    assert np.isnan(column(out, "residual")[~known]).all()
    assert_array_equal(ss.load("fit.json").fitted, expected.fitted)


@pytest.mark.parametrize("words", METHODS)
def test_a_grid_and_the_points_of_a_file(run, words):
    expected = METHODS[words](X, Y)
    out = run(words, "--x x --grid 5")
    assert out.startswith("x,fitted\n")
    assert_array_equal(column(out), expected(np.linspace(0, 5.75, 5)))
    Path("points.csv").write_text("name;X\na;2,5\nb;1\n")
    out = run(words, "--x x --points points.csv")
    assert out.startswith("name,X,fitted\na,2.5,")
    assert_array_equal(column(out), expected([2.5, 1]))


@pytest.mark.parametrize("words", METHODS)
def test_each_series_and_group_has_its_own_fit(run, words):
    out = run(words, "--x x --y y,v --group site --save fit.json")
    for site, name in (("north", "north"), ("../south", ".._south")):
        for series, values in (("y", Y), ("v", V)):
            rows = site == SITE
            expected = METHODS[words](X[rows], values[rows]).fitted
            assert_array_equal(column(out, f"fitted_{series}")[rows], expected)
            assert_array_equal(ss.load(f"fit-{series}-{name}.json").fitted, expected)


def test_each_fit_has_a_panel(run):
    run("thin-plate --x x u --lam 1 --group site --plot fit.svg")
    assert all(f"site = '{site}'" in Path("fit.svg").read_text() for site in SITE)


@pytest.mark.parametrize("method", ["spline", "thin-plate"])
def test_degrees_of_freedom(run, method):
    function = ss.smoothing_spline if method == "spline" else ss.thin_plate_spline
    assert_array_equal(column(run(method, "--x x --df 5")), function(X, Y, df=5).fitted)


@pytest.mark.parametrize("words", [words for words in METHODS if "thin" not in words])
def test_derivatives_of_curves(run, words):
    out = run(words, "--derivatives 2,1")
    for order in 1, 2:
        assert_array_equal(column(out, f"derivative{order}"), METHODS[words](X, Y)(X, order))


def test_steps(run):
    out = run("monotonic -k 3 --grid 7 --steps")
    assert_array_equal(column(out), METHODS["monotonic -k 3"](X, Y)(column(out, "x"), steps=True))


def test_standard_errors(run):
    out = run("spline --lam 0.1 --standard-errors")
    expected = ss.smoothing_spline(X, Y, lam=0.1).standard_errors()
    assert_array_equal(column(out, "standard_error"), expected)


@pytest.mark.parametrize("words", METHODS)
def test_standard_errors_on_a_grid(fit, words):
    method, *options = f"{words} --x x --grid 3 --standard-errors".split()
    status, out, err = fit(method, "data.csv", *options, text=DATA)
    if errors := getattr(METHODS[words](X, Y), "standard_errors", None):
        assert_array_equal(column(out, "standard_error"), errors(at=column(out, "x")))
    else:
        assert status == 2
        assert err.startswith(f"smoothsayer: error: --standard-errors: {method} has")


def test_partial_derivatives(fit):
    options = "--x x u --m 3 --lam 0.01 --grid 3 --derivatives 1,2"
    status, out, err = fit("thin-plate", "data.csv", *options.split(), text=DATA)
    expected = ss.thin_plate_spline(SITES, Y, m=3, lam=0.01)
    assert status == 0, err
    points = np.column_stack([column(out, "x"), column(out, "u")])
    for name, nu in {"1_x": (1, 0), "1_u": (0, 1), "2_x_u": (1, 1), "2_u_u": (0, 2)}.items():
        assert_array_equal(column(out, f"derivative{name}"), expected(points, nu))


@pytest.mark.parametrize("method", ["spline", "thin-plate"])
def test_dates_on_a_grid_and_in_a_file(run, method):
    text = "year,doy,y\n2024,1,1\n2024,2,2\n2024,4,4\n2024,6,6\n"  # A line, which any lam keeps.
    out = run(method, "--x year+doy --lam 1 --grid 3", text)
    assert cells(out, "year and doy")[1] == "2024-01-03T12:00:00"
    assert_allclose(column(out), [1, 3.5, 6])
    for points in "when\n2024-01-05\n", "doy,year\n5,2024\n":
        Path("points.csv").write_text(points)
        assert_allclose(column(run(method, "--x year+doy --lam 1 --points points.csv", text)), [5])


def test_points_belong_to_their_group_or_else_to_all(run):
    north = ss.smoothing_spline(X[::2], Y[::2], lam=1)
    Path("points.csv").write_text("x\n2\n3\n")
    out = run("spline --lam 1 --group site --points points.csv")
    assert cells(out, "site") == ["north", "north", "../south", "../south"]
    assert_array_equal(column(out)[:2], north([2, 3]))
    Path("points.csv").write_text("site,x\nnorth,2\n")
    assert_array_equal(column(run("spline --lam 1 --group site --points points.csv")), north([2]))


def test_peaks_of_several_series(run):
    out = run("monotonic -k 2 --y a,b --x t --peaks", text="t,a,b\n1,0,0\n2,5,1\n3,1,4\n4,0,2\n")
    assert out == "t,a,b,series,fitted,rise,fall\n2,5,1,a,5.0,5,5\n3,1,4,b,4.0,4,2\n"


def test_extrapolation_is_announced(fit):
    _, _, err = fit("spline", "data.csv", "--lam", 1, "--fill", text="x,y\n1,1\n2,3\n3,4\n9,\n")
    assert "extrapolated at 1 of" in err


def test_labels_that_differ_only_in_case_or_signs_get_their_own_files(run):
    text = as_text(g=["a b", "A/b", "a_b"] * 8, x=X, y=Y)
    run("spline --lam 1 --group g --save f", text=text)
    assert sorted(os.listdir()) == ["data.csv", "f-A_b-2", "f-a_b", "f-a_b-3"]


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("monotonic --standard-errors", "monotonic has none"),
        ("wp --standard-errors", "wp has none"),
        ("wp --derivatives 3 --engine faithful", "up to order 2"),
        ("spline --derivatives 0", "orders from 1"),
        ("spline --grid 1", "2 or more points"),
        ("spline --grid 5 --residuals", "different rows"),
        ("spline --grid 5 --points p-north.csv", "different rows"),
        ("monotonic --grid 5 --peaks", "needs --out"),
        ("spline --y y,y", "one name"),
        ("spline --y y,nothing", "no column"),
        ("spline --group u --lam 1 --out o.csv", f"u = '{U[0]}': "),
        ("spline --group site --points p-north.csv", "line 2: the data have no such group"),
        ("spline --save data.csv", "overwrite the input"),
        ("spline --save o.csv --out o.csv", "the same file"),
        ("spline --points p-north.csv --out p-north.csv", "overwrite the input"),
        ("spline --group site --points p-north.csv --save p.csv", "overwrite the input"),
        ("spline --group site --save o.csv --out o-north.csv", "the same file"),
    ],
)
def test_refusals_write_nothing(fit, words, said):
    Path("p-north.csv").write_text("site,x\neast,1\n")
    method, *options = words.split()
    status, out, err = fit(method, "data.csv", *options, text=DATA)
    assert (status, out) == (2, "")
    assert said in err
    assert sorted(os.listdir()) == ["data.csv", "p-north.csv"]


def test_certify_reads_files_as_fit_does(tmp_path, capsys):
    path = tmp_path / "table.csv"
    path.write_text("x,y,f\n1,1,1\n2,-99,0\n3,4,3\n4,2,3\n9,9,0\n")
    words = "--x x --y y --fitted f -k 1 --missing -99 --footer 1"
    assert main(["certify", "monotonic", str(path), *words.split()]) == 0
    assert "'y' starts 1  4  2" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("--m 3 --huber 0.1", {"m": 3, "huber": 0.1}),
        ("--shape decreasing", {"shape": "decreasing"}),
        ("--shape decreasing,concave", {"shape": ["decreasing", "concave"]}),
        ("--shape concave --shape decreasing", {"shape": ["decreasing", "concave"]}),
    ],
)
def test_the_order_and_the_shape_of_a_spline(run, words, options):
    out = run("spline --x x --y y --lam 0.1", words)
    assert_array_equal(column(out), ss.smoothing_spline(X, Y, lam=0.1, **options).fitted)


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("--monotone -1,0", {"monotone": (-1, 0)}),
        ("--monotone 0 1 --at box --upper 0.5", {"monotone": (0, 1), "at": "box", "upper": 0.5}),
        ("--knots 20", {"knots": 20}),
        ("--knots knots.csv", {"knots": SITES[:20]}),
    ],
)
def test_the_shape_and_the_knots_of_a_surface(run, words, options):
    Path("knots.csv").write_text(as_text(u=U[:20], x=X[:20]))
    out = run("thin-plate --x x u --y y --lam 0.01", words)
    assert_array_equal(column(out), ss.thin_plate_spline(SITES, Y, lam=0.01, **options).fitted)


def test_a_file_called_box_still_gives_the_points_of_bounds(run):
    Path("box").write_text("x\n1\n")
    out = run("thin-plate --x x --y y --lam 0.01 --at box --upper 0")
    assert_array_equal(column(out), ss.thin_plate_spline(X, Y, lam=0.01, at=[1], upper=0).fitted)


def test_a_band_is_drawn_on_request(run):
    run("spline --x x --y y --lam 0.1 --plot fit.svg --band 0.9")
    assert "90% band" in Path("fit.svg").read_text()


@pytest.mark.parametrize(
    ("words", "complaint"),
    [
        ("spline --shape rising", "'rising' is not one of increasing, "),
        ("spline --shape convex concave", "convex"),
        ("spline --shape convex --engine faithful --lam 1", "modern"),
        ("thin-plate --monotone 1,0", "the one coordinate"),
        ("thin-plate --at box --lower w", "must be a number"),
        ("thin-plate --knots 2.5", "give a whole number"),
        ("thin-plate --knots k.csv --out k.csv", "k.csv"),
        ("spline --band", "give --plot too"),
        ("spline --band 95 --plot fit.png", "between 0 and 1"),
    ],
)
def test_a_bad_combination_is_named(fit, words, complaint):
    method, *options = words.split()
    status, out, err = fit(method, "data.csv", "--x", "x", "--y", "y", *options, text=DATA)
    assert (status, out) == (2, "")
    assert complaint in err
