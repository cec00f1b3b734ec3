"""The fit that a claim describes."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...conventions import convert_smoothing
from ...core.validation import Floats, as_array, as_positive_vector, as_vector


class Method(NamedTuple):
    function_name: str
    result_name: str
    response: str = "y"
    convention: str | None = None  # That of its own lam, if other programs' can be converted.

    @property
    def function(self) -> Callable[..., Any]:
        return getattr(import_module("smoothsayer"), self.function_name)  # type: ignore[no-any-return]

    @property
    def result(self) -> Any:
        return getattr(import_module("smoothsayer"), self.result_name)

    @property
    def parameters(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.function).parameters


METHODS = {
    "monotonic": Method("piecewise_monotonic", "MonotonicFit"),
    "spline": Method("smoothing_spline", "SplineFit", convention="spline.lam"),
    "thin-plate": Method("thin_plate_spline", "ThinPlateFit", "z", "thin-plate.lam"),
    "wp": Method("wp_smooth", "WpFit"),
}


def distinct(x: Any) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """The distinct numbers, dates or points in rising order, and the place of each row there."""
    sites, site = np.unique(x, axis=0 if np.ndim(x) > 1 else None, return_inverse=True)
    return sites, site.ravel()


@dataclass(frozen=True)
class Problem:
    """A method and its arguments, as the paper states them. It is solved once, when asked."""

    method: Method
    arguments: Mapping[str, Any]
    convention: str | None = None  # In which ``arguments["lam"]`` is given, if not the method's.
    pool_ties: bool = False
    scale_x: bool = False

    def changed(self, **arguments: Any) -> "Problem":
        """The same with other arguments; None removes one."""
        merged = {**self.arguments, **arguments}
        return replace(self, arguments={k: v for k, v in merged.items() if v is not None})

    @cached_property
    def units(self) -> Floats | float:
        """What each coordinate is divided by before the fit."""
        if not self.scale_x:
            return 1.0
        ranges = np.ptp(as_array("x", self.arguments["x"]), axis=0)
        return np.where(ranges > 0, ranges, 1.0)

    def scaled(self, name: str, points: Any) -> Any:
        if not self.scale_x:
            return points
        array, count = as_array(name, points), np.size(self.units)
        if count > 1 and array.shape[-1:] != (count,):
            raise ValueError(f"{name} has shape {array.shape}: a point has {count} coordinates")
        return array / self.units

    @cached_property
    def data(self) -> dict[str, Any]:
        """The arguments as the function gets them, but for the conversion of lam."""
        given = dict(self.arguments)
        for name in "x", "at", "knots":
            if isinstance(given.get(name), list | np.ndarray):  # Not a word, or a count.
                given[name] = self.scaled(name, given[name])
        return self._pooled(given) if self.pool_ties else given

    def _pooled(self, given: dict[str, Any]) -> dict[str, Any]:
        response = self.method.response
        if "x" not in given or ("sigma" in given and "weights" in given):
            raise ValueError("pool_ties needs x, and at most one of sigma and weights")
        values = as_vector(response, given[response], ("x", len(given["x"])))
        sites, site = distinct(given["x"])
        weights = _weights(given, values.size)
        totals = np.bincount(site, weights)
        pooled = {"x": sites, response: np.bincount(site, weights * values) / totals}
        given.pop("sigma", None)
        return given | pooled | {"weights": totals}

    @property
    def positions(self) -> NDArray[Any]:
        return np.asarray(self.data.get("x", np.arange(self.n)))

    @property
    def response(self) -> NDArray[Any]:
        return np.asarray(self.data[self.method.response], dtype=float)

    @property
    def n(self) -> int:
        return len(self.data[self.method.response])

    @property
    def weights(self) -> Floats:
        return _weights(self.data, self.n)

    def convert(self, value: float, source: str, target: str) -> float:
        """Other programs see the rows before pooling, and our lam refers to those after it."""
        given, m = self.arguments, self.arguments.get("m", 2)
        rows = {
            "x": self.scaled("x", given["x"]),
            **{k: given.get(k) for k in ("weights", "sigma")},
        }
        designs = {self.method.convention: {"x": self.data["x"]}}
        summed = convert_smoothing(value, source, "spline.lam", m=m, **designs.get(source, rows))
        return convert_smoothing(summed, "spline.lam", target, m=m, **designs.get(target, rows))

    @property
    def lam(self) -> Any:
        """The method's own lam, or None if the fit is to choose it."""
        if self.convention and self.method.convention:
            return self.convert(self.arguments["lam"], self.convention, self.method.convention)
        return self.arguments.get("lam")

    @cached_property
    def fit(self) -> Any:
        return self.method.function(**self.data | ({"lam": self.lam} if self.convention else {}))


def _weights(arguments: Mapping[str, Any], n: int) -> Floats:
    if "sigma" in arguments:
        return as_positive_vector("sigma", arguments["sigma"], ("the data", n)) ** -2.0
    return as_positive_vector("weights", arguments.get("weights"), ("the data", n))
