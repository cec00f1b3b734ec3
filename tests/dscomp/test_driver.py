"""The Fortran alone, on the system's LAPACK, against the wrapper on SciPy's."""

import subprocess

import numpy as np
import pytest
from dscomp.callers import FORTRAN, build

from smoothsayer.wrappers import dscomp, dseval, dsrds


def run(source, library, folder):
    (folder / "main.f").write_text(source)
    program = build(folder / "main.f", library)
    return subprocess.run([program], cwd=folder, capture_output=True, text=True).stdout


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
