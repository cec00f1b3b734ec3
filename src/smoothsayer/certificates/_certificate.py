"""What a certificate says."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..core.results import Frozen
from ..core.validation import Floats, Indices

GLOBAL_OPTIMUM = "global optimum"
STATIONARY_POINT = "stationary point"


@dataclass(frozen=True)
class Condition:
    """One necessary condition, and how far the fitted values are from meeting it.

    ``residual`` is the largest violation divided by what the uncertainty of the fitted values can
    explain, so the condition holds up to 1. ``row`` is where it is largest, if it has a place.
    """

    name: str
    statement: str
    residual: float
    row: int | None = None

    @property
    def holds(self) -> bool:
        return self.residual <= 1


def scaled(
    name: str,
    statement: str,
    violation: Floats | float,
    allowance: Floats | float,
    rows: Indices | None = None,
) -> Condition:
    """The condition that each |violation| is within its allowance."""
    with np.errstate(all="ignore"):
        ratios = np.atleast_1d(np.where(violation == 0, 0, np.abs(violation) / allowance))
    ratios = np.nan_to_num(ratios, nan=np.finfo(float).max)
    if not ratios.any():
        return Condition(name, statement, 0.0)
    worst = int(ratios.argmax())
    return Condition(
        name, statement, float(ratios[worst]), None if rows is None else int(rows[worst])
    )


@dataclass(frozen=True, eq=False, repr=False)
class Certificate(Frozen):
    """The verdict of `certify`. It is true if every condition holds.

    ``scope`` says what the conditions establish: "global optimum", or for Wp "stationary point".
    ``optimum`` is the exact solution that the fitted values were compared with, and ``objective``
    its criterion; both are None if none was found. ``inferred`` has the parameters that were not
    given, as read off the fitted values.

    ``distance`` is the largest gap between the values and ``optimum``, in the data's units, and
    ``distance_row`` is where. After a failure, ``passes_with`` has keywords of `certify` under
    which the values were seen to pass; None stands for an argument to leave out. If the data were
    rounded, ``witness`` has the unrounded arguments that ``optimum`` belongs to.
    """

    method: str
    scope: str
    conditions: tuple[Condition, ...]
    optimum: Floats | None
    objective: float | None
    inferred: Mapping[str, Any] = field(default_factory=dict)
    remarks: tuple[str, ...] = ()
    distance: float | None = None
    distance_row: int | None = None
    passes_with: Mapping[str, Any] | None = None
    witness: Mapping[str, Any] | None = None

    @property
    def violated(self) -> tuple[Condition, ...]:
        return tuple(condition for condition in self.conditions if not condition.holds)

    @property
    def holds(self) -> bool:
        return not self.violated

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        broken = ", ".join(condition.name for condition in self.violated)
        return f"<Certificate {self.method}: {f'violates {broken}' if broken else self.scope}>"


def measured(certificate: Certificate, gaps: Floats) -> Certificate:
    """With the largest of ``gaps`` as its distance."""
    row = int(np.abs(gaps).argmax())
    return replace(certificate, distance=abs(float(gaps[row])), distance_row=row)
