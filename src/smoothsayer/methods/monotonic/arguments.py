"""The arguments of `piecewise_monotonic`, checked."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.abscissae import Axis, as_abscissae
from ...core.validation import Floats, as_choice, as_integer, as_number, as_vector
from ...wrappers.modern.monotonic import survey
from ...wrappers.published.demetriou import require_table_fits
from ..common.arguments import as_engine, as_weights
from ..common.fit import Call

DIRECTIONS = ("increasing", "decreasing")
_WIDEST_WEIGHT_RATIO = 1e100
_BY_POSITION = Axis()


def _in_one_pass(values: ArrayLike) -> tuple[Floats, float, float] | None:
    """A copy of a vector of finite floats, with its extent. None for all else."""
    if type(values) is np.ndarray and values.dtype == np.float64 and values.ndim == 1:
        return survey(values) if values.size else None
    return None


def _as_y(y: ArrayLike) -> tuple[Floats, float, float]:
    if found := _in_one_pass(y):
        return found
    values = as_vector("y", y)
    return values, float(values.min()), float(values.max())


def _as_weights(weights: ArrayLike, n: int) -> Floats | None:
    if found := _in_one_pass(weights):
        values, low, high = found
        if values.size == n and low > 0 and low >= high / _WIDEST_WEIGHT_RATIO:
            return values
    return as_weights(weights, ("y", n), _WIDEST_WEIGHT_RATIO)


def check(
    y: ArrayLike,
    k: Any,
    x: ArrayLike | None,
    weights: ArrayLike | None,
    first: str | None,
    min_prominence: Any,
    engine: str,
) -> tuple[Call, tuple[float, float]]:
    """Those for one series; and the least and the greatest y."""
    engine = as_engine(engine)
    if first is not None:
        first = as_choice("first", first, (*DIRECTIONS, "auto"))
    if min_prominence is not None:
        min_prominence = as_number("min_prominence", min_prominence, at_least=0)
    values, low, high = _as_y(y)
    like = ("y", values.size)
    if not isinstance(k, str):
        k = as_integer("k", k, at_least=1)
    elif k != "auto":
        raise ValueError(f"k is {k!r}: it must be an integer or 'auto'")
    whole_table = k != "auto" and (engine == "faithful" or k > values.size)
    require_table_fits("k", k if whole_table else 1, values.size)
    row_weights = None if weights is None else _as_weights(weights, values.size)
    axis, coordinates = (_BY_POSITION, None) if x is None else as_abscissae("x", x, like)
    call = Call(
        (axis,),
        {"x": coordinates, "y": values, "weights": row_weights},
        {"k": k, "first": first, "min_prominence": min_prominence, "engine": engine},
    )
    return call, (low, high)
