"""The search for a witness: data that round to those given, and whose exact fit is the column.

Each round linearises the exact fit, asks a linear programme for the change that brings it nearest,
and solves again exactly. The verdict comes from the exact solution alone, so a fault here could
lose a right column but never pass a wrong one.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from ..core.validation import Floats
from ._certificate import Certificate
from ._column import Column
from .rounding import Interval
from .solvers.least_excess import Equations, excess, least_excess
from .solvers.response import Matrix, Response

Arguments = dict[str, Any]
Rounded = Mapping[str, Interval]

# The search aims at the column's own rounding, and is excused these shares of it and of y's.
MARGIN, DATA_MARGIN = 0.1, 1e-3
_MOST_ROUNDS = 30
_PATIENCE = 5  # Rounds in which the excess must fall by a fifth.
_RESTARTS = 4
_LOGARITHMIC = ("lam", "scale")
_FAILURES = RuntimeError, ValueError, ArithmeticError
_IN_DOUBT = (
    "The search for unrounded data ended differently from different starts, so it may have missed "
    "some that fit. That happens when x is rounded coarsely next to the wiggles of the fit."
)


class Exact(Protocol):
    """A method's exact solution. Its ``arguments`` state lam, and all else that may be adjusted."""

    @property
    def arguments(self) -> Arguments: ...

    @property
    def fitted(self) -> Floats: ...

    def follow(self, arguments: Arguments) -> "Exact":
        """The solution for neighbouring arguments."""

    def response(self) -> Response: ...

    def judge(self, column: Column) -> Certificate: ...


def _half(rounded: Rounded, *names: str) -> float:
    return max((float(rounded[name].half.max()) for name in names if name in rounded), default=0.0)


def weight_error(rounded: Rounded) -> Floats | float:
    """The share by which each weight may differ from that at the middle of its rounding."""
    if "sigma" in rounded:
        return np.asarray((rounded["sigma"].middle / rounded["sigma"].low) ** 2 - 1)
    return rounded["weights"].half / rounded["weights"].middle if "weights" in rounded else 0.0


def blur_from_x(column: Column, rounded: Rounded) -> Floats:
    """Roughly what moving each x within its rounding does to the value there, from neighbours."""
    n = column.values.size
    if "x" not in rounded:
        return np.zeros(n)
    points, half = rounded["x"].middle.reshape(n, -1), rounded["x"].half.reshape(n, -1)
    spans = np.ptp(points, axis=0)
    scaled = points / np.where(spans > 0, spans, 1)
    _, near = KDTree(scaled).query(scaled, list(range(1, min(1 + 6 * spans.size, n) + 1)))
    apart = np.linalg.norm(scaled[near] - scaled[:, None], axis=2)
    reach = (half / np.where(spans > 0, spans, 1)).sum(axis=1, keepdims=True) + 1e-300
    change = np.abs(column.values[near] - column.values[:, None])
    return np.asarray(2 * (change * reach / np.maximum(apart, 2 * reach)).max(axis=1))


def roughly(column: Column, arguments: Arguments, rounded: Rounded) -> Column:
    """The column, with a generous guess at the effect of the rounding. It only picks starts."""
    residuals = np.abs(arguments["z" if "z" in arguments else "y"] - column.values)
    from_x = blur_from_x(column, rounded)
    from_weights = np.minimum(weight_error(rounded), 1) * residuals
    others = 2 * _half(rounded, "y", "z", "lower", "upper") + from_weights.mean() + from_x.mean()
    return column.widened(from_x + from_weights + others)


@dataclass(frozen=True)
class _Unknown:
    """An argument that the search may move, on a scale on which the fit is nearly linear in it."""

    low: Floats
    high: Floats
    stride: Floats  # A move that is safe to begin with.
    logarithmic: bool

    @classmethod
    def of(cls, name: str, interval: Interval, stride: float = math.inf) -> "_Unknown":
        if name not in _LOGARITHMIC:
            return cls(*interval, np.minimum(interval.half, stride), False)
        with np.errstate(divide="ignore", invalid="ignore"):
            low, high = np.log(interval)
            return cls(low, high, np.fmin((high - low) / 2, 0.25), True)

    def place(self, value: Any) -> Floats:
        values = np.asarray(value, dtype=float)
        return np.log(values) if self.logarithmic else values

    def value(self, place: Floats) -> Any:
        inside = np.clip(place, self.low, self.high)
        values = np.exp(inside) if self.logarithmic else inside
        return values if values.ndim else float(values)


