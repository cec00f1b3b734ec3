"""Two statements of the paper that fail at the edge of the class of admissible curves."""

import numpy as np
from scipy.optimize import linprog

from ....methods.wp import wp_smooth
from ...evidence import Evidence, misstatement
from ...registry import Printed, Run, claim

_X = np.linspace(-1, 1, 21)


@claim("wp.paper.existence")
def _existence(printed: Printed, run: Run) -> Evidence:
    """WP-50."""
    y = -(_X**2)
    residuals = y - np.polyval(np.polyfit(_X, y, 1), _X)
    # A convex f is a line plus ramps with positive weights. If every ramp leads away from the
    # line's residuals, each such f misfits more than the line, before any penalty.
    ramps = np.maximum(_X - _X[1:-1, None], 0)
    line_is_better = bool((ramps @ residuals < 0).all())
    fits = [wp_smooth(_X, y, 0, sign=1, lam=lam) for lam in (1e-4, 1e-2, 1)]
    flattened = all(fit.outcome == "polynomial" for fit in fits)
    comparison = misstatement(
        "f'' > 0 for values of -x²",
        "a minimiser exists",
        "the least value belongs to the straight line, which is not admissible",
        print_holds=not (line_is_better or flattened),
        routes=(line_is_better, flattened),
    )
    routes = (
        "One route is the sign of the criterion's slope from the line towards every convex curve; "
        "the other is the solver, in which h falls without bound."
    )
    return Evidence([comparison], [routes])


def _least_curvature(error: float) -> float:
    """The least max f'' of a convex f that is within ``error`` of |x| at the data."""
    grid = np.linspace(-1, 1, 802)
    cells = np.diff(-(np.maximum(_X[:, None] - grid, 0) ** 2) / 2)
    # The unknowns are a line, f'' on each cell, and the bound on f''.
    fit = np.column_stack([np.ones(_X.size), _X, cells, np.zeros(_X.size)])
    bounded = np.eye(grid.size - 1, fit.shape[1], 2)
    bounded[:, -1] = -1
    answer = linprog(
        np.eye(fit.shape[1])[-1],
        np.vstack([fit, -fit, bounded]),
        np.concatenate([np.abs(_X) + error, error - np.abs(_X), np.zeros(len(bounded))]),
        bounds=[(None, None)] * 2 + [(0, None)] * grid.size,
    )
    return float(answer.fun)


@claim("wp.paper.small-lambda")
def _small_lambda(printed: Printed, run: Run) -> Evidence:
    """WP-51."""
    lams = (1e-4, 1e-6, 1e-8)
    fits = [wp_smooth(_X, np.abs(_X), 0, lam=lam) for lam in lams]
    peaks = np.array([fit(0, 2) for fit in fits])
    errors = [float(np.abs(fit.fitted - np.abs(_X)).max()) for fit in fits]
    needed = np.array([_least_curvature(error) for error in errors])
    grows, must_grow = (bool((values[1:] > 2 * values[:-1]).all()) for values in (peaks, needed))
    comparison = misstatement(
        "a convex fit to values of |x|",
        "its limit is smooth",
        "f''(0) = " + ", ".join(f"{peak:.3g}" for peak in peaks) + ": a corner forms",
        print_holds=not (grows or must_grow),
        routes=(grows, must_grow),
    )
    routes = (
        f"One route is the solver, at lambda = {', '.join(map(str, lams))}. The other is a linear "
        "programme: any convex curve as close to the data has f'' of at least "
        + ", ".join(f"{value:.3g}" for value in needed)
        + " somewhere. The only convex curve through the data is |x|."
    )
    return Evidence([comparison], [routes])
