"""The faults that users report of other smoothers, tested for all four methods."""

import copy
import datetime
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from everyday.methods import CURVES, METHODS, sample
from matplotlib.figure import Figure
from numpy.testing import assert_allclose, assert_array_equal

import smoothsayer as ss

pytestmark = pytest.mark.fortran
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
every_curve = pytest.mark.parametrize("method", CURVES.values(), ids=CURVES)

X, Y = sample()
# Tolerances, for a y whose range is about 100.
SOLVED = 1e-6  # One problem solved twice: Wp, the least exact, stops at 1e-8 of the range.
CHOSEN = 1e-4  # A score is flat at its minimum, so a chosen lam has only half of the digits.
EPOCH = 1_700_000_000_123_456_789


def same(fit, other, tolerance=SOLVED):
    assert_allclose(fit.fitted, other.fitted, rtol=0, atol=tolerance)


@every_method
def test_unsorted_and_tied_rows_keep_their_order_and_share_values(method):
    x = X // 4
    order = np.random.default_rng(1).permutation(len(x))
    for smooth, tolerance in ((method.fixed, SOLVED), (method.automatic, CHOSEN)):
        shuffled = smooth(x[order], Y[order]).fitted
        assert_allclose(shuffled, smooth(x, Y).fitted[order], rtol=0, atol=tolerance)
        assert len(set(zip(x[order], shuffled, strict=True))) == len(set(x))


@every_method
def test_each_tied_row_has_its_full_weight(method):
    # Two rows at y - 1 and y + 1 pull exactly like one row at y with weight 2.
    tied = method.fixed(np.append(X, X[7]), np.append(Y - (X[7] == X), Y[7] + 1))
    weights = 1.0 + (X[7] == X)
    options = {"weights": weights} if method.weight_name == "weights" else {"sigma": weights**-0.5}
    if method is METHODS["thin-plate"]:
        options["lam"] = 0.1 * 41 / 40  # Its criterion is a mean over the rows.
    assert_allclose(tied.fitted[:-1], method.fixed(X, Y, **options).fitted, rtol=0, atol=SOLVED)


@every_method
def test_nearly_constant_x(method):
    same(method.automatic(1 + X * 2.0**-52, Y), method.automatic(X, Y), CHOSEN)


@every_curve
def test_nearly_tied_x_is_like_tied_x(method):
    y = np.append(Y, Y[20] + 9)
    apart = np.append(X, np.nextafter(X[20], np.inf))
    same(method.fixed(apart, y), method.fixed(np.append(X, X[20]), y))


@every_curve
def test_constant_x_is_refused(method):
    with pytest.raises(ValueError, match=r"x has .*distinct"):
        method.fixed(np.ones(40), Y)


@every_method
@pytest.mark.parametrize("level", [0.0, 0.1, -1e300])
def test_constant_y_comes_back(method, level):
    with warnings.catch_warnings(action="ignore", category=ss.SmoothingWarning):
        assert_allclose(method.automatic(X, np.full(40, level)).fitted, level, rtol=1e-14)


@every_method
@pytest.mark.parametrize(
    ("x_unit", "x_zero", "y_unit", "y_zero"),
    [
        (1e-9, 0, 1, 0),
        (86400e9, 0, 1e-12, 0),
        (1, 2e9, 1, 1e9),
        (1e40, 0, 1e60, 0),
        (1e-40, 0, 1e-60, 0),
    ],
)
def test_the_curve_does_not_depend_on_the_units(method, x_unit, x_zero, y_unit, y_zero):
    fitted = method.automatic(X * x_unit + x_zero, Y * y_unit + y_zero).fitted
    assert_allclose((fitted - y_zero) / y_unit, method.automatic(X, Y).fitted, rtol=0, atol=CHOSEN)


STAMPS = EPOCH + X.astype(np.int64)  # As floats, these would all be equal.
DAYS = np.datetime64("2024-01-01") + X.astype("timedelta64[D]")
TIMES = {
    "int64": STAMPS,
    "uint64": STAMPS.astype(np.uint64) + np.uint64(2**63),
    "python integers": STAMPS.tolist(),
    "objects": STAMPS.astype(object),
    "datetime64": STAMPS.astype("datetime64[ns]"),
    "timedelta64": X.astype("timedelta64[ns]"),
    "index": pd.to_datetime(STAMPS),
    "zoned series": pd.Series(pd.to_datetime(STAMPS, utc=True).tz_convert("Asia/Tokyo")),
    "timestamps": list(pd.to_datetime(STAMPS)),
    "dates": DAYS.tolist(),
    "durations": [datetime.timedelta(minutes=value) for value in X],
    "five centuries": (np.datetime64("1700") + (1800 * X).astype("m8[D]")).astype("M8[ns]"),
}


@every_method
@pytest.mark.parametrize("kind", TIMES)
def test_timestamps_keep_their_resolution(method, kind):
    fit = method.automatic(TIMES[kind], Y)
    same(fit, method.automatic(X, Y), CHOSEN)
    if callable(fit):
        assert_allclose(fit(TIMES[kind][5:9]), fit.fitted[5:9], rtol=0, atol=SOLVED)


