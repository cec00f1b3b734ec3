"""Building the driver with fortran/Makefile for a processor and a compiler, and running it."""

import re
import subprocess
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from . import driver
from .recording import Call, Values
from .signatures import ROOT, Routine

SECONDS_ALLOWED = 600


@dataclass(frozen=True)
class Platform:
    fortran: str
    needs: tuple[str, ...]  # For tools/need-system-package.
    prefix: str = ""  # Of the C compiler and the binary tools.
    emulator: tuple[str, ...] = ()


def _emulated(processor: str) -> Platform:
    system = f"{processor}-linux-gnu"
    emulator = f"qemu-{processor}", "-L", f"/usr/{system}"
    return Platform(f"{system}-gfortran", (f"gfortran-{processor}", "qemu"), f"{system}-", emulator)


PLATFORMS = {
    # The package's own compiler is the control: a difference there is a fault of this tool.
    "native": Platform("gfortran", ("gfortran",)),
    "aarch64": _emulated("aarch64"),
    "s390x": _emulated("s390x"),
    "flang": Platform("flang-new-19", ("flang",)),
}


def _run(*words: object) -> str:
    command = [str(word) for word in words]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True, timeout=SECONDS_ALLOWED)
    if done.returncode:
        raise ChildProcessError(f"{done.stdout}status {done.returncode} from {' '.join(command)}")
    return done.stdout


def reached(disassembly: str, symbols: Iterable[str]) -> dict[str, set[str]]:
    """For each of these functions, those that it refers to, directly or through others."""
    bodies: defaultdict[str, str] = defaultdict(str)
    for function in disassembly.split("\n\n"):
        title, _, body = function.partition(">:\n")
        bodies[title.partition("<")[2]] += body

    def closure(symbol: str) -> set[str]:
        found, waiting = set(), {symbol}
        while waiting:
            found.add(name := waiting.pop())
            if not name.startswith("_Fortran"):  # Flang's library is linked in, but is not ours.
                waiting |= set(re.findall(r"<([\w.$]+)(?:@[\w@.]+)?>", bodies[name])) - found
        return found

    return {symbol: closure(symbol) for symbol in symbols}


class Program:
    """The driver for the routines of one library."""

    def __init__(
        self, platform: Platform, routines: Sequence[Routine], out: Path, flags: str
    ) -> None:
        self._platform, self._routines = platform, routines
        self._folder = out / f"driver-{routines[0].library}"
        self._folder.mkdir(parents=True, exist_ok=True)
        self._path, library = self._folder / "driver", out / f"lib{routines[0].library}.a"
        tools = f"FC={platform.fortran}", f"AR={platform.prefix}ar", f"EXTRA_FLAGS={flags}"
        _run("make", "-s", "-j2", "-C", ROOT / "fortran", f"OUT={out}", *tools, library)
        (self._folder / "routines.h").write_text(driver.header(routines))
        source, compiled = Path(__file__).with_name("driver.c"), self._folder / "driver.o"
        _run(f"{platform.prefix}gcc", "-I", self._folder, "-c", source, "-o", compiled)
        _run(platform.fortran, compiled, library, "-Wl,--gc-sections", "-o", self._path)
        code = _run(f"{platform.prefix}objdump", "-d", "--no-show-raw-insn", self._path)
        reaches = reached(code, (routine.symbol for routine in routines))
        self.reaches = {routine: reaches[routine.symbol] for routine in routines}

    def replay(self, calls: Sequence[Call]) -> list[Values]:
        asked, answered = self._folder / "calls", self._folder / "results"
        asked.write_bytes(driver.encode(calls, self._routines))
        _run(*self._platform.emulator, self._path, asked, answered)
        return list(driver.decode(calls, answered.read_bytes()))
