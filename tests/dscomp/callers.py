"""Building Fortran programs that call DSCOMP."""

import subprocess
from pathlib import Path

FORTRAN = Path(__file__).parents[2] / "fortran"


def build(source, library, *flags):
    program = source.with_suffix(".exe")
    command = ["gfortran", *flags, source, library, "-llapack", "-lblas", "-o", program]
    subprocess.run(command, cwd=source.parent, check=True)
    return program
