"""Wp by the port of Mächler's Pascal program."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.progress import report
from ...core.results import Frozen
from ...core.validation import Floats
from ...pascal_port.constyp import Big
from ...pascal_port.out import Trace
from ...pascal_port.supplied.curve import Curve
from ...pascal_port.supplied.main import Main
from ...pascal_port.supplied.problem import Scaling
from .result import Answer
from .units import Task


@dataclass(frozen=True, eq=False, repr=False)
class PortCurve:
    """The port's curve on the unit square, as a function of the caller's coordinate."""

    units: Scaling
    curve: Curve

    def evaluate(self, x: Floats, nu: int) -> Floats:
        units = self.units
        values = units.yRange * self.curve.derivative(units.unit_x(x), nu)
        for _ in range(nu):
            values = values / units.xRange
        return values if nu else values + units.y1


@dataclass(frozen=True, eq=False, repr=False)
class FaithfulSolution(Frozen):
    """A solution of Euler's equation, in the data's units.

    ``objective`` is the criterion (3.6), not the program's version of it. If the solution is not
    the minimum that was sought, ``converged`` is False and ``fault`` says why. Data on a
    straight line get that line, with ``sign`` 0 and no inflections.
    """

    inflections: Floats
    sign: int
    scale: float
    objective: float
    converged: bool
    fault: str
    function: PortCurve

    def evaluate(self, x: Floats, nu: int = 0) -> Floats:
        """Derivative 0, 1 or 2 at points of any shape within the range of the data."""
        if nu not in (0, 1, 2):
            raise ValueError(f"nu is {nu}: the faithful engine gives derivatives 0, 1 and 2")
        return self.function.evaluate(np.ravel(x), nu).reshape(np.shape(x))


class _Reported(list[Any]):
    """A table of the program's output, whose lines are reported as progress and not kept."""

    def __init__(self, stage: str) -> None:
        super().__init__()
        self._stage, self._lines = stage, 0

    def append(self, line: object) -> None:
        self._lines += 1
        report(self._stage, self._lines)


def fit_faithful(
    x: Floats,
    y: Floats,
    *,
    n_inflections: int | None,
    inflections: Floats | None,
    sign: int | None,
    lam: float,
    huber: float | None,
    scale: float | None,
) -> FaithfulSolution:
    """Fit finite data with ascending ``x``. Raises RuntimeError if the program finds no fit."""
    # Tied points are shooting intervals of length zero. Only the running medians see their order,
    # and sorting keeps the caller's order of the rows out of the result.
    order = np.lexsort((y, x))
    result = Main(
        x[order],
        y[order],
        lam,
        -1 if n_inflections is None else n_inflections,
        Wp=inflections,
        SignLwp=sign,
        RobC=Big if huber is None else huber,
        scale=scale,
        DoMinimize=inflections is None,
        trace=Trace(newton=_Reported("shooting"), bandwidths=_Reported("trying bandwidths")),
    )
    units, curve = result.units, result.curve
    found = units.x1 + units.xRange * curve.Wp
    return FaithfulSolution(
        inflections=np.sort(inflections if inflections is not None and curve.SignLwp else found),
        sign=curve.SignLwp,
        scale=result.scale,
        objective=units.yRange * curve.criterion * units.yRange,
        converged=not result.fault,
        fault=result.fault,
        function=PortCurve(units, curve),
    )


def solve_as_published(task: Task, lam: float) -> Answer:
    data, options = task.call.data, task.call.options
    x, y = data["x"][task.order], data["y"][task.order]
    given = {name: options[name] for name in ("n_inflections", "sign", "huber", "scale")}
    found = fit_faithful(x, y, inflections=data["inflections"], lam=lam, **given)
    zeros = found.inflections
    return Answer(
        function=found.function,
        zeros=zeros,
        crossings=zeros[(zeros > x[0]) & (zeros < x[-1])],
        sign=found.sign,
        scale=found.scale,
        objective=found.objective,
        fault=found.fault,
    )
