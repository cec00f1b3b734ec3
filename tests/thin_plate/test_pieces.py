"""The ways that only large or only small problems take, against the plain way."""

import numpy as np
import pytest
from thin_plate.oracles import sample

import smoothsayer as ss
from smoothsayer.methods.thin_plate import constraints, dual, factors, pieces
from smoothsayer.wrappers.modern import thin_plate as kernel

pytestmark = pytest.mark.fortran


@pytest.mark.parametrize("options", [{}, {"lam": 1e-4}, {"sigma": np.geomspace(1, 1e3, 90)}])
def test_pieces_give_the_same_fit_and_report_progress(options, monkeypatch):
    rng, x, z = sample(0, n=90)
    options = options | {"at": np.vstack([x[:35], rng.random((9, 2))]), "upper": 0.7}
    z = z + options.get("sigma", 0) * 0.01 * rng.normal(size=90)
    whole, stages = ss.thin_plate_spline(x, z, **options), set()
    errors = whole.standard_errors()
    for module in (pieces, factors):
        monkeypatch.setattr(module, "WORK", 1e3)
    monkeypatch.setattr(factors, "_MOST_ROWS_IN_ONE_STAGE", 0)
    with ss.progress(lambda stage, done, total: stages.add(stage)):
        split = ss.thin_plate_spline(x, z, **options)
        np.testing.assert_allclose(split(x + 0.01), whole(x + 0.01), atol=1e-8)
        np.testing.assert_allclose(split.standard_errors(), errors, rtol=1e-7)
    assert split.df == pytest.approx(whole.df, rel=1e-8)
    assert {"factorising", "solving for the constraints", "evaluating the surface"} <= stages


@pytest.mark.parametrize(
    "options", [{}, {"lam": "reml"}, {"df": 9}, {"upper": 0.8}, {"engine": "faithful"}]
)
def test_every_search_reports_progress(options):
    _, x, z = sample(0, n=60)
    stages = set()
    with ss.progress(lambda stage, done, total: stages.add(stage)):
        ss.thin_plate_spline(x, z, at=x if "upper" in options else None, **options)
    assert "choosing lam" in stages


def test_constraints_in_strips_have_the_same_matrix(monkeypatch):
    _, x, z = sample(0, n=25)
    whole = ss.thin_plate_spline(x, z, monotone=(1, 0), at=x + 0.01, upper=0.8, lam=1e-2)
    monkeypatch.setattr(constraints, "BLOCK_ENTRIES", 1)
    split = ss.thin_plate_spline(x, z, monotone=(1, 0), at=x + 0.01, upper=0.8, lam=1e-2)
    np.testing.assert_array_equal(split.fitted, whole.fitted)


@pytest.mark.parametrize(("d", "m"), [(1, 2), (2, 2), (2, 3), (3, 2)])
def test_the_short_scan_scores_as_the_dual_solver_does(d, m, monkeypatch):
    rng, x, z = sample(d, n=40, d=d)
    at = np.vstack([x[:8], rng.random((20, d))])
    bounds = {"at": at, "lower": np.r_[np.full(27, -0.2), 0.7], "upper": 0.7, "lam": "gcv", "m": m}
    scan, solved = kernel.bounded_scores, []

    def counted(*arguments):
        sides, sums = scan(*arguments)
        solved.extend(sums[:, 1] > 0)
        return sides, sums

    monkeypatch.setattr(kernel, "bounded_scores", counted)
    short = ss.thin_plate_spline(x, z, **bounds)
    monkeypatch.setattr(dual, "_MOST_WORK_QUICKLY", 0)
    long = ss.thin_plate_spline(x, z, **bounds)
    assert d == 1 or np.mean(solved) > 0.5
    assert short.lam == long.lam
    np.testing.assert_allclose(short.gcv_values, long.gcv_values, rtol=1e-7)


@pytest.mark.parametrize("n", [1, 2, 3, 40])
def test_the_spectrum_of_a_tridiagonal_matrix(n):
    diagonal, below, z = np.random.default_rng(n).random((3, n))
    below[n // 2] = 0
    values, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(below[1:], -1))
    found, parts = kernel.spectrum(diagonal, below, z)
    np.testing.assert_allclose(np.sort(found), values, atol=1e-13)
    np.testing.assert_allclose(parts[np.argsort(found)] ** 2, (z @ vectors) ** 2, atol=1e-11)
