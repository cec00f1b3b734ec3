"""The saved form of a `MonotonicFit`."""

from typing import Any

import numpy as np

from ...core.abscissae import Sites
from ..common.arguments import ENGINES
from ..common.fit import Known
from ..common.section import Section
from .arguments import DIRECTIONS
from .result import MonotonicFit


def write(fit: MonotonicFit) -> tuple[dict[str, Any], dict[str, Any]]:
    names = ("k", "first", "engine", "objectives", "turning_points", "multipliers")
    knots, values = fit._corners
    result = {name: getattr(fit, name) for name in names}
    if fit._least_prominence is not None:
        result["min_prominence"] = fit._least_prominence
    return result, {"knots": knots, "values": values}


def read_data(data: Section, axes: int) -> dict[str, Any]:
    y = data.array("y", None)
    data.require(y.size and axes == 1, "y", "must have values, along one axis")
    return {"x": data.optional("x", y.size), "y": y, "weights": data.optional("weights", y.size)}


def read(result: Section, function: Section, **shared: Any) -> MonotonicFit:
    n, x = shared["fitted"].size, shared["_call"].data["x"]
    has_least = "min_prominence" in result.content
    fit = MonotonicFit(
        turning_points=result.indices("turning_points", None, below=n),
        k=result.integer("k", 1, 2**63),
        first=result.choice("first", DIRECTIONS),
        engine=result.choice("engine", ENGINES),
        _objectives=Known(result.optional("objectives", None, finite=False)),
        _least_prominence=result.number("min_prominence") if has_least else None,
        _sites=None if x is None else Sites.of(x),
        _multipliers=Known(result.array("multipliers", n, finite=False)),
        **shared,
    )
    for key, values in zip(("knots", "values"), fit._corners, strict=True):
        function.require(
            np.array_equal(function.array(key, None), values), key, "contradicts the fit"
        )
    return fit
