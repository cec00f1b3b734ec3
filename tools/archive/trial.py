"""Usage: python -m archive.trial FOLDER

Restore a copy of an archive with no index, and see it fail once it is damaged or altered.
"""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from .write import write_checksums

# OpenBLAS, NumPy and the C library then take other routines, which round differently.
OLD_PROCESSOR = {
    "OPENBLAS_CORETYPE": "Nehalem",
    "NPY_ENABLE_CPU_FEATURES": "X86_V2",
    "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-AVX512F",
}


def _without_network() -> list[str]:
    """A prefix that gives a command a network namespace of its own, where the system allows it."""
    prefix = ["unshare", "--net", "--map-root-user"]
    if shutil.which("unshare") and not subprocess.run([*prefix, "true"]).returncode:
        print("The index is switched off, and the script has no network.")
        return prefix
    print("The index is switched off. This system cannot take the network away too.")
    return []


def trial(archive: Path) -> None:
    script = [*_without_network(), sys.executable, archive / "restore.py"]

    def expect(title: str, status: int, phrase: str, *prefixes: str, **more: str) -> None:
        print(f"== {title}", flush=True)
        settings = os.environ | {"PIP_NO_INDEX": "1"} | more
        done = subprocess.run([*script, *prefixes], env=settings, stdout=subprocess.PIPE, text=True)
        print(done.stdout, end="")
        if done.returncode != status or phrase not in done.stdout:
            raise SystemExit(f"Expected status {status} and {phrase!r}; got {done.returncode}.")

    expect("As written", 0, "to the last bit")
    if platform.machine() == "x86_64":
        expect("As on a processor of 2008", 0, "Every verdict is the same", **OLD_PROCESSOR)

    wheel = next(archive.glob("wheels/numpy-*.whl"))
    whole = wheel.read_bytes()
    wheel.write_bytes(whole[:1000] + bytes([whole[1000] ^ 1]) + whole[1001:])
    expect("With one bit of a wheel flipped", 1, f"{wheel.name} is damaged")
    wheel.write_bytes(whole)

    path = archive / "report/report.json"
    report = json.loads(path.read_bytes())
    claim = next(c for c in report["claims"] if any(cell["value"] for cell in c["comparisons"]))
    next(cell for cell in claim["comparisons"] if cell["value"])["value"] *= 1 + 1e-12
    path.write_text(json.dumps(report))
    write_checksums(archive)
    expect("With one value altered, and new checksums", 1, "Differences: 1.", claim["id"])
    print("The archive restores, and fails when it should.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        trial(shutil.copytree(sys.argv[1], Path(scratch) / "moved elsewhere"))
