"""The arguments that several methods take alike."""

from collections.abc import Iterable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...core.validation import Floats, as_choice, as_number, as_positive_vector, refuse_where

Engine = Literal["modern", "faithful"]
ENGINES: tuple[Engine, ...] = ("modern", "faithful")

DF_TOLERANCE = 1e-3


def as_engine(engine: Any) -> Engine:
    return as_choice("engine", engine, ENGINES)


def as_lam_or_rule(lam: float | str | None, rules: Iterable[str]) -> float | str | None:
    """A lam, or the name of one of the ``rules`` that choose it."""
    if not isinstance(lam, str):
        return None if lam is None else as_number("lam", lam, at_least=0, infinite=True)
    if lam not in (rules := tuple(rules)):
        raise ValueError(
            f"lam is {lam!r}: it must be a number or one of {', '.join(map(repr, rules))}"
        )
    return str(lam)


def require_one_at_most(advice: str, **arguments: object) -> None:
    """Refuse two of ``arguments`` that each settle the same thing."""
    given = [name for name, value in arguments.items() if value is not None]
    if len(given) > 1:
        raise ValueError(f"both {given[0]} and {given[1]} are given: give one, {advice}")


def as_weights(weights: ArrayLike | None, like: tuple[str, int], widest: float) -> Floats | None:
    """A positive weight for each row, none lighter than the heaviest over ``widest``."""
    if weights is None:
        return None
    values = as_positive_vector("weights", weights, like)
    too_light = values < float(values.max()) / widest
    refuse_where(
        "weights", values, too_light, f"weights may differ by a factor of {widest:g} at most"
    )
    return values


def as_uncertainties(
    sigma: ArrayLike | None, weights: ArrayLike | None, like: tuple[str, int], widest: float
) -> dict[str, Floats | None]:
    """``sigma`` and ``weights`` by name, of which one may be given; ``widest`` is for sigma."""
    require_one_at_most("since weights are 1/sigma^2", sigma=sigma, weights=weights)
    return {
        "sigma": None if sigma is None else as_positive_vector("sigma", sigma, like),
        "weights": as_weights(weights, like, widest**2),
    }


def sigma_of(data: dict[str, Any]) -> Floats:
    """The standard deviation of each row of a call's data."""
    if data["weights"] is not None:
        return np.asarray(1 / np.sqrt(data["weights"]))
    return np.ones(len(data["x"])) if data["sigma"] is None else np.asarray(data["sigma"])


def as_df(df: float | None, polynomials: int, sites: int) -> float | None:
    """Degrees of freedom between those of the unpenalised polynomial and of the interpolant."""
    if df is None:
        return None
    df = as_number("df", df)
    if not polynomials <= df <= sites:
        raise ValueError(
            f"df is {df}: it must be between {polynomials}, which gives a polynomial, and {sites}, "
            "the number of distinct x"
        )
    return df


def df_remarks(asked: float, reached: float, cause: str) -> list[str]:
    """A remark if a search for ``asked`` degrees of freedom ended elsewhere."""
    if abs(reached - asked) <= DF_TOLERANCE:
        return []
    return [f"df is {reached:.6g}, not {asked:g}: no lam was found that gives that, since {cause}"]
