"""DSCOMP as the faithful engine of thin_plate_spline."""

import pickle
import re

import numpy as np
import pytest
from dscomp.problems import box_problem, kernel, monomials, reference

from smoothsayer import SmoothingWarning, thin_plate_spline
from smoothsayer.methods.thin_plate.faithful import fit_faithful, largest_eigenvalue

pytestmark = pytest.mark.fortran

PROMISED = 1e-6


def faithful(problem, *, search=False):
    x, s, z, m, bl, bu, lam = (problem[key] for key in ("x", "s", "z", "m", "bl", "bu", "lamvec"))
    sigma = problem.get("sigma", np.ones(len(z)))
    return fit_faithful(x.T, z, sigma, m, s.T, bl, bu, lam=lam, search=search)


def weighted(tie=None, **options):
    problem = box_problem(2, **options) | {"sigma": np.linspace(0.7, 1.5, 30)}
    if tie:
        problem[tie][:, :6] = problem["x"][:, 6:12]
    return problem


def reference_gcv(problem):
    spline, _, trace = reference(**problem)
    return 30 * np.sum(((spline(problem["x"]) - problem["z"]) / problem["sigma"]) ** 2) / trace**2


@pytest.mark.parametrize("ncons", [0, 12])
@pytest.mark.parametrize("dim", [1, 2, 3])
def test_a_given_lam(dim, ncons):
    problem = weighted(dim=dim, ncons=ncons)
    spline, active, trace = reference(**problem)
    fit = pickle.loads(pickle.dumps(faithful(problem)))
    points = np.random.default_rng(0).random((20, dim))
    assert fit.fitted == pytest.approx(spline(problem["x"]), abs=PROMISED)
    assert fit.evaluate(points) == pytest.approx(spline(points.T), abs=PROMISED)
    assert (fit.lam, fit.active.tolist(), len(fit.gcv_lams)) == (1e-4, active.tolist(), 0)
    assert (fit.df, fit.gcv) == pytest.approx((30 - trace, reference_gcv(problem)), rel=PROMISED)
    assert not fit.fitted.flags.writeable
    assert problem["z"].flags.writeable


@pytest.mark.filterwarnings("ignore:.*edge of DSCOMP")
@pytest.mark.parametrize("tie", [None, "x", "s"])
def test_a_search_takes_the_grid_of_the_study(tie):
    """Also where points coincide (DSC-29)."""
    problem = weighted(tie, lam=1e-5)
    fit = faithful(problem, search=True)
    assert np.log10(fit.gcv_lams) == pytest.approx(-5 + np.arange(-15, 11) / 10, abs=1e-7)
    curve = [reference_gcv(problem | {"lamvec": lam}) for lam in fit.gcv_lams]
    assert fit.gcv_values == pytest.approx(curve, rel=PROMISED)
    best = np.argmin(curve)
    assert (fit.lam, fit.gcv) == pytest.approx((fit.gcv_lams[best], curve[best]), rel=PROMISED)
    assert fit.active.tolist() == reference(**problem | {"lamvec": fit.lam})[1].tolist()


def test_both_engines_give_the_same_multipliers():
    problem = weighted()
    options = {"sigma": problem["sigma"], "at": problem["s"].T, "lower": -0.3, "upper": 0.3}
    old, new = (
        thin_plate_spline(problem["x"].T, problem["z"], **options, lam=1e-4, engine=engine)
        for engine in ("faithful", "modern")
    )
    assert set(old.active) == {0, 1, 2}
    assert old.multipliers == pytest.approx(new.multipliers, rel=PROMISED)


def test_an_infinite_start_uses_the_largest_eigenvalue():
    problem = weighted(lam=np.inf, ncons=0)
    x, scale = problem["x"], problem["sigma"]
    t = monomials(x, 2) / scale[:, None]
    off = np.eye(30) - t @ np.linalg.pinv(t)
    rho = np.linalg.eigvalsh(off @ (kernel(x, x, 2) / np.outer(scale, scale)) @ off)[-1]
    assert largest_eigenvalue(x.T, scale, 2) == pytest.approx(rho)
    fit = faithful(problem)
    assert fit.lam == pytest.approx(1000 * 31 * rho)
    assert fit.df == pytest.approx(3, abs=1e-4)
    searched = faithful(problem, search=True)
    assert len(searched.gcv_lams) == 31
    assert "lower edge" in searched.remarks[-1]


def test_a_warning_points_at_the_caller():
    x = np.linspace(0, 1, 20)
    with pytest.warns(SmoothingWarning, match="upper edge") as caught:
        thin_plate_spline(x, x + 0.1 * (-1) ** np.arange(20), engine="faithful")
    assert caught[0].filename == __file__


def test_ill_conditioning_warns_and_then_refuses():
    """DSC-28."""
    problem = box_problem()

    def shifted(by):
        return faithful(problem | {"x": problem["x"] + by, "s": problem["s"] + by})

    assert re.search("may be wrong by about.*modern", shifted(1e5).remarks[0])
    with pytest.raises(RuntimeError, match="modern"):
        shifted(1e9)
    with pytest.raises(RuntimeError, match="modern"):
        faithful(problem | {"lamvec": 0.0}, search=True)


@pytest.mark.parametrize(("dim", "m"), [(1, 1), (2, 8), (5, 5), (7, 4)])
def test_a_pair_outside_the_table(dim, m):
    with pytest.raises(ValueError, match=f"m is {m} and dim is {dim}"):
        faithful(box_problem(dim=dim, m=m))


def test_too_many_points_are_refused_before_any_work():
    with pytest.raises(ValueError, match="at most 3000"):
        faithful(box_problem(nobs=10**5, lam=np.inf), search=True)
