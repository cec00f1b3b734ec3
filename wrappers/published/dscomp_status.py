"""The error codes of DSCOMP and DSEVAL, as exceptions and in words."""

from collections.abc import Iterable, Sequence
from typing import Any

ADVICE = "thin_plate_spline with engine='modern' solves a better-conditioned form of the problem"
SPOILT = -40

LEGAL_PAIRS = "m may be 2 to 7 for dim 1 to 3, 3 to 5 for dim 4, 3 or 4 for dim 5, and 4 for dim 6"
_LEADING = "a leading dimension is less than dim"
_TOO_FEW = "nobs + ncons must exceed bigm, the number of monomials of degree below m"
_ILLEGAL = f"m and dim are not a pair in the report's table: {LEGAL_PAIRS}"

# One entry for each decimal digit of a positive ierr, from the right.
DSCOMP_DIGITS = (
    "iwork is too short",
    "work is too short",
    "a sigma is not positive",
    _LEADING,
    _TOO_FEW,
    "s is empty, and at least one constraint point is needed (its bounds may be infinite)",
    _ILLEGAL,
    "bigeig must be positive when lamvec is -1 or infinite",
)
DSEVAL_DIGITS = (_LEADING, _TOO_FEW, _ILLEGAL)
FILE_FAULTS = {
    -10: "does not match the problem",
    -11: "is truncated or damaged",
    -12: "is not of a format and version that this release reads",
    -13: "could not be opened or written",
}
QP_FAULTS = {
    2: "the constraints appear to be infeasible",
    3: "the Hessian or the solution is out of range",
    4: "itmax iterations were not enough",
    5: "the iteration stalled",
    6: "an active constraint became infeasible",
}


class _CodedError(Exception):
    def __init__(self, cause: str, ierr: int) -> None:
        super().__init__(cause, ierr)
        self.ierr = ierr

    def __str__(self) -> str:
        return f"{self.args[0]} (ierr = {self.ierr})"


class DscompInputError(_CodedError, ValueError):
    """An argument or a saved file was refused. ``ierr`` is the code of the Fortran routine."""


class DscompSolverError(_CodedError, RuntimeError):
    """DSCOMP found no solution. ``ierr`` is its code, and ``iactch`` its status at each lambda."""

    iactch: Any = None


def refused_arguments(ierr: int, digits: Sequence[str], sizes: str) -> DscompInputError:
    causes = [cause for place, cause in enumerate(digits) if ierr // 10**place % 10]
    return DscompInputError(f"{sizes}: {'; '.join(causes)}", ierr)


def refused_file(path: object, ierr: int) -> DscompInputError:
    return DscompInputError(f"the file {path} {FILE_FAULTS[ierr]}", ierr)


def qp_faults(iactch: Iterable[int]) -> str:
    return "; ".join(QP_FAULTS[code] for code in sorted(set(iactch) & set(QP_FAULTS)))


def solver_failure(ierr: int, iactch: Any) -> DscompSolverError:
    if ierr == -20:
        cause = (
            "the eigenproblem of the cross-validation broke down, because points coincide or the"
            " problem is too ill-conditioned"
        )
    else:
        cause = f"no lambda gave a solution: {qp_faults(iactch)}"
    error = DscompSolverError(f"DSCOMP failed: {cause}; {ADVICE}", ierr)
    error.iactch = iactch
    return error


def spoilt_message(error: float) -> str:
    extent = (
        f"may be wrong by about {error:.0e} of the spread of the data"
        if error < 1
        else "could not be confirmed and may be wholly wrong"
    )
    return f"DSCOMP's formulation is ill-conditioned here, and its result {extent}; {ADVICE}"
