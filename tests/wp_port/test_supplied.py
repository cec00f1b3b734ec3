"""The routines that the thesis calls but does not list."""

import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

from smoothsayer.pascal_port.supplied import dverk
from smoothsayer.pascal_port.supplied.imsl import DLINRG, DLSARG
from smoothsayer.pascal_port.supplied.minimize import Minimize
from smoothsayer.pascal_port.supplied.sort import SortP
from smoothsayer.pascal_port.supplied.wp_util import CompZeroPen, lwpArg


@cache
def trees(order):
    """Butcher's rooted trees, each as the sorted tuple of its subtrees."""
    if order == 1:
        return {()}
    return {
        tuple(sorted((*rest, branch)))
        for size in range(1, order)
        for branch in trees(size)
        for rest in trees(order - size)
    }


def nodes(tree):
    return 1 + sum(map(nodes, tree))


def density(tree):
    return nodes(tree) * math.prod(map(density, tree))


def dot(weights, values):
    return sum(weight * value for weight, value in zip(weights, values, strict=False))


def stage_weights(tree):
    below = [stage_weights(branch) for branch in tree]
    return [math.prod(dot(row, values) for values in below) for row in dverk.STAGES]


def has_order(weights, order):
    return all(dot(weights, stage_weights(t)) == Fraction(1, density(t)) for t in trees(order))


def test_verners_formulas_meet_their_order_conditions_exactly():
    assert [len(trees(order)) for order in range(1, 8)] == [1, 1, 2, 4, 9, 20, 48]
    assert [has_order(dverk.SIXTH_ORDER, order) for order in range(1, 8)] == [True] * 6 + [False]
    assert [has_order(dverk.FIFTH_ORDER, order) for order in range(1, 7)] == [True] * 5 + [False]


def chirp(x, Y, Yprime):
    """Solved by sin(x^2) and cos(x^2)."""
    Yprime[:] = 2 * x * Y[1], -2 * x * Y[0]


def test_halving_the_step_divides_its_error_by_two_to_the_seventh():
    start = np.array([math.sin(1), math.cos(1)])
    errors = [
        math.dist(dverk.verner_step(chirp, 1, start, h)[0], (math.sin(t), math.cos(t)))
        for h, t in ((0.04, 1.04**2), (0.02, 1.02**2))
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(7, abs=0.2)


@pytest.mark.parametrize("tolerance", [1e-4, 1e-10])
def test_dverk_keeps_its_tolerance_and_counts_its_work(tolerance):
    """WP-21: the caller reads the successes, failures and evaluations."""
    calls, Y = [], np.array([0.0, 1.0])
    x, counts = dverk.DVERK(lambda *a: calls.append(chirp(*a)), 0, 3, Y, tolerance, 10**4)
    assert x == 3
    # The flow is a rotation, so the errors of the steps at most add up.
    assert math.dist(Y, (math.sin(9), math.cos(9))) < counts.successes * tolerance
    assert counts.failures > 0
    assert counts.evaluations == len(calls) == 8 * (counts.successes + counts.failures)


def test_dverk_says_where_it_stopped():
    Y = np.array([0.0, 1.0])
    x, counts = dverk.DVERK(chirp, 0, 3, Y, 1e-10, 120)
    assert 0 < x < 3
    assert counts.evaluations == 120
    assert pytest.approx([math.sin(x * x), math.cos(x * x)], abs=15e-10) == Y
    assert dverk.DVERK(chirp, 1, 1, Y, 1e-10, 120) == (1, (0, 0, 0))


def test_dverk_accepts_no_step_to_nan():
    Y = np.ones(1)
    assert dverk.DVERK(lambda x, Y, out: out.fill(np.nan), 0, 1, Y, 1e-6, 120) == (0, (0, 15, 120))
    assert Y == 1


def test_minimize_starts_along_the_first_direction_and_asks_nothing_twice():
    asked = []

    def valley(w):
        asked.append(tuple(w))
        return 1 + (w[0] - 1) ** 2 + 10 * (w[0] + w[1]) ** 2

    DirMat = np.array([[0, 0.25], [0.5, 0]])
    found = Minimize(valley, np.zeros(2), DirMat, 1e-10, 10)
    assert found.converged
    assert found.Wp == pytest.approx([1, -1], abs=1e-5)  # The root of the tolerance.
    assert asked[1] == (0, 0.25)
    assert len(set(asked)) == len(asked)
    assert DirMat.tolist() == [[0, 0.25], [0.5, 0]]
    assert not Minimize(valley, np.zeros(2), DirMat, 1e-10, 1).converged


def test_sortp_gives_the_permutation_and_its_inverse():
    old = np.array([3.0, 1, 2, 1, 9])
    new, ind, iP = SortP(old)
    assert new.tolist() == sorted(old)
    assert (new[iP] == old).all()
    assert iP[ind].tolist() == list(range(5))


def test_a_singular_matrix_gives_nan():
    """WP-11."""
    assert np.isnan(DLINRG(np.ones((4, 4)))).all()
    assert np.isnan(DLSARG(np.ones((4, 4)), np.ones(4))).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_compzeropen_recovers_a_polynomial(sign):
    x, w = np.linspace(2, 5, 9), np.array([3.0, 4.0])
    f = 3 * np.polynomial.Polynomial.fromroots(w).integ(2) + np.polynomial.Polynomial([1, -2])
    fit = CompZeroPen(x, f(x), w, sign)
    assert fit.C * lwpArg(x, w, sign) == pytest.approx(f.deriv(2)(x), abs=1e-11)
    assert pytest.approx(np.column_stack([f(x), f.deriv()(x), 0 * x + np.log(3), 0 * x])) == fit.ZPU
    assert fit.ZPRSS < 1e-22
