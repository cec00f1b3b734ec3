"""Install the last commit as a user would, outside the checkout, and run it.

`sdist` builds a wheel from the sdist and runs it on the oldest NumPy and SciPy that we declare.
`git` installs from the checkout's git URL, with the newest releases.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# The oldest NumPy and SciPy have no wheels for later versions of Python.
LAST_PYTHON_OF_THE_OLDEST = (3, 12)
QUICK_CLAIMS = ["l2wpma", "deboor"]
FUNCTIONS = {
    "monotonic": "piecewise_monotonic",
    "spline": "smoothing_spline",
    "thin-plate": "thin_plate_spline",
    "wp": "wp_smooth",
}


def oldest_requirements() -> list[str]:
    if sys.version_info[:2] > LAST_PYTHON_OF_THE_OLDEST:
        print("This Python is too new for the oldest NumPy and SciPy: taking the newest instead.")
        return []
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    return [line.replace(">=", "==") for line in declared if line.startswith(("numpy", "scipy"))]


def main(route: str, place: Path) -> None:
    def run(*words: object) -> None:
        settings = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
        subprocess.run([str(word) for word in words], cwd=place, env=settings, check=True)

    venv.create(place / "env", symlinks=True, with_pip=True)
    python, command = place / "env/bin/python", place / "env/bin/smoothsayer"
    install = python, "-m", "pip", "install", "--quiet", "--no-compile"
    if route == "sdist":
        run(*install, "build")
        run(python, "-m", "build", "--quiet", "--outdir", place, ROOT)
        run(*install, *place.glob("*.whl"), *oldest_requirements())
    else:
        run(*install, f"git+{ROOT.as_uri()}")

    run(python, "-c", "import numpy, scipy; print(numpy.__version__, scipy.__version__)")
    if route == "git":
        run(command, "reproduce", "--out", "report")
        return
    run(command, "reproduce", *QUICK_CLAIMS, "--out", "report")
    for method, function in FUNCTIONS.items():
        run(command, "crosscheck", method, "--python", f"smoothsayer:{function}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1], Path(folder))
