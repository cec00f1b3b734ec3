"""The arguments of `piecewise_monotonic`, checked."""

from typing import Any

from numpy.typing import ArrayLike

from ...core.abscissae import Axis, as_abscissae
from ...core.validation import as_choice, as_integer, as_number, as_vector
from ...wrappers.published.demetriou import require_table_fits
from ..common.arguments import as_engine, as_weights
from ..common.fit import Call

DIRECTIONS = ("increasing", "decreasing")
_WIDEST_WEIGHT_RATIO = 1e100


def check(
    y: ArrayLike,
    k: Any,
    x: ArrayLike | None,
    weights: ArrayLike | None,
    first: str | None,
    min_prominence: float | None,
    engine: str,
) -> Call:
    engine = as_engine(engine)
    if first is not None:
        first = as_choice("first", first, (*DIRECTIONS, "auto"))
    if min_prominence is not None:
        min_prominence = as_number("min_prominence", min_prominence, at_least=0)
    values = as_vector("y", y)
    like = ("y", values.size)
    if not isinstance(k, str):
        k = as_integer("k", k, at_least=1)
    elif k != "auto":
        raise ValueError(f"k is {k!r}: it must be an integer or 'auto'")
    require_table_fits("k", 1 if k == "auto" else k, values.size)
    row_weights = as_weights(weights, like, _WIDEST_WEIGHT_RATIO)
    axis, coordinates = (Axis(), None) if x is None else as_abscissae("x", x, like)
    return Call(
        (axis,),
        {"x": coordinates, "y": values, "weights": row_weights},
        {"k": k, "first": first, "min_prominence": min_prominence, "engine": engine},
    )
