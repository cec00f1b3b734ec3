"""The saved form of a `SplineFit`."""

from typing import Any

import numpy as np

from ...core.abscissae import Sites
from ..common.arguments import ENGINES
from ..common.scaling import LARGEST_EXPONENT
from ..common.section import Section
from .orders import HIGHEST_ORDER
from .result import SplineFit
from .shaped.shape import as_shape
from .uncertainty import Uncertainty
from .units import Units

_NUMBERS = ("lam", "rss", "loss", "df", "gcv")


def write(fit: SplineFit) -> tuple[dict[str, Any], dict[str, Any]]:
    units = fit._units
    names = (*_NUMBERS, "leverages", "huber", "scale", "engine", "shape", "m")
    return {name: getattr(fit, name) for name in names}, {
        "knots": fit._sites.x,
        "coefficients": fit._taylor,
        "level": units.level,
        "x_exponent": units.x,
        "y_exponent": units.y,
        "sigma_exponent": units.sigma,
        "uncertainty": vars(fit._uncertainty),
    }


def read_data(data: Section, axes: int) -> dict[str, Any]:
    x = data.array("x", None)
    data.require(axes == 1 and x.size and x.min() < x.max(), "x", "must have two distinct values")
    optional = {name: data.optional(name, x.size) for name in ("sigma", "weights")}
    return {"x": x, "y": data.array("y", x.size)} | optional


def read(result: Section, function: Section, **shared: Any) -> SplineFit:
    sites = Sites.of(shared["_call"].data["x"])
    function.require(
        np.array_equal(function.array("knots", None), sites.x), "knots", "contradict x"
    )
    x, y, sigma = (
        function.integer(f"{name}_exponent", -LARGEST_EXPONENT, LARGEST_EXPONENT)
        for name in ("x", "y", "sigma")
    )
    numbers: dict[str, Any] = {name: result.number(name, finite=False) for name in _NUMBERS}
    order = result.integer("m", 1, HIGHEST_ORDER) if "m" in result.content else 2
    errors = function.section("uncertainty")
    return SplineFit(
        leverages=result.array("leverages", shared["fitted"].size),
        huber=result.optional_number("huber"),
        scale=result.optional_number("scale"),
        engine=result.choice("engine", ENGINES),
        shape=as_shape(result.content.get("shape")),
        _sites=sites,
        _units=Units(x, y, sigma, function.number("level"), order),
        _taylor=function.array("coefficients", sites.x.size, 2 * order),
        _uncertainty=Uncertainty(
            errors.number("lam", finite=False),
            errors.positive("data", sites.x.size),
            errors.array("fit", sites.x.size, finite=False),
            errors.number("scatter", finite=False),
        ),
        **numbers,
        **shared,
    )
