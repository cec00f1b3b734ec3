"""The Fortran alone, on the system's LAPACK, against the wrapper on SciPy's."""

import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from smoothsayer.wrappers import dscomp, dseval, dsrds

FORTRAN = Path(__file__).parents[2] / "fortran"


def can_link_lapack():
    """The run-time library alone, which many systems have, is not enough."""
    asking = ["gfortran", "-print-file-name=liblapack.so"]
    return shutil.which("gfortran") and b"/" in subprocess.check_output(asking)


pytestmark = pytest.mark.skipif(not can_link_lapack(), reason="needs gfortran and a system LAPACK")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fortran")
    sources = "".join(path.read_text() for path in sorted((FORTRAN / "dscomp").glob("*.f")))
    (folder / "all.f").write_text(sources)
    subprocess.run(["gfortran", "-c", "-fcheck=bounds", "all.f"], cwd=folder, check=True)
    return folder / "all.o"


def run(program, library, folder):
    (folder / "main.f").write_text(program)
    subprocess.run(["gfortran", "main.f", library, "-llapack", "-lblas"], cwd=folder, check=True)
    return subprocess.run(["./a.out"], cwd=folder, capture_output=True, text=True).stdout


def test_the_example_agrees_with_the_wrapper(library, tmp_path):
    """It passes constants for the switches (DSC-25) and names its file (DSC-38)."""
    output = run((FORTRAN / "examples" / "dscomp_example.f").read_text(), library, tmp_path)
    saved = dsrds(tmp_path / "dscomp_example.splsol")
    ours = dscomp(saved.x, saved.s, saved.z, 2, 0, 1, lamvec=1e-4, nvalle=15, nvalri=10)
    assert (saved.indlam, saved.iactch.tolist()) == (ours.indlam, ours.iactch.tolist())
    assert saved.voflam == pytest.approx(ours.voflam, rel=1e-6)
    xtab, printed = np.loadtxt(output.splitlines()[-7:]).T
    # Six decimals are printed.
    assert printed == pytest.approx(dseval(ours.x, 2, ours.s, xtab, ours.coef), abs=1e-6)


def test_without_an_open_unit_the_files_have_the_published_names(library, tmp_path):
    example = (FORTRAN / "examples" / "dscomp_example.f").read_text()
    unnamed = "".join(line for line in example.splitlines(True) if "OPEN (3" not in line)
    saving, loading = (unnamed.replace("NVALAM, 0,\n", f"NVALAM,{i},\n") for i in (1, -1))
    assert run(loading, library, tmp_path).split() == ["DSCOMP:", "IERR", "=", "-13"]
    assert run(saving, library, tmp_path) == run(loading, library, tmp_path)
    assert (tmp_path / "splmatrix").exists()
    assert dsrds(tmp_path / "splsol").nobs == 24
