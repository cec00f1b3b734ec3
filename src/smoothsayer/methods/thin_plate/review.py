"""A look at a surface whose lam was chosen from the data. Each check returns remarks."""

import math

import numpy as np

from ...core.validation import Floats
from ..common.arguments import sigma_of
from ..common.diagnosis import handed_back, spread, structure_left
from ..common.fit import Call
from .choice import MOST_DF, values_held
from .modern import REMEDIES, Engine
from .problem import Bounds, Design, Observations
from .result import Solution, in_force
from .space import polynomial_count

_UNEQUAL = 5.0  # A ratio of the coordinates' spreads below which standardising gains little.
_DECISIVE = 3.0  # A gain in log likelihood.
_STRIPED, _BENT = 20.0, 5.0  # A ratio of spreads, and degrees of freedom beyond the polynomial.
_ROWS_COMPARED = 400


def _least_reml(x: Floats, z: Floats, sigma: Floats, m: int, standardize: bool) -> float:
    engine = Engine(Observations.of(Design.of(x, m, standardize), z, sigma), "reml")
    assert engine.start is not None
    return float(engine.start.scores.min())


def unequal_units(call: Call, df: float) -> list[str]:
    """A remark if the spreads of the coordinates differ widely, and equal ones suit the data.

    The spreads alone would also accuse a long, thin region that is measured in one unit. There
    a surface that bends much is decisively likelier as it is, which few rows in unequal units may
    leave open.
    """
    x, m = call.data["x"], call.options["m"]
    if call.options["standardize"]:
        return []
    centred = np.asfortranarray(x) / 2 - x[0] / 2  # Columns are summed far sooner in this order.
    widths = np.abs(centred).max(axis=0)
    spreads = widths * [spread(column) for column in (centred / widths).T]
    ratio = float(spreads.max()) / float(spreads.min())
    if ratio < _UNEQUAL:
        return []
    sigma = sigma_of({"sigma": None, "weights": None} | call.data)
    # The sample must not depend on the order of the rows.
    rows = np.lexsort((call.data["z"], *x.T))
    rows = rows[np.linspace(0, len(x) - 1, min(len(x), _ROWS_COMPARED)).round().astype(np.intp)]
    try:
        given, equal = (
            _least_reml(x[rows], call.data["z"][rows], sigma[rows], m, standardize)
            for standardize in (False, True)
        )
    except ValueError:  # The sample does not determine the polynomials.
        return []
    suspect = ratio >= _STRIPED and df >= polynomial_count(m, x.shape[1]) + _BENT
    if given <= equal * math.exp(2 * (-_DECISIVE if suspect else _DECISIVE) / len(rows)):
        return []
    return [
        f"x[:, {spreads.argmax()}] is spread {ratio:.3g} times as widely as "
        f"x[:, {spreads.argmin()}], which draws the surface out into stripes: if their units "
        "differ, pass standardize=True"
    ]


def review(call: Call, data: Observations, solution: Solution) -> list[str]:
    """Remarks on the units of x, and on what the fit has made of the data."""
    remarks = unequal_units(call, solution.df)
    if any("lower edge" in remark for remark in solution.remarks):
        return remarks
    remedy = REMEDIES[solution.searches["lam"].criterion]
    bounds, active = in_force(call, solution.active, solution.enforced)
    if solution.df > MOST_DF * (data.rows - np.count_nonzero(active)):  # Spares a costly count.
        held = values_held(data, bounds, active)
        which = "rows that no bound holds in place" if held else "rows"
        remarks += handed_back(solution.df, data.rows - held, remedy, which)
    if solution.knots is not None:  # Its engine has looked at the residuals, and far more cheaply.
        return remarks

    sigma = sigma_of(call.data)
    advice = f"give a lam below {solution.lam:.3g}, unless the errors themselves are correlated"

    def left_by(fit: Solution) -> list[str]:
        x, weights = data.sites[data.of_row], (sigma.min() / sigma) ** 2
        return structure_left(x, call.data["z"], fit.fitted, weights, advice)

    if solution.enforced and (solution.enforced.points.size or solution.enforced.pairs.size):
        return remarks  # A shape that binds leaves structure, and may rightly have raised lam.
    left = left_by(solution)
    # Bounds that contradict the data leave structure at any lam, and that is what they are for.
    if left and solution.active.any():
        left = left if left_by(Engine(data, solution.lam).fit(Bounds.none(data.space.d))) else []
    return remarks + left
