"""Awkward input that must work, and bad input that must be named."""

import pickle
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from thin_plate.oracles import sample

import smoothsayer as ss

pytestmark = pytest.mark.fortran
RNG, X, Z = sample(0, n=40)
AT = RNG.random((12, 2))
LINE = np.linspace(0, 1, 40)


def bounded(x=X, z=Z, at=AT, lower=-0.5, upper=0.7, **options):
    return ss.thin_plate_spline(x, z, at=at, lower=lower, upper=upper, **options)


def spoilt(array, place, value):
    array = array.copy()
    array[place] = value
    return array


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": np.c_[LINE, 2 * LINE]}, "collinear"),
        ({"x": np.c_[LINE, 0.3 * LINE] + 1e8}, "collinear"),
        ({"x": np.c_[LINE, np.ones(40)], "standardize": True}, "collinear"),
        ({"x": np.c_[X, X.sum(axis=1)], "at": [0, 0, 0]}, "coplanar"),
        ({"x": np.c_[np.cos(6 * LINE), np.sin(6 * LINE)], "m": 3}, "conic"),
        ({"x": X[:3], "z": Z[:3]}, r"too few distinct points \(3\).*at least 4"),
        ({"x": np.ones((40, 2))}, r"too few distinct points \(1\)"),
        ({"m": 10**9}, "too few"),
        ({"x": np.empty((0, 2)), "z": []}, "x is empty"),
        ({"x": X[None]}, "x has shape"),
        ({"x": spoilt(X, (3, 1), np.nan)}, r"x\[3, 1\] is NaN"),
        ({"x": np.ma.masked_greater(X, 0.9)}, "masked"),
        ({"z": spoilt(Z, 2, np.inf)}, r"z\[2\] is inf"),
        ({"z": Z[1:]}, "z has length 39"),
        ({"sigma": spoilt(np.ones(40), 4, 0)}, r"sigma\[4\] is 0"),
        ({"sigma": spoilt(np.ones(40), 4, 1e-40)}, r"sigma\[4\].*within a factor"),
        ({"m": 1}, "2m > d"),
        ({"m": 2.0}, "m is 2.0"),
        ({"lam": -1}, "lam is -1"),
        ({"lam": np.nan}, "lam is NaN"),
        ({"at": None}, "at is missing"),
        ({"at": AT.T}, r"at has shape \(2, 12\)"),
        ({"at": spoilt(AT, (1, 0), np.nan)}, r"at\[1, 0\] is NaN"),
        ({"at": spoilt(AT, (1, 0), 1e200)}, r"at\[1, 0\].*away from x"),
        ({"lower": None, "upper": None}, "both missing"),
        ({"lower": spoilt(np.zeros(12), 5, 1)}, r"lower\[5\] is 1.0 but upper\[5\] is 0.7"),
        ({"lower": np.nan}, "lower is NaN"),
        ({"lower": np.inf, "upper": np.inf}, "no value can meet"),
        ({"upper": [1, 2]}, "upper has length 2"),
        ({"at": AT[[0, 1, 0]], "lower": [0, 0, 2], "upper": [1, 1, 3]}, r"at\[2\] and at\[0\]"),
        ({"at": np.zeros((9961, 2)), "engine": "faithful"}, r"n \+ k <= 10000"),
        ({"engine": "faithful", "x": X * 1e200}, "out of DSCOMP's floating-point range"),
        ({"engine": "fast"}, "engine is 'fast'"),
        ({"standardize": "yes"}, "standardize is 'yes'"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(ValueError, match=message):
        bounded(**changes)


def test_the_limit_counts_distinct_points():
    with pytest.raises(ValueError, match="limit"):
        ss.thin_plate_spline(np.arange(10_001), np.zeros(10_001), engine="faithful")
    many = ss.thin_plate_spline(np.tile(X, (500, 1)), np.tile(Z, 500), lam=1e-4)
    np.testing.assert_allclose(many(X), ss.thin_plate_spline(X, Z, lam=1e-4).fitted, atol=1e-11)


def test_conflicting_bounds_at_all_but_equal_points_fail_aloud():
    at = [[0.5, 0.5], [0.5, 0.5 + 1e-13]]
    with pytest.raises(RuntimeError, match="could not be met"):
        bounded(at=at, lower=[0, 1], upper=[0, 1], lam=1e-4)


def test_interpolating_all_but_equal_points_is_warned_of():
    with pytest.warns(ss.SmoothingWarning, match="ill-conditioned|too small"):
        fit = ss.thin_plate_spline(np.vstack([X, X[:9] + 1e-12]), np.r_[Z, Z[:9] + 1], lam=0)
    assert np.isfinite(fit.fitted).all()


@pytest.mark.parametrize(("wide", "tall"), [(1e-100, 1e-140), (1e100, 1e140), (3.0, -1.0)])
def test_units_do_not_matter(wide, tall):
    lower, upper = sorted([-0.5 * tall, 0.7 * tall])
    fit, plain = bounded(X * wide, Z * tall, AT * wide, lower, upper, sigma=abs(tall)), bounded()
    np.testing.assert_allclose(fit.fitted / tall, plain.fitted, atol=1e-10)
    assert fit.gcv == pytest.approx(plain.gcv)


@pytest.mark.parametrize("size", [1e-20, 1e200])
def test_bounds_set_the_scale_when_the_data_does_not(size):
    fit = bounded(z=0 * Z, lower=size * AT[:, 0] ** 2, upper=None, lam=1e-3)
    plain = bounded(z=0 * Z, lower=AT[:, 0] ** 2, upper=None, lam=1e-3)
    np.testing.assert_allclose(fit.fitted / size, plain.fitted, atol=1e-12)


def test_a_lam_beyond_double_precision_is_warned_of():
    with pytest.warns(ss.SmoothingWarning, match="rounds to inf"):
        fit = bounded(X * 1e200, at=AT * 1e200)
    np.testing.assert_allclose(fit.fitted, bounded().fitted, atol=1e-10)


def test_standardising_frees_each_coordinate_of_its_unit():
    units, spread = np.array([1e-7, 1e9]), X.std(axis=0)
    fit, by_hand = (
        bounded(X * units, at=AT * units, standardize=True),
        bounded(X / spread, at=AT / spread),
    )
    np.testing.assert_allclose(fit(AT * units), by_hand(AT / spread), atol=1e-10)
    assert fit.lam == pytest.approx(by_hand.lam)


def test_row_order_does_not_change_a_bit():
    order = np.random.default_rng(1).permutation(40)
    np.testing.assert_array_equal(bounded(X[order], Z[order]).fitted, bounded().fitted[order])


@pytest.mark.parametrize("kind", ["int64", "datetime64[ns]"])
def test_nanosecond_timestamps(kind):
    ticks = np.arange(40) ** 2
    times = (1_700_000_000_000_000_001 + ticks).astype(kind)
    z = np.sin(ticks / 300) + 0.1 * Z
    fit = ss.thin_plate_spline(times, z, at=times[5:9], upper=0)
    plain = ss.thin_plate_spline(ticks, z, at=ticks[5:9], upper=0)
    np.testing.assert_allclose(fit(times), plain.fitted, atol=1e-8)


def test_a_data_frame_with_a_column_of_dates():
    days = np.arange(40)
    frame = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=40), "depth": X[:, 0]})
    fit = ss.thin_plate_spline(frame, pd.Series(Z), lam=1e-3)
    plain = ss.thin_plate_spline(np.c_[days, X[:, 0]], Z, lam=1e-3)
    np.testing.assert_allclose(fit(frame[3:9]), plain.fitted[3:9], atol=1e-10)


