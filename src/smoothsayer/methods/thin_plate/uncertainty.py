"""Bayesian standard errors, from the data and lam alone, so that any fit has them.

In the terms of `dual`, the posterior covariance at unit noise is the response to forces over the
shift: (S0 - W'(B + shift I)^-1 W) / shift + P'P.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, norm

from ...core.progress import interruptibly, report
from ...core.validation import Floats, Indices
from ..common.arguments import sigma_of
from ..common.fit import Call
from .choice import values_held
from .dual import Dual
from .factors import Cholesky
from .modern import solve_or_stiffen
from .pieces import product
from .points import twins
from .problem import Bounds, Design, Observations
from .space import EPSILON
from .system import System

_POINTS_AT_ONCE = 500
_LEAST_FREEDOM = 0.01  # Residual degrees of freedom; a search that interpolates leaves fewer.


class _Parts(NamedTuple):
    """Scaled points, with a column of each matrix for each."""

    points: Floats
    p: Floats
    half: Floats  # S0 is the kernel less p'half and its transpose.
    w: Floats  # C^-1 W, for the Cholesky factor C.


def _pseudoinverse(matrix: Floats) -> Floats:
    size = len(matrix)
    return interruptibly(np.linalg.pinv, matrix, size * EPSILON, hermitian=True, long=size > 1000)


class Posterior:
    """The spread of the surface about a fit at ``lam``, given the values that bounds fix.

    Inequalities are left out. They cut the normal posterior down to a convex set, which cannot
    raise any variance, whereas taking the active ones as known would claim too much.
    """

    def __init__(self, call: Call, m: int, lam: float) -> None:
        bounds = Bounds(*(call.data[name] for name in ("at", "lower", "upper")))
        self._sigma = sigma_of(call.data)
        design = Design.of(call.data["x"], m, call.options.get("standardize", False))
        self._data = data = Observations.of(design, call.data["z"], self._sigma)
        at = data.space.scaled(bounds.at)
        low, high = bounds.tightest(at)
        self._fixed = at[low[bounds.lower[low] == bounds.upper[high]]]
        self._factorise(data, lam)

    def _factorise(self, data: Observations, lam: float) -> None:
        self._system = System(data, Cholesky)
        trial = solve_or_stiffen(Dual(self._system, Bounds.none(data.space.d)), data.shift(lam))
        self._shift, self._factor, self._interpolates = trial.shift, trial.factor, lam == 0

    def scale(self, residuals: Floats, df: float, bounds: Bounds, active: Indices) -> float:
        """The noise in units of sigma. A value that a bound holds in its place shows none."""
        freedom = self._data.rows - df - values_held(self._data, bounds, active)
        if freedom < _LEAST_FREEDOM:
            raise ValueError("scale is needed: an interpolant has no residuals to estimate it from")
        return float(norm(residuals / self._sigma)) / math.sqrt(freedom)

    def deviations(self, coordinates: Floats) -> Floats:
        """The standard deviations at (p, d) ``coordinates``, for a scale of 1."""
        points = self._data.space.scaled(coordinates)
        if len(self._fixed):
            fixed = self._parts(self._fixed)
            precision = _pseudoinverse(self._covariances(fixed, fixed))
        variances = np.empty(len(points))
        for start in range(0, len(points), _POINTS_AT_ONCE):
            report("finding standard errors", start, len(points))
            rows = slice(start, start + _POINTS_AT_ONCE)
            parts = self._parts(points[rows])
            variances[rows] = self._variances(parts)
            if len(self._fixed):
                shared = self._covariances(fixed, parts)
                variances[rows] -= np.sum(shared * product(precision, shared), axis=0)
        return np.asarray(self._data.sigma_unit * np.sqrt(np.maximum(variances, 0.0)))

    def _parts(self, points: Floats) -> _Parts:
        system, data = self._system, self._data
        p = blas.dtrsm(1.0, system.triangle, data.space.polynomials(points).T, trans_a=True)
        head, tail = system.split((data.space.kernel(points, data.sites) * data.weights).T)
        w = self._factor.forward(tail - system.coupling @ p)
        return _Parts(points, p, head - system.corner @ p / 2, w)

    def _covariances(self, one: _Parts, other: _Parts) -> Floats:
        s0 = self._data.space.kernel(one.points, other.points)
        s0 -= one.p.T @ other.half + one.half.T @ other.p
        return np.asarray((s0 - product(one.w.T, other.w)) / self._shift + one.p.T @ other.p)

    def _variances(self, parts: _Parts) -> Floats:
        system, (points, p, half, w) = self._system, parts
        s0 = -2 * np.sum(p * half, axis=0)
        variances = (s0 - np.sum(w * w, axis=0)) / self._shift + np.sum(p * p, axis=0)
        on_site, sites = twins(points, self._data.sites)
        if self._interpolates and (len(on_site) < len(points) or len(self._fixed)):
            raise ValueError("lam is 0, so nothing limits the surface between the points of x")
        if on_site.size:  # There the general formula cancels when the shift is small.
            p, v = system.unit_columns(sites)
            passed = self._factor.forward(v) * self._factor.forward(system.form.multiply(v))
            variances[on_site] = np.sum(passed, axis=0) + np.sum(p * p, axis=0)
        return np.asarray(variances)
