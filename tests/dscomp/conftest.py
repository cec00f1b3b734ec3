import shutil
import subprocess

import pytest
from dscomp.callers import FORTRAN


@pytest.fixture(scope="session")
def library(tmp_path_factory):
    """fortran/dscomp as one object file."""
    # The run-time library alone, which many systems have, is not enough.
    asking = ["gfortran", "-print-file-name=liblapack.so"]
    if not (shutil.which("gfortran") and b"/" in subprocess.check_output(asking)):
        pytest.skip("needs gfortran and a system LAPACK")
    folder = tmp_path_factory.mktemp("fortran")
    sources = "".join(path.read_text() for path in sorted((FORTRAN / "dscomp").glob("*.f")))
    (folder / "all.f").write_text(sources)
    subprocess.run(["gfortran", "-c", "-fcheck=bounds", "all.f"], cwd=folder, check=True)
    return folder / "all.o"
