"""The arguments of `smoothing_spline`, checked."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ...core.abscissae import Sites, as_abscissae
from ...core.validation import as_integer, as_number, as_vector
from ..common.arguments import (
    as_df,
    as_engine,
    as_lam_or_rule,
    as_uncertainties,
    require_one_at_most,
)
from ..common.fit import Call
from .orders import HIGHEST_ORDER
from .problem import WIDEST_SIGMA_RATIO
from .rules import RULES
from .shaped.shape import as_shape


def _as_scale(scale: float | str | None, huber: float | None) -> float | str | None:
    if scale is None:
        return None
    if huber is None:
        raise ValueError("scale is given without huber, whose unit it is: give huber too")
    if not isinstance(scale, str):
        return as_number("scale", scale, above=0)
    if scale != "auto":
        raise ValueError(f"scale is {scale!r}: it must be a positive number or 'auto'")
    return "auto"


def check(
    x: ArrayLike,
    y: ArrayLike,
    *,
    sigma: ArrayLike | None,
    weights: ArrayLike | None,
    s: float | None,
    lam: float | str | None,
    df: float | None,
    huber: float | None,
    scale: float | str | None,
    engine: str,
    shape: str | Sequence[str] | None = None,
    m: int = 2,
) -> tuple[Call, Sites]:
    engine = as_engine(engine)
    m = as_integer("m", m, at_least=1, at_most=HIGHEST_ORDER)
    shape = as_shape(shape, engine, m)
    if engine == "faithful" and m != 2:
        raise ValueError(
            f'm is {m}, but engine is "faithful", and de Boor\'s routines fit cubic splines only: '
            'use m=2 or engine="modern"'
        )
    require_one_at_most("or neither for cross-validation", s=s, lam=lam, df=df)
    s = None if s is None else as_number("s", s, at_least=0, infinite=True)
    lam = as_lam_or_rule(lam, RULES)
    huber = None if huber is None else as_number("huber", huber, above=0, infinite=True)
    scale = _as_scale(scale, huber)
    if engine == "faithful" and huber is not None:
        raise ValueError('huber is given, but de Boor\'s routines have none: use engine="modern"')
    if engine == "faithful" and s is None and not isinstance(lam, float) and df is None:
        raise ValueError(
            'engine is "faithful", which has no cross-validation: give s or lam or df, '
            'or use engine="modern"'
        )
    axis, coordinates = as_abscissae("x", x)
    like = ("x", coordinates.size)
    data = {"x": coordinates, "y": as_vector("y", y, like)}
    sites = Sites.of(coordinates)
    if sites.x.size < 2:
        raise ValueError("x has only one distinct value: at least two distinct values are needed")
    if sites.x.size < m:
        raise ValueError(
            f"x has only {sites.x.size} distinct values: m={m} needs at least {m}, to fix the "
            f"polynomial of degree {m - 1} that it does not penalise"
        )
    uncertainties = as_uncertainties(sigma, weights, like, WIDEST_SIGMA_RATIO)
    df = as_df(df, m, sites.x.size)
    options = {"s": s, "lam": lam, "df": df, "huber": huber, "scale": scale, "engine": engine}
    return Call((axis,), data | uncertainties, options | {"shape": shape, "m": m}), sites
