"""Cross-check R's and Octave's smoothers, and put their scores in docs/adapters.md.

It first installs the Debian packages that are missing, or says how to.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from smoothsayer.crosscheck import Report, crosscheck

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "adapters.md"
R, OCTAVE = ("Rscript",), ("octave", "-qf")


def r_package(name: str) -> tuple[str, ...]:
    return (*R, "-e", f'cat(packageDescription("{name}")$Version)')


# For each Debian package, a command that prints its version.
VERSIONS = {
    "r-base-core": r_package("stats"),
    "r-cran-jsonlite": r_package("jsonlite"),
    "r-cran-iso": r_package("Iso"),
    "r-cran-fields": r_package("fields"),
    "octave": (*OCTAVE, "--eval", "disp(version)"),
    "octave-splines": (*OCTAVE, "--eval", "disp(pkg('list', 'splines'){1}.version)"),
}


class Adapter(NamedTuple):
    label: str
    package: str
    method: str
    file: str
    curves: bool = False
    tolerance: float | None = None


ADAPTERS = (
    Adapter("`smooth.spline`, R", "r-base-core", "spline", "smooth_spline.R", True),
    Adapter("`smooth.spline`, R", "r-base-core", "spline", "smooth_spline.R", True, 1e-3),
    Adapter("`isoreg`, R", "r-base-core", "monotonic", "isoreg.R"),
    Adapter("`ufit`, Iso", "r-cran-iso", "monotonic", "ufit.R"),
    Adapter("`Tps`, fields", "r-cran-fields", "thin-plate", "tps.R", True),
    Adapter("`csaps`, Octave's splines", "octave-splines", "spline", "octave_csaps.m", True),
)


def version(package: str) -> str | None:
    words = VERSIONS[package]
    if shutil.which(words[0]) is None:
        return None
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    return done.stdout.strip() if done.returncode == 0 else None


def install(packages: list[str]) -> None:
    words = ["apt-get", "install", "-y", "-qq", "--no-install-recommends", *packages]
    as_root = [] if os.geteuid() == 0 else ["sudo"]
    if all(map(shutil.which, ["apt-get", *as_root])):
        print(f"Installing {', '.join(packages)}.", file=sys.stderr)
        # One unreachable source fails the update, yet the packages may still be at hand.
        subprocess.run([*as_root, "apt-get", "update", "-qq"], check=False)
        quiet = [*as_root, "env", "DEBIAN_FRONTEND=noninteractive", *words]
        if subprocess.run(quiet, stdout=subprocess.DEVNULL, check=False).returncode == 0:
            return
    sys.exit(f"Run this, or your system's equivalent, and try again:\n\n    sudo {' '.join(words)}")


def run(adapter: Adapter) -> Report:
    program = R if adapter.file.endswith(".R") else OCTAVE
    command = [*program, str(ROOT / "examples" / "candidates" / adapter.file)]
    return crosscheck(
        adapter.method, command, curves=adapter.curves, tolerance=adapter.tolerance, timeout=30
    )


def row(adapter: Adapter, release: str | None, report: Report) -> str:
    asked = f", `--tolerance {adapter.tolerance:g}`" if adapter.tolerance else ""
    cells = [
        f"{adapter.label} {release}{asked}",
        *report.counts.values(),
        f"{report.coverage:.0%}",
        report.curves,
        "conforms" if report.passed else "fails",
    ]
    return f"| {' | '.join(map(str, cells))} |\n"


def main() -> None:
    if missing := [package for package in VERSIONS if version(package) is None]:
        install(missing)
    titles = "program | passed | failed | unsupported | skipped | coverage | curves | verdict"
    table = f"| {titles} |\n|{'---|' * 8}\n"
    for adapter in ADAPTERS:
        report = run(adapter)
        print(report, end="\n\n\n", flush=True)
        table += row(adapter, version(adapter.package), report)
    table += f"\nUnder R {version('r-base-core')} and Octave {version('octave')}.\n"
    marked = r"(?s)(?<=<!-- scores -->\n).*(?=<!-- end of scores -->)"
    PAGE.write_text(re.sub(marked, table, PAGE.read_text(encoding="utf-8")), encoding="utf-8")


if __name__ == "__main__":
    main()
