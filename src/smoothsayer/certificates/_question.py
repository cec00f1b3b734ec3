"""What `certify` is asked: the method, its arguments, and how well every number is known."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from ..core.validation import Floats, as_choice, as_number
from ._certificate import Certificate, measured
from ._column import Column, arithmetic_error
from .rounding import Interval, as_count, intervals, last_place

METHODS = ("monotonic", "spline", "thin-plate", "wp")
OPTIONS = ("digits", "decimals", "tolerance", "data_digits", "data_decimals")
# Keywords of the everyday functions that are accepted and ignored, and why they may be.
WITHOUT_BEARING = {
    "engine": "it names the program that made the column, not the problem",
    "min_prominence": "it only steers the choice of k, which is read off the column",
    "workers": "the number of threads changes no fit",
}
# Those that are refused, and why. To ignore one would be to judge the column by another problem.
NOT_COVERED = {
    "axis": "give it one series at a time",
    "shape": "it has no solver of its own for a spline of a given shape",
    "monotone": "such a surface is defined only to a tolerance",
    "at='box'": "such a surface is defined only to a tolerance",
    "knots": "a low-rank surface only approximates the exact one",
}
# Words that leave a parameter to the method's choice, and so to be read off the column.
CHOSEN = {"k": ("auto",), "lam": ("auto", "gcv", "loo", "reml")}


def examiner(method: str) -> ModuleType:
    """The method's module.

    It has ``pose``, ``examine``, ``examine_rounded``, a default ``TOLERANCE``, and the
    ``ALTERNATIVES``: changes of arguments that are worth trying after a failure.
    """
    name = as_choice("method", method, METHODS).replace("-", "_")
    return import_module(f".{name}", __package__)


def response_name(method: str) -> str:
    return "z" if method == "thin-plate" else "y"


def stated_arguments(method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Those that state the problem, without the ones that are to be read off the column."""
    parameters = inspect.signature(examiner(method).pose).parameters
    stated = {
        name: value
        for name, value in given.items()
        if value is not None and name not in WITHOUT_BEARING
    }
    words = {f"{name}={value!r}" for name, value in stated.items() if isinstance(value, str)}
    if refused := sorted(NOT_COVERED.keys() & {*stated, *words}):
        raise ValueError(f"certify does not cover {refused[0]}: {NOT_COVERED[refused[0]]}")
    if unknown := sorted(stated.keys() - parameters.keys()):
        raise ValueError(
            f"{unknown[0]} is not an argument of {method}: it has {', '.join(parameters)}"
        )
    for name, parameter in parameters.items():
        if isinstance(stated.get(name), str) and stated[name] in CHOSEN.get(name, ()):
            del stated[name]
        if parameter.default is parameter.empty and name not in (*stated, *CHOSEN):
            raise ValueError(f"{name} is missing: {method} needs it")
    return stated


@dataclass(frozen=True)
class Question:
    method: str
    values: Floats
    arguments: dict[str, Any]
    options: dict[str, Any]  # Those of OPTIONS.

    @property
    def response(self) -> str:
        return response_name(self.method)

    @property
    def y(self) -> Floats:
        return np.asarray(self.arguments[self.response])

    @property
    def tolerance(self) -> float:
        share = self.options.get("tolerance")
        default: float = examiner(self.method).TOLERANCE
        return default if share is None else as_number("tolerance", share, at_least=0)

    @cached_property
    def column(self) -> Column:
        given = [name for name in ("digits", "decimals") if self.options.get(name) is not None]
        if len(given) > 1:
            raise ValueError("digits and decimals are both given: give one of them")
        rounding = np.zeros(self.values.size)
        for name in given:
            count = as_count(name, self.options[name], significant=name == "digits")
            rounding = last_place(self.values, count, significant=name == "digits") / 2
        return Column(self.values, arithmetic_error(self.y, self.tolerance), rounding)

    @cached_property
    def rounded(self) -> dict[str, Interval]:
        places = (self.options.get(name) for name in ("data_decimals", "data_digits"))
        return intervals(self.arguments, *places)

    def changes(self, keywords: Mapping[str, Any]) -> dict[str, Any]:
        """Those of ``keywords`` that differ from what was asked. None and False mean absent."""

        def setting(value: Any) -> Any:
            return None if value is False else value

        asked = self.arguments | self.options
        return {
            name: value
            for name, value in keywords.items()
            if not np.array_equal(setting(value), setting(asked.get(name)))
        }

    def under(self, changes: Mapping[str, Any]) -> "Question":
        keywords = self.arguments | self.options | dict(changes)
        options = {name: keywords.pop(name, None) for name in OPTIONS}
        arguments = stated_arguments(self.method, keywords)
        for name, places in options.items():
            if isinstance(places, Mapping):
                options[name] = {each: places[each] for each in places if each in arguments}
        return replace(self, arguments=arguments, options=options)

    def answer(self) -> Certificate:
        module, arguments = examiner(self.method), dict(self.arguments)
        for name, interval in self.rounded.items():
            # A weight or lam that was printed as zero need not have been zero.
            printed = np.asarray(arguments[name], dtype=float)
            arguments[name] = np.where(printed == 0, interval.middle, printed)[()]
        if self.rounded:
            certificate: Certificate = module.examine_rounded(self.column, arguments, self.rounded)
        else:
            certificate = module.examine(self.column, arguments)
        if certificate.optimum is None or certificate.distance is not None:
            return certificate
        return measured(certificate, certificate.optimum - self.values)
