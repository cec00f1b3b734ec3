"""DSWRTS and DSRDS: the solution file, whose format docs/dscomp.md gives."""

from pathlib import Path

import numpy as np

from .dscomp_call import (
    SOLUTION_UNIT,
    DscompSolution,
    FilePath,
    connected,
    copy_in,
    copy_out,
    require_title,
    routines,
    scratch_file,
)
from .dscomp_status import DscompInputError, refused_file

_REAL_WIDTH = 25


def dswrts(splsol: FilePath, solution: DscompSolution) -> None:
    """Save a solution.

    Parameters
    ----------
    splsol
        The path to write. A failure leaves any old file intact.
    solution
        A result of `dscomp` or `dsrds`.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from smoothsayer.wrappers import dscomp, dswrts
    >>> fit = dscomp([0, 1, 2, 3], [1.5], [0, 2, 2, 0], 2, 0, 1, lamvec=0.01, ioptv=0)
    >>> with TemporaryDirectory() as folder:
    ...     dswrts(Path(folder, "fit"), fit)
    ...     Path(folder, "fit").read_text().splitlines()[0]
    'DSCOMP SOLUTION 1'
    """
    if not isinstance(solution, DscompSolution):
        raise ValueError(f"solution is a {type(solution).__name__}: it must come from dscomp")
    istate = np.r_[np.zeros(solution.nobs + solution.ncons, np.intp), solution.istate]
    with scratch_file() as scratch:
        with connected(SOLUTION_UNIT, scratch):
            routines().dswrts(
                solution.x, solution.s, solution.z, solution.m, istate, solution.nactiv,
                solution.iactch, solution.powers, solution.coef, solution.hhat, solution.voflam,
                solution.lamvec,
            )  # fmt: skip
        # DSWRTS has no status, so the file is proved by reading it.
        try:
            _read(scratch, splsol)
        except DscompInputError as error:
            raise refused_file(splsol, -13) from error
        copy_out(scratch, splsol)


def dsrds(splsol: FilePath) -> DscompSolution:
    """Read a saved solution.

    Parameters
    ----------
    splsol
        A file that `dswrts`, or the Fortran DSWRTS, has written.

    Returns
    -------
    DscompSolution
        The spline and the records of its search, exactly as they were saved.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> from smoothsayer.wrappers import dscomp, dsrds, dswrts
    >>> fit = dscomp([0, 1, 2, 3], [1.5], [0, 2, 2, 0], 2, 0, 1, lamvec=0.01, ioptv=0)
    >>> with TemporaryDirectory() as folder:
    ...     dswrts(Path(folder, "fit"), fit)
    ...     dsrds(Path(folder, "fit"))
    DscompSolution(dim=1, m=2, nobs=4, ncons=1, lam=0.01)
    """
    with scratch_file() as scratch:
        copy_in(splsol, scratch)
        return _read(scratch, splsol)


def _read(scratch: Path, name: FilePath) -> DscompSolution:
    with connected(SOLUTION_UNIT, scratch):
        require_title(SOLUTION_UNIT, scratch, name)
        dim, nobs, ncons, m, bigm, nvalam, nactiv, ierr = routines().dsrdsz()
        if ierr:
            raise refused_file(name, -ierr)
        # Sizes that the file cannot live up to must not be allocated.
        if _REAL_WIDTH * (dim * (nobs + ncons) + nvalam) > scratch.stat().st_size:
            raise refused_file(name, -11)
        x, s, z, nvalam, istate, iactch, powers, coef, hhat, voflam, lamvec = routines().dsrds(
            dim, nobs, ncons, nvalam, bigm
        )
    if nvalam < 0:
        raise refused_file(name, nvalam)
    istate = istate[nobs + ncons :]
    if not (
        all(np.isfinite(values).all() for values in (x, s, z, coef, hhat, lamvec))
        and np.isin(istate, (0, 1, 2)).all()
        and np.count_nonzero(istate) == nactiv
        and ((powers >= 0) & (powers < m)).all()
    ):
        raise refused_file(name, -11)
    # The file has no indlam. DSSOLV comes from the right and keeps the first least value.
    indlam = nvalam - int(np.argmin(np.where(voflam >= 0, voflam, np.inf)[::-1]))
    return DscompSolution(
        x=x,
        s=s,
        z=z,
        m=m,
        istate=istate.astype(np.intp),
        iactch=iactch.astype(np.intp),
        powers=powers.astype(np.intp),
        coef=coef,
        hhat=hhat,
        voflam=voflam,
        lamvec=lamvec,
        indlam=indlam,
        thetam=routines().dsteta(dim, m),
        nactiv=nactiv,
    )
