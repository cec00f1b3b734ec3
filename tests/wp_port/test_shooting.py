"""Modules Smooth, Penalty and Rho, against the recorded solutions and against first principles."""

import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import ndtr
from wp_port.problems import CASES, NO_POINTS, huber, shoot, solution

from smoothsayer.pascal_port import smooth
from smoothsayer.pascal_port.constyp import NrODE
from smoothsayer.pascal_port.out import Trace
from smoothsayer.pascal_port.penalty import PenLik
from smoothsayer.pascal_port.rho import DPsi, PhiN01, Psi, Rho

SMALL = CASES[0]


def nudged(case, size):
    exact = solution(case)
    return exact + size * np.random.default_rng(0).normal(size=exact.shape)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_returns_to_each_recorded_solution(case):
    start = nudged(case, 1e-4)
    fit = shoot(case, start)
    assert fit.Converged
    assert fit.nIter <= 5
    assert np.abs(fit.Ux - solution(case)).max() < 1e-5  # The integrator's tolerance.
    assert (start == nudged(case, 1e-4)).all()


@pytest.mark.parametrize("case", [CASES[0], CASES[1], CASES[3]], ids=lambda case: case["name"])
def test_converges_quadratically(case):
    """A start ten times nearer ends, after one step, a hundred times nearer."""
    errors = [
        np.abs(shoot(case, nudged(case, size), MaxnIter=1, DVERKtol=1e-9).Ux - solution(case)).max()
        for size in (1e-3, 1e-4)
    ]
    assert math.log10(errors[0] / errors[1]) == pytest.approx(2, abs=0.1)


def test_one_iteration_is_a_whole_newton_step_for_the_shooting_residuals():
    """WP-7, WP-19, WP-20, WP-22: against a dense solve, with SciPy's integrator and differences."""
    x, y = np.array([0, 0.2, 0.5, 0.6, 1]), np.array([0.0, 0.3, 0.5, 1.6, 0.6])
    case = {"x": x, "y": y, "w": [0.3], "sign": -1, "lam": 0.5, "scale": 0.5, "huber_c": 1.0}

    def residuals(flat):
        U = flat.reshape(-1, 4)
        psi = np.clip(y - U[:, 0], -0.5, 0.5)

        def slope(t, u):
            f2 = (0.3 - t) * np.exp(u[2])
            return u[1], f2, u[3], -f2 * (np.maximum(t - x, 0) @ psi)

        ends = [
            solve_ivp(slope, span, u, "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
            for span, u in zip(pairwise(x), U, strict=False)
        ]
        return np.append(ends - U[1:], [U[0, 3], psi.sum(), x @ psi, U[-1, 3]])

    start = np.column_stack([0.7 * x + 0.1, 1 + 0 * x, 1 - x, 0.3 * x]).ravel()
    steps = 1e-6 * np.identity(start.size)
    jacobian = np.column_stack(
        [(residuals(start + d) - residuals(start - d)) / 2e-6 for d in steps]
    )
    expected = start - np.linalg.solve(jacobian, residuals(start))
    fit = shoot(case, start.reshape(-1, NrODE), MaxnIter=1, DVERKtol=1e-10)
    assert fit.PsiRes[3] == 0.5  # This residual is clipped.
    assert fit.Ux.ravel() == pytest.approx(expected, rel=1e-6, abs=1e-6)  # Of the differences.


@pytest.mark.parametrize("shift", [8, 800, np.nan])
def test_an_explosion_ends_quietly_and_unconverged(shift):
    """WP-7, WP-11: exp(800) overflows."""
    fit = shoot(SMALL, solution(SMALL) + np.array([0, 0, shift, 0]))
    assert not fit.Converged
    assert fit.ScaleY == SMALL["scale"]


def test_a_still_criterion_passes_for_convergence_while_h_sinks():
    """WP-9: no convex curve fits concave data better than a line, which has no h."""
    x = np.linspace(0, 1, 6)
    case = SMALL | {"x": x, "y": -(x**2), "w": NO_POINTS, "lam": 1}
    start = np.column_stack([-x, -1 + 0 * x, 0 * x, 0 * x])
    fit = shoot(case, start, RelChgTol=1e-4, MaxnIter=30)
    assert fit.Converged
    assert (shoot(case, fit.Ux, MaxnIter=1).Ux[:, 2] < fit.Ux[:, 2] - 0.5).all()
    assert not shoot(case, start, MaxnIter=30).Converged


def test_an_interval_too_long_for_one_call_of_dverk_is_finished_or_reported(monkeypatch):
    """WP-10."""
    trace = Trace()
    fit = shoot(SMALL, solution(SMALL), DVERKtol=1e-13, trace=trace)
    assert trace.newton[1].fncalls > smooth.MaxFnEval
    assert np.abs(fit.Ux - solution(SMALL)).max() < 1e-9  # The record's accuracy, amplified.
    monkeypatch.setattr(smooth, "MaxResumptions", 0)
    assert not shoot(SMALL, solution(SMALL), DVERKtol=1e-13).Converged


def test_a_trace_changes_nothing_even_when_the_tolerance_must_be_raised(monkeypatch):
    """WP-12. With room for one step in a call, DVERK succeeds only at a looser tolerance."""
    monkeypatch.setattr(smooth, "MaxFnEval", 8)
    trace = Trace()
    fits = [shoot(SMALL, nudged(SMALL, 1e-3), DVERKtol=1e-9, trace=t) for t in (trace, None)]
    assert fits[0].maxDVERKtol > 1e-9
    assert trace.newton[1].noTolIncrem > 0
    assert fits[0].Converged
    assert (fits[0].Ux == fits[1].Ux).all()


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_penlik_is_not_the_criterion(case):
    """WP-1: it halves the loss. WP-4: the trapezoid rule misses the penalty by some percent."""
    x, y, Lambda = np.array(case["x"]), np.array(case["y"]), 1 / (2 * case["lam"])
    found = PenLik(solution(case), x, y, Lambda, case["scale"], huber(case["huber_c"]))
    true_penalty = case["expected"]["objective"] / case["lam"] - 2 * Lambda * found.RSS
    assert found.PenaLik == found.Penalty + Lambda * found.RSS
    assert 1e-9 < abs(found.Penalty / true_penalty - 1) < 0.15


def test_penlik_halves_both_end_terms_and_estimates_the_scale():
    """WP-23: with h' = 2 throughout, the penalty is 4 times the range."""
    x = np.array([0, 1, 1.5, 4])
    found = PenLik(np.tile([0, 0, 0, 2.0], (4, 1)), x, np.array([3.0, -3, 3, 3]), 1, 1, huber())
    assert found.Penalty == 16
    assert found.NewScaleY == pytest.approx(3)


def test_rho_is_hubers_and_psi_and_dpsi_are_its_derivatives():
    """WP-24."""
    assert [Rho(x, 1.5) for x in (-3, 1, 1.5)] == [3.375, 0.5, 1.125]
    for x in (-3, -1, 0.2, 2):
        assert Psi(x, 1.5) == pytest.approx((Rho(x + 0.1, 1.5) - Rho(x - 0.1, 1.5)) / 0.2)
        assert DPsi(x, 1.5) == pytest.approx((Psi(x + 0.1, 1.5) - Psi(x - 0.1, 1.5)) / 0.2)


def test_phin01_is_good_to_five_decimals_and_no_more():
    """WP-8."""
    assert 1e-5 < max(abs(PhiN01(x) - ndtr(x)) for x in np.linspace(0, 6, 601)) < 1.2e-5
