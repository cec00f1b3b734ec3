"""Replay calls of the Fortran on other processors and compilers, and compare the bits."""

import argparse
import subprocess
import sys
import zlib
from collections.abc import Iterator, Sequence
from itertools import groupby

from .everyday import everyday_calls, recorded_runs
from .platforms import PLATFORMS, Program
from .recording import Call
from .signatures import ROOT, Routine, routines
from .verdict import Verdict, judge, needs_lapack


def verdicts(
    name: str, flags: str, every: Sequence[Routine], calls: Sequence[Call]
) -> Iterator[tuple[Routine, Verdict]]:
    platform = PLATFORMS[name]
    for need in platform.needs:
        if subprocess.run([ROOT / "tools/need-system-package", need]).returncode:
            sys.exit(2)
    out = ROOT / "build/portable" / (f"{name}-{zlib.crc32(flags.encode())}" if flags else name)
    for _, group in groupby(every, key=lambda routine: routine.library):
        program = Program(platform, list(group), out, flags)
        wanted = {each for each, reaches in program.reaches.items() if not needs_lapack(reaches)}
        asked = [call for call in calls if call.routine in wanted]
        replayed = list(zip(asked, program.replay(asked), strict=True))
        for routine, reaches in program.reaches.items():
            yield routine, judge([pair for pair in replayed if pair[0].routine == routine], reaches)


def main() -> int:
    parser = argparse.ArgumentParser(prog="make test-portable ARGS=", description=__doc__)
    add = parser.add_argument
    add("--on", nargs="+", choices=PLATFORMS, default=PLATFORMS, help="only these platforms")
    add("--flags", default="", help="more for the compiler; --flags=-ffp-contract=fast must fail")
    arguments = parser.parse_args()
    every = routines()
    calls = recorded_runs(every) + everyday_calls(every)
    passed = []
    for name in arguments.on:
        print(f"\n== {name}", flush=True)
        try:
            for routine, verdict in verdicts(name, arguments.flags, every, calls):
                print(f"{'' if verdict.passed else 'FAILED':7}{routine.label:30} {verdict.text}")
                passed.append(verdict.passed)
        except (ChildProcessError, subprocess.TimeoutExpired) as error:
            print(f"FAILED {error}")
            passed.append(False)
    print(f"\n{sum(passed)} passed, {passed.count(False)} failed")
    return not all(passed)


if __name__ == "__main__":
    sys.exit(main())
