"""The entry point: how well the values are known, which method, and hints after a failure."""

import inspect
from dataclasses import replace
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core.validation import Floats, as_choice, as_integer, as_number, as_vector
from ._certificate import Certificate
from ._column import Column, arithmetic_error

METHODS = ("monotonic", "spline", "thin-plate", "wp")


def examiner(method: str) -> ModuleType:
    """The module with the method's ``pose``, ``examine`` and ``TOLERANCE``."""
    name = as_choice("method", method, METHODS).replace("-", "_")
    return import_module(f".{name}", __package__)


def response_name(method: str) -> str:
    return "z" if method == "thin-plate" else "y"


def _rounding(values: Floats, digits: int | None, decimals: int | None) -> Floats:
    """Half a unit in the last printed place."""
    if digits is not None and decimals is not None:
        raise ValueError("digits and decimals are both given: give one of them")
    if decimals is not None:
        places = as_integer("decimals", decimals, at_least=-300, at_most=300)
        return np.full(values.size, 0.5 * 10.0**-places)
    if digits is None:
        return np.zeros(values.size)
    with np.errstate(divide="ignore"):
        leading = np.floor(np.log10(np.abs(values)))
    return np.asarray(0.5 * 10.0 ** (leading + 1 - as_integer("digits", digits, at_least=1)))


def _printed_hint(column: Column, certificate: Certificate) -> list[str]:
    if certificate.optimum is None:
        return []
    error = np.abs(certificate.optimum - column.values).max()
    for places in range(13):
        if np.array_equal(column.values.round(places), column.values):
            if column.rounding.min() < 0.5 * 10.0**-places and error <= 10.0**-places:
                return [f"The values seem to be printed to {places} decimals: say so."]
            break
    return []


def _lam_hint(method: str, column: Column, problem: dict[str, Any]) -> list[str]:
    """Most disagreements about a smoother are about the convention for lam."""
    rest = {name: value for name, value in problem.items() if name not in ("lam", "s")}
    if len(rest) == len(problem):
        return []
    try:
        other = examiner(method).examine(column, rest)
    except (RuntimeError, ArithmeticError):
        return []
    if not other.holds or "lam" not in other.inferred:
        return []
    found = [
        f"{name} = {other.inferred[name]:.6g}" for name in ("lam", "s") if name in other.inferred
    ]
    return [f"The values would pass with {' or '.join(found)}."]


def _hints(
    method: str, column: Column, problem: dict[str, Any], certificate: Certificate
) -> list[str]:
    if not certificate.holds:
        return _printed_hint(column, certificate) or _lam_hint(method, column, problem)
    if column.slack.max() > 0.05 * np.ptp(problem[response_name(method)]) > 0:
        return ["The values are so coarse, next to the data's range, that this shows little."]
    return []


def certify(
    method: str,
    fitted: ArrayLike,
    *,
    digits: int | None = None,
    decimals: int | None = None,
    tolerance: float | None = None,
    **problem: Any,
) -> Certificate:
    """Check that ``fitted`` is a feasible and optimal fit, without using the engines.

    ``method`` is "monotonic", "spline", "thin-plate" or "wp", and ``problem`` holds the keyword
    arguments of its function. Parameters left out (k, lam, Wp's inflections, sign and scale) are
    read off the fitted values. For Wp the certificate shows a stationary point only.

    If the values were printed, give their significant ``digits`` or their ``decimals``.
    ``tolerance`` is the error allowed for arithmetic, as a share of the data's range.

    >>> certify("monotonic", [1.0, 2.5, 2.5], y=[1, 3, 2], k=1)
    <Certificate monotonic: global optimum>
    """
    module = examiner(method)
    problem = {name: value for name, value in problem.items() if value is not None}
    if isinstance(problem.get("k"), str) and problem["k"] == "auto":
        del problem["k"]
    parameters = inspect.signature(module.pose).parameters
    if unknown := sorted(problem.keys() - parameters.keys()):
        raise ValueError(
            f"{unknown[0]} is not an argument of {method}: it has {', '.join(parameters)}"
        )
    for name, parameter in parameters.items():
        if parameter.default is parameter.empty and name not in (*problem, "k"):
            raise ValueError(f"{name} is missing: {method} needs it")
    response = response_name(method)
    y = problem[response] = as_vector(response, problem[response])
    values = as_vector("fitted", fitted, (response, y.size))
    share = module.TOLERANCE if tolerance is None else as_number("tolerance", tolerance, at_least=0)
    try:
        with np.errstate(over="raise", invalid="raise"):
            column = Column(values, arithmetic_error(y, share), _rounding(values, digits, decimals))
            certificate: Certificate = module.examine(column, problem)
            hints = _hints(method, column, problem, certificate)
    except ArithmeticError as error:
        raise ValueError(
            "the data, weights or fitted values are too large or small to certify: rescale them"
        ) from error
    return replace(certificate, remarks=(*certificate.remarks, *hints))
