"""How a thin-plate spline moves with its data, while the same bounds bind."""

import numpy as np

from ...core.validation import Floats
from .response import Loss, Response
from .thin_plate import Problem, Solution, bordered_inverse


def _kernel_slopes(problem: Problem, points: Floats) -> Floats:
    """What multiplies a coordinate of points[i] - points[j] in the kernel's derivative at i."""
    d = points.shape[1]
    power = 2 * problem.m - d
    squares = sum(np.subtract.outer(column, column) ** 2 for column in points.T)
    apart = np.where(squares > 0, squares, 1.0)
    factor = power if d % 2 else power * np.log(apart) / 2 + 1
    return np.asarray(problem.kernel_sign * factor * apart ** (power / 2 - 1))


def _polynomial_slopes(problem: Problem, points: Floats, coordinate: int) -> Floats:
    factors = np.column_stack([np.ones(len(points)), points])
    slopes = np.zeros((len(points), len(problem.monomials)))
    for j, term in enumerate(problem.monomials):
        if power := term.count(coordinate + 1):
            term.remove(coordinate + 1)
            slopes[:, j] = power * factors[:, term].prod(axis=1)
    return slopes


def thin_plate_response(
    problem: Problem, solution: Solution, on_data: bool, standardized: bool
) -> Response:
    """From the bordered system with a line for each row, tied or not, and each binding bound."""
    rows, (ball, radius) = problem.rows, problem.ball
    (n, w), (k, d) = (rows.y.size, rows.weights), problem.at.shape
    loss = Loss(w, rows.y - solution.fitted)
    if solution.lam == 0:
        return Response(
            loss, {"pull": (rows.site[:, None] == rows.site) / rows.total(w)[rows.site]}
        )
    binding = np.flatnonzero(solution.multipliers)
    lower = solution.multipliers[binding] > 0
    used = np.concatenate([rows.site, len(rows.sites) + binding])
    points = ball[used].astype(float)
    inverse, unit = bordered_inverse(problem, solution.lam, rows.site, w, binding)
    held = np.where(lower, problem.lower[binding], problem.upper[binding])
    forces, trend = np.split(
        inverse[:, : used.size] @ (np.concatenate([rows.y, held]) - rows.centre), [used.size]
    )
    moves = -unit / w[:, None] * inverse[:n]  # Of the fit less the data, by the right side.
    by = {"pull": (moves[:, :n] + np.eye(n)) / w}
    for name, side in ("lower", lower), ("upper", ~lower):
        by[name] = np.zeros((n, k))
        by[name][:, binding] = moves[:, n : used.size] * side

    by_x, by_at = np.zeros((n, n, d)), np.zeros((n, k, d))
    radial = _kernel_slopes(problem, points) * unit / (solution.lam * problem.ridge_per_lam)
    for c, column in enumerate(points.T):
        kernels = radial * np.subtract.outer(column, column)
        polynomials = _polynomial_slopes(problem, points, c)
        slopes = kernels @ forces + polynomials @ trend
        by_point = (moves @ np.vstack([kernels, -polynomials.T])) * forces
        by_point -= moves[:, : used.size] * slopes
        if standardized and np.ptp(column[:n]):  # The unit is the spread of x, and moves with it.
            centred = column - column[:n].mean()
            by_point[:, :n] -= np.outer(by_point @ centred, centred[:n] / np.sum(centred[:n] ** 2))
        by_point /= radius * problem.units[c]
        by_x[:, :, c], by_at[:, binding, c] = by_point[:, :n], by_point[:, n:]
    if on_data:
        return Response(loss, by | {"x": (by_x + by_at).reshape(n, -1)})
    return Response(loss, by | {"x": by_x.reshape(n, -1), "at": by_at.reshape(n, -1)})
