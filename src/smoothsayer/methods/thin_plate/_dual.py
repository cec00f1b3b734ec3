"""The bounded spline, through a dual problem with one unknown force for each bound.

Forces b at the constraint points move the values there from those of the unconstrained fit by

    (S0 - W'(B + shift I)^-1 W + shift P'P) b,

where the columns of P reproduce each point's polynomials from the data, W is the kernel between
the data and what that leaves of the point, and S0 is the same between the points themselves.
`_system` defines B. Unlike the report's Hessian, which squares the kernel matrix, this is well
conditioned, and only its middle term has to be formed again for a new shift.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from ..._validation import Floats, refuse_where
from ...wrappers import thin_plate_kernel
from ...wrappers.thin_plate_kernel import Forces
from ._factors import Factor, Reduction
from ._points import distinct_rows
from ._problem import Bounds, refuse_too_many
from ._space import EPSILON, Surface
from ._system import System

# Past these shifts nothing changes in double precision, and their squares are still in range.
_LEAST_SHIFT, _GREATEST_SHIFT = 1e-60, 1e100
# With bounds, the limit of an infinite shift is approached as 1 / shift while rounding error grows
# as its root. At this multiple of the kernel's size, both are below 1e-9.
_STIFFEST = 1e12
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
        self.stiffest = _GREATEST_SHIFT
        if len(at):
            with np.errstate(over="ignore"):
                self.lower = (bounds.lower[self.lower_rows] - data.level) / data.scale
                self.upper = (bounds.upper[self.upper_rows] - data.level) / data.scale
            self._project_points()
            self._find_points_on_sites()

    def _project_points(self) -> None:
        system, data = self.system, self.system.data
        polynomials = data.space.polynomials(self.points).T
        p = self._p = blas.dtrsm(1.0, system.triangle, polynomials, trans_a=True)
        head, tail = system.split(
            data.space.kernel(self.points, data.sites).T * data.weights[:, None]
        )
        self._head = head
        self._w = tail - system.coupling @ p
        self._s0 = data.space.kernel(self.points, self.points).T
        half = head - system.corner @ p / 2
        self._s0 = blas.dsyr2k(-1.0, p, half, 1.0, self._s0, trans=True, overwrite_c=True)
        self._rounding = EPSILON * (1 + 2 * np.abs(p * half).sum(axis=0))
        stiffness = self._s0.diagonal() / (p * p).sum(axis=0)
        self.stiffest = _STIFFEST * max(system.trace, float(stiffness.max()))

    def _find_points_on_sites(self) -> None:
        """For a point on a site, W = B V, which `_bending` uses to avoid all cancellation."""
        data = self.system.data
        first, of_row = distinct_rows(np.vstack([data.sites, self.points]))
        twin = first[of_row[len(data.sites) :]]
        self._on_site = np.flatnonzero(twin < len(data.sites))
        self._their_sites = twin[self._on_site]
        if self._on_site.size:
            unit = np.zeros((len(data.sites), self._on_site.size), order="F")
            unit[self._their_sites, np.arange(self._on_site.size)] = 1
            self._v = self.system.split(unit / data.weights[:, None])[1]

    def solve(self, shift: float, guess: Trial | None = None) -> Trial | None:
        """The solution at ``shift``, or None if rounding error hides so small a shift."""
        shift = min(max(shift, _LEAST_SHIFT), self.stiffest)
        factor = self.system.form.factor(shift)
        if factor is None:
            return None
        tail = factor.forward(self.system.tail[:, None])
        if not len(self.points):
            return Trial(
                shift, factor, factor.backward(tail)[:, 0], np.zeros_like(self.system.head)
            )

        w = factor.forward(self._w)
        free = self.system.head @ self._p + tail[:, 0] @ w
        forces = self._find_forces(shift, factor, w, free, guess)
        held = w[:, forces.member]
        columns = np.empty((len(w), 1 + held.shape[1]))
        columns[:, 0] = tail[:, 0] - held @ forces.force[forces.member]
        columns[:, 1:] = held @ forces.basis
        columns = factor.backward(columns)
        lost = np.square(columns[:, 1:]).sum() + np.square(forces.lifted).sum() / shift
        bent, tilt = columns[:, 0].copy(), forces.tilt / np.sqrt(shift)
        return Trial(shift, factor, bent, tilt, forces, float(lost))

    def _bending(self, shift: float, factor: Factor, w: Floats) -> tuple[Floats, Floats]:
        """``S0 - W'(B + shift I)^-1 W``, and the rounding error of its diagonal."""
        bending = blas.dsyrk(-1.0, w.T, 1.0, self._s0)
        thin_plate_kernel.mirror(bending)
        rounding = self._rounding + EPSILON * np.abs(self._s0.diagonal())
        if self._on_site.size:
            on_site = self._on_site
            rows = factor.forward(shift * self._v).T @ w
            rows[:, on_site] = (rows[:, on_site] + rows[:, on_site].T) / 2
            bending[on_site], bending[:, on_site] = rows, rows.T
            size = shift / self.system.data.weights[self._their_sites] ** 2
            rounding[on_site] = np.minimum(rounding[on_site], EPSILON * size)
        return bending, rounding

    def _find_forces(
        self, shift: float, factor: Factor, w: Floats, free: Floats, guess: Trial | None
    ) -> Forces:
        bending, rounding = self._bending(shift, factor, w)
        side = guess.forces.side if guess and guess.forces else np.zeros(len(free), np.intc)
        polynomial = np.sqrt(shift) * self._p
        diagonal = np.einsum("ii->i", bending)
        # Crowded points make the matrix singular to working precision. A ridge the size of its
        # rounding error restores convexity; the finished surface is checked against the bounds.
        for _ in range(10):
            diagonal += rounding
            forces = thin_plate_kernel.forces(
                bending, polynomial, free, self.lower, self.upper, side
            )
            if forces is not None:
                return forces
            rounding = 8 * rounding
        raise RuntimeError("the bounds could not be met: the points of at are too crowded for m")

    def finish(self, trial: Trial) -> tuple[Surface, Floats]:
        """The surface of ``trial``, and its values at the sites."""
        system, data, shift = self.system, self.system.data, trial.shift
        residuals = shift * system.join(-trial.tilt[:, None], trial.bent[:, None])[:, 0]
        knots, radial = data.sites, residuals / shift * data.weights
        tilt, bent, pull = trial.tilt, trial.bent, np.zeros_like(trial.tilt)
        if trial.forces is not None:
            force = trial.forces.force.copy()
            if force[self._on_site].any():
                # A force on a site nearly cancels that site's coefficient: solve for their sum.
                pressed = shift * (self._v @ force[self._on_site])
                force[self._on_site] = 0
                right = (system.tail - self._w @ force + pressed)[:, None]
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
        fitted = data.level + data.scale * (data.means - residuals / data.weights)
        # The residual of a site with next to no weight is not resolved beside the others.
        faint = data.weights < 1e-4 * data.weights[0]
        fitted[faint] = surface.at_scaled(data.sites[faint])
        return surface, fitted
