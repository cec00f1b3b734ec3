"""The arguments of `thin_plate_spline`, checked."""

from collections.abc import Sequence

from numpy.typing import ArrayLike

from ...core.validation import as_vector
from ..common.arguments import (
    as_df,
    as_engine,
    as_lam_or_rule,
    as_uncertainties,
    require_one_at_most,
)
from ..common.fit import Call
from .low_rank.request import KnotsArgument, read_knots, refuse_too_many_rows, with_knots
from .points import read_sites
from .problem import WIDEST_SIGMA_RATIO, Bounds, Design, refuse_too_many
from .scores import RULES
from .shape import Shape, is_word, read_box, read_monotone, require_possible
from .space import polynomial_count


def check(
    x: ArrayLike,
    z: ArrayLike,
    *,
    m: int,
    sigma: ArrayLike | None,
    weights: ArrayLike | None,
    at: ArrayLike | None,
    lower: ArrayLike | None,
    upper: ArrayLike | None,
    monotone: int | Sequence[int] | None,
    lam: float | str | None,
    df: float | None,
    knots: KnotsArgument,
    standardize: bool,
    engine: str,
) -> tuple[Call, Design, Bounds]:
    engine = as_engine(engine)
    require_one_at_most("or neither for cross-validation", lam=lam, df=df)
    axes, sites = read_sites("x", x)
    refuse_too_many_rows("x", len(sites))
    like = ("x", len(sites))
    data = {"x": sites, "z": as_vector("z", z, like)}
    uncertainties = as_uncertainties(sigma, weights, like, WIDEST_SIGMA_RATIO)
    box = read_box(at, lower, upper) if is_word(at) else None
    bounds = Bounds.none(len(axes)) if box else Bounds.read(at, lower, upper, axes)
    asked = {"monotone": read_monotone(monotone, len(axes)), "box": box}
    if shape := Shape.of(asked):
        require_possible(shape, sites, bounds, engine)
    lam = as_lam_or_rule(lam, RULES)
    knots = read_knots(knots, axes, engine)
    design = Design.of(sites, m, standardize)
    if engine == "faithful":
        refuse_too_many(len(design.sites), len(bounds.at))
    m = design.space.m
    df = as_df(df, polynomial_count(m, len(axes)), len(design.sites))
    options = {"m": m, "lam": lam, "df": df, "standardize": bool(standardize), "engine": engine}
    call = Call(axes, data | uncertainties | vars(bounds), options | asked)
    return with_knots(call, knots), design, bounds