def _unknowns(exact: Exact, stated: Arguments, rounded: Rounded) -> dict[str, _Unknown]:
    now = exact.arguments
    found = {name: _Unknown.of(name, rounded[name]) for name in rounded if name in now}
    for name in _LOGARITHMIC:
        if name in now and name not in stated:
            found[name] = _Unknown.of(name, Interval(np.array(0.0), np.array(math.inf)))
    if "inflections" in now and "inflections" not in stated:
        span, count = float(np.ptp(now["x"])), len(now["inflections"])
        ends = np.full(count, now["x"].min() - span), np.full(count, now["x"].max() + span)
        found["inflections"] = _Unknown.of("inflections", Interval(*ends), 0.01 * span)
    if not 0 < now.get("lam", 0) < math.inf:
        found.pop("lam", None)
    return found


def _scaled(matrix: Matrix, factors: Floats) -> Matrix:
    return matrix @ sparse.diags(factors) if sparse.issparse(matrix) else matrix * factors


class _Linearised:
    """The linear programme at one exact solution, in units of each unknown's stride."""

    def __init__(self, exact: Exact, unknowns: Mapping[str, _Unknown], column: Column) -> None:
        response, self.exact, self.unknowns = exact.response(), exact, unknowns
        rates, unit = response.loss.rates(exact.arguments), float(np.median(column.slack))
        local, shared = dict[str, Matrix](), dict[str, Floats]()
        for name, unknown in unknowns.items():
            if name not in rates and name not in response.by:
                continue
            matrix = response.by["pull" if name in rates else name]
            strides = unknown.stride * (exact.arguments[name] if unknown.logarithmic else 1) / unit
            factors = np.broadcast_to(rates.get(name, 1) * np.ravel(strides), matrix.shape[1:])
            if strides.ndim == 0:
                shared[name] = (matrix @ factors)[:, None]
            else:
                (shared if name == "inflections" else local)[name] = _scaled(matrix, factors)
        self.names, none = [*local, *shared], np.empty((response.by["pull"].shape[0], 0))
        if response.hidden is None:
            stacked = np.hstack([none, *local.values()])
        else:
            stacked = sparse.hstack([sparse.csr_array(none), *local.values()], format="csr")
        self.equations = Equations(
            stacked, np.hstack([none, *shared.values()]), column.slack / unit, response.hidden
        )

    def propose(self, errors: Floats, radius: float) -> tuple[Arguments, float]:
        """Better arguments within ``radius`` strides, and the excess that they should leave."""
        arguments, limits = dict(self.exact.arguments), [np.empty((2, 0))]
        for name in self.names:
            unknown = self.unknowns[name]
            with np.errstate(all="ignore"):
                ends = np.array([unknown.low, unknown.high]) - unknown.place(arguments[name])
                ends = (ends / unknown.stride).reshape(2, -1)
            # A value without a stride has a column of zeros, and so may seem to move freely.
            limits.append(np.where(ends[0] < ends[1], ends, [[-1], [1]]).clip(-radius, radius))
        changes, left = least_excess(self.equations, errors, *np.hstack(limits))
        stops = np.cumsum([each.shape[1] for each in limits])
        for name, change in zip(self.names, np.split(changes, stops)[1:-1], strict=True):
            unknown = self.unknowns[name]
            move = unknown.stride * change.reshape(unknown.stride.shape)
            arguments[name] = unknown.value(unknown.place(arguments[name]) + move)
        return arguments, excess(left)


