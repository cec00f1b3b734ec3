"""The grid of lambda, the choice on it, and the warm starts along it."""

import itertools
import re

import numpy as np
import pytest
from dscomp.problems import box_problem, recorded_problem, reference

from smoothsayer import SmoothingWarning
from smoothsayer.methods.thin_plate.faithful import largest_eigenvalue
from smoothsayer.wrappers import DscompSolverError, dscomp, dslmin
from smoothsayer.wrappers.published.dscomp_call import routines

pytestmark = pytest.mark.fortran

STEP = float(np.float32(0.1))


@pytest.fixture(scope="module")
def searched():
    """A search, with the reference solver's active set and V at each of its lambdas."""
    problem = box_problem(5) | {"sigma": np.linspace(0.7, 1.5, 30)}
    result = dscomp(**problem, nvalle=20, nvalri=20)
    actives, voflam = [], []
    for lam in 10**result.lamvec:
        spline, active, trace = reference(**problem | {"lamvec": lam})
        rss = np.sum(((spline(result.x) - result.z) / problem["sigma"]) ** 2)
        actives.append(active.tolist())
        voflam.append(result.nobs**3 * rss / trace**2)
    return result, actives, np.array(voflam)


def test_the_least_v_wins_and_not_the_last_descent(searched):
    """DSC-35."""
    result, _, voflam = searched
    assert result.voflam == pytest.approx(voflam, rel=1e-6)
    assert result.indlam == np.argmin(voflam) + 1
    assert np.flatnonzero(np.diff(voflam) > 0)[0] + 1 != result.indlam


def test_istate_belongs_to_the_smallest_lambda(searched):
    """DSC-10."""
    result, actives, _ = searched
    assert result.istate.tolist() == actives[0] != actives[result.indlam - 1]
    assert result.nactiv == np.count_nonzero(actives[0])
    assert result.active.tolist() == actives[result.indlam - 1]


def test_iactch_flips_exactly_where_the_active_set_changes(searched):
    """DSC-19."""
    result, actives, _ = searched
    changes = [left != right for left, right in itertools.pairwise(actives)]
    assert 0 < sum(changes) < len(changes)
    assert np.abs(np.diff(result.iactch)).tolist() == changes
    assert result.iactch[-1] == 0


def iterations(capsys):
    return [int(count) for count in re.findall(r"iterations +(\d+)", capsys.readouterr().out)]


def test_an_unchanged_active_set_costs_one_iteration(capsys):
    """Section 3.3 says so of the original QPFC (DSC-27)."""
    result = dscomp(**recorded_problem("o04")[0], iqpout=2)
    counts = np.array(iterations(capsys)[::-1])
    assert (counts[:-1] == 1).tolist() == (np.diff(result.iactch) == 0).tolist()


def test_a_guess_saves_iterations_and_changes_nothing(capsys):
    """The guess goes in the last ncons places (DSC-31)."""
    problem, case = recorded_problem("o04")
    guesses = [None, case["expected"]["active"], 1, 2]
    results = [dscomp(**problem, ioptv=0, istate=guess, iqpout=2) for guess in guesses]
    cold, warm, *_ = iterations(capsys)
    assert warm == 1 < cold
    for result in results:
        assert result.fitted == pytest.approx(case["expected"]["fitted"], abs=1e-6)


