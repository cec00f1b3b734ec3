"""What a claim may ask of a fit: its public attributes, and the statistics that papers print."""

import dataclasses
import functools
import inspect
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...conventions import CONVENTIONS
from .problem import Method, Problem

# The one method of a result that a file may name. Others draw, or write files.
_STANDARD_ERRORS = "standard_errors"


def _rss(problem: Problem) -> Any:
    return problem.weights @ (problem.response - problem.fit.fitted) ** 2


def _variance(problem: Problem) -> Any:
    return _rss(problem) / np.float64(problem.n - problem.fit.df)


def _penalty(problem: Problem) -> Any:
    """At the minimum, lam J(f) is the weighted product of the fit with its residuals."""
    if {"huber", "at"} & set(problem.arguments):
        raise ValueError("the penalty is not offered for a fit with huber or with bounds")
    fitted = problem.fit.fitted
    lam = problem.convert(problem.fit.lam, str(problem.method.convention), "spline.lam")
    if not 0 < lam < math.inf:
        raise ValueError("the penalty is offered only for a positive and finite lam")
    return problem.weights @ ((fitted - fitted.mean(axis=0)) * (problem.response - fitted)) / lam


def _in_convention(name: str, problem: Problem) -> float:
    return problem.convert(problem.fit.lam, str(problem.method.convention), name)


_Quantity = Callable[[Problem], Any]
_OF_EVERY_FIT: dict[str, _Quantity] = {
    "n": lambda problem: problem.n,
    "rss": _rss,
    "mean_square": lambda problem: _rss(problem) / problem.n,
}
_OF_SPLINES: dict[str, _Quantity] = {
    "residual_df": lambda problem: problem.n - problem.fit.df,
    "variance": _variance,
    "sd": lambda problem: np.sqrt(_variance(problem)),
    "penalty": _penalty,
    **{name: functools.partial(_in_convention, name) for name in CONVENTIONS},
}


def _attribute(name: str, problem: Problem) -> Any:
    value = getattr(problem.fit, name)
    return value() if name == _STANDARD_ERRORS else value


@functools.cache
def quantities(method: Method) -> dict[str, _Quantity]:
    """By name. An attribute of the result comes before a statistic of the same name."""
    kinds = property, functools.cached_property
    names = [field.name for field in dataclasses.fields(method.result)]
    names += [name for name, item in inspect.getmembers(method.result) if isinstance(item, kinds)]
    names += [_STANDARD_ERRORS] * hasattr(method.result, _STANDARD_ERRORS)
    own = {name: functools.partial(_attribute, name) for name in names if not name.startswith("_")}
    statistics = _OF_EVERY_FIT | (_OF_SPLINES if method.convention else {})
    return {**own, **{name: item for name, item in statistics.items() if name not in own}}


def keywords(method: Method, name: str) -> list[str]:
    """The further keys, such as ``at``, that make a quantity a call of the result."""
    if name == "fitted":
        return ["at", *list(inspect.signature(method.result.__call__).parameters)[2:]]
    if name == _STANDARD_ERRORS:
        return list(inspect.signature(method.result.standard_errors).parameters)[1:]
    return []


def evaluate(problem: Problem, name: str, given: dict[str, Any]) -> Any:
    """The quantity ``name``, with the values ``given`` for some of its `keywords`."""
    if not given:
        return quantities(problem.method)[name](problem)
    options = given | ({"at": problem.scaled("at", given["at"])} if "at" in given else {})
    if name == _STANDARD_ERRORS:
        return problem.fit.standard_errors(**options)
    values = problem.fit(options.pop("at", problem.positions), **options)
    return values / np.prod(np.power(problem.units, options.get("nu", 0)))