def _approach(exact: Exact, unknowns: Mapping[str, _Unknown], aim: Column, goal: Column) -> Exact:
    """Trust-region rounds, until the fit is within ``goal`` or stops coming nearer."""
    radius, linear, history = 2.0, None, list[float]()
    for _ in range(_MOST_ROUNDS):
        if not excess(goal.misfit(exact.fitted)):
            break
        errors = aim.misfit(exact.fitted)
        before, after = excess(errors), math.inf
        history.append(before)
        if len(history) > _PATIENCE and before > 0.8 * history[-1 - _PATIENCE]:
            break
        try:
            linear = linear or _Linearised(exact, unknowns, aim)
            arguments, hoped = linear.propose(errors, radius)
        except _FAILURES:
            break
        if not hoped < before * (1 - 0.02 * radius):
            break
        with suppress(*_FAILURES):
            trial = exact.follow(arguments)
            after = excess(aim.misfit(trial.fitted))
        if after < before:
            exact, linear = trial, None
        share = (before - after) / (before - hoped)
        radius = radius / 4 if share < 0.5 else min(2 * radius, 2.0) if share > 0.9 else radius
        if radius < 1e-4:
            break
    return exact


def shaken(arguments: Arguments, rounded: Rounded, draw: Callable[[Any], Floats]) -> Arguments:
    """The arguments with the rounded data moved by ``draw(shape)`` half-widths from the middle."""
    return arguments | {
        name: interval.middle + interval.half * draw(interval.low.shape)
        for name, interval in rounded.items()
        if name in arguments and name not in (*_LOGARITHMIC, "s", "df")
    }


def _restarts(start: Exact, column: Column, stated: Arguments, rounded: Rounded) -> Iterator[Exact]:
    """Other data within the rounding. They part tied x, and cross the corners of the problem."""
    random = np.random.default_rng(0)
    twins = np.unique(column.values, return_inverse=True)[1]
    for _ in range(_RESTARTS):
        arguments = shaken(start.arguments, rounded, lambda shape: random.uniform(-0.9, 0.9, shape))
        if "x" in rounded:  # Rows that agree in the column too may be true replicates.
            moves = random.uniform(-0.9, 0.9, rounded["x"].low.shape)[twins]
            arguments["x"] = rounded["x"].middle + rounded["x"].half * moves
        if "scale" in arguments and "scale" not in stated:  # A row may be on the verge of clipping.
            arguments["scale"] *= random.uniform(0.85, 1)
        with suppress(*_FAILURES):
            yield start.follow(arguments)


def without_loose_lam(arguments: Arguments, rounded: Rounded) -> Arguments:
    """A lam that is known only roughly is better read off the column, and then held in range."""
    if "lam" in rounded and rounded["lam"].high > 1.01 * rounded["lam"].low:
        return {name: value for name, value in arguments.items() if name != "lam"}
    return arguments


def search(
    starts: Iterable[Exact], column: Column, stated: Arguments, rounded: Rounded
) -> Certificate | None:
    """The certificate for a witness, or else for the data that came nearest, if any did."""
    goal = column.widened(MARGIN * column.slack + DATA_MARGIN * _half(rounded, "y", "z"))
    rough, tried = roughly(column, stated, rounded), list[Exact]()

    def attempts() -> Iterator[Exact]:
        seen: list[Floats] = []
        for start in starts:
            if any(np.abs((start.fitted - each) / column.slack).max() < 1e-3 for each in seen):
                continue
            seen.append(start.fitted)
            lam = start.arguments.get("lam")
            if lam is not None and "lam" in rounded and lam != np.clip(lam, *rounded["lam"]):
                held = start.arguments | {"lam": float(np.clip(lam, *rounded["lam"]))}
                with suppress(*_FAILURES):
                    yield start.follow(held)
            else:
                yield start
        if tried and not excess(rough.misfit(nearest().fitted)):
            yield from _restarts(nearest(), column, stated, rounded)

    def nearest() -> Exact:
        return min(tried, key=lambda each: excess(column.misfit(each.fitted)))

    def verdict(exact: Exact) -> Certificate:
        return replace(exact.judge(goal), witness=exact.arguments)

    for start in attempts():
        tried.append(_approach(start, _unknowns(start, stated, rounded), column, goal))
        if not excess(goal.misfit(tried[-1].fitted)) and (certificate := verdict(tried[-1])):
            return certificate
    if not tried:
        return None
    certificate = verdict(nearest())
    left = sorted(excess(column.misfit(each.fitted)) for each in tried[-_RESTARTS:])
    if len(tried) > _RESTARTS and left[-1] > 1.5 * left[0]:
        return replace(certificate, remarks=(*certificate.remarks, _IN_DOUBT))
    return certificate
