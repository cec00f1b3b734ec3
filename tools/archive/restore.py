#!/usr/bin/env python3
"""Check this archive, install it with no network, and compare a new report with the stored one.

The exit status is 0 if the report is the same, 1 if it is not or a file is damaged, and 2 if the
archive cannot be installed here. This script needs nothing but Python, and changes no stored file.
"""

import argparse
import hashlib
import json
import math
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

SUMS = "SHA256SUMS"
# What smoothsayer promises of a fit between releases. It applies only on another kind of machine.
TOLERANCE = 1e-6
NUMERAL = re.compile(r"[-+]?\d+\.?\d*(?:e[-+]?\d+)?")
SHOWN = 20
# These measure rounding errors, so another machine may move them freely.
ROUNDING = ("/largest_difference", "/closeness")
# The remarks of this claim are times of the run, which never come again.
TIMED = "/claims/dscomp.table-4.2.1.times/remarks/"


class Difference(NamedTuple):
    where: str
    old: Any
    new: Any
    size: float  # Relative, or absolute below 1; infinite unless only computed numbers moved.


def checksums(archive: Path) -> dict[str, str]:
    files = {path.relative_to(archive).as_posix(): path for path in sorted(archive.rglob("*"))}
    return {
        name: hashlib.sha256(path.read_bytes()).hexdigest()
        for name, path in files.items()
        if path.is_file() and name != SUMS
    }


def damage(archive: Path) -> list[str]:
    """Files that were added do no harm: pip installs only those whose hashes it is given."""
    lines = (archive / SUMS).read_text("utf-8", "replace").splitlines()
    stored = {name: digest for digest, _, name in (line.partition("  ") for line in lines)}
    found = checksums(archive)
    unlisted = {"restore.py", "requirements.txt", "report/report.json"} - set(stored)
    return [f"{SUMS} does not list {name}" for name in sorted(unlisted)] + [
        f"{name} is {'damaged' if name in found else 'missing'}"
        for name, digest in stored.items()
        if found.get(name) != digest
    ]


def _run(*words: object, place: Path) -> int:
    # No setting of the user's may bring in an index, or another copy of a package.
    settings = {k: v for k, v in os.environ.items() if not k.startswith(("PIP_", "PYTHON"))}
    settings |= {"PIP_CONFIG_FILE": os.devnull, "OPENBLAS_NUM_THREADS": "1"}
    command = [str(word) for word in words]
    return subprocess.run(command, cwd=place, env=settings, stdout=subprocess.DEVNULL).returncode


def install(archive: Path, place: Path) -> bool:
    pip = place / "env/bin/python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"
    offline = "--no-index", "--find-links", archive / "wheels", "--no-cache-dir", "--no-compile"
    pinned = "--require-hashes", "-r", archive / "requirements.txt"
    return not (
        _run(sys.executable, "-m", "venv", "env", place=place)
        or _run(*pip, *offline, *pinned, place=place)
    )


def reproduce(place: Path, out: Path, prefixes: Sequence[str], full: bool) -> int:
    command = place / "env/bin/python", "-m", "smoothsayer", "reproduce"
    return _run(*command, *prefixes, *["--full"] * full, "--out", out, place=place)


def _size(where: str, old: Any, new: Any) -> float:
    if where.endswith("/printed"):
        return math.inf
    if where.endswith(ROUNDING):
        return 0
    if isinstance(old, float) and isinstance(new, float):
        size = abs(new - old) / max(abs(old), abs(new), 1)
        return math.inf if math.isnan(size) else size
    if isinstance(old, str) and isinstance(new, str) and NUMERAL.split(old) == NUMERAL.split(new):
        pairs = zip(NUMERAL.findall(old), NUMERAL.findall(new), strict=True)
        return max(_size(where, float(was), float(now)) for was, now in pairs)
    return math.inf


def differences(old: Any, new: Any, where: str = "") -> Iterator[Difference]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            was, now = old.get(key, "absent"), new.get(key, "absent")
            yield from differences(was, now, f"{where}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, (was, now) in enumerate(zip(old, new, strict=True)):
            name = now.get("label", index) if isinstance(now, dict) else index
            yield from differences(was, now, f"{where}/{name}")
    elif json.dumps(old) != json.dumps(new) and not where.startswith(TIMED):
        yield Difference(where, old, new, _size(where, old, new))


def _results(report: dict[str, Any], prefixes: Sequence[str]) -> dict[str, Any]:
    wanted = tuple(prefixes) or ""
    claims = {claim["id"]: claim for claim in report["claims"] if claim["id"].startswith(wanted)}
    rest = (
        {} if prefixes else {k: v for k, v in report.items() if k not in ("created", "environment")}
    )
    return rest | {"claims": claims}


def compare(old: dict[str, Any], new: dict[str, Any], prefixes: Sequence[str] = ()) -> bool:
    """Print what differs, and tell whether the new report bears out the old one."""
    machines = (
        {key: report["environment"][key] for key in ("cpu", "blas", "system", "python")}
        for report in (old, new)
    )
    moved = list(differences(*machines))
    for where, was, now, _ in moved:
        print(f"The machine differs: {where[1:]} was {was}, and is {now}.")
    found = list(differences(_results(old, prefixes), _results(new, prefixes)))
    wrong = [each for each in found if not moved or each.size > TOLERANCE]
    for where, was, now, _ in sorted(wrong, key=lambda each: -each.size)[:SHOWN]:
        print(f"{where[1:]}: was {was!r:.200}, is {now!r:.200}")
    if wrong:
        print(f"FAILED: the new report differs from the stored one. Differences: {len(wrong)}.")
    elif found:
        largest = max(each.size for each in found)
        print(f"Every verdict is the same. {len(found)} numbers moved, by {largest:.0e} at most.")
    else:
        print(f"All {len(new['claims'])} claims are as stored, to the last bit.")
    return not wrong


def restore(archive: Path, place: Path, prefixes: Sequence[str]) -> int:
    if faults := damage(archive) if (archive / SUMS).exists() else [f"{SUMS} is missing"]:
        print("\n".join(faults), "FAILED: this is not the archive that was written.", sep="\n")
        return 1
    print("The checksums hold. Installing.", flush=True)
    if not install(archive, place):
        print("FAILED: the archive cannot be installed here. README.txt says what it needs.")
        return 2
    print("Computing a new report.", flush=True)
    old = json.loads((archive / "report/report.json").read_bytes())
    stored_prefixes = (archive / "report/prefixes.txt").read_text().split()
    status = reproduce(place, place / "report", prefixes or stored_prefixes, old["full"])
    if not (place / "report/report.json").exists():
        print("FAILED: no new report was made.")
        return status or 1
    same = compare(old, json.loads((place / "report/report.json").read_bytes()), prefixes)
    if status:
        print("FAILED: the new run is not the one on the package's record.")
    return 0 if same and not status else 1


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prefixes", nargs="*", metavar="ID-PREFIX", help="only these claims")
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="a new folder for the installation and the report"
    )
    arguments = parser.parse_args()
    archive = Path(__file__).resolve().parent
    if arguments.keep is None:
        with tempfile.TemporaryDirectory() as folder:
            return restore(archive, Path(folder), arguments.prefixes)
    try:
        arguments.keep.mkdir(parents=True)
    except OSError as error:
        parser.error(f"--keep needs a new folder: {error}")
    return restore(archive, arguments.keep.resolve(), arguments.prefixes)


if __name__ == "__main__":
    sys.exit(main())
