"""The rules that choose lam from the data alone."""

import math
from collections.abc import Callable

from .correlated import lam_for_correlated_errors
from .cross_validation import Found, lam_by_gcv, lam_of_least
from .huber import RobustProblem
from .modern import LeastSquares
from .staircase import lam_for_staircase

_ROUNDS = 8
_SETTLED = 0.02  # A relative change of lam that moves df by half a percent.


def beyond_gcv(solver: LeastSquares, lam: float) -> Found | None:
    """The choice for errors that are rounded or correlated, if any. GCV has chosen ``lam``."""
    found = lam_for_correlated_errors(solver, lam), lam_for_staircase(solver, lam)
    return max(filter(None, found), key=lambda choice: choice.lam, default=None)


def _auto(solver: LeastSquares) -> Found:
    found = lam_by_gcv(solver)
    return beyond_gcv(solver, found.lam) or found


RULES: dict[str, Callable[[LeastSquares], Found]] = {
    "auto": _auto,
    "gcv": lam_by_gcv,
    "loo": lambda solver: lam_of_least("loo", solver.loo, solver),
    "reml": lambda solver: lam_of_least("reml", solver.reml, solver),
}


def lam_by_rule(solver: LeastSquares | RobustProblem, rule: str) -> Found:
    plain = solver.least_squares if isinstance(solver, RobustProblem) else solver
    if plain.problem.site_y.size == plain.order or plain.is_polynomial():
        return Found("gcv" if rule == "auto" else rule, math.inf, {})
    found = RULES[rule](plain)
    if not (isinstance(solver, RobustProblem) and solver.has_outliers(found.lam)):
        return found
    # GCV gives every row the mean leverage, so it would reward a curve for reaching outliers.
    found = lam_of_least("loo", solver.loo, solver)
    if rule in ("gcv", "loo"):
        return found
    refined = _on_pseudo_data(solver, rule, found.lam)
    # Data whose outliers were pulled in may ask for so rough a fit that it reaches the real ones.
    chases = refined.lam < found.lam and solver.chases_outliers(refined.lam, found.lam)
    return found if chases else refined


def _on_pseudo_data(solver: RobustProblem, rule: str, lam: float) -> Found:
    """A rule for least squares, on data whose outliers the last robust fit has pulled in."""
    for _ in range(_ROUNDS):
        plain, share = solver.pseudo_data(lam)
        found = RULES[rule](plain)
        before, lam = lam, share * found.lam
        if math.isclose(lam, before, rel_tol=_SETTLED):
            break
    scores = {share * tried: score for tried, score in found.scores.items()}
    return Found(found.criterion, lam, scores)
