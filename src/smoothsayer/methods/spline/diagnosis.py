"""A look at the finished fit: what its user should be warned of."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from ...core.validation import Floats
from ..common.diagnosis import handed_back, likeness, may_be_alike, structure_left
from ..common.fit import Call
from .choice import Choice, lam_for_df
from .huber import RobustProblem, estimated_scale
from .modern import LeastSquares
from .orders import cubic
from .problem import Problem, Solution
from .rules import beyond_gcv
from .staircase import rounding_step

_ANY_OTHER = "give df or s"
_INVISIBLE = 1e-3  # Residuals, as a share of the spread of the data.
_FAINT = 0.02  # The same, for residuals that are plain noise.
_WILD = 2  # Ranges of y, by which a curve may leave its fitted values between them.
_MODEST_DF = 40
_TOO_ROUGH = 2.5  # The ratio of df that chance seldom reaches with independent errors.


def remarks_on_choice(
    solver: LeastSquares | RobustProblem, solution: Solution, choice: Choice
) -> list[str]:
    """At most one remark on the ``solution`` that a rule has chosen.

    `Stack.lines_and_suspects` must pick out every cubic spline that could earn one.
    """
    if choice.rule is None or choice.search is None:
        return []
    plain, share = (
        solver.pseudo_data(solution.lam) if isinstance(solver, RobustProblem) else (solver, 1.0)
    )
    problem, df = plain.problem, float(solution.leverages.sum())
    auto = choice.rule == "auto"
    if plain.order > 2 and (remarks := _swings(problem, solution)):
        return remarks
    if choice.search.criterion == "rounding":
        return []
    if not auto and (remarks := _follows_errors(plain, solution.lam / share, df)):
        return remarks
    # Rows that repeat each other exactly say no more than one of them.
    rows = problem.y.size if problem.root_floor else problem.site_y.size
    # With m = 1, a curve that moves by more than the noise from row to row is best not smoothed.
    if remarks := handed_back(df, rows, "try m=2, or " * (plain.order == 1) + _ANY_OTHER):
        return [] if _has_no_noise(cubic(plain)) else remarks
    residuals = (problem.site_y - solution.values) / np.sqrt(problem.site_variances)
    if not may_be_alike(residuals[None])[0]:
        return []
    return structure_left(
        problem.sites.spread(problem.sites.x),
        problem.y,
        problem.sites.spread(solution.values),
        problem.weights,
        "if that is signal, give a greater df"
        + ("" if auto else '; if the errors are correlated, try lam="auto"'),
        correlated=auto,
    )


def _swings(problem: Problem, solution: Solution) -> list[str]:
    """A remark if the curve leaves its fitted values far behind in a gap, which no rule sees."""
    middles = polyval(problem.gaps / 2, solution.taylor[:-1].T, tensor=False)
    span = float(np.ptp(problem.y))
    beyond = max(middles.max() - solution.values.max(), solution.values.min() - middles.min())
    if not beyond > _WILD * span > 0:
        return []
    return [
        f"in a wide gap of x the curve swings out by {beyond / span:.2g} times the range of y: "
        "give a lower m or df, or spread x more evenly, as by its logarithm"
    ]


def most_df_above_suspicion(sites: int) -> float:
    """Correlated errors draw a rule for independent ones to a larger share of the sites."""
    return 10 + sites / 10


def _follows_errors(solver: LeastSquares, lam: float, df: float) -> list[str]:
    """A remark if a rule for independent errors is much rougher than "auto" would be."""
    problem = solver.problem
    if df <= most_df_above_suspicion(problem.site_y.size) and not rounding_step(problem):
        return []
    found = beyond_gcv(solver, lam)
    if found is None or df <= _TOO_ROUGH * (enough := solver.df(found.lam)):
        return []
    cause = "rounded" if found.criterion == "rounding" else "correlated"
    if cause == "correlated" and not _are_alike(_residuals(solver, found.lam)):
        return []  # The rule is rough for another reason, as REML is under faint noise.
    return [
        f"the automatic fit has {df:.0f} degrees of freedom and seems to follow {cause} errors, "
        f'for which about {enough:.0f} would do: try lam="auto", or {_ANY_OTHER}'
    ]


def _residuals(solver: LeastSquares, lam: float) -> Floats:
    return solver.problem.site_y - solver.solve(lam).values


def _are_alike(residuals: Floats) -> bool:
    """Whether neighbours are correlated, by two standard errors."""
    return likeness(residuals[:-1], residuals[1:])[1] > 2


def _has_no_noise(solver: LeastSquares) -> bool:
    """Whether a far stiffer spline would look the same."""
    y = solver.problem.site_y
    residuals = _residuals(solver, lam_for_df(solver, min(y.size / 2, _MODEST_DF))[0])
    share = np.std(residuals) / np.std(y)
    return bool(share <= _INVISIBLE or (share <= _FAINT and not _are_alike(residuals)))


def remarks_on_huber(
    call: Call, solver: LeastSquares | RobustProblem, solution: Solution
) -> list[str]:
    """A remark if ``huber`` clipped nothing only because nothing told the size of the errors."""
    sizes = call.data["sigma"], call.data["weights"], call.options["scale"]
    if not isinstance(solver, RobustProblem) or any(size is not None for size in sizes):
        return []
    problem, huber = solver.problem, call.options["huber"]
    residuals = problem.y - problem.sites.spread(solution.values)
    largest = float(np.abs(residuals).max()) * 2.0**problem.units.y
    if largest > huber or not 0 < huber * (scale := estimated_scale(problem)) < largest:
        return []
    return [
        f"huber={huber:g} clipped no row, since it counts in units of sigma, which was left at 1, "
        f'while the errors seem to be near {scale:.2g}: give scale="auto", or sigma'
    ]
