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
    return {name: getattr(fit, name) for name in names}, {"knots": knots, "values": values}


def read_data(data: Section, axes: int) -> dict[str, Any]:
    y = data.array("y", None)
    data.require(y.size and axes == 1, "y", "must have values, along one axis")
    return {"x": data.optional("x", y.size), "y": y, "weights": data.optional("weights", y.size)}


def read(result: Section, function: Section, **shared: Any) -> MonotonicFit:
    n, x = shared["fitted"].size, shared["_call"].data["x"]
    fit = MonotonicFit(
        objectives=result.optional("objectives", None, finite=False),
        turning_points=result.indices("turning_points", None, below=n),
        k=result.integer("k", 1, 2**63),
        first=result.choice("first", DIRECTIONS),
        engine=result.choice("engine", ENGINES),
        _sites=None if x is None else Sites.of(x),
        _multipliers=Known(result.array("multipliers", n, finite=False)),
        **shared,
    )
    for key, values in zip(("knots", "values"), fit._corners, strict=True):
        function.require(
            np.array_equal(function.array(key, None), values), key, "contradicts the fit"
        )
    return fit
