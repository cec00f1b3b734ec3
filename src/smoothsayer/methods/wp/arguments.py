"""The arguments of `wp_smooth`, checked."""

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import Axis, as_abscissae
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
from ...pascal_port.constyp import check_limits
from ..common.arguments import as_engine
from ..common.fit import Call

MAX_INFLECTIONS = 100
MAX_WORK = 10**9  # Distinct x times (inflection points + 5)^2, which a Newton step's cost follows.


def check(
    x: ArrayLike,
    y: ArrayLike,
    n_inflections: int | None,
    *,
    inflections: ArrayLike | None,
    sign: int | None,
    lam: float | None,
    huber: float | None,
    scale: float | None,
    weights: ArrayLike | None,
    derivative: int,
    penalty_order: int,
    engine: str,
) -> Call:
    engine = as_engine(engine)
    derivative = as_integer("derivative", derivative, at_least=1, at_most=3)
    penalty_order = as_integer("penalty_order", penalty_order, at_least=1, at_most=2)
    if engine == "faithful" and (derivative != 2 or penalty_order != 1 or weights is not None):
        raise ValueError(
            "engine is 'faithful': the thesis's program takes no weights, and only "
            "derivative=2 and penalty_order=1"
        )
    options = {
        "sign": None if sign is None else as_choice("sign", sign, (1, -1)),
        "lam": _as_positive("lam", lam),
        "huber": _as_positive("huber", huber),
        "scale": _as_positive("scale", scale),
        "derivative": derivative,
        "penalty_order": penalty_order,
        "engine": engine,
    }
    axis, coordinates = as_abscissae("x", x)
    like = ("x", coordinates.size)
    data = {
        "x": coordinates,
        "y": as_vector("y", y, like),
        "weights": None if weights is None else as_positive_vector("weights", weights, like),
        "inflections": None if inflections is None else _as_zeros(inflections, axis, coordinates),
    }
    count = _as_count(n_inflections, data["inflections"])
    if engine == "faithful":
        check_limits(coordinates.size, count or 0)  # Before any time goes into choosing lam.
    return Call((axis,), data, options | {"n_inflections": count})


def _as_positive(name: str, value: float | None) -> float | None:
    return None if value is None else as_number(name, value, above=0)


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


def require_sites(sites: int, call: Call) -> None:
    count = call.options["n_inflections"]
    needed = (count or 0) + call.options["derivative"] + call.options["penalty_order"]
    request = "a Wp curve" if count is None else f"a Wp curve with n_inflections={count}"
    if sites < needed:
        raise ValueError(
            f"x has too few distinct values ({sites}): {request} needs at least {needed}"
        )
    if sites > (most := MAX_WORK // ((count or 0) + 5) ** 2):
        raise ValueError(
            f"x has too many distinct values ({sites}): the limit for {request} is {most}"
        )
