"""The saved form of a `WpFit`."""

from dataclasses import asdict, fields
from typing import Any, get_args

from ...pascal_port.supplied.curve import PENALTY, Curve
from ...pascal_port.supplied.problem import Scaling
from ...wrappers.modern.wp import Pieces
from ..common.arguments import ENGINES
from ..common.section import Section
from .faithful import PortCurve
from .result import CurveInUnits, Function, Outcome, WpFit
from .units import Units

_SIGNS = (-1, 0, 1)


def _write_function(function: Function) -> dict[str, Any]:
    if isinstance(function, CurveInUnits):
        return function.pieces._asdict() | asdict(function.units)
    assert isinstance(function, PortCurve)
    return asdict(function.curve) | asdict(function.units)


def _read_modern(function: Section, derivative: int) -> CurveInUnits:
    nodes, abscissae = function.rising("nodes", 2), function.array("abscissae", None)
    pieces = Pieces(
        function.choice("sign", _SIGNS),
        function.array("zeros", None),
        nodes,
        function.array("h", nodes.size - 1, None),
        function.array("values", nodes.size, derivative),
        abscissae,
        function.array("weights", abscissae.size),
    )
    function.require(pieces.h.size and abscissae.size, "h", "or abscissae is empty")
    units = Units(*(function.number(field.name) for field in fields(Units)))
    function.require(units.x_first < units.x_last, "x_last", "must exceed x_first")
    return CurveInUnits(pieces, units)


def _read_faithful(function: Section) -> PortCurve:
    nodes = function.rising("Xsm", 1)
    curve = Curve(
        function.array("Wp", None),
        function.choice("SignLwp", _SIGNS),
        nodes,
        function.array("table", PENALTY + 1, nodes.size),
        function.number("criterion", finite=False),
        function.number("gap"),
    )
    function.positive("xRange")
    return PortCurve(Scaling(*(function.number(field.name) for field in fields(Scaling))), curve)


def write(fit: WpFit) -> tuple[dict[str, Any], dict[str, Any]]:
    names = (
        "sign",
        "outcome",
        "lam",
        "huber",
        "scale",
        "derivative",
        "penalty_order",
        "engine",
        "converged",
    )
    result = {name: getattr(fit, name) for name in names}
    zeros = {"inflections": fit._zeros, "crossings": fit._crossings}
    return result | zeros, _write_function(fit._function)


def read_data(data: Section, axes: int) -> dict[str, Any]:
    x = data.array("x", None)
    data.require(axes == 1 and x.size, "x", "must have values, along one axis")
    return {
        "x": x,
        "y": data.array("y", x.size),
        "weights": data.optional("weights", x.size),
        "inflections": data.optional("inflections", None),
    }


def read(result: Section, function: Section, **shared: Any) -> WpFit:
    engine, derivative = result.choice("engine", ENGINES), result.integer("derivative", 1, 3)
    crossings = result.array("crossings", None)
    return WpFit(
        n_inflections=crossings.size,
        sign=result.choice("sign", (1, -1)),
        outcome=result.choice("outcome", get_args(Outcome)),
        lam=result.number("lam", finite=False),
        huber=result.optional_number("huber"),
        scale=result.number("scale", finite=False),
        derivative=derivative,
        penalty_order=result.integer("penalty_order", 1, 2),
        engine=engine,
        converged=result.choice("converged", (False, True)),
        _function=_read_modern(function, derivative)
        if engine == "modern"
        else _read_faithful(function),
        _zeros=result.array("inflections", None),
        _crossings=crossings,
        **shared,
    )