def test_printing_is_on_request(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dscomp(**box_problem())
    assert capfd.readouterr() == ("", "")
    dscomp(**box_problem(), ioptv=0, iqpout=11)
    *steps, summary = capfd.readouterr().out.splitlines()
    assert re.search(rf"iterations +{len(steps)} ", summary)
    assert not list(tmp_path.iterdir())


def test_the_default_grid_has_31_points_a_single_precision_tenth_apart():
    """DSC-3, DSC-13 and DSC-20."""
    lamvec = dscomp(**box_problem(lam=1e-3)).lamvec
    assert lamvec == pytest.approx(-3 + STEP * np.arange(-15, 16), abs=1e-13)


@pytest.mark.parametrize("nvalle", [0, 1, 2, 3, 5])
@pytest.mark.parametrize("infinity", [-1, np.inf])
def test_the_grid_below_infinity(nvalle, infinity):
    """DSC-17."""
    result = dscomp(**box_problem(lam=infinity), bigeig=0.5, nvalle=nvalle, nvalri=4)
    drops = np.array([0, 2, 3, 4, 4 + STEP, 4 + 2 * STEP])[: nvalle + 1]
    assert result.lamvec[::-1] == pytest.approx(np.log10(42 * 500) - drops, abs=1e-13)


def test_the_grid_below_infinity_stays_near_the_polynomial():
    """DSC-14."""
    problem, _ = recorded_problem("o05")
    bigeig = largest_eigenvalue(problem["x"].T, problem["sigma"], 2)
    free = problem | {"bl": -np.inf, "bu": np.inf, "lamvec": -1}
    result = dscomp(**free, bigeig=bigeig, nvalle=15)
    assert result.indlam == 1
    assert 3 < result.nobs - result.trace < 3.1


def test_the_grid_above_zero_starts_at_the_least_vax_number():
    """DSC-15."""
    with pytest.warns(SmoothingWarning, match="ill-conditioned"):
        result = dscomp(**box_problem(lam=0.0))
    assert result.lamvec == pytest.approx(-128 * np.log10(2) + STEP * np.arange(31), abs=1e-12)
    assert routines().dsmach()[[2, 7]].tolist() == [np.finfo(float).eps, 2.0**63]


def test_zero_and_infinity_without_a_search():
    """DSC-18."""
    assert dscomp(**box_problem(lam=-1), bigeig=2.0, ioptv=0).lam == pytest.approx(84_000)
    with pytest.warns(SmoothingWarning):
        assert dscomp(**box_problem(lam=0), ioptv=0).lam == pytest.approx(
            2.0**-128, rel=1e-12, abs=0
        )


def test_a_v_above_finity_can_win():
    """DSC-23."""
    problem = box_problem()
    huge = dscomp(**problem | {key: 1e12 * problem[key] for key in ("z", "bl", "bu")})
    assert huge.voflam.min() > 2.0**63
    assert huge.indlam == dscomp(**problem).indlam


def test_lambdas_that_fail_are_marked_and_passed_over():
    problem, _ = recorded_problem("o04")
    whole, hurried = dscomp(**problem), dscomp(**problem, itmax=2)
    failed = hurried.iactch == 4
    assert 0 < failed.sum() < len(failed)
    assert (hurried.voflam[failed] == -1).all()
    assert hurried.voflam[~failed] == pytest.approx(whole.voflam[~failed], rel=1e-9)
    assert not failed[hurried.indlam - 1]


def test_a_search_over_replicates_breaks_down_aloud():
    """DSC-29."""
    x = np.repeat(np.arange(10.0), 3)
    with pytest.raises(DscompSolverError, match=r"points coincide.*ierr = -20"):
        dscomp(x, [0.5], np.sin(x), 2, -1, 1, lamvec=0.1)


@pytest.mark.parametrize(
    ("voflam", "lminin"),
    [
        ([1, 2, 2, 2, 3, 1], [1, 0, 1, 1, 0, 1]),
        ([2, 2, 3, -1, 4, 4], [0, 1, 0, 0, 0, 0]),
        ([2, 1, 3], [0, 1, 0]),  # DSC-19
        ([2, 1], [0, 1]),
        ([2], [1]),
    ],
)
def test_local_minima(voflam, lminin):
    assert dslmin(voflam).tolist() == lminin


def test_an_equality_that_changes_sides_is_no_change_of_the_active_set():
    def fit(lam, **options):
        return dscomp(range(6), [2.5], [3, 3, 1, 0, 3, 3], 2, 1, 1, lamvec=lam, **options)

    search = fit(0.1, nvalle=3, nvalri=3)
    assert {fit(10**end, ioptv=0).istate[0] for end in search.lamvec[[0, -1]]} == {1, 2}
    assert search.iactch.tolist() == [0] * 7
