"""``misbehaving.py FAULT [FILE]``: a command that echoes y, but goes wrong on four or more rows.

Every fault is bounded: no sleep is longer than 30 seconds and no flood is over 40 MB.
"""

import json
import os
import signal
import sys
import time


def leave_children(path):
    """One stays in our process group; the other leaves it and loses its parent, like a daemon."""
    for detach in False, True:
        ready, told = os.pipe()
        if os.fork() == 0:
            if detach:
                os.setsid()
                if os.fork():
                    os._exit(0)
            with open(path, "a") as file:
                print(os.getpid(), file=file)
            os.write(told, b".")
            time.sleep(30)
            os._exit(0)
        os.read(ready, 1)


def misbehave(fault, y):
    if fault == "exit":
        sys.exit("no more memory")
    if fault == "signal":
        os.kill(os.getpid(), signal.SIGKILL)
    if fault == "hang":
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        time.sleep(30)
    if fault in ("flood-output", "flood-error"):
        for _ in range(600):
            os.write(1 if fault == "flood-output" else 2, b"x" * 2**16)
    if fault == "binary":
        os.write(1, b"\xff\xfe\x1b[2J\n")
    if fault == "chatter":
        os.write(1, b"starting\n" + json.dumps({"fitted": y}).encode() + b"\n")
    if fault == "nested":
        print("[" * 200_000, flush=True)
    answers = {
        "list": y,
        "booleans": {"fitted": [True] * len(y)},
        "huge": {"fitted": [10**400] * len(y)},
        "error": {"error": "singular matrix"},
        "unsupported": {"unsupported": "too long"},
    }
    if fault in answers:
        print(json.dumps(answers[fault]), flush=True)
    return fault in (*answers, "binary", "chatter", "nested")


if __name__ == "__main__":
    fault = sys.argv[1]
    if len(sys.argv) > 2:
        leave_children(sys.argv[2])
    if fault == "deaf":
        time.sleep(30)
    for line in sys.stdin:
        y = json.loads(line)["y"]
        if len(y) < 4 or not misbehave(fault, y):
            print(json.dumps({"fitted": y}), flush=True)
        if fault == "once":
            break
