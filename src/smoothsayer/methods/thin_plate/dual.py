"""The bounded spline, through a dual problem with one unknown force for each bound.

Forces b at the constraint points move the values there from those of the unconstrained fit by

    (S0 - W'(B + shift I)^-1 W + shift P'P) b,

where the columns of P reproduce each point's polynomials from the data, W is the kernel between
the data and what that leaves of the point, and S0 is the same between the points themselves.
`system` defines B. Unlike the report's Hessian, which squares the kernel matrix, this is well
conditioned, and only its middle term has to be formed again for a new shift. A constraint on the
difference of two values has the difference of their columns.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas

from ...core.validation import Floats
from ...wrappers.modern import thin_plate as thin_plate_kernel
from ...wrappers.modern.thin_plate import Forces, Sides
from .constraints import Constraints, Given
from .factors import Factor, Reduction, Tridiagonal
from .pieces import by_columns, less_gram, product
from .pivoting import BlockForces, block_forces
from .points import distinct_rows, twins
from .problem import Bounds, refuse_too_many
from .space import EPSILON, Surface
from .system import System

# Past these shifts nothing changes in double precision, and their squares are still in range.
_LEAST_SHIFT, _GREATEST_SHIFT = 1e-60, 1e100
# With bounds, the limit of an infinite shift is approached as 1 / shift while rounding error grows
# as its root; or as the shift itself, if the active points are in line. These multiples of the
# kernel's size balance the two.
_STIFFEST, _STIFFEST_IN_LINE = 1e12, 1e7
_MOST_WORK_QUICKLY = 1e8  # For one shift. The short way takes all shifts in one call.
_MOST_CUTS_ONE_BY_ONE = 150
_MOST_SHIFT_IN_BLOCKS = 1e3  # Of the kernel's size; beyond it, adding P'P rounds the rest away.


@dataclass(frozen=True)
class Trial:
    """The solution at one shift: enough to score it, or to build its surface."""

    shift: float
    factor: Factor
    bent: Floats  # The weighted residuals are shift * Q [-tilt; bent].
    tilt: Floats  # P b
    forces: Forces | BlockForces | None = None
    w: Floats | None = None  # C^-1 W, for the factor C, and then C^-1 times the data's tail.

    @property
    def side(self) -> Sides:
        return np.empty(0, np.intc) if self.forces is None else self.forces.side

    @property
    def force(self) -> Floats:
        return np.empty(0) if self.forces is None else self.forces.force

    def residual_freedom(self) -> float:
        """tr(I - A) over the distinct sites."""
        lost = 0.0  # What the active bounds add, over the shift.
        if self.forces is not None and self.w is not None and self.side.any():
            cost = 2 * self.side.size * np.count_nonzero(self.side)
            responses = by_columns(self.forces.responses, self.w.T, float(cost))
            entries = self.factor.backward(responses.T).ravel("K")
            lost = blas.ddot(entries, entries) + self.forces.leverage / self.shift
        return self.shift * (self.factor.inverse_trace() + lost)

    def residual_squares(self) -> float:
        return self.shift**2 * float(self.bent @ self.bent + self.tilt @ self.tilt)


class Dual:
    """A system with bounds, of which there may be none.

    The ``cuts`` of a shape follow them in `constraints`. An idle cut may be missed by ``slack``.
    """

    def __init__(
        self,
        system: System[Reduction],
        bounds: Bounds,
        cuts: Constraints | None = None,
        slack: float = 0.0,
    ) -> None:
        self.system, self.bounds, self.cuts = system, bounds, cuts
        data = system.data
        refuse_too_many(len(data.sites), len(bounds.at))
        self.given = Given.of(data, bounds)
        self.constraints = self.given.constraints
        self.slack = np.zeros(len(self.constraints))
        if cuts:
            self.constraints += cuts
            self.slack = np.append(self.slack, np.full(len(cuts), slack))
        self._stiffest = _GREATEST_SHIFT
        self._joined: tuple[Floats, Floats] | None = None
        if self.constraints:
            self._project_points()

    @property
    def bounded_sites(self) -> int:
        """How many sites have a bound on their own value."""
        return len(self._on_site) if self.constraints else 0

    def _project_points(self) -> None:
        system, data, constraints = self.system, self.system.data, self.constraints
        kernel, paired = data.space.kernel, constraints.paired
        polynomials = constraints.rows(data.space.polynomials).T
        p = self._p = blas.dtrsm(1.0, system.triangle, polynomials, trans_a=True)
        to_sites = constraints.rows(lambda points: kernel(points, data.sites))
        head, tail = system.split((to_sites * data.weights).T)
        self._head = head
        # With the data's tail beside W and a border on S0, the product that `solve` forms for the
        # middle term also gives minus the values of the unconstrained fit.
        self._w = np.empty((len(tail), len(constraints) + 1))
        self._w[:, :-1], self._w[:, -1] = tail - system.coupling @ p, system.tail
        self._treat_points_on_sites()
        half = head - system.corner @ p / 2
        s0 = constraints.among_themselves(kernel)
        s0 = blas.dsyr2k(-1.0, p, half, 1.0, s0, trans=True, overwrite_c=True)
        self._s0 = np.zeros((len(s0) + 1, len(s0) + 1), order="F")
        self._s0[:-1, :-1], self._s0[:-1, -1] = s0, -system.head @ p
        self._rounding = EPSILON * (1 + 2 * np.abs(p * half).sum(axis=0) + np.abs(s0.diagonal()))
        self._rounding[paired] *= 4  # A difference of differences has four terms.
        plain = np.ones(len(constraints), dtype=bool)
        plain[self._on_site] = plain[paired] = False
        stiffness = (s0.diagonal() - self._rounding)[plain] / (p * p).sum(axis=0)[plain]
        heaviest = system.trace * (data.weights[0] / data.weights[len(p)]) ** 2
        self._stiffest = _STIFFEST * float(stiffness.max(initial=heaviest))

    def _treat_points_on_sites(self) -> None:
        """For a point on a site W = B V, and its row of the matrix is shift V'(B + shift I)^-1 W.

        The general formula would lose that row to cancellation when the shift is small.
        """
        system, data = self.system, self.system.data
        on_site, sites = twins(self.constraints.points, data.sites)
        single = np.isnan(self.constraints.bases[on_site, 0])
        on_site, sites = on_site[single], sites[single]
        self._on_site, self._site_variances = on_site, data.weights[sites] ** -2
        if on_site.size:
            self._p[:, on_site], self._v = system.unit_columns(sites)
            self._w[:, on_site] = system.form.multiply(self._v)

    def solve(self, shift: float, guess: Sides | None = None) -> Trial | None:
        """The solution at ``shift``, or None if rounding error hides so small a shift.

        ``guess`` is like `Trial.side`, and only saves time.
        """
        shift = min(max(shift, _LEAST_SHIFT), self._stiffest)
        factor = self.system.form.factor(shift)
        if factor is None:
            return None
        if not self.constraints:
            bent = factor.backward(factor.forward(self.system.tail[:, None]))[:, 0]
            return Trial(shift, factor, bent, np.zeros_like(self.system.head))

        w = factor.forward(self._w)
        forces = self._find_forces(shift, factor, w, guess)
        in_line_limit = self._stiffest * _STIFFEST_IN_LINE / _STIFFEST
        if shift > in_line_limit and self._in_line(forces):
            return self.solve(in_line_limit, guess)
        bent = factor.backward((w[:, -1] - w[:, :-1] @ forces.force)[:, None])[:, 0]
        return Trial(shift, factor, bent, forces.tilt / math.sqrt(shift), forces, w)

    def quick_scores(self, shifts: Floats, guess: Sides | None) -> tuple[Sides, Floats]:
        """As `thin_plate_kernel.bounded_scores`, where a short way agrees with `solve`."""
        form, limits = self.system.form, self.constraints
        guess = np.zeros(len(limits), np.intc) if guess is None else guess
        work = max(self._w.shape) * len(limits) ** 2
        if not isinstance(form, Tridiagonal) or work > _MOST_WORK_QUICKLY:
            return np.tile(guess, (len(shifts), 1)), np.zeros((len(shifts), 2))
        dual = self._w.T, self._s0, self._p, self._rounding, limits.lower, limits.upper
        sides, sums = thin_plate_kernel.bounded_scores(
            (form.diagonal, form.below), dual, shifts, guess
        )
        sums[shifts > self._stiffest * _STIFFEST_IN_LINE / _STIFFEST] = 0
        return sides, sums

    def _in_line(self, forces: Forces | BlockForces) -> bool:
        """Whether the active points determine fewer polynomials than as many others would."""
        if not forces.side.any():
            return False
        polynomials = self.constraints[forces.side != 0].rows(self.system.data.space.polynomials)
        return bool(np.linalg.matrix_rank(polynomials, tol=1e-12) < min(polynomials.shape))

    def _find_forces(
        self, shift: float, factor: Factor, w: Floats, guess: Sides | None
    ) -> Forces | BlockForces:
        matrix, ridge = less_gram(self._s0, w), self._rounding
        if self._on_site.size:
            on_site, ridge = self._on_site, ridge.copy()
            rows = product(factor.forward(shift * self._v).T, w[:, :-1])
            matrix[on_site, :-1], matrix[:-1, on_site] = rows, rows.T
            ridge[on_site] = np.minimum(ridge[on_site], EPSILON * shift * self._site_variances)
        side = np.zeros(len(ridge), np.intc) if guess is None else guess
        if (
            self.cuts
            and len(self.cuts) > _MOST_CUTS_ONE_BY_ONE
            and shift < _MOST_SHIFT_IN_BLOCKS * self.system.trace
        ):
            trend = math.sqrt(shift) * self._p
            if found := block_forces(matrix, ridge, trend, self.constraints, self.slack, side):
                return found
        limits = self.constraints.lower, self.constraints.upper
        # Crowded points make the matrix singular to working precision. A ridge the size of its
        # rounding error restores convexity; the finished surface is checked against the bounds.
        for _ in range(10):
            forces = thin_plate_kernel.forces(
                matrix, ridge, self._p, math.sqrt(shift), *limits, side
            )
            if forces is not None:
                return forces
            ridge = 8 * ridge
        raise RuntimeError("the bounds could not be met: the points of at are too crowded for m")

    def coefficients(self, trial: Trial) -> Floats:
        """The weighted residuals at the sites, over the shift."""
        if self._joined is None or self._joined[0] is not trial.bent:
            joined = self.system.join(-trial.tilt[:, None], trial.bent[:, None])
            self._joined = trial.bent, joined[:, 0]
        return self._joined[1]

    def finish(self, trial: Trial) -> tuple[Surface, Floats]:
        """The surface of ``trial``, and its values at the sites in the units of ``data.means``."""
        system, data, shift = self.system, self.system.data, trial.shift
        coefficients = self.coefficients(trial)
        knots, radial = data.sites, coefficients * data.weights
        tilt, bent, pull = trial.tilt, trial.bent, np.zeros(len(trial.tilt))
        if trial.forces is not None:
            force = trial.force.copy()
            if force[self._on_site].any():
                # A force on a site nearly cancels that site's coefficient: solve for their sum.
                pressed = shift * (self._v @ force[self._on_site])
                force[self._on_site] = 0
                right = (system.tail - self._w[:, :-1] @ force + pressed)[:, None]
                bent = trial.factor.backward(trial.factor.forward(right))[:, 0]
                tilt = self._p @ force
                radial = system.join(-tilt[:, None], bent[:, None])[:, 0] * data.weights
            pull = self._head @ force
            points, pushes = self.constraints.pushes(force)
            knots, radial = np.concatenate([knots, points]), np.concatenate([radial, pushes])
            if self.cuts:  # They often share their ends, with each other and with the sites.
                first, of_row = distinct_rows(knots)
                knots, radial = knots[first], np.bincount(of_row, radial).astype(float)
        rest = (
            system.head + shift * trial.tilt + system.corner @ tilt - bent @ system.coupling - pull
        )
        trend = blas.dtrsv(system.triangle, rest)
        surface = Surface(data.space, knots, radial, trend, data.level, data.scale)
        values = data.means - shift * coefficients / data.weights
        # The residual of a site with next to no weight is not resolved beside the others.
        if data.weights[-1] < (least := 1e-4 * data.weights[0]):
            faint = data.weights < least
            values[faint] = surface.unscaled(data.sites[faint])
        return surface, values
