"""Many series in one call: each gets the bits that it would get alone."""

import pickle
import warnings

import numpy as np
import pytest
from matplotlib.figure import Figure
from monotonic.oracles import FAMILIES, draw

import smoothsayer as ss

N = 60
RNG = np.random.default_rng(0)
PLAIN = np.column_stack([draw(family, RNG, N) for family in FAMILIES])
# An offset, sizes that need scaling, and no variation at all.
Y = np.column_stack([PLAIN, 1e9 - PLAIN[:, 1], PLAIN[:, :2] * [1e-200, 1e120], np.zeros(N)])
COUNT = Y.shape[1]
OWN_WEIGHTS = RNG.uniform(0.5, 2, Y.shape) * np.r_[1e-80, np.ones(COUNT - 1)]
ATTRIBUTES = ["objective", "k", "first", "turning_points", "peaks", "troughs", "objectives"]
CALLS = {
    "one section": {"k": 1},
    "falling": {"k": 4, "first": "decreasing"},
    "either way": {"k": 3, "first": "auto"},
    "one section either way": {"k": 1, "first": "auto", "weights": 3.0},
    "more sections than needed": {"k": N},
    "shared weights": {"k": 5, "weights": RNG.uniform(0.5, 2, N), "min_prominence": 1.0},
    "own weights, unsorted x": {"k": 1, "weights": OWN_WEIGHTS, "x": RNG.permutation(N)},
    "unsorted x": {"k": 4, "weights": RNG.uniform(0.5, 2, N), "x": RNG.normal(size=N)},
    "tied x": {"k": 3, "x": RNG.integers(0, 20, N)},
    "own k": {"k": np.arange(1, COUNT + 1)},
    "auto": {"k": "auto"},
    "faithful": {"k": 3, "engine": "faithful"},
}


def own_part(name, value, index):
    return value.T[index] if np.ndim(value) == (1 if name == "k" else 2) else value


@pytest.mark.fortran
@pytest.mark.parametrize("call", CALLS)
def test_each_series_gets_its_own_fit_and_remarks(call):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ss.SmoothingWarning)
        fits = ss.piecewise_monotonic(Y, workers=2, **CALLS[call])
    for index in range(COUNT):
        arguments = {name: own_part(name, value, index) for name, value in CALLS[call].items()}
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            alone = ss.piecewise_monotonic(Y[:, index], **arguments)
        assert fits.remarks.get(index, ()) == tuple(str(each.message) for each in said)
        assert (fits.fitted[:, index] == alone.fitted).all()
        assert (fits[index].fitted == alone.fitted).all()
        assert (fits[index].multipliers == alone.multipliers).all()
        for name in ATTRIBUTES:
            assert np.array_equal(getattr(fits, name)[index], getattr(alone, name)), name


def test_falling_series_are_named_in_one_warning():
    with pytest.warns(ss.SmoothingWarning, match=r"y\[:, 1\] and 1 more.*the data fall"):
        fits = ss.piecewise_monotonic(np.outer(np.arange(20), [1, -1, 2, -2]), 1)
    assert list(fits.remarks) == [1, 3]


@pytest.mark.parametrize("workers", [1, 3])
def test_any_axis_and_many_blocks(workers):
    cube = np.random.default_rng(1).normal(size=(3, 200, 150))
    fits = ss.piecewise_monotonic(cube, 6, axis=1, workers=workers)
    assert fits.fitted.shape == fits.multipliers.shape == cube.shape
    assert fits.objective.shape == fits.peaks.shape == (3, 150)
    assert fits([0.5, 7]).shape == (3, 2, 150)
    for i, j in [(0, 0), (1, 77), (2, 149)]:
        alone = ss.piecewise_monotonic(cube[i, :, j], 6)
        assert (fits.fitted[i, :, j] == alone.fitted).all()
        assert (fits[i, j].prominences == alone.prominences).all()


def test_saved_and_pickled(tmp_path):
    fits = ss.piecewise_monotonic(PLAIN, 3, first="auto")
    fits.save(tmp_path / "fits.json")
    for again in (ss.load(tmp_path / "fits.json"), pickle.loads(pickle.dumps(fits))):
        assert (again.fitted == fits.fitted).all()
        assert (again.first == fits.first).all()
        assert all(map(np.array_equal, again.widths, fits.widths))


def test_the_plot_has_the_curve_of_each_series():
    fits = ss.piecewise_monotonic(PLAIN[:, :3], 3)
    lines = fits.plot(Figure().subplots()).get_lines()
    for fit in fits:
        assert any(np.array_equal(line.get_ydata(), fit(line.get_xdata())) for line in lines)


@pytest.mark.parametrize("k", [3, "auto"])
@pytest.mark.parametrize("y", [PLAIN[:, 0], PLAIN[:, :2]])
def test_progress_is_reported(y, k):
    stages = []
    with ss.progress(lambda stage, done, total: stages.append(stage)), warnings.catch_warnings():
        warnings.simplefilter("ignore", ss.SmoothingWarning)
        ss.piecewise_monotonic(y, k)
    assert stages


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"y": [[1, 2], [3, np.nan], [0, 1]]}, r"y\[1, 1\] is NaN"),
        ({"y": [[1, 1e200], [3, -1e200], [0, 1]]}, r"series y\[:, 1\].*overflows"),
        ({"weights": [[1, 1], [1, 0], [1, 1]]}, r"series y\[:, 1\], weights\[1\] is 0"),
        ({"weights": [1, -1, 1]}, r"^weights\[1\] is -1"),
        ({"k": 0}, "^k is 0"),
        ({"k": [1, 0]}, r"series y\[:, 1\], k is 0"),
        ({"x": [1, 2]}, "give axis=1"),
        ({"axis": 2}, "axis is 2"),
        ({"workers": 0}, "workers is 0"),
    ],
)
def test_bad_input_names_its_cause(arguments, message):
    with pytest.raises(ValueError, match=message):
        ss.piecewise_monotonic(**{"y": [[1, 2], [3, 1], [0, 1]], "k": 1} | arguments)
