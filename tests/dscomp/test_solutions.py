"""DSCOMP and DSEVAL against high-precision solutions and an independent solver."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from dscomp.problems import CASES, LEGAL, box_problem, recorded_problem, reference, theta

from smoothsayer import SmoothingWarning
from smoothsayer.methods.thin_plate.faithful import largest_eigenvalue
from smoothsayer.wrappers import dsbigm, dscomp, dseval, dspoly, dsteta

pytestmark = pytest.mark.fortran

# What a result without a warning promises, for data that spread over a few units.
PROMISED = 1e-6


def values(result, points):
    return dseval(result.x, result.m, result.s, points, result.coef, result.powers)


def quietly(**arguments):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = dscomp(**arguments)
    assert [item.category for item in caught] == [SmoothingWarning] * (result.ierr == -40)
    return result


@pytest.mark.parametrize("name", [case["name"] for case in CASES])
def test_recorded_solutions(name):
    """No fit works without the repairs DSC-1, DSC-2, DSC-4, DSC-5, DSC-6 and DSC-16.

    The last two points are a data site and a constraint point (DSC-8). The recorded objective has
    the factor 1/n (DSC-30) and no factor 2 (DSC-34), and nobs is not in COMMON (DSC-26).
    """
    problem, case = recorded_problem(name)
    expected, result = case["expected"], quietly(**problem, ioptv=0)
    error = max(
        np.abs(values(result, points) - expected[key]).max()
        for key, points in [
            ("fitted", result.x),
            ("at_constraints", result.s),
            ("at_eval_points", np.transpose(case["eval_points"])),
        ]
    )
    assert result.ierr == 0 or case["m"] > 2
    # The estimate samples the spline at other points, so it is good to an order of magnitude.
    assert error < (10 * np.ptp(result.z) * result.error if result.ierr else PROMISED)
    assert result.active.tolist() == expected["active"]
    assert result.trace == pytest.approx(expected["trace_I_minus_A"], rel=PROMISED)
    assert result.voflam == pytest.approx([expected["voflam_listing"]], rel=PROMISED)  # DSC-19


@pytest.mark.parametrize("name", [case["name"] for case in CASES if case["m"] == 2])
def test_the_eigenproblem_gives_the_recorded_gcv_times_n_squared(name):
    """DSC-12 and DSC-37, through the rebuilt head of DSVOFL (DSC-7) and DSGETB (DSC-3)."""
    problem, case = recorded_problem(name)
    result = dscomp(**problem, nvalri=1)
    assert result.voflam[0] == pytest.approx(result.nobs**2 * case["expected"]["gcvc"], rel=1e-6)


@pytest.mark.parametrize(("dim", "m"), LEGAL)
def test_every_legal_pair_is_right_or_says_that_it_is_not(dim, m):
    """DSC-28."""
    problem = box_problem(dim + m, dim, m, nobs=dsbigm(dim, m) + 15, ncons=5)
    problem["x"], problem["s"] = 2 * problem["x"] - 1, 2 * problem["s"] - 1
    nobs = len(problem["z"])
    problem["lamvec"] = largest_eigenvalue(problem["x"].T, np.ones(nobs), m) / nobs / 10
    spline, active, _ = reference(**problem)
    result = quietly(**problem, ioptv=0)
    points = np.c_[result.x, result.s]
    error = np.abs(values(result, points) - spline(points)).max()
    assert error < (10 * np.ptp(result.z) * result.error if result.ierr else PROMISED)
    assert result.ierr or np.array_equal(result.active, active)
    assert result.ierr == 0 or m > 3


@pytest.mark.parametrize("seed", range(12))
def test_an_ill_conditioned_fit_is_never_wrong_in_silence(seed):
    """DSC-28: from harmless to hopeless, by moving the origin away."""
    problem = box_problem(seed)
    spline, _, _ = reference(**problem)
    shift = 2.0 ** (2 * seed + 4)
    result = quietly(**problem | {"x": problem["x"] + shift, "s": problem["s"] + shift}, ioptv=0)
    error = np.abs(result.fitted - spline(problem["x"])).max()
    assert result.ierr == -40 or error < PROMISED
    assert result.ierr == 0 or seed > 2
    assert result.ierr == -40 or seed < 9


@pytest.mark.parametrize(("dim", "m"), LEGAL)
def test_constants_and_monomials(dim, m):
    """m = 7 has the entries that overflow an integer (DSC-9)."""
    assert dsteta(dim, m) == pytest.approx(theta(dim, m), rel=1e-14)
    every = [list(powers) for powers in np.ndindex(*[m] * dim) if sum(powers) < m]
    assert dspoly(dim, m).T.tolist() == every


def test_only_the_tabulated_pairs_are_legal():
    """DSC-33."""
    assert [(d, m) for d in range(-1, 9) for m in range(-1, 10) if dsbigm(d, m)] == LEGAL


def test_hhat_is_divided_by_sigma():
    """DSC-11."""
    problem, case = recorded_problem("o04")
    result = dscomp(**problem, ioptv=0)
    assert result.fitted == pytest.approx(case["expected"]["fitted"], abs=PROMISED)
    assert result.hhat == pytest.approx(result.fitted / problem["sigma"], rel=1e-15)
    assert np.abs(result.hhat - result.fitted).max() > 0.1


def test_the_fit_is_affine_in_z_and_linear_only_for_zero_bounds():
    """DSC-36."""
    problem = box_problem(ncons=4)
    for bound, linear in [(0.0, True), (0.3, False)]:
        fixed = problem | {"bl": bound, "bu": bound, "ioptv": 0}
        once, twice, thrice = (dscomp(**fixed | {"z": k * problem["z"]}).fitted for k in (1, 2, 3))
        assert thrice - twice == pytest.approx(twice - once, abs=PROMISED)
        assert np.allclose(twice, 2 * once, atol=PROMISED) == linear


@pytest.mark.parametrize("unit", [1e-60, 1e-9, 1e9])
def test_bounds_hold_in_any_unit(unit):
    problem = box_problem()
    scaled = problem | {key: unit * problem[key] for key in ("z", "bl", "bu")}
    plain, result = dscomp(**problem), dscomp(**scaled)
    assert result.indlam == plain.indlam
    assert result.fitted / unit == pytest.approx(plain.fitted, abs=PROMISED)


def test_one_sided_and_absent_bounds():
    problem = box_problem()
    problem["bl"][::2], problem["bu"][::3] = -np.inf, np.inf
    spline, active, trace = reference(**problem)
    result = dscomp(**problem, ioptv=0, istate=np.arange(12) % 3)
    assert result.active.tolist() == active.tolist()
    assert result.fitted == pytest.approx(spline(result.x), abs=PROMISED)
    assert result.trace == pytest.approx(trace, rel=PROMISED)


def test_a_bound_beyond_finity_is_not_ignored_in_silence():
    """DSC-15: from 2**63 on a bound counts as absent, yet this line passes it."""
    x = np.linspace(0, 1, 6)
    with pytest.warns(SmoothingWarning, match="modern"):
        dscomp(x, [4.0], 4e18 * x, 2, -np.inf, 1e19, lamvec=1e3, ioptv=0)


@pytest.mark.parametrize("which", ["replicates", "constraints on data"])
def test_coincident_points_at_one_lambda(which):
    """DSC-29."""
    problem = box_problem(3)
    problem["x" if which == "replicates" else "s"][:, :6] = problem["x"][:, 6:12]
    spline, active, trace = reference(**problem)
    result = dscomp(**problem, ioptv=0)
    assert active[:6].any()
    assert result.active.tolist() == active.tolist()
    assert result.fitted == pytest.approx(spline(result.x), abs=PROMISED)
    assert result.trace == pytest.approx(trace, rel=PROMISED)


def test_collinear_sites_are_flagged():
    problem = box_problem() | {"bl": -np.inf, "bu": np.inf}
    problem["x"][1] = 2 * problem["x"][0]
    with pytest.warns(SmoothingWarning, match="could not be confirmed.*modern"):
        assert dscomp(**problem, ioptv=0).trace == -1


def test_as_many_sites_as_monomials():
    """DSC-23: the line through two points leaves no degree of freedom."""
    result = dscomp([0, 1], [0.4], [1, 3], 2, -9, 9, lamvec=1.0, nvalle=1, nvalri=1)
    assert values(result, [2.0]) == pytest.approx([5])
    assert result.voflam.tolist() == [1e300] * 3


def test_arguments_are_left_alone_and_results_are_frozen():
    problem, _ = recorded_problem("o04")
    before = pickle.dumps(problem)
    result = dscomp(**problem)
    assert pickle.dumps(problem) == before
    copy = pickle.loads(pickle.dumps(result))
    assert np.array_equal(copy.coef, result.coef)
    assert not copy.coef.flags.writeable
    assert problem["x"].flags.writeable
    assert repr(copy).startswith("DscompResult(dim=2, m=2, nobs=40, ncons=25, lam=")


def test_threads_give_the_serial_bits():
    """DSC-26: the sizes differ, as a shared nobs would show."""
    problems = [box_problem(seed, nobs=20 + seed) for seed in range(16)]
    serial = [dscomp(**problem).coef.tolist() for problem in problems]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(lambda problem: dscomp(**problem).coef.tolist(), problems)) == serial
