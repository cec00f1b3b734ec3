"""The passage between the caller's units and the standard ones in which a fit is computed."""

import math
from dataclasses import dataclass

import numpy as np

from ...core.validation import Floats, Indices
from ..common.fit import Call
from ..common.noise import noise_scale, trust
from ..common.scaling import rescaled
from .arguments import require_sites
from .problem import Sample

_EPSILON = float(np.finfo(float).eps)
_LEAST_CLIP = 100  # Roundings of y. With fewer, all curves have the same objective to the solver.


@dataclass(frozen=True)
class Units:
    """x is mapped to [0, 1], y to about [-1, 1], and the largest weight to 1."""

    x_first: float
    x_last: float
    y_centre: float
    y_unit: float
    weight_unit: float

    @property
    def x_unit(self) -> float:
        return self.x_last - self.x_first

    def standard_x(self, x: Floats) -> Floats:
        # Adding 1 merges sites near 0 that would leave cells too narrow to compute with.
        return (x - self.x_first) / self.x_unit + 1 - 1

    def caller_x(self, x: Floats) -> Floats:
        return np.where(
            x == 1, self.x_last, np.minimum(self.x_first + x * self.x_unit, self.x_last)
        )

    def objective(self, standard: float) -> float:
        return rescaled(standard, (self.y_unit, 2), (self.weight_unit, 1))

    def lam(self, value: float, penalty_order: int, *, to_caller: bool) -> float:
        way = 1 if to_caller else -1
        x_power = (2 * penalty_order - 1) * way
        return rescaled(
            value, (self.y_unit, 2 * way), (self.weight_unit, way), (self.x_unit, x_power)
        )


def canonical_order(x: Floats, y: Floats, weights: Floats) -> Indices:
    """Ascending in x, with tied rows in an order that depends on neither the caller's nor units."""
    order = np.argsort(x)
    if (x[order][1:] > x[order][:-1]).all():
        return order
    upwards = (y / y.size).sum() <= y.min() / 2 + y.max() / 2
    order = np.lexsort((weights, y if upwards else -y, x))
    # Left in order of y, tied neighbours would look alike and the noise too small.
    return order[np.lexsort((np.random.PCG64(0).random_raw(x.size), x[order]))]


def standardise(
    x: Floats, y: Floats, weights: Floats, huber: float | None, scale: float | None
) -> tuple[Units, Sample, float]:
    """The units, the sample in them, and the errors' scale in the caller's. x must be ascending."""
    centre = float(np.quantile(y, 0.5, method="lower"))
    for name, values in (("x", x), ("y", y)):
        if math.isinf(float(values.max()) - float(values.min())):
            raise ValueError(f"{name} spans more than double precision can hold: rescale it")
    deviations = y - centre
    y_unit = float(np.abs(deviations).max()) or 1.0
    typical = float(np.median(np.abs(deviations)))
    if huber is not None and typical > 0:
        # One absurd outlier must not push the other rows towards underflow.
        y_unit = max(min(y_unit, 1e20 * typical), 1e-280 * y_unit)
    units = Units(float(x[0]), float(x[-1]), centre, y_unit, float(weights.max()))

    x, y = units.standard_x(x), deviations / y_unit
    level = float(np.abs(y).max()) if huber is None else typical / y_unit
    rounding = min(max(8 * _EPSILON * (abs(centre) / y_unit + 8 * level), 1e-100), 1.0)
    noise = max(noise_scale(x, y, outliers=True), rounding)
    if scale is None:
        scale = noise * y_unit
    elif huber is not None and rescaled(huber, (scale, 1), (y_unit, -1)) < _LEAST_CLIP * rounding:
        raise ValueError(
            f"huber times scale is {huber * scale:.3g}: that is lost in the rounding of y; "
            f"it must be at least {_LEAST_CLIP * rounding * y_unit:.3g}"
        )
    clip, trusted = 1e300, np.ones(x.size)
    if huber is not None:
        clip = min(max(rescaled(huber, (scale, 1), (y_unit, -1)), rounding), clip)
        trusted = trust(y, max(clip, 3 * noise))
    weights = np.maximum(weights / units.weight_unit, 1e-200)
    return units, Sample(x, y, weights, trusted, clip, rounding), scale


@dataclass(frozen=True, eq=False)
class Task:
    """A call, with its rows in canonical order and as a sample in standard units."""

    call: Call
    order: Indices
    units: Units
    sample: Sample
    scale: float  # Of the errors, given or estimated, in the caller's units.

    @classmethod
    def of(cls, call: Call) -> "Task":
        x, y, weights = (call.data[name] for name in ("x", "y", "weights"))
        weights = np.ones(x.size) if weights is None else weights
        order = canonical_order(x, y, weights)
        x, y, weights = x[order], y[order], weights[order]
        require_sites(1 + int(np.count_nonzero(x[1:] > x[:-1])), call)
        units, sample, scale = standardise(
            x, y, weights, call.options["huber"], call.options["scale"]
        )
        require_sites(sample.n_sites, call)  # Standard units can merge sites.
        return cls(call, order, units, sample, scale)
