"""Whether an answer is right, and if not, which condition it violates."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..certificates import Certificate
from ..certificates._certify import examiner
from ..certificates._column import Column, spread
from ..core.validation import Floats
from .candidate import Candidate, CandidateError, UnsupportedError
from .case import Case, response

Status = Literal["passed", "failed", "unsupported", "skipped"]
WRONG_VALUES = "wrong values"
_MOST_DIGITS = 16.0


@dataclass(frozen=True, eq=False)
class Outcome:
    """``fault`` is the kind of failure, and ``error`` the distance from the right values."""

    case: Case
    status: Status
    detail: str = ""
    fault: str | None = None
    actual: Floats | None = None
    error: float | None = None

    @property
    def digits(self) -> float | None:
        """Decimal digits of agreement, counted from the range of the data."""
        if self.error is None:
            return None
        share = min(
            max(self.error / (spread(response(self.case.arguments)) or 1), 10**-_MOST_DIGITS), 1
        )
        return abs(math.log10(share))


def _certificate(method: str, case: Case, actual: Floats) -> Certificate | None:
    try:
        with np.errstate(all="ignore"):  # The values may be of any size.
            column = Column(actual, case.tolerance, np.zeros(actual.size))
            certificate: Certificate = examiner(method).examine(column, case.arguments)
    except (RuntimeError, ValueError, ArithmeticError):
        return None
    return certificate


def _is_as_good(method: str, case: Case, certificate: Certificate) -> bool:
    if method == "wp" and certificate.objective is not None and case.objective is not None:
        # The objective is second order in the error of a stationary point, so this is ample.
        return certificate.objective <= case.objective * (1 + 1e-9)
    return method == "monotonic"


def _violation(case: Case, certificate: Certificate | None) -> str:
    if certificate is None:
        return "distance: the values are not those of the optimum"
    if not certificate.holds:
        return "; ".join(f"{each.name}: {each.statement}" for each in certificate.violated[:2])
    if "lam" in certificate.inferred:
        return (
            f"choice of lam: the values are optimal for lam = {certificate.inferred['lam']:.5g}, "
            "which does not minimise the GCV score"
        )
    if case.objective is None:
        return "distance: the values are optimal, but not the ones on record"
    return (
        f"least objective: this stationary point has {certificate.objective:.10g}, "
        f"but the expected one has {case.objective:.10g}"
    )


def _distance(one: Floats, other: Floats) -> float:
    with np.errstate(over="ignore"):
        return float(np.nan_to_num(np.abs(one - other).max()))


def compare(method: str, case: Case, actual: Floats) -> Outcome:
    error = _distance(actual, case.expected)
    if error <= case.tolerance:
        return Outcome(case, "passed", actual=actual, error=error)
    found = _certificate(method, case, actual)
    if found and found.optimum is not None and _is_as_good(method, case, found):
        error = _distance(actual, found.optimum)
        return Outcome(case, "passed", "another optimum", actual=actual, error=error)
    return Outcome(
        case, "failed", f"violates {_violation(case, found)}", WRONG_VALUES, actual, error
    )


def attempt(method: str, candidate: Candidate, case: Case) -> Outcome:
    try:
        actual = candidate.fit(case.arguments)
    except UnsupportedError as refusal:
        return Outcome(case, "unsupported", str(refusal))
    except CandidateError as error:
        return Outcome(case, "failed", str(error), error.fault)
    return compare(method, case, actual)
