"""Write an archive from an sdist and a self-contained wheel."""

import argparse
import json
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from requirements import declared, locked

from . import restore

HERE = Path(__file__).parent


def write_checksums(archive: Path) -> None:
    lines = (f"{digest}  {name}\n" for name, digest in restore.checksums(archive).items())
    (archive / restore.SUMS).write_text("".join(lines), encoding="utf-8")


def _gather(archive: Path, sdist: Path, wheel: Path, place: Path) -> None:
    version = wheel.name.split("-")[1]
    with tarfile.open(sdist) as source:
        lock = source.extractfile(f"smoothsayer-{version}/requirements.lock").read().decode()
    # meson-python asks for patchelf where the system has none.
    (place / "all.txt").write_text("\n".join(locked([*declared([]), "patchelf"], lock)))
    download = "download", "--quiet", "--require-hashes", "--no-deps", "--only-binary", ":all:"
    where = "-r", place / "all.txt", "--dest", archive / "wheels"
    subprocess.run([sys.executable, "-m", "pip", *download, *where], check=True)
    shutil.copy(wheel, archive / "wheels")
    shutil.copy(sdist, archive)
    shutil.copy(HERE / "restore.py", archive)
    ours = (
        f"smoothsayer=={version} --hash=sha256:{restore.checksums(archive / 'wheels')[wheel.name]}"
    )
    needed = [ours, *locked(declared([], build=False), lock), ""]
    (archive / "requirements.txt").write_text("\n".join(needed), encoding="utf-8")


def _describe(archive: Path, sdist: Path) -> None:
    report = json.loads((archive / "report/report.json").read_bytes())
    facts = report["environment"] | {"created": report["created"][:10], "sdist": sdist.name}
    facts["python"] = facts["python"].rpartition(".")[0]
    (archive / "README.txt").write_text((HERE / "README.txt").read_text().format_map(facts))


def write(dist: Path, folder: Path, place: Path, prefixes: list[str], full: bool) -> None:
    if folder.exists():
        raise SystemExit(
            f"{folder} exists. An archive is never overwritten: move it, or set ARCHIVE."
        )
    [sdist], [wheel] = dist.glob("*.tar.gz"), dist.glob("*.whl")
    archive = place / "archive"
    _gather(archive, sdist, wheel, place)
    print("Computing the report with the archive's own wheels.", file=sys.stderr)
    report = archive / "report"
    if not restore.install(archive, place) or restore.reproduce(place, report, prefixes, full):
        raise SystemExit("These wheels do not reproduce the record, so no archive was written.")
    (report / "prefixes.txt").write_text(" ".join(prefixes) + "\n")
    _describe(archive, sdist)
    write_checksums(archive)
    folder.parent.mkdir(parents=True, exist_ok=True)
    shutil.move(archive, folder)
    print(f"Wrote {folder}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("dist", type=Path, help="the folder with the sdist and the wheel")
    parser.add_argument("folder", type=Path, help="the archive to make")
    parser.add_argument("prefixes", nargs="*", metavar="ID-PREFIX", help="only these claims")
    parser.add_argument("--full", action="store_true", help="run the simulations at full length")
    with tempfile.TemporaryDirectory() as scratch:
        write(place=Path(scratch), **vars(parser.parse_intermixed_args()))
