"""What the shipped candidates score in the cross-check, and how long a run takes."""

import json
import subprocess
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path
from typing import Any

from harness import duration, met, print_table

from smoothsayer.cli.method_options import FUNCTIONS

CANDIDATES = Path(__file__).resolve().parents[1] / "examples" / "candidates"
PEERS = [
    ("monotonic", "scipy_isotonic", "scipy", "`isotonic_regression`"),
    ("monotonic", "sklearn_isotonic", "scikit-learn", "`IsotonicRegression`"),
    ("spline", "scipy_spline", "scipy", "`make_smoothing_spline`"),
    ("spline", "csaps_spline", "csaps", "`csaps`"),
    ("thin-plate", "scipy_rbf", "scipy", "`RBFInterpolator`"),
]
TARGET_SECONDS = 30


def crosscheck(folder: str, method: str, *candidate: str) -> tuple[dict[str, Any], float]:
    """The report and the wall time of the whole command."""
    words = ["crosscheck", method, *candidate, "--json", "--no-shrink", "--save", folder]
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-m", "smoothsayer", *words], capture_output=True)
    seconds = time.perf_counter() - start
    if not done.stdout:
        raise RuntimeError(done.stderr.decode())
    return json.loads(done.stdout), seconds


def counts(report: dict[str, Any]) -> list[int]:
    return [report["counts"][status] for status in ("passed", "failed", "unsupported")]


def least_digits(report: dict[str, Any]) -> float:
    """Over the families whose expected values all have full precision and no leeway."""
    loose = ("single", "gcv", "pairs", "round-numbers")
    loose += ("published",) * (report["method"] == "monotonic")
    families = [each for each in report["families"] if not each["name"].endswith(loose)]
    return float(min(each["least_digits"] for each in families))


def failing_families(report: dict[str, Any]) -> str:
    failing = (each for each in report["families"] if each["failed"])
    return ", ".join(f"{each['name']} ({each['least_digits']})" for each in failing) or "none"


def main(folder: str) -> None:
    print("## Cross-check\n")
    print(
        "The whole `smoothsayer crosscheck` command with our modern engines, solving the cases\n"
        "included. Digits are the fewest in any case, counted from the data's range, leaving out\n"
        "families with GCV or pairs, and printed or single-precision values.\n"
    )
    rows = []
    for method, function in FUNCTIONS.items():
        report, seconds = crosscheck(folder, method, "--python", f"smoothsayer:{function}")
        verdict = met(seconds < TARGET_SECONDS and report["passed"])
        rows.append([method, *counts(report), least_digits(report), duration(seconds), verdict])
    titles = ["passed", "failed", "unsupported"]
    print_table(["method", *titles, "digits", "time", f"all pass in {TARGET_SECONDS} s"], rows)

    print(
        "The candidates in `examples/candidates/`. Unsupported cases are outside what a library\n"
        "offers, and the failing families are hard on purpose:\n"
        "[cross-checking.md](cross-checking.md#the-shipped-candidates) says what each means.\n"
    )
    rows = []
    for method, name, package, function in PEERS:
        report, _ = crosscheck(folder, method, "--python", f"{CANDIDATES / name}.py:fit")
        label = f"{package} {version(package)}, {function}"
        rows.append([label, method, *counts(report), failing_families(report)])
    program = str(Path(folder, "monotonic"))
    subprocess.run(["cc", "-O2", "-o", program, CANDIDATES / "monotonic.c"], check=True)
    compiler = subprocess.check_output(["cc", "-dumpversion"], text=True).strip()
    report, _ = crosscheck(folder, "monotonic", "--command", program)
    label = f"`monotonic.c`, cc {compiler} -O2"
    rows.append([label, "monotonic", *counts(report), failing_families(report)])
    print_table(["candidate", "method", *titles, "failing families (fewest digits)"], rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(scratch)
