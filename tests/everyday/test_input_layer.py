"""The conversions, checks and writes that all methods and commands share."""

import datetime
import os
import stat
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from smoothsayer.core import validation as check
from smoothsayer.core.abscissae import Sites, as_abscissae
from smoothsayer.storage.atomic import atomic_writer, write_text


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([[1, 2], [3, np.nan]], r"a\[1, 1\] is NaN"),
        (np.ma.masked_equal([[1, 2]], 2), r"a\[0, 1\] is masked"),
        ([[1, 2], [3]], "not a rectangular array"),
        ([1, "2"], r"a\[1\] is '2'"),
        ([1, 10**400], r"a\[1\] is too large"),
        ([1j], "real numbers"),
        ({1, 2}, "must be a real number"),
        (np.array(["2024-01-01"], dtype="M8[D]"), "real numbers"),
    ],
)
def test_arrays_that_are_refused(values, message):
    with pytest.raises(ValueError, match=message):
        check.as_array("a", values)


def test_arrays_are_contiguous_copies_of_any_real_type():
    assert check.as_array("a", [True, Fraction(1, 2), 10**20]).tolist() == [1, 0.5, 1e20]
    assert check.as_array("a", np.ones((3, 2)).T).flags.c_contiguous
    values = np.array([1, np.inf])
    assert check.as_array("a", values, infinite=True) is not values
    assert check.as_array("a", values, infinite=True, copy=False) is values


def test_weights_default_to_one_and_one_serves_all():
    assert check.as_positive_vector("w", None, ("y", 2)).tolist() == [1, 1]
    assert check.as_positive_vector("w", 3, ("y", 2)).tolist() == [3, 3]
    with pytest.raises(ValueError, match="w has length 1 but y has length 2"):
        check.as_positive_vector("w", [3], ("y", 2))


def test_single_values():
    assert check.as_number("c", np.float32(0.5), above=0) == 0.5
    assert check.as_number("c", np.inf, at_least=0, infinite=True) == np.inf
    assert check.as_integer("k", np.int8(2), at_least=2, at_most=2) == 2
    assert check.as_choice("sign", -1.0, (1, -1)) == -1
    for call, message in [
        (lambda: check.as_number("c", 0, above=0), "c is 0.0: it must be positive"),
        (lambda: check.as_number("c", np.inf), "must be finite"),
        (lambda: check.as_number("c", [1]), "single number"),
        (lambda: check.as_integer("k", True), "must be an integer"),
        (lambda: check.as_integer("k", 2.5), "must be an integer"),
        (lambda: check.as_integer("k", 3, at_most=2), "at most 2"),
        (lambda: check.as_choice("e", "c", ("a", "b")), "must be 'a' or 'b'"),
        (lambda: check.as_choice("e", np.ones(2), ("a", "b")), "must be 'a' or 'b'"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


@given(st.lists(st.integers(-(2**63), 2**63 - 1), min_size=1))
def test_integers_are_rounded_only_after_their_origin_is_taken_off(values):
    axis, coordinates = as_abscissae("x", np.array(values))
    assert coordinates.tolist() == [float(value - axis.origin) for value in values]


@given(st.lists(st.integers(-9 * 10**18, 9 * 10**18), min_size=1))
def test_nanosecond_dates_of_any_span_go_to_days_and_back(ticks):
    axis, days = as_abscissae("x", np.array(ticks).astype("datetime64[ns]"))
    exact = [(tick - min(ticks)) / 86_400_000_000_000 for tick in ticks]
    assert days.tolist() == pytest.approx(exact, rel=1e-15, abs=0)
    back = axis.positions(days).astype(np.int64).tolist()
    for tick, found in zip(ticks, back, strict=True):
        assert abs(found - tick) <= 1e-15 * (tick - min(ticks))


def test_months_time_zones_and_far_dates():
    assert as_abscissae("x", np.array(["2024-03", "2024-02"], dtype="M8[M]"))[1].tolist() == [29, 0]
    east = datetime.timezone(datetime.timedelta(hours=6))
    noons = [datetime.datetime(2024, 1, 1, 12, tzinfo=zone) for zone in (datetime.UTC, east)]
    assert as_abscissae("x", noons)[1].tolist() == [0.25, 0]
    axis, _ = as_abscissae("x", np.array(["2000-01-01"], dtype="M8[ns]"))
    assert axis.coordinates("x", np.datetime64("2400-01-01")) == 146_097  # A Gregorian cycle.
    with pytest.raises(ValueError, match=r"x\[1\] is 5: it must be a date"):
        as_abscissae("x", [noons[0], 5])


def test_sites_pool_and_spread():
    sites = Sites.of(np.array([2.0, 1.0, 2.0, -0.0, 0.0]))
    means, totals = sites.pool(np.array([1.0, 0.1, 5.0, 0.3, 0.3]), np.array([3.0, 7, 1, 1, 2]))
    assert_array_equal([sites.x, means, totals], [[0, 1, 2], [0.3, 0.1, 2], [3, 7, 4]])
    assert sites.spread(sites.x).tolist() == [2, 1, 2, 0, 0]


def test_an_interrupted_write_leaves_the_old_file_and_no_other(tmp_path):
    def interrupted():
        with atomic_writer(path) as stream:
            stream.write(b"half")
            raise KeyboardInterrupt

    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert path.read_text() == "old"
    assert os.listdir(tmp_path) == ["out.csv"]


def test_a_write_keeps_links_and_permissions_and_names_the_users_path(tmp_path):
    path, link = tmp_path / "out.csv", tmp_path / "link.csv"
    path.touch(0o600)
    link.symlink_to(path)
    write_text(link, "new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", 0o600)
    with pytest.raises(FileNotFoundError, match=r"nowhere.out\.csv"):
        write_text(tmp_path / "nowhere" / "out.csv", "new")


@pytest.mark.parametrize("year", ["1650", "2250"])
def test_zoned_dates_beyond_the_range_of_nanoseconds(year):
    zoned = pd.date_range(year, periods=6, freq="10YS", tz="UTC", unit="us")
    days = (zoned - zoned[0]).days
    for x in (zoned, pd.Series(zoned), list(zoned), zoned.to_pydatetime()):
        assert as_abscissae("x", x)[1].tolist() == days.tolist()
    with pytest.raises(ValueError, match=r"x\[0\] is .* out of the range"):
        as_abscissae(
            "x",
            [
                zoned[0 if year < "2" else -1],
                pd.Timestamp("2000-01-01 00:00:00.000000001", tz="UTC"),
            ],
        )
