import subprocess
import sys
from pathlib import Path

import pytest

from smoothsayer.storage.environment import environment

pytestmark = pytest.mark.fortran

CASES = {
    "l2wpma": 1500,
    "smooth": 1500,
    "dscomp": 600,
    "monotonic": 1000,
    "spline": 200,
    "thin_plate": 300,
    "wp": 12 if "-O0" in environment()["flags"] else 20,  # It is several times slower there.
    "reader": 200,
}


@pytest.mark.parametrize("target", CASES)
def test_no_crash_no_hang_and_no_nan(target):
    program = Path(__file__).with_name("fuzz.py")
    command = [sys.executable, "-X", "faulthandler", program, target, "0", str(CASES[target])]
    done = subprocess.run(command, capture_output=True, text=True)
    last = done.stdout.strip().rpartition("\n")[2]
    assert (done.returncode, done.stderr) == (0, ""), f"{target}, {last}"
    # Input that the checks always refused would prove nothing about the code behind them.
    assert int(last.removeprefix("answered ").removesuffix("%")) >= 20
