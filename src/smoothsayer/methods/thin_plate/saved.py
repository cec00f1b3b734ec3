"""The saved form of a `ThinPlateFit`."""

from typing import Any

import numpy as np

from ..common.arguments import ENGINES
from ..common.fit import Known
from ..common.section import Section
from .exchange import Enforced
from .faithful import DscompSurface
from .problem import MOST_POINTS
from .result import Function, ThinPlateFit
from .space import Space, Surface, degrees, polynomial_count


def write_surface(surface: Function) -> dict[str, Any]:
    if isinstance(surface, DscompSurface):
        return vars(surface) | {"units": np.broadcast_to(surface.units, len(surface.x))}
    assert isinstance(surface, Surface)
    space = surface.space
    parts = {name: value for name, value in vars(surface).items() if name != "space"}
    return vars(space) | parts | {"degrees": degrees(space.m, space.d)}


def _order_and_terms(function: Section, d: int) -> tuple[int, int]:
    m = function.integer("m", d // 2 + 1, MOST_POINTS)
    terms = polynomial_count(m, d)
    function.require(terms <= MOST_POINTS, "m", "is too high")
    return m, terms


def read_surface(function: Section, d: int) -> Surface:
    m, terms = _order_and_terms(function, d)
    listed = function.array("degrees", terms, d)
    function.require(np.array_equal(listed, degrees(m, d)), "degrees", "are not those of m")
    space = Space(
        m,
        function.array("centre", d),
        function.positive("units", d),
        float(function.positive("diameter")),
        function.positive("reach", d),
    )
    knots = function.array("knots", None, d)
    radial, trend = function.array("radial", len(knots)), function.array("trend", terms)
    return Surface(space, knots, radial, trend, function.number("level"), function.number("scale"))


def _read_dscomp_surface(function: Section, d: int) -> DscompSurface:
    m, terms = _order_and_terms(function, d)
    x, s = function.array("x", d, None), function.array("s", d, None)
    coef = function.array("coef", x.shape[1] + s.shape[1] + terms)
    powers = function.indices("powers", d, terms, below=m)
    return DscompSurface(x, m, s, coef, powers, function.positive("units", d))


def write(fit: ThinPlateFit) -> tuple[dict[str, Any], dict[str, Any]]:
    names = ("lam", "m", "df", "gcv", "active", "multipliers", "engine")
    result = {name: getattr(fit, name) for name in names}
    if fit.knots is not None:
        result["knots"] = fit.knots
    if (enforced := fit._enforced) is not None:
        pairs = enforced.pairs.reshape(-1, 2 * enforced.points.shape[1])
        result["enforced"] = vars(enforced) | {"pairs": pairs}
    return result, write_surface(fit._surface)


def _read_enforced(enforced: Section, d: int) -> Enforced:
    return Enforced(
        enforced.optional_number("fall"),
        enforced.optional_number("overshoot"),
        enforced.array("points", None, d),
        enforced.array("pairs", None, 2 * d).reshape(-1, 2, d),
    )


def read_data(data: Section, axes: int) -> dict[str, Any]:
    x, at = data.array("x", None, axes), data.array("at", None, axes)
    return (
        {"x": x, "z": data.array("z", len(x)), "at": at}
        | {name: data.optional(name, len(x)) for name in ("sigma", "weights")}
        | {name: data.array(name, len(at), finite=False) for name in ("lower", "upper")}
        | ({"knots": data.array("knots", None, axes)} if "knots" in data.content else {})
    )


def read(result: Section, function: Section, **shared: Any) -> ThinPlateFit:
    k, d = shared["_call"].data["at"].shape
    engine = result.choice("engine", ENGINES)
    return ThinPlateFit(
        lam=result.number("lam", finite=False),
        m=result.integer("m", 1, MOST_POINTS),
        active=result.indices("active", k, below=3),
        multipliers=result.array("multipliers", k, finite=False),
        engine=engine,
        knots=result.array("knots", None, d) if "knots" in result.content else None,
        _surface=read_surface(function, d)
        if engine == "modern"
        else _read_dscomp_surface(function, d),
        _gcv_and_df=Known((result.number("gcv", finite=False), result.number("df", finite=False))),
        _enforced=_read_enforced(result.section("enforced"), d)
        if "enforced" in result.content
        else None,
        **shared,
    )
