"""``supervisor.py DESCRIPTOR COMMAND...``: run a command, and leave none of its processes behind.

The command is killed when the other end of the pipe DESCRIPTOR closes, which also happens if the
owner of that end is killed. This script uses the standard library only, and so starts quickly.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

_PR_SET_CHILD_SUBREAPER = 36
_CANNOT_RUN = 127


def _children() -> list[int]:
    found = []
    for name in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError, IndexError), open(f"/proc/{name}/stat", "rb") as file:
            if int(file.read().rpartition(b")")[2].split()[1]) == os.getpid():
                found.append(int(name))
    return found


def _end_orphans() -> None:
    """Each one that dies hands its own children to us, until there are none."""
    while children := _children():
        for child in children:
            os.kill(child, signal.SIGKILL)
        for child in children:
            os.waitpid(child, 0)


def main(lifeline: int, command: list[str]) -> int:
    # On Linux, processes that leave the command's group and lose their parent become ours.
    adopts = os.path.exists("/proc/self/stat") and sys.platform == "linux"
    if adopts:
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, *map(ctypes.c_ulong, (1, 0, 0, 0)))
    try:
        child = subprocess.Popen(command, start_new_session=True)
    except OSError as error:
        print(f"{command[0]}: {error.strerror}", file=sys.stderr)
        return _CANNOT_RUN
    os.closerange(0, 3)  # The pipes must close when the command closes them.

    def end_group() -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)

    def watch() -> None:
        os.read(lifeline, 1)
        end_group()

    threading.Thread(target=watch, daemon=True).start()
    status = child.wait()
    end_group()
    if adopts:
        _end_orphans()
    return status if status >= 0 else 128 - status


if __name__ == "__main__":
    os._exit(main(int(sys.argv[1]), sys.argv[2:]))
