"""`wp_smooth`: checks its arguments, settles what was left open, and calls an engine."""

import warnings
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import Axis, as_abscissae
from ...core.results import SmoothingWarning
from ...core.validation import (
    Floats,
    as_choice,
    as_integer,
    as_number,
    as_plain_array,
    as_positive_vector,
    as_vector,
    refuse_where,
    require_vector,
)
from ...wrappers.modern.wp import Status
from .choice import MOST_CHOSEN_ZEROS, choose_count, choose_lam
from .modern import best_solution
from .problem import Problem, Sample
from .result import CurveInUnits, Function, Outcome, WpFit
from .units import Units, canonical_order, standardise

MAX_INFLECTIONS = 100
MAX_WORK = 10**9  # Distinct x times (inflection points + 5)^2, which a Newton step's cost follows.
# Beyond this ratio to the data's sum of squares, lam no longer changes a digit of the objective.
_LAM_RANGE = 1e20
_ADVICE = "this is the best curve reached; try a larger lam or fewer inflection points"


class _Answer(NamedTuple):
    """What an engine found, in the caller's units."""

    function: Function
    zeros: Floats
    crossings: Floats
    sign: int  # 0 for the polynomial.
    scale: float
    objective: float
    fault: str  # Empty if the iteration converged.


def wp_smooth(
    x: ArrayLike,
    y: ArrayLike,
    n_inflections: int | None = None,
    *,
    inflections: ArrayLike | None = None,
    sign: int | None = None,
    lam: float | None = None,
    huber: float | None = None,
    scale: float | None = None,
    weights: ArrayLike | None = None,
    derivative: int = 2,
    penalty_order: int = 1,
    engine: str = "modern",
) -> WpFit:
    """A smooth curve with at most ``n_inflections`` inflection points (Mächler 1989, 1995).

    Among the curves with ``f^(derivative) = sign * prod(x - w_j) * exp(h)``, it minimises::

        sum weights * scale^2 * rho((y - f(x)) / scale) + lam * int (h^(penalty_order))^2

    where ``rho(r) = r^2 / 2``, or Huber's function. The cost grows linearly with the rows.

    Parameters
    ----------
    x, y
        Vectors of one length. x may be unsorted or tied, and may hold dates.
    n_inflections
        The most zeros w_j that the curve may have. None chooses the number by Schwarz's criterion.
    inflections
        The w_j themselves, to hold them fixed. They must lie within the range of x.
    sign
        1 or -1: the sign of f^(derivative) to the right of the last w_j. None takes the better.
    lam
        The weight of the penalty, in the units of the data. None lowers it until the residuals
        are no longer autocorrelated.
    huber
        Residuals beyond ``huber * scale`` count only linearly; 1.345 is customary.
    scale
        The standard deviation of the errors. None estimates it from neighbouring rows.
    weights
        A positive weight for each row. A weight of 2 acts as a repeated row.
    derivative
        1, 2 or 3. With 1, the w_j are the peaks and troughs of the curve.
    penalty_order
        1 or 2.
    engine
        ``"modern"``, or ``"faithful"`` for the program of the thesis.

    Returns
    -------
    WpFit
        If its ``converged`` is false, a `SmoothingWarning` has been given as well.

    References
    ----------
    Mächler, M. B. (1995). Variational solution of penalized likelihood problems and smooth curve
    estimation. Annals of Statistics 23, 1496-1517.

    Examples
    --------
    >>> x = np.linspace(0, 1, 50)
    >>> wp_smooth(x, np.tanh(8 * (x - 0.4)), 1, lam=1e-4).inflections.round(2)
    array([0.4])
    """
    engine = as_choice("engine", engine, ("modern", "faithful"))
    derivative = as_integer("derivative", derivative, at_least=1, at_most=3)
    penalty_order = as_integer("penalty_order", penalty_order, at_least=1, at_most=2)
    if engine == "faithful" and (derivative != 2 or penalty_order != 1 or weights is not None):
        raise ValueError(
            "engine is 'faithful': the thesis's program takes no weights, and only "
            "derivative=2 and penalty_order=1"
        )
    sign = None if sign is None else as_choice("sign", sign, (1, -1))
    lam = None if lam is None else as_number("lam", lam, above=0)
    huber = None if huber is None else as_number("huber", huber, above=0)
    scale = None if scale is None else as_number("scale", scale, above=0)
    axis, coordinates = as_abscissae("x", x)
    values = as_vector("y", y, ("x", coordinates.size))
    row_weights = as_positive_vector("weights", weights, ("x", coordinates.size))
    zeros = None if inflections is None else _as_zeros(inflections, axis, coordinates)
    count = _as_count(n_inflections, zeros)

    order = canonical_order(coordinates, values, row_weights)
    ordered_x, ordered_y = coordinates[order], values[order]
    distinct = 1 + int(np.count_nonzero(ordered_x[1:] > ordered_x[:-1]))
    _require_sites(distinct, count, derivative, penalty_order)
    units, sample, noise = standardise(ordered_x, ordered_y, row_weights[order], huber, scale)
    _require_sites(sample.n_sites, count, derivative, penalty_order)

    fixed = None if zeros is None else units.standard_x(zeros)
    asked = 0.0 if lam is None else units.lam(lam, penalty_order, to_caller=False)
    problem = Problem(sample, derivative, penalty_order, _in_range(asked, sample), 0, fixed, sign)
    if count is not None:
        problem = replace(problem, max_zeros=count)
    elif engine == "modern" or lam is None:
        problem = _with_chosen_count(problem, keep_lam=lam is not None)
    if lam is None:
        asked = choose_lam(problem)
        problem = replace(problem, lam=_in_range(asked, sample))
        lam = units.lam(asked, penalty_order, to_caller=True)

    if engine == "modern":
        answer = _modern(problem, units, zeros, min(asked / problem.lam, 1), noise)
    else:
        answer = _faithful(ordered_x, ordered_y, count, zeros, sign, lam, huber, scale)
    if answer.fault:
        warnings.warn(f"Wp did not converge: {answer.fault}", SmoothingWarning, stacklevel=2)

    fitted = np.empty(order.size)
    fitted[order] = answer.function.evaluate(ordered_x, 0)
    outcome: Outcome = "full" if answer.sign else "polynomial"
    if answer.sign and answer.crossings.size < (count or 0):
        outcome = "fewer"
    return WpFit(
        fitted,
        axis.positions(answer.zeros),
        answer.crossings.size,
        answer.sign or sign or 1,
        outcome,
        lam,
        huber,
        answer.scale,
        derivative,
        penalty_order,
        engine,
        answer.objective,
        not answer.fault,
        _function=answer.function,
        _axis=axis,
        _x=coordinates,
        _crossings=answer.crossings,
        _y=values,
    )


