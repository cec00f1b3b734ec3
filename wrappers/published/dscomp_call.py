"""Calling DSCOMP on validated arrays: work space, Fortran units and results."""

import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

import numpy as np

from ...core.progress import interruptibly
from ...core.results import Frozen
from ...core.validation import Floats, Indices
from ...storage.atomic import atomic_writer
from ..extensions import linked
from . import dscomp_status as status

FilePath = str | os.PathLike[str]

# DSCOMP holds seven square matrices of this order, and takes cubic time at every lambda.
MAX_POINTS = 3000
MATRIX_UNIT, SOLUTION_UNIT, PRINT_UNIT = 1, 3, 8
_OURS = (1, 2)  # What DSHOLD says of a file that starts with our title.
_TITLE_BYTES = 24
_units = threading.RLock()


def routines() -> ModuleType:
    """The Fortran routines, linked to SciPy's BLAS and LAPACK."""
    return linked("dscomp")


@dataclass(frozen=True, eq=False, repr=False)
class DscompSolution(Frozen):
    """A spline with the records of the report's solution file, under the report's names.

    ``istate`` and ``nactiv`` describe the smallest lambda of the grid, not the chosen one, and
    ``hhat`` is divided by sigma, all as in the listing. ``lamvec`` holds logarithms to base 10,
    ``indlam`` is 1-based, and ``voflam`` is nobs**2 times equation 2.3.15.
    """

    x: Floats
    s: Floats
    z: Floats
    m: int
    istate: Indices
    iactch: Indices
    powers: Indices
    coef: Floats
    hhat: Floats
    voflam: Floats
    lamvec: Floats
    indlam: int
    thetam: float
    nactiv: int

    @property
    def dim(self) -> int:
        return len(self.x)

    @property
    def nobs(self) -> int:
        return len(self.z)

    @property
    def ncons(self) -> int:
        return len(self.istate)

    @property
    def bigm(self) -> int:
        return int(self.powers.shape[1])

    @property
    def nvalam(self) -> int:
        return len(self.lamvec)

    @property
    def lam(self) -> float:
        """The chosen lambda itself."""
        return float(10.0 ** self.lamvec[self.indlam - 1])

    def __repr__(self) -> str:
        sizes = f"dim={self.dim}, m={self.m}, nobs={self.nobs}, ncons={self.ncons}"
        return f"{type(self).__name__}({sizes}, lam={self.lam:.4g})"


@dataclass(frozen=True, eq=False, repr=False)
class DscompResult(DscompSolution):
    """What `dscomp` returns: the published outputs, and these for the chosen lambda.

    ``fitted`` is the spline at x, ``active`` the state of each constraint and ``trace`` is
    tr(I - A), or -1 if unknown. ``error`` estimates the effect of rounding as a share of the
    spread of the data, and ``ierr`` is -40 instead of 0 if that is too large.
    """

    fitted: Floats
    active: Indices
    trace: float
    error: float
    ierr: int


@contextmanager
def scratch_file() -> Iterator[Path]:
    """Fortran sees only copies: it would trim blanks from a name, and cannot write atomically."""
    with tempfile.TemporaryDirectory(prefix="smoothsayer-") as folder:
        yield Path(folder, "unit")


@contextmanager
def connected(unit: int, scratch: Path) -> Iterator[None]:
    """Have ``scratch`` open on a Fortran unit (DSC-38)."""
    with _units:
        if routines().dsopen(unit, os.fsencode(scratch), True):
            raise status.refused_file(f"{scratch} (on Fortran unit {unit})", -13)
        try:
            yield
        finally:
            routines().dsclos(unit)


def require_title(unit: int, scratch: Path, name: FilePath) -> None:
    """Fortran would pass over a foreign file, and read the one with the report's name (DSC-60)."""
    if routines().dshold(unit, unit == SOLUTION_UNIT) not in _OURS:
        raise status.refused_file(name, -11 if scratch.stat().st_size < _TITLE_BYTES else -12)


def copy_in(path: FilePath, scratch: Path) -> None:
    with open(path, "rb") as source, scratch.open("wb") as target:
        shutil.copyfileobj(source, target)


def copy_out(scratch: Path, path: FilePath) -> None:
    with scratch.open("rb") as source, atomic_writer(path) as target:
        shutil.copyfileobj(source, target)


