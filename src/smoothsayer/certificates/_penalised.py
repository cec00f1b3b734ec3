"""What the spline and thin-plate share: lam alone sets their smoothness.

A ``solver`` is the module of either, with its pose, at_lam and trace.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from ..core.validation import Floats
from ._certificate import Certificate
from ._column import Column
from ._inference import likely_lams
from ._witness import Arguments, Exact, Rounded, roughly, search, shaken, without_loose_lam
from .rounding import Interval
from .solvers.smoothness import lam_for_df, nearest_lam_for_df

_DRAWS = 8
# Draws from the corners of the rounding spread 1.7 times as widely as rounding errors do, so this
# many times their root mean square is some eight standard deviations.
_REACH = 5


def _likely_lams(solver: ModuleType, problem: Any, column: Column) -> Iterator[float]:
    def fitted(lam: float) -> Floats:
        return np.asarray(solver.at_lam(problem, lam).fitted)

    return likely_lams(fitted, problem.typical_lam, column, problem.rows.weights)


def _lam_by_df(solver: ModuleType, problem: Any, column: Column) -> Callable[[float], float]:
    trace = partial(solver.trace, problem)
    if problem.is_linear:
        least, most = problem.df_range
        return lambda df: lam_for_df(trace, df, least, most, problem.typical_lam)
    near = next(_likely_lams(solver, problem, column))
    near = near if 0 < near < math.inf else problem.typical_lam
    return lambda df: nearest_lam_for_df(trace, df, near)


def lam_of(solver: ModuleType, problem: Any, column: Column) -> float:
    """The stated lam, that of the stated df, or else the one read off the column."""
    if problem.df is not None:
        return _lam_by_df(solver, problem, column)(problem.df)
    return next(_likely_lams(solver, problem, column)) if problem.lam is None else problem.lam


def _lam_interval(
    solver: ModuleType, column: Column, arguments: Arguments, rounded: Rounded
) -> Interval:
    """The lam that can have the stated df, which depends on the data and so on their rounding."""
    random = np.random.default_rng(0)
    rest = {name: value for name, value in arguments.items() if name != "df"}

    def moved(share: float) -> Arguments:
        drawn = shaken(rest, rounded, lambda shape: share * random.choice([-1.0, 1.0], shape))
        return drawn | ({"at": drawn["x"]} if np.array_equal(rest.get("at", []), rest["x"]) else {})

    base = rest
    if "x" in rounded and arguments["df"] >= solver.pose(**rest).df_range[1]:
        base = moved(0.1)  # The x that tie in print did not all tie before.
    problem = solver.pose(**base, df=arguments["df"])
    lam_at = _lam_by_df(solver, problem, roughly(column, arguments, rounded))
    lam = lam_at(problem.df)
    own = solver.trace(problem, lam)

    def change(to: Arguments) -> float:
        return float(abs(solver.trace(solver.pose(**to), lam) - own))

    doubt = _REACH * math.sqrt(sum(change(moved(1)) ** 2 for _ in range(_DRAWS)) / _DRAWS)
    # Equal weights round alike, so their errors need not cancel.
    for name in rounded.keys() & {"weights", "sigma"}:
        doubt += max(change(base | {name: end}) for end in rounded[name])
    least, most = rounded.get("df", (problem.df, problem.df))
    ends = lam_at(float(most) + doubt), lam, lam_at(float(least) - doubt)
    return Interval(np.array(min(ends)), np.array(max(ends)))


def search_with_lam(
    solver: ModuleType,
    solve: Callable[[Arguments], Exact],
    column: Column,
    arguments: Arguments,
    rounded: Rounded,
) -> Certificate:
    """The certificate for a witness, or else for the data that came nearest."""
    if "df" in arguments:
        rounded = {**rounded, "lam": _lam_interval(solver, column, arguments, rounded)}
        arguments = {name: value for name, value in arguments.items() if name != "df"}
        arguments["lam"] = float(rounded["lam"].middle)

    def starts() -> Iterator[Exact]:
        if "lam" in without_loose_lam(arguments, rounded):
            yield solve(arguments)
            return
        rough = roughly(column, arguments, rounded)
        for lam in _likely_lams(solver, solver.pose(**arguments), rough):
            yield solve(arguments | {"lam": lam})

    certificate = search(starts(), column, arguments, rounded)
    if certificate is None or certificate.witness is None:
        raise RuntimeError("the certificate's own solver failed for the stated lam")
    if "lam" in arguments:
        return certificate
    return replace(certificate, inferred={"lam": certificate.witness["lam"]})
