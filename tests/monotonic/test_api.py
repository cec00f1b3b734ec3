import numpy as np
import pytest
from matplotlib.figure import Figure
from monotonic.oracles import draw

import smoothsayer as ss

pytestmark = pytest.mark.fortran
both_engines = pytest.mark.parametrize("engine", ["modern", "faithful"])


@both_engines
def test_peaks_and_troughs_are_the_first_rows_of_interior_extrema(engine):
    fit = ss.piecewise_monotonic([5, 1, 1, 4, 4, 4, 0, 3], 9, engine=engine)
    assert (fit.peaks.tolist(), fit.troughs.tolist()) == ([3], [1, 6])
    assert fit.turning_points.tolist() == [0, 1, 3, 6]
    assert fit.objective == 0


@both_engines
def test_unsorted_and_tied_rows_share_a_value_at_full_weight(engine):
    # The sites have means 0, 4, 1, 3 and weights 1, 2, 1, 1; the last two pool to 2.
    fit = ss.piecewise_monotonic([3, 5, 0, 3, 1], 2, x=[9, 2, 1, 2, 5], engine=engine)
    assert fit.fitted.tolist() == [2, 4, 0, 4, 2]
    assert fit.objective == 4
    assert fit.turning_points.tolist() == fit.peaks.tolist() == [1]
    assert fit.multipliers.tolist() == [-2, 0, 0, 0, 0]


def test_objectives_are_those_of_separate_fits():
    y = draw("sine", np.random.default_rng(0), 300)
    separate = [ss.piecewise_monotonic(y, k, first="increasing").objective for k in range(1, 11)]
    np.testing.assert_allclose(ss.piecewise_monotonic(y, 10).objectives, separate, rtol=1e-13)


def test_the_choice_among_equal_optima_does_not_depend_on_the_units():
    y = draw("few levels", np.random.default_rng(1), 200)
    turns = {tuple(ss.piecewise_monotonic(y * c, 7).turning_points) for c in (1, 0.1, 3.7, 1e-200)}
    assert len(turns) == 1


@both_engines
@pytest.mark.parametrize(("y_unit", "weight_unit"), [(2.0**-900, 1), (2.0**600, 2.0**-700)])
def test_squares_neither_underflow_nor_overflow(engine, y_unit, weight_unit):
    y = draw("noise", np.random.default_rng(2), 50)
    scaled = ss.piecewise_monotonic(y * y_unit, 4, weights=weight_unit, engine=engine)
    assert (scaled.fitted / y_unit == ss.piecewise_monotonic(y, 4, engine=engine).fitted).all()


@both_engines
@pytest.mark.parametrize(("cycles", "sections"), [(0.2, 1), (1, 3), (6, 13)])
def test_auto_finds_the_sections_of_a_sine(engine, cycles, sections):
    phase = np.linspace(0, 2 * np.pi * cycles, 600)
    y = np.sin(phase) + np.random.default_rng(3).normal(0, 0.1, 600)
    assert ss.piecewise_monotonic(y, "auto", engine=engine).k == sections


@pytest.mark.parametrize("y", [[1], [1, 2], [3] * 20])
def test_auto_takes_one_section_where_that_fits(y):
    assert ss.piecewise_monotonic(y, "auto").k == 1


def test_auto_finds_the_solar_cycles(pytestconfig):
    path = pytestconfig.rootpath / "examples/data/sunspots_yearly.csv"
    year, count = np.loadtxt(path, delimiter=",", skiprows=1).T
    peaks = year[ss.piecewise_monotonic(count, "auto", x=year).peaks]
    # Cycles 1 to 23 span 1755 to 2008, by the usual numbering.
    assert (peaks > 1755).sum() == 23


def test_plot_marks_the_peaks_at_their_x():
    ax = Figure().subplots()
    assert ss.piecewise_monotonic([0, 3, 1], 2, x=[10, 20, 30]).plot(ax) is ax
    marks = next(line for line in ax.lines if line.get_label() == "peaks")
    assert marks.get_xydata().tolist() == [[20, 3]]


@both_engines
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": [1, np.nan, 2]}, r"y\[1\] is NaN"),
        ({"y": [1, 2, np.inf]}, r"y\[2\] is inf"),
        ({"y": []}, "y is empty"),
        ({"y": [1e200, -1e200, 0], "k": 1}, "overflows"),
        ({"x": [1, 2]}, "x has length 2 but y has length 3"),
        ({"weights": [1, 2]}, "weights has length 2"),
        ({"weights": [1, 0, 1]}, r"weights\[1\] is 0.0: it must be positive"),
        ({"weights": [1, 1, 1e-150]}, r"weights\[2\] is 1e-150"),
        ({"k": 0}, "k is 0: it must be at least 1"),
        ({"k": 2.5}, "k is 2.5: it must be an integer"),
        ({"k": "many"}, "integer or 'auto'"),
        ({"k": 10**8}, "memory limit"),
        ({"first": "up"}, "first is 'up'"),
    ],
)
def test_bad_input_names_its_cause(engine, arguments, message):
    with pytest.raises(ValueError, match=message):
        ss.piecewise_monotonic(**{"y": [1, 3, 2], "k": 2, "engine": engine} | arguments)
