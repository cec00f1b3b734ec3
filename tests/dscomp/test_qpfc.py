"""QPFC (DSC-27) on general quadratic programs, judged by the optimality conditions."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy.optimize import linprog

from smoothsayer.wrappers.published.dscomp_call import routines

pytestmark = pytest.mark.fortran


def qpfc(hessian, c, a, bl, bu, *, guess=None, itmax=500, featol=1e-9, eps=None):
    n = len(c)
    istate = np.r_[np.zeros(n), np.zeros(len(bl)) if guess is None else guess].astype(np.intc)
    wmach = routines().dsmach()
    if eps is not None:
        wmach[2] = eps
    x, clamda, iterations, inform = routines().qpfc(
        hessian, c, a, np.r_[c, bl], np.r_[c, bu], guess is not None, istate, itmax, featol, wmach
    )
    return SimpleNamespace(
        x=x, mu=clamda[n:], state=istate[n:], iterations=iterations, inform=inform
    )


def integer_program(seed):
    """Small whole numbers make ties, parallel rows and degenerate vertices common."""
    rng = np.random.default_rng(seed)
    n, k = rng.integers(1, 6), rng.integers(1, 12)
    root = rng.integers(-2, 3, (n, n))
    a = rng.integers(-1, 2, (k, n)).astype(float)
    centre = a @ rng.integers(-1, 2, n) + rng.integers(-1, 2, k) * (rng.random() < 0.3)
    bl, bu = centre - rng.choice([0, 0, 1, np.inf], k), centre + rng.choice([0, 1, np.inf], k)
    return root.T @ root + np.eye(n), rng.integers(-9, 10, n).astype(float), a, bl, bu


@given(st.integers(0, 10**6), st.booleans())
@example(657, True)  # The solution is 0, so it offers no scale for the tolerance.
def test_it_finds_the_optimum_or_there_is_none(seed, warm):
    hessian, c, a, bl, bu = program = integer_program(seed)
    result = qpfc(*program, guess=np.random.default_rng(seed).choice(3, len(a)) if warm else None)
    if result.inform:
        finite = np.isfinite(np.r_[bl, bu])
        search = linprog(0 * c, np.r_[-a, a][finite], np.r_[-bl, bu][finite], bounds=(None, None))
        assert (result.inform, search.status) == (1, 2)
        return
    ax, tolerance = a @ result.x, 1e-9  # The data are small integers.
    assert hessian @ result.x + c == pytest.approx(a.T @ result.mu, abs=tolerance)
    assert (bl - tolerance <= ax).all()
    assert (ax <= bu + tolerance).all()
    assert ax == pytest.approx(np.choose(result.state, [ax, bl, bu]), abs=tolerance)
    assert (result.mu * np.choose(result.state, [0, 1, -1]) >= -tolerance).all()
    assert not result.mu[result.state == 0].any()


def test_a_dependent_constraint_replaces_an_active_one():
    result = qpfc(np.eye(1), [0.0], [[10.0], [1.0]], [10, 2], [np.inf, np.inf])
    assert (result.inform, result.state.tolist()) == (0, [0, 1])
    assert (result.x, result.mu) == (pytest.approx([2]), pytest.approx([0, 2]))


@pytest.mark.parametrize(("bl", "bu"), [([1, 0], [0, 1]), ([0, 2], [1, 3])])
def test_inform_1_for_infeasible_constraints(bl, bu):
    assert qpfc(np.eye(2), [0.0, 0.0], np.ones((2, 2)), bl, bu).inform == 1


@pytest.mark.parametrize("entry", [np.nan, np.inf, 0.0, -1.0, 1e-30])
def test_inform_2_for_a_hessian_or_solution_out_of_range(entry):
    assert qpfc([[entry]], [1.0], [[1.0]], [-np.inf], [np.inf]).inform == 2


def test_inform_3_when_iterations_run_out():
    program = (np.eye(3), np.zeros(3), np.eye(3), np.ones(3), np.full(3, 2))
    assert [qpfc(*program, itmax=itmax).inform for itmax in (3, 4)] == [3, 0]


def test_inform_4_and_200_when_rounding_exceeds_what_is_allowed():
    """With no tolerance and a false precision, rounding must end in a status, not in a loop."""
    informs = set()
    for seed in range(5000):
        informs.add(qpfc(*integer_program(seed), featol=0.0, eps=0.0, itmax=10**6).inform)
        if len(informs) == 4:
            break
    assert informs == {0, 1, 4, 200}
