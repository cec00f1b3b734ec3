"""The argument ``knots``, and the limits of a low-rank fit."""

from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ....core.abscissae import Axis
from ....core.validation import Floats, as_integer, refuse_where
from ...common.fit import Call
from ..points import distinct_rows, read_points, twins
from ..problem import MOST_POINTS, Design
from ..space import polynomial_count

MOST_KNOTS = 5000  # One matrix then takes 200 MB.
MOST_CHOSEN = 2000
MOST_ROWS = 10_000_000  # Of x, and of at.
WIDEST_PINNING = 1e10  # The median sigma over the least. Six digits are then left.
_QUICK = 500  # For so few sites, the exact fit takes less time than a choice of knots.
_FARTHEST = 100.0  # Diameters of the data.

KnotsArgument = int | Literal["auto"] | ArrayLike | None
Knots = int | Literal["auto"] | Floats


def read_knots(knots: KnotsArgument, axes: tuple[Axis, ...], engine: str) -> Knots | None:
    if knots is None:
        return None
    if engine == "faithful":
        raise ValueError(
            'knots needs engine="modern": DSCOMP, the faithful engine, has a kernel at every point'
        )
    if isinstance(knots, str):
        if knots != "auto":
            raise ValueError(f'knots is {knots!r}: it must be a count, points or "auto"')
        return "auto"
    if np.ndim(knots) == 0:
        return as_integer("knots", knots, at_least=1)
    return read_points("knots", knots, axes).reshape(-1, len(axes))


def with_knots(call: Call, knots: Knots | None) -> Call:
    """Points are data of the call, and anything else is an option."""
    if isinstance(knots, np.ndarray):
        return Call(call.axes, call.data | {"knots": knots}, call.options)
    return Call(call.axes, call.data, call.options | ({} if knots is None else {"knots": knots}))


def refuse_too_many_rows(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise ValueError(
            f"{name} has {rows} rows: too many, since the limit is {MOST_ROWS}; thin or bin them"
        )


def wanted(call: Call, design: Design) -> Knots | None:
    """The knots of the call, with points scaled and distinct; or None for the exact fit."""
    knots: Any = call.data.get("knots", call.options.get("knots"))
    space, sites, bounds = design.space, design.sites, len(call.data["at"])
    refuse_too_many_rows("at", bounds)
    small = len(sites) + bounds <= MOST_POINTS
    if knots is None and (small or call.options["engine"] == "faithful"):
        return None
    if isinstance(knots, str) and small and len(sites) <= _QUICK:
        return None
    if knots is None or isinstance(knots, str):
        _require_df(call, MOST_CHOSEN, "the most knots that are chosen automatically")
        return "auto"
    if isinstance(knots, int):
        knots = count = min(knots, len(sites))
        complete = count == len(sites)
    else:
        scaled = space.scaled(knots)
        cause = f"it is more than {_FARTHEST:g} times the data's width away from x"
        refuse_where("knots", knots, np.abs(scaled) > _FARTHEST, cause)
        knots = scaled[np.sort(distinct_rows(scaled)[0])]
        count = len(knots)
        complete = small and len(twins(sites, knots)[0]) == len(sites)
    if complete and small:
        return None
    if count > MOST_KNOTS:
        raise ValueError(
            f"knots asks for {count} knots: too many, since the limit is {MOST_KNOTS} (time grows "
            f"as their cube), or all the points of x if n + k <= {MOST_POINTS}"
        )
    if count <= (terms := polynomial_count(space.m, space.d)):
        raise ValueError(
            f"knots asks for too few distinct knots ({count}): m = {space.m} in {space.d} "
            f"dimensions needs at least {terms + 1}"
        )
    _require_df(call, count, "the number of knots")
    return knots if isinstance(knots, int) else np.asarray(knots)


def _require_df(call: Call, most: int, meaning: str) -> None:
    if (df := call.options.get("df")) is not None and df > most:
        raise ValueError(f"df is {df}: it must not exceed {most}, {meaning}; give more knots")
