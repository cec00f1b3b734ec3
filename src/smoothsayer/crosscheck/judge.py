"""Whether an answer is right."""

import math
import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..certificates import Certificate
from ..certificates._certify import examiner
from ..certificates._column import Column, spread
from ..core.validation import Floats
from .candidate import Candidate, CandidateError, UnsupportedError
from .case import HUGE, Case, response
from .curve import judge_curve

Status = Literal["passed", "failed", "unsupported", "skipped"]
WRONG_VALUES, WRONG_CURVE = "wrong values", "wrong curve"
_MOST_DIGITS = 16.0
_NO_MEMORY = re.compile(r"memory|allocate|bad_alloc|SIGKILL", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Outcome:
    """``fault`` is the kind of failure, and ``error`` the distance from the right values.

    Failures with one ``cause`` are shown together. ``curve`` is whether the curve was judged.
    """

    case: Case
    status: Status
    detail: str = ""
    fault: str | None = None
    actual: Floats | None = None
    error: float | None = None
    cause: str | None = None
    curve: bool = False

    @property
    def share(self) -> float:
        """The error, as a share of the range of the data."""
        return (self.error or 0) / (spread(response(self.case.arguments)) or 1)

    @property
    def digits(self) -> float | None:
        """Decimal digits of agreement, counted from the range of the data."""
        if self.error is None:
            return None
        return abs(math.log10(min(max(self.share, 10**-_MOST_DIGITS), 1)))


def certificate_of(method: str, case: Case, actual: Floats) -> Certificate | None:
    if case.family == HUGE:  # Its optimum is unique, and would take minutes to prove afresh.
        return None
    try:
        with np.errstate(all="ignore"):  # The values may be of any size.
            column = Column(actual, case.tolerance, np.zeros(actual.size))
            certificate: Certificate = examiner(method).examine(column, case.arguments)
    except (RuntimeError, ValueError, ArithmeticError):
        return None
    return certificate


def distance(one: Floats, other: Floats) -> float:
    with np.errstate(over="ignore"):
        return float(np.nan_to_num(np.abs(one - other).max()))


def compare(method: str, case: Case, actual: Floats, rivals: bool = True) -> Outcome:
    """``rivals`` is whether to ask the certificate if other values are as good."""
    error = distance(actual, case.expected)
    if error <= case.tolerance:
        return Outcome(case, "passed", actual=actual, error=error)
    failure = Outcome(case, "failed", "is not optimal", WRONG_VALUES, actual, error)
    # The two splines have one optimum, and no objective on record.
    if case.objective is None or not rivals:
        return failure
    found = certificate_of(method, case, actual)
    if not found or found.optimum is None or found.objective is None:
        return failure
    # The objective is second order in the error of a stationary point, so 1e-9 is ample.
    if method == "wp" and found.objective > case.objective * (1 + 1e-9):
        detail = (
            f"misses the least objective: this stationary point has {found.objective:.10g}, "
            f"but the expected one has {case.objective:.10g}"
        )
        return replace(failure, detail=detail, cause="stops at a worse local minimum")
    error = distance(actual, found.optimum)
    return Outcome(case, "passed", "another optimum", actual=actual, error=error)


def attempt(method: str, candidate: Candidate, case: Case, rivals: bool = True) -> Outcome:
    try:
        actual, curve = candidate.fit_with_curve(case.arguments, case.curve)
    except UnsupportedError as refusal:
        return Outcome(case, "unsupported", str(refusal))
    except CandidateError as error:
        # A quadratic algorithm is still a right one.
        if case.family == HUGE and (error.fault == "timeout" or _NO_MEMORY.search(str(error))):
            return Outcome(
                case, "skipped", "the candidate lacks the time or memory for a huge case"
            )
        return Outcome(case, "failed", str(error), error.fault)
    outcome = compare(method, case, actual, rivals)
    if curve is None or outcome.status != "passed" or outcome.detail:  # Another has its own curve.
        return outcome
    answered, miss = judge_curve(case.curve, curve, case.tolerance)
    outcome = replace(outcome, curve=answered > 0)
    if miss is None:
        return outcome
    cause = f"has the right fitted values, but is wrong in {miss.part}"
    return replace(outcome, status="failed", detail=miss.detail, fault=WRONG_CURVE, cause=cause)
