"""How a stationary point of Wp's criterion moves with its data."""

from dataclasses import replace

import numpy as np

from ...core.validation import Floats
from .response import Loss, Response
from .wp import Problem, pinned
from .wp_newton import Iterate, follow, linearise

_NUDGE = 1e-5
_AT_ONCE = 200  # Right sides, which keeps the memory small.


def _slopes(at: Iterate) -> Floats:
    """f' at the rows."""
    nodes = at.node_of_row
    if at.mesh.nu > 1:
        return np.asarray(at.curve[nodes, 1])
    return np.asarray(at.criterion.factor(at.mesh.nodes[nodes]) * np.exp(at.curve[nodes, 1]))


def _by_force(at: Iterate) -> tuple[Floats, Floats]:
    """The change in f and in f' at each row, for a unit force at each row."""
    solve, descent = linearise(at, at.criterion.factor(at.mesh.points), exact=True)
    nodes, parts = at.node_of_row, []
    for some in np.array_split(nodes, 1 + nodes.size // _AT_ONCE):
        right = np.zeros((*descent.shape, some.size))
        right[some, 0, np.arange(some.size)] = 1
        parts.append(solve(right)[nodes, :2])
    values, second = np.concatenate(parts, axis=2).transpose(1, 0, 2)
    return values, second if at.mesh.nu > 1 else _slopes(at)[:, None] * second


def wp_response(problem: Problem, at: Iterate, inflections_follow: bool) -> Response:
    """With ``inflections_follow``, the inflection points stay stationary as the data move."""
    rows, roots, n = problem.rows, at.criterion.inflections, problem.rows.y.size
    values, slopes = _by_force(at)
    by_root, slopes_by_root = np.zeros((2, n, roots.size))
    hessian = np.zeros((roots.size, roots.size))
    for j, nudge in enumerate(_NUDGE * np.eye(roots.size)):
        moved = follow(at, replace(at.criterion, inflections=roots + nudge))
        by_root[:, j] = (moved.fitted - at.fitted) / _NUDGE
        slopes_by_root[:, j] = (_slopes(moved) - _slopes(at)) / _NUDGE
        hessian[j] = (moved.slopes() - at.slopes()) / _NUDGE
    if inflections_follow and (free := ~pinned(at)).any():
        roots_by_force = np.linalg.pinv(hessian[np.ix_(free, free)]) @ by_root[:, free].T
        values = values + by_root[:, free] @ roots_by_force
        slopes = slopes + slopes_by_root[:, free] @ roots_by_force
    loss = Loss(rows.weights, rows.y - at.fitted, at.criterion.corner)
    # A row that moves reads the curve elsewhere, has another residual, and pulls at another place.
    by_x = (np.eye(n) - values * rows.weights * loss.inside) * _slopes(at) + slopes.T * loss.pull
    y_per_x = problem.y_range / problem.x_range
    return Response(
        Loss(rows.weights, problem.y_range * loss.residuals, problem.y_range * at.criterion.corner),
        {"pull": values, "x": y_per_x * by_x, "inflections": y_per_x * by_root},
    )