def test_input_is_neither_changed_nor_kept():
    x, z = np.asfortranarray(X, np.float32), np.repeat(Z, 2)[::2]
    fit = bounded(x, z)
    np.testing.assert_array_equal(z, Z)
    before = fit(AT)
    x[:], z[:] = 0, 0
    np.testing.assert_array_equal(fit(AT), before)


def test_shapes_of_evaluation():
    plane, line = bounded(), ss.thin_plate_spline(LINE, Z, lam=1e-4)
    assert [plane(p).shape for p in (AT, AT[0], AT.reshape(3, 4, 2), [])] == [
        (12,),
        (),
        (3, 4),
        (0,),
    ]
    assert [line(p).shape for p in (0.5, LINE, LINE[:, None], [])] == [(), (40,), (40,), (0,)]
    assert plane(pd.Series(AT[7])) == plane(AT)[7]
    with pytest.raises(ValueError, match="points has shape"):
        line(AT)
    with pytest.raises(ValueError, match=r"points\[1\] is so far"):
        plane([[0, 0], [1e300, 0]])


def test_a_cubic_spline_continues_as_a_line():
    values = ss.thin_plate_spline(LINE, Z, lam=1e-4)([1, 2, 3, 4])
    np.testing.assert_allclose(np.diff(values, 2), 0, atol=1e-10)


def test_the_fewest_points():
    with pytest.warns(ss.SmoothingWarning, match="upper edge"):  # GCV is constant here.
        fit = ss.thin_plate_spline([0, 1, 2], [0, 3, 0], at=[1], upper=5)
    np.testing.assert_allclose(fit.fitted, 1, atol=0.01)


@pytest.mark.parametrize("engine", ["modern", "faithful"])
def test_a_result_is_frozen_and_survives_pickling(engine):
    fit = bounded(lam=1e-4, engine=engine)
    copy = pickle.loads(pickle.dumps(fit))
    np.testing.assert_array_equal(copy(AT), fit(AT))
    assert (
        repr(copy) == f"ThinPlateFit(n=40, d=2, m=2, lam=0.0001, active={sum(fit.active > 0)}/12)"
    )
    assert copy.gcv_lams.size == 0
    with pytest.raises(ValueError, match="read-only"):
        copy.fitted[0] = 0
    with pytest.raises(AttributeError):
        copy.df = 1


def test_threads_give_the_serial_bits():
    with ThreadPoolExecutor(8) as pool:
        fits = list(pool.map(lambda _: bounded().fitted.tobytes(), range(16)))
    assert set(fits) == {bounded().fitted.tobytes()}


@pytest.mark.parametrize("lam", [None, 1e-5])
def test_memory_stays_under_four_matrices(lam):
    rng, x, z = sample(1, n=600)
    points = rng.random((5000, 2))
    tracemalloc.start()
    try:
        fit = ss.thin_plate_spline(x, z, lam=lam)
        assert 3 < fit.df < 600
        fit(points)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * 8 * 600**2
