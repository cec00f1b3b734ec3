"""Many series in one call of `smoothing_spline`: each gets the bits that it would get alone."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.interpolate import make_smoothing_spline

import smoothsayer as ss

COUNT, N = 14, 40
RNG = np.random.default_rng(0)
EVEN = np.linspace(0, 6, N)
LAYOUTS = {"even": EVEN, "shuffled": RNG.uniform(0, 6, N), "tied": RNG.integers(0, 25, N) / 4}
SIGMAS = RNG.uniform(0.5, 2, (N, COUNT)) * 3.0 ** np.arange(COUNT)
NUMBERS = ("lam", "p", "df", "rss", "loss", "gcv", "objective")


def awkward(x, count=COUNT):
    """Noisy sines in units of their own, and series that take each branch of the search."""
    rng = np.random.default_rng(1)
    y = np.sin(x)[:, None] + rng.normal(0, 0.2, (x.size, count))
    y[:, 1], y[:, 2], y[:, 3] = 0, 2 * x + 1, rng.normal(size=x.size)
    y[:, 4], y[:, 5] = np.sin(3 * x), np.round(2 * np.sin(x))
    return y * 10.0 ** rng.integers(-9, 9, count) + 1e3 * (np.arange(count) % 3 - 1)


def told(*arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fit = ss.smoothing_spline(*arguments, **options)
    assert all(warning.category is ss.SmoothingWarning for warning in caught)
    return fit, tuple(str(warning.message) for warning in caught)


def assert_as_alone(x, y, shared, own, **how):
    fits, _ = told(x, y, **shared, **own, **how)
    points = np.array([[-1, 0.3], [2.2, 9]])
    curves = [fits(points, nu) for nu in range(5)]
    for i in range(y.shape[1]):
        fit, remarks = told(x, y[:, i], **shared, **{name: own[name][..., i] for name in own})
        assert fits.fitted[:, i].tobytes() == fit.fitted.tobytes()
        assert [getattr(fits, name)[i] for name in NUMBERS] == [getattr(fit, n) for n in NUMBERS]
        assert fits.remarks.get(i, ()) == remarks
        assert_array_equal(fits.leverages[:, i], fit.leverages)
        assert_array_equal(fits.residuals[:, i], fit.residuals)
        assert_array_equal([at[..., i] for at in curves], [fit(points, nu) for nu in range(5)])
    return fits


@pytest.mark.fortran
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(
    ("shared", "own"),
    [
        ({"lam": 0.3}, {}),
        ({"df": 7, "weights": SIGMAS[:, 0]}, {}),
        ({}, {}),
        ({"lam": "gcv"}, {"weights": SIGMAS}),
        ({"lam": 2}, {"sigma": SIGMAS}),
        ({"sigma": 0.2}, {"lam": np.array([0, np.inf, *np.geomspace(1e-3, 1e3, COUNT - 2)])}),
    ],
)
def test_series_side_by_side_get_their_own_bits(layout, shared, own):
    x = LAYOUTS[layout]
    y = np.asarray(awkward(x), order="F" if layout == "shuffled" else "C")
    assert assert_as_alone(x, y, shared, own)._curves is not None


@pytest.mark.parametrize(
    ("shared", "own"),
    [
        ({"lam": "auto"}, {}),
        ({"lam": "reml", "m": 3}, {}),
        ({"lam": 0.1, "shape": "concave"}, {}),
        ({"engine": "faithful"}, {"s": np.array([1.0, 2, 3, 4])}),
        ({"lam": 0.1, "scale": "auto"}, {"huber": np.array([1, 1.5, 2, 9])}),
        ({}, {"df": np.array([2, 5, 9, N]), "sigma": SIGMAS[:, :4]}),
    ],
)
def test_the_other_options_go_one_by_one(shared, own):
    y = np.sin(EVEN)[:, None] + np.random.default_rng(2).normal(0, 0.2, (N, 4))
    assert_as_alone(EVEN, y, shared, own, workers=2)


@pytest.mark.parametrize("options", [{}, {"lam": 1e-3}])
def test_series_longer_than_a_stretch_of_the_kernel(options):
    x = np.random.default_rng(3).integers(0, 3000, 2500) / 500
    assert_as_alone(x, awkward(x, 7)[:, [0, 2, 3, 6]], options, {})


def test_every_kind_of_remark_is_found_among_series_that_go_side_by_side():
    rng, x = np.random.default_rng(4), np.arange(200.0)
    noise = rng.normal(size=(200, 3))
    wander = np.convolve(rng.normal(size=205), np.ones(6), "valid")
    y = np.column_stack(
        [wander, np.round(4 * np.sin(x / 30)), np.sin(x), *(noise[:, 1:].T + np.sin(x / 20))]
    )
    remarks = " ".join(text for (text,) in assert_as_alone(x, y, {}, {}).remarks.values())
    assert all(kind in remarks for kind in ("correlated errors", "rounded", "hands the data back"))


@pytest.mark.parametrize("options", [{}, {"lam": 1}])
def test_threads_and_blocks_change_no_bit(options):
    y = np.sin(EVEN)[:, None] + np.random.default_rng(5).normal(0, 0.3, (N, 150))
    one, *others = (told(EVEN, y, workers=workers, **options)[0] for workers in (1, 7, -1))
    for fits in others:
        assert_array_equal(fits.fitted, one.fitted)
        assert_array_equal(fits.lam, one.lam)


@pytest.mark.parametrize("axis", [0, 1, -1])
def test_axes_are_as_in_scipy(axis):
    y = np.moveaxis(np.random.default_rng(6).normal(size=(N, 2, 3)), 0, axis)
    fits = ss.smoothing_spline(EVEN, y, lam=[0.1, 1, 10], axis=axis)
    assert (fits.series_shape, len(fits), fits.lam.shape) == ((2, 3), 6, (2, 3))
    peer = make_smoothing_spline(EVEN, np.moveaxis(y, axis, -1)[1, 2], lam=10)
    # The tolerance is SciPy's rounding.
    assert_allclose(np.moveaxis(fits.fitted, axis, -1)[1, 2], peer(EVEN), atol=1e-10)
    assert_array_equal(fits[1, 2].fitted, list(fits)[5].fitted)
    assert_array_equal(fits[-1].fitted, fits[4:][1].fitted)
    points, place = np.ones((4, 5)), axis % 3
    assert fits(points).shape == (*(2, 3)[:place], 4, 5, *(2, 3)[place:])
    assert_array_equal(fits(1.0, 1)[1, 2], fits[1, 2](1.0, 1))
    errors = np.moveaxis(fits.standard_errors(at=[1, 2]), axis, -1)
    assert_array_equal(errors[0, 1], fits[0, 1].standard_errors(at=[1, 2]))
    assert fits.standard_errors(1).shape == y.shape
    for key in (6, (2, 0), (0, 0, 0), 0.5):
        with pytest.raises(IndexError, match="there is no series"):
            fits[key]


def test_a_table_with_dates_and_a_single_column():
    days = pd.date_range("2020-01-01", periods=N)
    table = pd.DataFrame(awkward(EVEN)[:, 6:].astype(np.float32), index=days)
    fits = ss.smoothing_spline(table.index, table, df=5)
    assert_array_equal(fits(days), fits.fitted)
    assert_array_equal(fits.fitted[:, 2], ss.smoothing_spline(days, table[2], df=5).fitted)
    assert ss.smoothing_spline(days, table[[2]], df=5).fitted.shape == (N, 1)
    assert len(fits.plot().lines) == 2 * len(fits)


def test_the_result_owns_what_it_needs():
    x, y, lam = EVEN.copy(), awkward(EVEN), np.ones(COUNT)
    fits = ss.smoothing_spline(x, y, lam=lam)
    before = fits(1.0), fits[0].objective, fits.residuals
    x[:], y[:], lam[:] = 0, 0, 0
    for copy in (fits, pickle.loads(pickle.dumps(fits))):
        for old, new in zip(before, (copy(1.0), copy[0].objective, copy.residuals), strict=True):
            assert_array_equal(old, new)
        assert not copy.fitted.flags.writeable
        assert not copy.lam.flags.writeable


def test_warnings_are_gathered():
    x = np.arange(60.0)
    y = np.sin(x[:, None] + np.arange(5))
    y[:, 0] = np.sin(x / 9) + np.random.default_rng(7).normal(0, 0.1, 60)
    with pytest.warns(ss.SmoothingWarning, match=r"y\[:, 1\] and 3 more.*hands the data") as caught:
        fits = ss.smoothing_spline(x, y)
    assert (len(caught), caught[0].filename, list(fits.remarks)) == (1, __file__, [1, 2, 3, 4])


def spoiled(array, place, value):
    array = np.array(array, dtype=float)
    array[place] = value
    return array


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"y": spoiled(SIGMAS, (3, 7), np.nan)}, r"^y\[3, 7\] is NaN"),
        ({"y": np.ma.masked_less(spoiled(SIGMAS, (3, 7), 0), 0.1)}, r"^y\[3, 7\] is masked"),
        ({"y": SIGMAS.T}, "x has length 40.*give axis=1"),
        ({"y": SIGMAS[:, :0]}, "at least one value"),
        ({"sigma": spoiled(SIGMAS, np.s_[3, 7:], -1)}, r"series y\[:, 7\], sigma\[3\] is -1"),
        ({"weights": SIGMAS.T}, r"weights has shape \(14, 40\) but y"),
        ({"lam": spoiled(np.ones(COUNT), 9, np.nan)}, r"series y\[:, 9\], lam is NaN"),
        ({"lam": [1, 2]}, r"lam has shape \(2,\) but the series have shape \(14,\)"),
        ({"lam": -1}, "^lam is -1"),
        ({"x": LAYOUTS["tied"], "lam": None, "s": 1e3}, r"series y\[:, \d+\], s is 1000"),
        ({"axis": 2}, "axis is 2"),
        ({"y": EVEN, "axis": 1}, "axis is 1"),
        ({"workers": 0}, "workers is 0"),
        ({"y": EVEN, "workers": 1.0}, "workers is 1.0"),
    ],
)
def test_errors_name_the_series_and_the_position(options, message, workers):
    with pytest.raises(ValueError, match=message):
        ss.smoothing_spline(**{"x": EVEN, "y": SIGMAS, "lam": 1, "workers": workers} | options)


def test_an_overflow_names_its_series():
    y = np.zeros((N, 5))
    y[:, 3] = 1.7e308 * np.sign(EVEN - 3)
    with pytest.raises(ValueError, match=r"series y\[:, 3\], .*overflows"):
        ss.smoothing_spline(EVEN, y, lam=0.01)
    with pytest.raises(ValueError, match=r"series y\[:, 3\], x is 1e\+300.*overflows"):
        ss.smoothing_spline(EVEN, y / 1e10, lam=1)(1e300)


def test_long_series_go_one_by_one_in_threads_and_name_the_one_at_fault():
    x = np.linspace(0, 1, 2000)
    y = np.random.default_rng(0).normal(size=(x.size, 9))
    assert_as_alone(x, y, {"m": 3, "lam": 1.0}, {}, workers=2)
    with pytest.raises(ValueError, match=r"in the series y\[:, 5\], lam is -1"):
        ss.smoothing_spline(x, y, m=3, lam=np.where(np.arange(9) < 5, 1, -1), workers=2)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_listener_hears_the_series_and_can_stop_them(workers):
    def stop(stage, done, total):
        assert (stage, done) == ("fitting the series", 1)
        assert total > 1
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), ss.progress(stop):
        ss.smoothing_spline(EVEN, np.tile(SIGMAS, 3), s=1, workers=workers)


def test_saving(tmp_path):
    fits, _ = told(EVEN, awkward(EVEN)[:, :6].T.reshape(2, 3, N), axis=2)
    fits.save(tmp_path / "fits.json")
    loaded = ss.load(tmp_path / "fits.json")
    assert (type(loaded), repr(loaded)) == (ss.SplineFits, repr(fits))
    assert loaded.remarks == fits.remarks
    for name in (*NUMBERS, "fitted", "residuals", "leverages"):
        assert_array_equal(getattr(loaded, name), getattr(fits, name))
    assert_array_equal(loaded([0.1, 7], 1), fits([0.1, 7], 1))
    assert_array_equal(loaded[0].gcv_values, fits[0].gcv_values)


def test_too_many_series_to_save_are_refused_at_once(tmp_path, monkeypatch):
    monkeypatch.setattr("smoothsayer.methods.saving._MOST_BYTES", 10**6)
    fits, heard = ss.smoothing_spline(EVEN, np.tile(SIGMAS, 100), lam=1), []
    with pytest.raises(ValueError, match="would take"), ss.progress(lambda *at: heard.append(at)):
        fits.save(tmp_path / "fits.json")
    assert len(heard) < 20
    assert not list(tmp_path.iterdir())


def test_among_many_suspects_the_call_looks_at_some_and_remarks_at_all(monkeypatch):
    monkeypatch.setattr("smoothsayer.methods.spline.many._LOOKED_AT", 2)
    x = np.arange(30.0)
    y = np.sin(1.3 * x[:, None] + np.arange(9))
    y[:, 0] = np.sin(x / 9) + np.random.default_rng(7).normal(0, 0.1, 30)
    fits, (warning,) = told(x, y)
    assert "and at least" in warning
    assert len(fits._remarks) < 8
    assert list(pickle.loads(pickle.dumps(fits)).remarks) == list(range(1, 9))
    assert_as_alone(x, y, {}, {})


@pytest.mark.fortran
@pytest.mark.parametrize("order", "CF")
def test_full_panels_in_either_layout_and_slabs_on_threads(order, monkeypatch):
    monkeypatch.setattr("smoothsayer.methods.common.series._SLAB", 500)
    x = np.arange(70.0)
    y = np.asarray(awkward(x / 9, 75), order=order)
    fitted = ss.smoothing_spline(x, y, lam=5, workers=2).fitted
    assert_array_equal(fitted.T, [ss.smoothing_spline(x, one, lam=5).fitted for one in y.T])