@contextmanager
def _printing() -> Iterator[None]:
    with scratch_file() as scratch:
        with connected(PRINT_UNIT, scratch):
            yield
        sys.stdout.write(scratch.read_text())


def require_room(nobs: int, ncons: int) -> None:
    if nobs + ncons > MAX_POINTS:
        raise ValueError(
            f"there are {nobs} data and {ncons} constraint points: DSCOMP takes at most"
            f" {MAX_POINTS} in all; thin_plate_spline with engine='modern' takes more"
        )


def solve(
    x: Floats,
    s: Floats,
    z: Floats,
    m: int,
    bl: Floats,
    bu: Floats,
    *,
    start: float,
    sigma: Floats | None = None,
    bigeig: float = 0.0,
    nvalle: int = 0,
    nvalri: int = 0,
    ioptv: int = 1,
    guess: Indices | None = None,
    itmax: int = 0,
    isave: int = 0,
    splmatrix: FilePath = "",
    iqpout: int = 0,
) -> DscompResult:
    """Run DSCOMP and raise if it gives no solution. The result takes over x, s and z."""
    (dim, nobs), ncons = x.shape, s.shape[1]
    ntotal = nobs + ncons
    require_room(nobs, ncons)
    bigm = routines().dsbigm(dim, m)
    # Room for the default grid, which is longer than nvalle + nvalri + 1 (DSC-20).
    lamvec, voflam = np.zeros((2, max(nvalle + nvalri, 30) + 1))
    lamvec[0] = start
    iactch = np.zeros(len(lamvec), np.intc)
    istate = np.zeros(ntotal + ncons, np.intc)
    if guess is not None:
        istate[ntotal:] = guess
    powers = np.zeros((dim, max(bigm, 1)), np.intc, order="F")
    coef, hhat = np.zeros(ntotal + bigm), np.zeros(nobs)
    work = np.empty(int(routines().dswork(nobs, ncons, bigm)))

    with ExitStack() as outer:
        with ExitStack() as units:
            if isave:
                matrices = outer.enter_context(scratch_file())
                if isave == -1:
                    copy_in(splmatrix, matrices)
                units.enter_context(connected(MATRIX_UNIT, matrices))
                if isave == -1:
                    require_title(MATRIX_UNIT, matrices, splmatrix)
            if iqpout > 0:
                units.enter_context(_printing())
            indlam, nvalam, nactiv, thetam, ierr = interruptibly(
                # Its units must stay open for as long as it runs.
                routines().dscomp, long=ntotal > 100 and not isave and iqpout <= 0,
                x=x, ndim=dim, s=s, z=z.copy(), m=m,
                bl=np.r_[np.zeros(ntotal), bl], bu=np.r_[np.zeros(ntotal), bu],
                isigma=sigma is None, sigma=np.ones(nobs) if sigma is None else sigma,
                bigeig=bigeig, lamvec=lamvec, nvalle=nvalle, nvalri=nvalri, isave=isave,
                istart=guess is not None, istate=istate, itmax=itmax, ioptv=ioptv, iqpout=iqpout,
                iactch=iactch, powers=powers, coef=coef, hhat=hhat, voflam=voflam,
                iwork=np.zeros(ntotal + 2 * ncons, np.intc), work=work,
            )  # fmt: skip
        if ierr > 0:
            sizes = f"m is {m}, dim is {dim}, nobs is {nobs} and ncons is {ncons}"
            raise status.refused_arguments(ierr, status.DSCOMP_DIGITS, sizes)
        if ierr in status.FILE_FAULTS:
            raise status.refused_file(splmatrix, ierr)
        if isave == 1:
            copy_out(matrices, splmatrix)
    if ierr not in (0, status.SPOILT):
        raise status.solver_failure(ierr, iactch[:nvalam])

    return DscompResult(
        x=x,
        s=s,
        z=z,
        m=m,
        istate=istate[ntotal:].astype(np.intp),
        iactch=iactch[:nvalam].astype(np.intp),
        powers=powers.astype(np.intp),
        coef=coef,
        hhat=hhat,
        voflam=voflam[:nvalam].copy(),
        lamvec=lamvec[:nvalam].copy(),
        indlam=indlam,
        thetam=thetam,
        nactiv=nactiv,
        fitted=hhat.copy() if sigma is None else hhat * sigma,
        active=istate[nobs:ntotal].astype(np.intp),
        trace=float(work[0]),
        error=float(work[1]),
        ierr=ierr,
    )