@every_curve
def test_dates_count_in_days_at_any_resolution(method):
    for unit in ("D", "s", "ns"):
        fit = method.fixed(DAYS.astype(f"datetime64[{unit}]"), Y)
        same(fit, method.fixed(X, Y))
        assert_allclose(fit(DAYS[:3]), fit.fitted[:3], rtol=0, atol=SOLVED)
    with pytest.raises(ValueError, match="must hold dates"):
        fit([1.0, 2.0])


def read_only(values):
    values = values.copy()
    values.setflags(write=False)
    return values


CONTAINERS = {
    "list": lambda values: values.tolist(),
    "tuple": lambda values: tuple(values),
    "int8": lambda values: values.astype(np.int8),
    "int64": lambda values: values.astype(np.int64),
    "float16": lambda values: values.astype(np.float16),
    "float32": lambda values: values.astype(np.float32),
    "long double": lambda values: values.astype(np.longdouble),
    "big-endian": lambda values: values.astype(">f8"),
    "decimals": lambda values: [Decimal(value) for value in values],
    "read-only": read_only,
    "strided": lambda values: values.repeat(3)[::3],
    "reversed view": lambda values: values[::-1].copy()[::-1],
    "nothing masked": lambda values: np.ma.array(values, mask=False),
    "series": lambda values: pd.Series(values, index=range(len(values), 0, -1)),
    "nullable series": lambda values: pd.Series(values).astype("Int64"),
}


@every_method
@pytest.mark.parametrize("kind", CONTAINERS)
def test_any_array_like_gives_the_same_bits(method, kind):
    wrap, weights = CONTAINERS[kind], 1 + X % 3
    fitted = method.fixed(wrap(X), wrap(Y), **{method.weight_name: wrap(weights)}).fitted
    assert type(fitted) is np.ndarray
    assert fitted.dtype == np.float64
    assert_array_equal(fitted, method.fixed(X, Y, **{method.weight_name: weights}).fitted)


@every_method
@pytest.mark.parametrize("step", [1, -1])
def test_input_is_neither_changed_nor_kept(method, step):
    x, y, weights = X[::step].copy(), Y[::step].copy(), np.full(40, 2.0)
    fit = method.fixed(x, y, **{method.weight_name: weights})
    assert_array_equal([x, y, weights], [X[::step], Y[::step], np.full(40, 2.0)])
    before = pickle.dumps(fit)
    x[:] = y[:] = weights[:] = 0
    assert pickle.dumps(fit) == before


def with_gap(values, gap):
    return [*values[:3], gap, *values[4:]]


GAPS = {
    "nan": lambda values: with_gap(values, np.nan),
    "infinity": lambda values: with_gap(values, -np.inf),
    "none": lambda values: with_gap(values, None),
    "masked": lambda values: np.ma.array(values, mask=np.arange(40) == 3),
    "pandas": lambda values: pd.Series(with_gap(values, None), dtype="Float64"),
    "text": lambda values: with_gap(values, "n/a"),
}


@every_method
@pytest.mark.parametrize("kind", GAPS)
def test_a_gap_is_refused_by_argument_and_position(method, kind):
    spoil = GAPS[kind]
    with pytest.raises(ValueError, match=r"^x\[3[],]"):
        method.fixed(spoil(X), Y)
    with pytest.raises(ValueError, match=rf"^{method.y_name}\[3\]"):
        method.fixed(X, spoil(Y))
    with pytest.raises(ValueError, match=rf"^{method.weight_name}\[3\]"):
        method.fixed(X, Y, **{method.weight_name: spoil(np.ones(40))})


@every_method
def test_other_bad_input_is_refused(method):
    for weight in (0, -1):
        with pytest.raises(ValueError, match=rf"^{method.weight_name}\[3\] is .* positive"):
            method.fixed(X, Y, **{method.weight_name: with_gap(np.ones(40), weight)})
    for x, y, message in [
        ([], [], "empty"),
        (X, Y[1:], "length 39"),
        (X, Y + 1j, "real numbers"),
        (with_gap(DAYS, np.datetime64("NaT")), Y, r"x\[3\] is NaT"),
    ]:
        with pytest.raises(ValueError, match=message):
            method.fixed(x, y)
    if method in (METHODS["thin-plate"], METHODS["wp"]):  # To the others, each column is a series.
        with pytest.raises(ValueError, match="one-dimensional"):
            method.fixed(X, np.column_stack([Y, Y]))


@pytest.mark.parametrize(
    ("name", "fewest"), [("monotonic", 1), ("spline", 2), ("thin-plate", 3), ("wp", 4)]
)
def test_tiny_input_is_fitted_or_refused_by_name(name, fewest):
    for smooth in (METHODS[name].fixed, METHODS[name].automatic):
        for n in range(1, fewest):
            with pytest.raises(ValueError, match=r"x has .*distinct"):
                smooth(X[:n], Y[:n])
        for n in range(fewest, 7):
            with warnings.catch_warnings(action="ignore", category=ss.SmoothingWarning):
                # Every method leaves the mean alone, since a constant costs nothing.
                assert smooth(X[:n], Y[:n]).fitted.mean() == pytest.approx(Y[:n].mean(), abs=SOLVED)


