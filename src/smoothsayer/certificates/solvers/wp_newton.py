"""A local minimum of Wp's criterion at fixed inflection points, by Newton's method.

Each step solves the banded optimality system of the finite-element problem, in which the
integration across a cell is a constraint with a multiplier.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import lapack

from ...core.validation import Floats, Indices
from .rows import Rows, huber_loss
from .wp_mesh import TERMS, Mesh, apply, taylor_shift

MOST_STEPS = 300
_MOST_REFINEMENTS = 8


class NoMinimumError(RuntimeError):
    """Newton's method stalled, or h ran off to minus infinity."""


@dataclass(frozen=True)
class Criterion:
    """Wp's problem with x and y mapped to unit range."""

    rows: Rows
    corner: Floats  # The residual beyond which Huber's loss is linear.
    lam: float
    inflections: Floats
    sign: int

    def factor(self, points: Floats, without: int | None = None) -> Floats:
        """sign * prod(x - w_j), with one w_j left out on request."""
        roots = self.inflections if without is None else np.delete(self.inflections, without)
        return np.asarray(self.sign * np.prod(points[..., None] - roots, axis=-1))


@dataclass(frozen=True)
class Iterate:
    criterion: Criterion
    mesh: Mesh
    curve: Floats
    load: Floats  # The multiplier of f^(nu) at each Gauss point, times its quadrature weight.

    @property
    def node_of_row(self) -> Indices:
        rows = self.criterion.rows
        return np.asarray(np.searchsorted(self.mesh.nodes, rows.sites)[rows.site])

    @property
    def fitted(self) -> Floats:
        return np.asarray(self.curve[self.node_of_row, 0])

    @property
    def objective(self) -> float:
        rows, criterion = self.criterion.rows, self.criterion
        loss = rows.weights @ huber_loss(rows.y - self.fitted, criterion.corner)
        return float(loss + criterion.lam * np.sum(self.curve[:, -TERMS:] ** 2))

    def slopes(self) -> Floats:
        """The derivative of the least objective with respect to each inflection point."""
        weight, criterion = self.load * np.exp(self.mesh.h(self.curve)), self.criterion
        count, points = criterion.inflections.size, self.mesh.points
        return np.array([-np.sum(weight * criterion.factor(points, j)) for j in range(count)])


def linearise(
    at: Iterate, factor: Floats, exact: bool
) -> tuple[Callable[[Floats], Floats], Floats]:
    """A solver for the optimality system, and its right side. Rows are nodes, with multipliers."""
    mesh, criterion, rows = at.mesh, at.criterion, at.criterion.rows
    nu, states = mesh.nu, mesh.nu + mesh.k
    own, size = states + TERMS, 2 * states + TERMS
    residuals = rows.y - at.fitted
    share = np.minimum(1, criterion.corner / np.maximum(np.abs(residuals), 1e-300))
    top = factor * np.exp(mesh.h(at.curve))
    bending = at.load * top if exact else np.maximum(at.load * top, 0)
    stiffness = rows.weights * (np.where(share < 1, 1e-8, 1) if exact else share)

    blocks = np.zeros((mesh.nodes.size, size, size))
    cells, basis = blocks[:-1], mesh.h_at_points
    cells[:, own : own + nu, :nu] = taylor_shift(mesh.lengths, nu)
    cells[:, own : own + nu, nu:own] = (mesh.quadrature * top[:, None, :]) @ basis
    cells[:, own + nu :, nu:own] = mesh.h_at_end
    cells[:, :own, own:] = cells[:, own:, :own].transpose(0, 2, 1)
    cells[:, nu:own, nu:own] = (basis.transpose(0, 2, 1) * bending[:, None, :]) @ basis
    cells[:, states:own, states:own] += 2 * criterion.lam * np.eye(TERMS)
    blocks[:, 0, 0] = np.bincount(at.node_of_row, stiffness)
    blocks[-1, states:, states:] = np.eye(size - states)  # The last node has no cell.

    width = size - 1
    band = np.zeros((3 * width + 1, *blocks.shape[:2]))
    row, column = np.indices((size, size)).reshape(2, -1)
    band[2 * width + row - column, :, column] = blocks[:, row, column].T
    band[2 * width + states, :-1, own:] = band[2 * width - states, 1:, :states] = -1
    factors, pivots, _ = lapack.dgbtrf(band.reshape(len(band), -1), width, width)

    def solve(right: Floats) -> Floats:
        columns = right.reshape(pivots.size, -1)
        answer: Floats = lapack.dgbtrs(factors, width, width, columns, pivots)[0]
        return answer.reshape(right.shape)

    descent = np.zeros(blocks.shape[:2])
    descent[:, 0] = np.bincount(at.node_of_row, rows.weights * share * residuals)
    descent[:, states:own] = -2 * criterion.lam * at.curve[:, states:]
    return solve, descent


