"""The bounded spline, through a dual problem with one unknown force for each bound.

Forces b at the constraint points move the values there from those of the unconstrained fit by

    (S0 - W'(B + shift I)^-1 W + shift P'P) b,

where the columns of P reproduce each point's polynomials from the data, W is the kernel between
the data and what that leaves of the point, and S0 is the same between the points themselves.
`system` defines B. Unlike the report's Hessian, which squares the kernel matrix, this is well
conditioned, and only its middle term has to be formed again for a new shift.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from ...core.validation import Floats, refuse_where
from ...wrappers.modern import thin_plate as thin_plate_kernel
from ...wrappers.modern.thin_plate import Forces
from .factors import Factor, Reduction
from .points import twins
from .problem import Bounds, refuse_too_many
from .space import EPSILON, Surface
from .system import System

# Past these shifts nothing changes in double precision, and their squares are still in range.
_LEAST_SHIFT, _GREATEST_SHIFT = 1e-60, 1e100
# With bounds, the limit of an infinite shift is approached as 1 / shift while rounding error grows
# as its root; or as the shift itself, if the active points are in line. These multiples of the
# kernel's size balance the two.
_STIFFEST, _STIFFEST_IN_LINE = 1e12, 1e7
_FARTHEST = 1e6  # Diameters of the data; beyond this the kernel's cancellation leaves no digit.


@dataclass(frozen=True)
class Trial:
    """The solution at one shift: enough to score it, or to build its surface."""

    shift: float
    factor: Factor
    bent: Floats  # The weighted residuals are shift * Q [-tilt; bent].
    tilt: Floats  # P b
    forces: Forces | None = None
    lost_freedom: float = 0.0  # What the active bounds add to tr(I - A), over the shift.

    def residual_freedom(self) -> float:
        """tr(I - A) over the distinct sites."""
        return self.shift * (self.factor.inverse_trace() + self.lost_freedom)

    def residual_squares(self) -> float:
        return self.shift**2 * float(self.bent @ self.bent + self.tilt @ self.tilt)


class Dual:
    """A system with bounds, of which there may be none."""

    def __init__(self, system: System[Reduction], bounds: Bounds) -> None:
        self.system, self.bounds = system, bounds
        data = system.data
        refuse_too_many(len(data.sites), len(bounds.at))
        at = data.space.scaled(bounds.at)
        cause = f"it is more than {_FARTHEST:g} times the data's width away from x"
        refuse_where("at", bounds.at, np.abs(at) > _FARTHEST, cause)
        self.lower_rows, self.upper_rows = bounds.tightest(at)
        self.points = at[self.lower_rows]
        self._stiffest = _GREATEST_SHIFT
        if len(at):
            with np.errstate(over="ignore"):
                self.lower = (bounds.lower[self.lower_rows] - data.level) / data.scale
                self.upper = (bounds.upper[self.upper_rows] - data.level) / data.scale
            self._project_points()

    def _project_points(self) -> None:
        system, data = self.system, self.system.data
        polynomials = data.space.polynomials(self.points).T
        p = self._p = blas.dtrsm(1.0, system.triangle, polynomials, trans_a=True)
        head, tail = system.split((data.space.kernel(self.points, data.sites) * data.weights).T)
        self._head = head
        # With the data's tail beside W and a border on S0, the product that `solve` forms for the
        # middle term also gives minus the values of the unconstrained fit.
        self._w = np.empty((len(tail), len(self.points) + 1))
        self._w[:, :-1], self._w[:, -1] = tail - system.coupling @ p, system.tail
        self._treat_points_on_sites()
        half = head - system.corner @ p / 2
        s0 = data.space.kernel(self.points, self.points).T
        s0 = blas.dsyr2k(-1.0, p, half, 1.0, s0, trans=True, overwrite_c=True)
        self._s0 = np.zeros((len(s0) + 1, len(s0) + 1), order="F")
        self._s0[:-1, :-1], self._s0[:-1, -1] = s0, -system.head @ p
        self._rounding = EPSILON * (1 + 2 * np.abs(p * half).sum(axis=0) + np.abs(s0.diagonal()))
        stiffness = np.delete((s0.diagonal() - self._rounding) / (p * p).sum(axis=0), self._on_site)
        heaviest = system.trace * (data.weights[0] / data.weights[len(p)]) ** 2
        self._stiffest = _STIFFEST * float(stiffness.max(initial=heaviest))

    def _treat_points_on_sites(self) -> None:
        """For a point on a site W = B V, and its row of the matrix is shift V'(B + shift I)^-1 W.

        The general formula would lose that row to cancellation when the shift is small.
        """
        system, data = self.system, self.system.data
        on_site, sites = twins(self.points, data.sites)
        self._on_site, self._site_variances = on_site, data.weights[sites] ** -2
        if on_site.size:
            self._p[:, on_site], self._v = system.unit_columns(sites)
            self._w[:, on_site] = system.form.multiply(self._v)

    def solve(self, shift: float, guess: Trial | None = None) -> Trial | None:
        """The solution at ``shift``, or None if rounding error hides so small a shift."""
        shift = min(max(shift, _LEAST_SHIFT), self._stiffest)
        factor = self.system.form.factor(shift)
        if factor is None:
            return None
        if not len(self.points):
            bent = factor.backward(factor.forward(self.system.tail[:, None]))[:, 0]
            return Trial(shift, factor, bent, np.zeros_like(self.system.head))

        w = factor.forward(self._w)
        forces = self._find_forces(shift, factor, w, guess)
        in_line_limit = self._stiffest * _STIFFEST_IN_LINE / _STIFFEST
        if shift > in_line_limit and self._in_line(forces):
            return self.solve(in_line_limit, guess)
        columns = factor.backward(blas.dgemm(1.0, forces.mix, w.T).T)
        bent, columns[:, 0] = columns[:, 0].copy(), 0
        lost = blas.ddot(entries := columns.ravel("K"), entries) + forces.leverage / shift
        return Trial(shift, factor, bent, forces.tilt / math.sqrt(shift), forces, lost)

    def _in_line(self, forces: Forces) -> bool:
        """Whether the active points determine fewer polynomials than as many others would."""
        if not forces.side.any():
            return False
        polynomials = self.system.data.space.polynomials(self.points[forces.side != 0])
        return bool(np.linalg.matrix_rank(polynomials, tol=1e-12) < min(polynomials.shape))

    def _find_forces(self, shift: float, factor: Factor, w: Floats, guess: Trial | None) -> Forces:
        matrix, ridge = blas.dsyrk(-1.0, w.T, 1.0, self._s0), self._rounding
        if self._on_site.size:
            on_site, ridge = self._on_site, ridge.copy()
            rows = factor.forward(shift * self._v).T @ w[:, :-1]
            matrix[on_site, :-1], matrix[:-1, on_site] = rows, rows.T
            ridge[on_site] = np.minimum(ridge[on_site], EPSILON * shift * self._site_variances)
        side = guess.forces.side if guess and guess.forces else np.zeros(len(ridge), np.intc)
        # Crowded points make the matrix singular to working precision. A ridge the size of its
        # rounding error restores convexity; the finished surface is checked against the bounds.
        for _ in range(10):
            forces = thin_plate_kernel.forces(
                matrix, ridge, self._p, math.sqrt(shift), self.lower, self.upper, side
            )
            if forces is not None:
                return forces
            ridge = 8 * ridge
        raise RuntimeError("the bounds could not be met: the points of at are too crowded for m")

    def coefficients(self, trial: Trial) -> Floats:
        """The weighted residuals at the sites, over the shift."""
        return self.system.join(-trial.tilt[:, None], trial.bent[:, None])[:, 0]

    def finish(self, trial: Trial) -> tuple[Surface, Floats]:
        """The surface of ``trial``, and its values at the sites in the units of ``data.means``."""
        system, data, shift = self.system, self.system.data, trial.shift
        coefficients = self.coefficients(trial)
        knots, radial = data.sites, coefficients * data.weights
        tilt, bent, pull = trial.tilt, trial.bent, np.zeros_like(trial.tilt)
        if trial.forces is not None:
            force = trial.forces.force
            if force[self._on_site].any():
                # A force on a site nearly cancels that site's coefficient: solve for their sum.
                pressed = shift * (self._v @ force[self._on_site])
                force[self._on_site] = 0
                right = (system.tail - self._w[:, :-1] @ force + pressed)[:, None]
                bent = trial.factor.backward(trial.factor.forward(right))[:, 0]
                tilt = self._p @ force
                radial = system.join(-tilt[:, None], bent[:, None])[:, 0] * data.weights
            pull = self._head @ force
            knots = np.vstack([knots, self.points[force != 0]])
            radial = np.concatenate([radial, force[force != 0]])
        rest = (
            system.head + shift * trial.tilt + system.corner @ tilt - bent @ system.coupling - pull
        )
        trend = blas.dtrsv(system.triangle, rest)
        surface = Surface(data.space, knots, radial, trend, data.level, data.scale)
        values = data.means - shift * coefficients / data.weights
        # The residual of a site with next to no weight is not resolved beside the others.
        faint = data.weights < 1e-4 * data.weights[0]
        values[faint] = surface.unscaled(data.sites[faint])
        return surface, values
