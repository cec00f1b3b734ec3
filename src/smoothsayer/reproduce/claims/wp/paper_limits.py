"""Two statements of the paper about the edge of the class of admissible curves."""

import numpy as np
from scipy.optimize import lsq_linear

from ....methods.spline import smoothing_spline
from ....methods.wp import wp_smooth
from ...evidence import Evidence, holds, misstatement
from ...registry import Printed, Run, claim
from .rivals import sign_changes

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


@claim("wp.paper.small-lambda")
def _small_lambda(printed: Printed, run: Run) -> Evidence:
    noise = np.random.default_rng(run.seed("wp: noise for a small lambda", 300)).normal(size=21)
    y, lams = _X**2 + 0.1 * noise, (1e-4, 1e-6, 1e-8, 1e-10)
    # A convex sequence is a line plus ramps with positive weights.
    basis = np.column_stack([_X**0, _X, np.maximum(_X - _X[1:-1, None], 0).T])
    lowest = np.r_[-np.inf, -np.inf, np.zeros(_X.size - 2)]
    best = basis @ lsq_linear(basis, y, (lowest, np.inf), method="bvls").x
    fits = [wp_smooth(_X, y, 0, sign=1, lam=lam) for lam in lams]
    gaps = np.array([np.abs(fit.fitted - best).max() for fit in fits])
    spline = smoothing_spline(_X, y, lam=lams[-1])
    left, bends = np.abs(spline.fitted - y).max(), sign_changes(spline(_X[1:-1], 2))
    rows = [
        holds(
            "Wp with no inflection point",
            "the limit is the best fitting function with that number of inflection points",
            "distances from the best convex fit: " + ", ".join(f"{gap:.2g}" for gap in gaps),
            (gaps[1:] < gaps[:-1] / 2).all() and gaps[-1] < 0.01 * np.abs(best - y).max(),
            value=gaps[-1],
        ),
        holds(
            "the cubic spline",
            "its limit interpolates",
            f"to {left:.0e}, with {bends} inflection points",
            left < 0.01 * np.abs(best - y).max(),
        ),
    ]
    peaks = [np.max(fit(np.linspace(-1, 1, 2001), 2)) for fit in fits]
    remarks = [
        f"On 21 noisy values of x², for lambda = {', '.join(map(str, lams))}. The best convex fit "
        "is from SciPy's bounded least squares. A limit counts as reached within 1% of that fit's "
        "largest residual.",
        # WP-51
        "Smooth means having few inflection points here. The limit does have corners: the largest "
        f"f'' goes {', '.join(f'{peak:.3g}' for peak in peaks)}.",
    ]
    return Evidence(rows, remarks)
