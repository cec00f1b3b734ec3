"""SMOOTH, SETUPQ and CHOL1D against recorded runs of the original and against dense algebra."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from spline.oracles import band_matrices, noisy_sine, reinsch

from smoothsayer import SmoothingWarning, smoothing_spline
from smoothsayer.storage.reference import recorded
from smoothsayer.wrappers import chol1d, setupq, smooth
from smoothsayer.wrappers.extensions import kernel

pytestmark = pytest.mark.fortran

X, Y = noisy_sine(30, even=True)
DY = np.linspace(0.05, 0.2, 30)
PRECISIONS = ["single", "double"]


@pytest.mark.parametrize("case", recorded("smooth")["cases"], ids=lambda case: case["name"])
def test_the_published_function_gives_what_the_wrapper_does(case):
    """The cases without a search are those of SMO-7. tests/originals compares with the record."""
    data = (case["x"], case["y"], case["dy"], case["s"])
    found = smooth(*data, precision=case["precision"])
    assert found.a.dtype == {"single": np.float32, "double": np.float64}[case["precision"]]
    sfp, a_as_published = kernel("smooth", case["precision"]).smooth(*data)
    assert sfp == found.sfp
    assert_array_equal(a_as_published, found.a)


@pytest.mark.parametrize("n", [3, 4, 5, 30])
@pytest.mark.parametrize(("precision", "rounding"), [("single", 1e-6), ("double", 1e-15)])
def test_setupq_and_chol1d_against_dense_matrices(n, precision, rounding):
    """The system has R, not Q (SMO-1). Tolerances are rounding times a condition of 100."""
    x, y, dy, p = X[:n], Y[:n], DY[:n], 0.7
    q, r = band_matrices(x)
    qtd = q.T * dy
    m = qtd @ qtd.T
    close = {"rtol": 100 * rounding, "atol": 100 * rounding}

    v, qty = setupq(x, dy, y, precision=precision)
    assert_allclose(v[:-1, 3], np.diff(x), **close)
    assert_allclose(qty[1:-1], q.T @ y, **close)
    for k in range(3):
        assert_allclose(v[1:-1, k], np.diagonal(qtd, k), **close)
        assert_allclose(v[1:-1, 4 + k], np.append(np.diagonal(m, k), [0, 0])[: n - 2], **close)

    before = v.copy()
    u, qu, factors = chol1d(p, v, qty, precision=precision)
    system = 6 * (1 - p) * m + p * r
    assert_allclose(u, [0, *np.linalg.solve(system, q.T @ y), 0], **close)
    assert_allclose(qu, q @ u[1:-1], **close)
    assert_allclose(factors[1:-1, 0], np.diag(np.linalg.cholesky(system)) ** 2, **close)
    assert_array_equal(factors[:, 3:], before[:, 3:])
    assert_array_equal(v, before)


def test_ncol_has_no_effect():  # SMO-11
    v, qty = setupq(X, DY, Y)
    assert_array_equal(chol1d(0.5, v, qty, ncol=7).u, chol1d(0.5, v, qty).u)


def test_first_step_is_twice_newtons():  # SMO-2
    q, r = band_matrices(X)
    u = np.linalg.solve(6 * (q.T * DY**2) @ q, q.T @ Y)
    line_sum = 36 * np.sum((DY * (q @ u)) ** 2)
    s = 0.995 * line_sum
    newton = (s**-0.5 - line_sum**-0.5) * line_sum**1.5 / (6 * u @ r @ u)
    found = smooth(X, Y, DY, s)
    assert found.solves == 2
    assert found.p / (1 - found.p) == pytest.approx(2 * newton, rel=1e-8)


def test_the_bound_is_a_sum_and_can_be_exceeded():  # SMO-4
    found = smooth(X, Y, DY, 30)
    assert found.sfp == pytest.approx(np.sum(((Y - found.a[:, 0]) / DY) ** 2), rel=1e-10)
    assert 30.001 < found.sfp <= 30.3


def test_last_row_continues_the_spline():  # SMO-8
    found = smooth(X, Y, DY, 30)
    assert_allclose(found.a, reinsch(X, Y, found.lam, DY), atol=1e-11)


@pytest.mark.parametrize("precision", PRECISIONS)
@pytest.mark.parametrize("s", [0, 1])
@pytest.mark.parametrize(
    ("x", "y", "dy", "status", "message"),
    [
        ([0, 1], [0, 1], [1, 1], 1, "at least 3.*modern"),  # SMO-3
        ([0, 1, 1, 2], [0, 5, 0, 5], [1] * 4, 2, r"x\[2\] is 1.0.*modern"),  # SMO-6
        ([0, 2, 1, 3], [0, 5, 0, 5], [1] * 4, 2, r"x\[2\] is 1.0.*modern"),
        ([0, 1, 2, 3], [0, 5, 0, 5], [1, 0, 0, 0], 2, r"dy\[1\] is 0.0"),
        ([0, 1, 2, 3], [0, np.nan, 0, 5], [1] * 4, 3, r"y\[1\] is NaN"),
    ],
)
def test_bad_data_get_a_status_and_an_error(x, y, dy, s, status, message, precision):
    assert kernel("smooth", precision).smooth(x, y, dy, s)[0] == -status
    with pytest.raises(ValueError, match=message):
        smooth(x, y, dy, s, precision=precision)


@pytest.mark.parametrize(("seed", "cause"), [(0, "NaN"), (226, "did not end"), (2, "outside")])
def test_breakdowns_point_to_the_modern_engine(seed, cause):
    """SMO-5. The seeds were picked to show each kind of failure."""
    x, y = noisy_sine(300, seed)
    with pytest.raises(RuntimeError, match=f'{cause}.*engine="modern"'):
        smooth(x, y, 0.1, 300, precision="single")
    assert smoothing_spline(x, y, sigma=0.1, s=300).rss == pytest.approx(300, rel=1e-9)


def test_p_that_rounds_to_one_gives_a_wrong_curve_and_a_warning():  # SMO-9
    with pytest.warns(SmoothingWarning, match="too near 1"):
        found = smooth(X, 1e9 * Y, 1e8, 30)
    assert found.sfp == pytest.approx(30, rel=0.01)
    assert np.abs(found.a[:, 0] / 1e9 - smooth(X, Y, 0.1, 30).a[:, 0]).max() > 0.1


def test_tiny_s_rounds_p_to_one_harmlessly():
    found = smooth(X, Y, DY, 1e-300)
    assert found.p == 1
    assert found.lam == pytest.approx(
        smoothing_spline(X, Y, sigma=DY, s=1e-300).lam, rel=0.01, abs=0
    )


def test_lost_accuracy_is_reported():  # SMO-10
    x = X.copy()
    x[15] = x[14] + 3e-8
    with pytest.warns(SmoothingWarning, match="rounding has moved"):
        fit = smoothing_spline(x, Y, lam=1, engine="faithful")
    assert np.abs(fit.fitted - reinsch(x, Y, 1)[:, 0]).max() > 1e-3


def test_faithful_engine_returns_the_routines_numbers():
    order = np.random.default_rng(0).permutation(30)
    fit = smoothing_spline(X[order], Y[order], sigma=DY[order], s=30, engine="faithful")
    found = smooth(X, Y, DY, 30)
    assert_array_equal(fit.fitted, found.a[order, 0])
    assert (fit.rss, fit.p) == pytest.approx((found.sfp, found.p), rel=1e-14)
    for nu in range(4):
        assert_allclose(fit(X[:-1], nu), found.a[:-1, nu], rtol=1e-14)


@pytest.mark.parametrize("lam", [0, 0.3, np.inf])
def test_engines_agree_on_tied_data(lam):
    arguments = {"x": np.round(X), "y": Y + 100, "sigma": DY, "lam": lam}
    faithful, modern = (smoothing_spline(**arguments, engine=e) for e in ("faithful", "modern"))
    assert_allclose(faithful.fitted, modern.fitted, atol=1e-10, rtol=0)
    assert (faithful.rss, faithful.df) == pytest.approx((modern.rss, modern.df), rel=1e-9)


def test_faithful_engine_counts_ties_towards_s():
    fit = smoothing_spline(np.round(X), Y, sigma=DY, s=300, engine="faithful")
    assert fit.rss == pytest.approx(np.sum(((Y - fit.fitted) / DY) ** 2), rel=1e-10)
    assert fit.rss == pytest.approx(300, rel=0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: smooth(X, Y, DY, np.nan), "s is NaN"),
        (lambda: smooth(X, Y[1:], DY, 1), "y has length 29"),
        (lambda: smooth(X, Y, DY, 1, precision="half"), "precision"),
        (lambda: smooth(X + 1e9, Y, DY, 1, precision="single"), "strictly in single"),
        (lambda: smooth(X, Y, 1e-60, 1, precision="single"), "positive in single"),
        (lambda: smooth(X, 1e60 * Y, DY, 1, precision="single"), "overflows"),
        (lambda: chol1d(1.5, *setupq(X, DY, Y)), "at most 1"),
        (lambda: chol1d(0.5, np.ones((29, 7)), Y), r"must be \(30, 7\)"),
        (lambda: chol1d(0.5, np.ones((2, 7)), [1, 2]), "at least 3"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_singular_system_is_an_error():
    with pytest.raises(RuntimeError, match="NaN or infinity"):
        chol1d(0.5, np.zeros((30, 7)), Y)


def test_result_is_frozen_after_pickling():
    found = pickle.loads(pickle.dumps(smooth(X, Y, DY, 30)))
    assert not found.a.flags.writeable
    assert repr(found).startswith("SmoothResult(n=30")
