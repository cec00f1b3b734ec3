"""The kernel that serves each order m. The cubic spline has one of its own, which is faster."""

import copy
from dataclasses import replace
from functools import partial

from ...core.validation import Floats
from ...wrappers.modern import orders, spline
from .modern import LeastSquares
from .problem import Problem

HIGHEST_ORDER = 4


class OtherOrder(LeastSquares):
    """The splines of a problem whose order is not 2."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        data = problem.order, problem.gaps, problem.site_y, problem.site_variances
        self._sweep = partial(orders.sweep, *data)
        self._likelihood = partial(orders.likelihood, *data)


def least_squares(problem: Problem) -> LeastSquares:
    return LeastSquares(problem) if problem.order == 2 else OtherOrder(problem)


def cubic(solver: LeastSquares) -> LeastSquares:
    """The cubic splines of the same data, by which the tests for noise were calibrated."""
    if solver.order == 2:
        return solver
    problem = copy.copy(solver.problem)
    problem.order, problem.units = 2, replace(problem.units, order=2)
    return LeastSquares(problem)


def sweep(
    order: int, gaps: Floats, y: Floats, variances: Floats, lam: float, *, left_out: bool = False
) -> spline.Swept:
    """One spline, of data that are scaled to be near 1."""
    if order == 2:
        return spline.sweep(gaps, y, variances, lam, left_out=left_out)
    return orders.sweep(order, gaps, y, variances, lam, left_out=left_out)
