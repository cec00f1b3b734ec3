"""Running R on arrays, for the benchmarks whose peers are R packages."""

import json
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

_PROGRAM = """\
paths <- commandArgs(trailingOnly = TRUE)
cases <- jsonlite::read_json(paths[1], simplifyVector = TRUE, simplifyDataFrame = FALSE)
answers <- lapply(cases, function(case) with(case, {{ {script} }}))
jsonlite::write_json(answers, paths[2], digits = NA, auto_unbox = TRUE, na = "null")
"""


def has_r(*packages: str) -> bool:
    """Whether Rscript is installed with ``packages``, and with jsonlite, which `run_r` needs."""
    loads = ";".join(f"library({package})" for package in ("jsonlite", *packages))
    return (
        shutil.which("Rscript") is not None
        and subprocess.run(["Rscript", "-e", loads], capture_output=True).returncode == 0
    )


def run_r(script: str, cases: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The value of ``script`` for each case, from one R process.

    The script sees a case's numbers, vectors and matrices under their names, and ends with a
    named list of such. These come back as arrays of floats, with NaN for NA. To time R, call
    ``system.time`` in the script.
    """
    with tempfile.TemporaryDirectory() as folder:
        program, given, found = (Path(folder, name) for name in ("run.R", "in.json", "out.json"))
        program.write_text(_PROGRAM.format(script=script), encoding="utf-8")
        given.write_text(json.dumps(cases, default=lambda array: array.tolist()), encoding="utf-8")
        subprocess.run(["Rscript", program, given, found], stdout=subprocess.DEVNULL, check=True)
        answers = json.loads(found.read_text(encoding="utf-8"))
    return [
        {name: np.array(value, dtype=float) for name, value in answer.items()} for answer in answers
    ]
