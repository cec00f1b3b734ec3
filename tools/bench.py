"""Run the scripts in benchmarks/, or those named, and put what they print in docs/benchmarks.md."""

import os
import re
import subprocess
import sys
from pathlib import Path

import front_page

from smoothsayer.storage.environment import environment

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "benchmarks.md"
INTRODUCTION = """\
<!-- `make bench` writes this page. -->
# Benchmarks

This page holds every measured figure of the manual, including the targets that we miss. Each
section is the output of one script in `benchmarks/`. `make bench` runs them all again, and
`make bench ARGS=spline` runs one.

A time is the least of several runs. Our code and its peer take turns in one process, so the ratios
should carry over to your machine better than the times do. BLAS has one thread unless a section
says otherwise.

Measured on {cpu}, {cores} cores; {system}; {compiler}; {blas};
Python {python}, NumPy {libraries[numpy]}, SciPy {libraries[scipy]}.

"""


def main(chosen: list[str]) -> None:
    scripts = {
        path.stem: path
        for path in sorted((ROOT / "benchmarks").glob("*.py"))
        if '__name__ == "__main__"' in path.read_text(encoding="utf-8")
    }
    if unknown := set(chosen) - set(scripts):
        sys.exit(f"no benchmark {', '.join(unknown)}; there are {', '.join(scripts)}")
    old = PAGE.read_text(encoding="utf-8") if PAGE.exists() else ""
    pieces = re.split(r"^<!-- benchmarks/(\w+)\.py -->\n", old, flags=re.MULTILINE)
    sections = dict(zip(pieces[1::2], pieces[2::2], strict=True))
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    for name in chosen or scripts:
        print(f"Measuring {name}.", file=sys.stderr)
        output = subprocess.check_output([sys.executable, scripts[name]], env=one_thread, text=True)
        print(output, flush=True)
        sections[name] = output
        body = "\n".join(
            f"<!-- benchmarks/{script}.py -->\n{sections[script].strip()}\n"
            for script in scripts
            if script in sections
        )
        PAGE.write_text(INTRODUCTION.format(**environment()) + body, encoding="utf-8")
        front_page.main()


if __name__ == "__main__":
    main(sys.argv[1:])