def _as_zeros(inflections: ArrayLike, axis: Axis, coordinates: Floats) -> Floats:
    given = np.atleast_1d(as_plain_array("inflections", inflections))
    if given.size == 0:
        return np.empty(0)
    require_vector("inflections", given)
    zeros = axis.coordinates("inflections", given)
    ends = np.array([coordinates.min(), coordinates.max()])
    first, last = axis.positions(ends)
    # An end that a result reported may have been rounded on its way out of the coordinates.
    rounded = axis.coordinates("x", axis.positions(ends))
    outside = (zeros < min(ends[0], rounded[0])) | (zeros > max(ends[1], rounded[1]))
    refuse_where("inflections", given, outside, f"it is outside the range of x, {first} to {last}")
    return np.sort(np.clip(zeros, *ends))


def _as_count(n_inflections: int | None, zeros: Floats | None) -> int | None:
    if n_inflections is not None:
        n_inflections = as_integer(
            "n_inflections", n_inflections, at_least=0, at_most=MAX_INFLECTIONS
        )
    if zeros is None:
        return n_inflections
    if n_inflections not in (None, zeros.size):
        raise ValueError(
            f"inflections has length {zeros.size} but n_inflections is {n_inflections}: "
            "they must be equal"
        )
    if zeros.size > MAX_INFLECTIONS:
        raise ValueError(f"inflections has length {zeros.size}: the limit is {MAX_INFLECTIONS}")
    return zeros.size


def _require_sites(sites: int, count: int | None, derivative: int, penalty_order: int) -> None:
    needed = (count or 0) + derivative + penalty_order
    request = "a Wp curve" if count is None else f"a Wp curve with n_inflections={count}"
    if sites < needed:
        raise ValueError(
            f"x has too few distinct values ({sites}): {request} needs at least {needed}"
        )
    if sites > (most := MAX_WORK // ((count or 0) + 5) ** 2):
        raise ValueError(
            f"x has too many distinct values ({sites}): the limit for {request} is {most}"
        )


def _in_range(lam: float, sample: Sample) -> float:
    return min(max(lam, sample.spread / _LAM_RANGE), sample.spread * _LAM_RANGE)


def _with_chosen_count(problem: Problem, *, keep_lam: bool) -> Problem:
    spare = problem.sample.n_sites - problem.derivative - problem.penalty_order
    most = min(spare, problem.sample.x.size // 3 - 1, MOST_CHOSEN_ZEROS)
    problem = replace(problem, max_zeros=max(most, 0))
    count = choose_count(problem, problem.lam if keep_lam else None)
    if count >= MOST_CHOSEN_ZEROS - 1:
        message = (
            f"the automatic choice stops at {MOST_CHOSEN_ZEROS} inflection points, and these data "
            "may have more: give n_inflections"
        )
        warnings.warn(message, SmoothingWarning, stacklevel=3)
    return replace(problem, max_zeros=count)


def _modern(
    problem: Problem, units: Units, fixed: Floats | None, penalty_share: float, scale: float
) -> _Answer:
    solution = best_solution(problem)
    curve = solution.curve
    return _Answer(
        CurveInUnits(curve, units),
        units.caller_x(curve.zeros) if fixed is None or not curve.sign else fixed,
        units.caller_x(curve.crossings()),
        curve.sign,
        scale,
        units.objective(solution.misfit + penalty_share * solution.penalty),
        "" if solution.status == Status.CONVERGED else _ADVICE,
    )


def _faithful(
    x: Floats,
    y: Floats,
    count: int | None,
    zeros: Floats | None,
    sign: int | None,
    lam: float,
    huber: float | None,
    scale: float | None,
) -> _Answer:
    from .faithful import fit_faithful

    found = fit_faithful(
        x, y, n_inflections=count, inflections=zeros, sign=sign, lam=lam, huber=huber, scale=scale
    )
    zeros = np.sort(found.inflections)
    inside = zeros[(zeros > x[0]) & (zeros < x[-1])]
    return _Answer(found, zeros, inside, found.sign, found.scale, found.objective, found.fault)
