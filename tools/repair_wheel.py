"""Usage: repair_wheel.py WHEEL FOLDER

Copy the compiler's run-time libraries into a wheel, credit them there, and put it in FOLDER.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

LICENCES = Path(__file__).with_name("licenses")
_GPL = ("GPL-3.0-or-later WITH GCC-exception-3.1", ["GPL-3.0.txt", "GCC-exception-3.1.txt"])
LIBRARIES = {
    "libgfortran": ("the GNU Fortran run-time library", *_GPL),
    "libgcc_s": ("GCC's low-level run-time library", *_GPL),
    "libquadmath": ("GCC's quad-precision maths library", "LGPL-2.1-or-later", ["LGPL-2.1.txt"]),
}
NOTICE = """\
Libraries bundled in this wheel

smoothsayer's own licence is in the file LICENSE. Its extension modules contain support code
from NumPy's f2py, under the BSD-3-Clause licence (NumPy.txt).

The libraries below are parts of the GNU Compiler Collection, copyright the Free Software
Foundation, Inc. and others. They were copied from the system that built the wheel, and only their
names and search paths were changed. They are linked dynamically, so you may replace them. The
compiler was {compiler}, and its source is at https://gcc.gnu.org/.
"""


def credit(unpacked: Path) -> None:
    """Write a notice of each bundled library, and the licences, into the wheel's metadata."""
    build = json.loads((unpacked / "smoothsayer/build.json").read_text())
    folder = next(unpacked.glob("*.dist-info")) / "licenses"
    folder.mkdir(exist_ok=True)
    shutil.copyfile(LICENCES / "NumPy.txt", folder / "NumPy.txt")
    notice = NOTICE.format(compiler=build["compiler"])
    for path in sorted([*unpacked.glob("*.libs/*"), *unpacked.glob("*/.dylibs/*")]):
        name = re.split(r"[-.]", path.name)[0]
        if name not in LIBRARIES:
            raise SystemExit(f"The wheel bundles {path.name}: add its licence to {__file__}.")
        what, licence, texts = LIBRARIES[name]
        notice += f"\n{path.relative_to(unpacked)}\n    {name}, {what}\n"
        notice += f"    Licence: {licence} ({', '.join(texts)})\n"
        for text in texts:
            shutil.copyfile(LICENCES / text, folder / text)
    (folder / "BUNDLED.txt").write_text(notice, encoding="utf-8")


def repair(wheel: Path, folder: Path, place: Path) -> None:
    def run(*words: object) -> None:
        subprocess.run([str(word) for word in words], check=True)

    repairer = ["delocate-wheel"] if sys.platform == "darwin" else ["auditwheel", "repair"]
    run(*repairer, "--wheel-dir", place, wheel)
    run(sys.executable, "-m", "wheel", "unpack", "--dest", place / "open", *place.glob("*.whl"))
    [unpacked] = (place / "open").iterdir()
    credit(unpacked)
    folder.mkdir(parents=True, exist_ok=True)
    run(sys.executable, "-m", "wheel", "pack", "--dest-dir", folder, unpacked)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        repair(Path(sys.argv[1]), Path(sys.argv[2]), Path(scratch))
