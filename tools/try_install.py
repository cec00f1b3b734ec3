"""Install the last commit as a user would, outside the checkout, and run it.

`sdist` builds a wheel from the sdist and runs it on the oldest NumPy and SciPy that we declare.
`git` installs from the checkout's git URL, with the newest releases.
`editable` installs a clone with `pip install -e`, and edits its Python and its Fortran.
`wheel REPAIRED PLAIN` runs the self-contained wheel where gfortran's libraries cannot be loaded.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from requirements import declared, locked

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
EXAMPLES = """
import doctest, sys, smoothsayer
runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
for name in sys.argv[1:]:
    [examples] = doctest.DocTestFinder().find(getattr(smoothsayer, name), name, globs={})
    runner.run(examples)
print(runner.tries, "lines of the docstrings' examples ran, and", runner.failures, "failed.")
sys.exit(runner.failures or not runner.tries)
"""
RUNTIME = ["libgfortran.so.5", "libquadmath.so.0"]
ON_EVERY_LINUX = ("libc.so", "libm.so", "libgcc_s.so", "libpthread.so", "libdl.so")


class User:
    """A new virtual environment in an empty folder."""

    def __init__(self, place: Path) -> None:
        self.place, self.bin = place, place / "env/bin"
        self.settings = os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONDONTWRITEBYTECODE": ""}
        self.settings["MPLBACKEND"] = "Agg"
        self.settings.pop("PYTHONPATH", None)
        venv.create(place / "env", symlinks=True, with_pip=True)

    def run(self, *words: object) -> None:
        subprocess.run([str(word) for word in words], cwd=self.place, env=self.settings, check=True)

    def ask(self, *words: str | Path) -> str:
        """All that a command prints, whether it fails or not."""
        done = subprocess.run(words, cwd=self.place, env=self.settings, capture_output=True)
        return (done.stdout + done.stderr).decode()

    def expect(self, phrase: str, program: str) -> None:
        if phrase not in (printed := self.ask(self.bin / "python", "-c", program)):
            raise SystemExit(f"Expected {phrase!r} from `{program}`, which printed:\n{printed}")

    def install(self, *words: object) -> None:
        self.run(self.bin / "python", "-m", "pip", "install", "--quiet", "--no-compile", *words)

    def follow(self, page: str) -> None:
        """Run the Python examples of a page of the manual."""
        blocks = re.findall(r"(?ms)^```python\n(.*?)^```$", (ROOT / page).read_text("utf-8"))
        shutil.copytree(ROOT / "examples", self.place / "examples", dirs_exist_ok=True)
        self.run(self.bin / "python", "-c", "\n".join(blocks))
        print(f"The Python examples of {page} ran.")

    def reproduce(self, *prefixes: str) -> None:
        versions = "import numpy, scipy; print(numpy.__version__, scipy.__version__)"
        self.run(self.bin / "python", "-c", versions)
        self.run(self.bin / "smoothsayer", "reproduce", *prefixes, "--out", "report")


def oldest_requirements() -> list[str]:
    if sys.version_info[:2] > LAST_PYTHON_OF_THE_OLDEST:
        print("This Python is too new for the oldest NumPy and SciPy: taking the newest instead.")
        return []
    needed = declared([], build=False)
    return [line.replace(">=", "==") for line in needed if line.startswith(("numpy", "scipy"))]


def from_sdist(user: User) -> None:
    user.install("build")
    user.run(user.bin / "python", "-m", "build", "--quiet", "--outdir", user.place, ROOT)
    user.install(*user.place.glob("*.whl"), *oldest_requirements())
    user.reproduce(*QUICK_CLAIMS)
    for method, function in FUNCTIONS.items():
        candidate = "--python", f"smoothsayer:{function}"
        user.run(user.bin / "smoothsayer", "crosscheck", method, *candidate, "--family", "pairs")
    user.follow("docs/which-smoother.md")


def from_git(user: User) -> None:
    user.install(f"git+{ROOT.as_uri()}")
    user.reproduce()
    user.follow("README.md")


def editable(user: User, *options: str) -> None:
    clone = user.place / "clone"
    user.run("git", "clone", "--quiet", ROOT, clone)
    if "--no-build-isolation" in options:
        user.install(*declared([]))
        user.settings["PATH"] = os.pathsep.join([str(user.bin), user.settings["PATH"]])
    user.install(*options, "--editable", clone)
    user.reproduce(*QUICK_CLAIMS)
    user.expect("-editable", "print(open('report/report.json').read())")

    (clone / "src/smoothsayer/added.py").write_text("print('a new module')")
    user.expect("a new module", "import smoothsayer.added")
    # A touched meson.build makes Meson and f2py run again, and not the compiler alone.
    (clone / "meson.build").touch()
    source = clone / "fortran/smooth/smooth.f"
    source.write_text(source.read_text().replace("SMOOTH = SFP", "SMOOTH = 1234.5"))
    smooth = "from smoothsayer.wrappers._smooth_double import smooth"
    user.expect("1234.5", f"{smooth}; print(smooth([1, 2, 3], [1, 3, 2], [1, 1, 1], 0))")
    print("The editable install follows changes to the Python and to the Fortran.")


def from_wheel(user: User, repaired: str, plain: str) -> None:
    needed = locked(declared([], build=False), (ROOT / "requirements.lock").read_text())
    (user.place / "needed.txt").write_text("\n".join(needed))
    user.install("--require-hashes", "-r", "needed.txt")
    # The loader stops at the first file of the right name, so empty ones hide the system's.
    hidden = user.place / "hidden"
    hidden.mkdir()
    for name in RUNTIME:
        (hidden / name).touch()
    user.settings["LD_LIBRARY_PATH"] = str(hidden)
    for name in RUNTIME:
        user.expect(f"OSError: {hidden / name}", f"import ctypes; ctypes.CDLL('{name}')")
    user.install("--no-deps", Path(plain).resolve())
    user.expect(f"ImportError: {hidden}", "import smoothsayer.wrappers._dscomp")
    print("gfortran's libraries cannot be loaded here, and the wheel fails before its repair.")

    user.install("--no-deps", "--force-reinstall", Path(repaired).resolve())
    [site] = user.place.glob("env/lib/python*/site-packages")
    for module in sorted(site.glob("smoothsayer/wrappers/*.so")):
        for name, path in re.findall(r"(\S+) => (.*)", user.ask("ldd", module)):
            if not name.startswith(ON_EVERY_LINUX) and "smoothsayer.libs" not in path:
                raise SystemExit(f"{module.name} takes {name} from outside the wheel: {path}")
    user.settings["PATH"] = str(user.bin)
    user.reproduce(*QUICK_CLAIMS, "dscomp.lambda-grid")
    user.run(user.bin / "python", "-c", EXAMPLES, *FUNCTIONS.values())
    user.follow("README.md")
    print(next(site.glob("smoothsayer-*.dist-info/licenses/BUNDLED.txt")).read_text())


ROUTES = {"sdist": from_sdist, "git": from_git, "editable": editable, "wheel": from_wheel}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        ROUTES[sys.argv[1]](User(Path(folder)), *sys.argv[2:])