@pytest.mark.parametrize("name", ["spline", "thin-plate"])
def test_extreme_lam_gives_the_interpolant_and_the_line(name):
    line = np.polyval(np.polyfit(X, Y, 1), X)
    for lams, limit in (((0, 5e-324, 1e-300, 1e-30), Y), ((1e30, 1e300, 1.7e308, np.inf), line)):
        for lam in lams:
            assert_allclose(METHODS[name].fixed(X, Y, lam=lam).fitted, limit, rtol=0, atol=SOLVED)


def test_extreme_lam_gives_wp_a_cubic_or_a_closer_fit():
    def misfit(lam):
        with warnings.catch_warnings(action="ignore", category=ss.SmoothingWarning):
            return np.sum((METHODS["wp"].fixed(X, Y, lam=lam).fitted - Y) ** 2)

    # With h constant, f'' is a multiple of x - w.
    cubic = np.sum((np.polyval(np.polyfit(X, Y, 3), X) - Y) ** 2)
    assert [misfit(1e30), misfit(1.7e308)] == pytest.approx([cubic, cubic], rel=1e-8)
    assert max(misfit(1e-30), misfit(5e-324)) < cubic


@every_curve
@pytest.mark.parametrize("lam", [-1, np.nan, "big", [1, 2]])
def test_senseless_lam_is_refused(method, lam):
    with pytest.raises(ValueError, match=r"^lam "):
        method.fixed(X, Y, lam=lam)


def bounded_surface(x, y, engine):
    sites = np.column_stack([x, np.cos(x)])
    return ss.thin_plate_spline(sites, y, at=sites, upper=30, lam=1e-2, engine=engine)


THREADED = {name: method.automatic for name, method in METHODS.items()} | {
    "wp": METHODS["wp"].fixed,  # The same kernel, called less often.
    "bounded surface": lambda x, y: bounded_surface(x, y, "modern"),
    "faithful monotonic": lambda x, y: ss.piecewise_monotonic(y, 5, engine="faithful"),
    "faithful spline": lambda x, y: ss.smoothing_spline(x, y, s=1000, engine="faithful"),
    "faithful surface": lambda x, y: bounded_surface(x, y, "faithful"),
}


@pytest.mark.parametrize("name", THREADED)
def test_eight_threads_give_the_serial_bits(name):
    def job(seed):
        return THREADED[name](*sample(seed, 60 + seed)).fitted.tobytes()

    serial = [job(seed) for seed in range(8)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(job, [*range(8)] * 3)) == serial * 3


@every_method
@pytest.mark.parametrize("x", [X, DAYS], ids=["numbers", "dates"])
def test_a_result_is_immutable_brief_drawable_and_survives_pickling(method, x):
    fit = method.fixed(x, Y)
    for twin in (fit, pickle.loads(pickle.dumps(fit)), copy.deepcopy(fit)):
        assert_array_equal(twin.fitted, fit.fitted)
        assert repr(twin) == repr(fit)
        if callable(fit):
            assert_array_equal(twin(x[::-1]), fit(x[::-1]))
        with pytest.raises(ValueError, match="read-only"):
            twin.fitted[0] = 0
        with pytest.raises(AttributeError):
            twin.fitted = None
    assert len(repr(fit)) < 120
    ax = Figure().add_subplot()
    assert twin.plot(ax) is ax
    assert_array_equal(ax.lines[0].get_xydata()[:, 1], Y)
    assert (ax.lines[0].get_xdata() == x).all()


@every_curve
@pytest.mark.parametrize(("end", "outward"), [(0, -1), (-1, 1)])
def test_outside_the_data_a_curve_goes_on_along_its_tangent(method, end, outward):
    fit = method.fixed(X, Y)
    steps = np.array([-1e-4, 0, 1, 10, 1000])
    values = fit(X[end] + outward * steps)
    slopes = np.diff(values) / np.diff(steps)
    assert_allclose(slopes[2:], slopes[1], rtol=1e-6)
    assert slopes[0] == pytest.approx(slopes[1], rel=1e-3)  # The error of a one-sided difference.


@every_curve
def test_evaluation_takes_a_number_or_nothing_and_never_returns_nan(method):
    fit = method.fixed(X, Y)
    assert float(fit(X[4])) == pytest.approx(fit.fitted[4], abs=SOLVED)
    assert fit([]).shape == (0,)
    for point in (np.nan, np.inf):
        with pytest.raises(ValueError, match="finite"):
            fit([1.0, point])
    with pytest.raises(ValueError, match="overflow"):
        method.fixed(X, Y * 1e10, lam=3e20)([1.7e308])