def _land(at: Iterate, curve: Floats, factor: Floats, solve: Callable[[Floats], Floats]) -> Floats:
    """Mend the gaps that a step opens between cells, so that they do not add up along the curve."""
    mesh, nu, own = at.mesh, at.mesh.nu, curve.shape[1]
    shift = taylor_shift(mesh.lengths, nu)
    for _ in range(3):
        reached = apply(mesh.quadrature, factor * np.exp(mesh.h(curve)))
        gaps = np.zeros((len(curve), own + nu + mesh.k))
        gaps[:-1, own : own + nu] = curve[1:, :nu] - apply(shift, curve[:-1, :nu]) - reached
        curve = curve + solve(gaps)[:, :own]
    return mesh.integrate(curve, factor)


def _step(at: Iterate, factor: Floats, exact: bool) -> tuple[Iterate, float] | None:
    """A lower iterate and the size of the full step, if the direction leads downhill."""
    mesh, own = at.mesh, at.curve.shape[1]
    solve, descent = linearise(at, factor, exact)
    answer = solve(descent)
    step, gain = answer[:, :own], float(np.sum(answer * descent))
    load = apply(mesh.quadrature.transpose(0, 2, 1), answer[:-1, own : own + mesh.nu])
    h_change = float(np.abs(step[:, mesh.nu]).max())
    size = max(float(np.abs(step[:, 0]).max()), 1e-3 * h_change)
    objective, length = at.objective, 3 / max(h_change, 3)
    for _ in range(3 if exact else 25):
        curve = _land(at, at.curve + length * step, factor, solve)
        trial = Iterate(at.criterion, mesh, curve, at.load + length * (load - at.load))
        # Below 1e-6 the objective's rounding hides the gain, and Newton needs no guard.
        if size < 1e-6 or (gain > 0 and trial.objective <= objective - 1e-4 * length * gain):
            return trial, size
        length /= 2
    return None


def _descend(at: Iterate, steps: int) -> Iterate:
    factor = at.criterion.factor(at.mesh.points)
    at = replace(at, curve=at.mesh.integrate(at.curve, factor))
    for count in range(steps):
        moved = _step(at, factor, True) or _step(at, factor, False)
        if moved is None or not np.isfinite(moved[0].curve).all():
            break
        at, size = moved
        if size < 1e-9 and count:
            return at
        if np.abs(factor * np.exp(at.mesh.h(at.curve))).max() < 1e-10:
            break
    raise NoMinimumError("the certificate's own solver found no stationary point")


def minimise(
    criterion: Criterion,
    mesh: Mesh,
    curve: Floats,
    load: Floats | None = None,
    steps: int = MOST_STEPS,
) -> Iterate:
    """The local minimum downhill of ``curve``, on a mesh refined until it resolves h."""
    with np.errstate(all="ignore"):  # A trial step may overflow; it is then refused.
        for _ in range(_MOST_REFINEMENTS):
            load = np.zeros(mesh.points.shape) if load is None else load
            found = _descend(Iterate(criterion, mesh, curve, load), steps)
            finer = mesh.refined(found.curve)
            if finer is None:
                return found
            (mesh, curve), load = finer, None
    raise NoMinimumError("the certificate's own solver could not resolve the curvature")


def follow(at: Iterate, criterion: Criterion) -> Iterate:
    """The minimum of a neighbouring problem."""
    return minimise(criterion, at.mesh, at.curve, at.load)
