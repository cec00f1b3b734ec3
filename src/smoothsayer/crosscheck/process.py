"""Exchanging lines with a program that may crash, hang or flood."""

import os
import selectors
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

_SUPERVISOR = Path(__file__).with_name("supervisor.py")
_MOST_REMARKS = 2**24  # Bytes of standard error for one case.
_CHUNK = 2**16


class CandidateError(Exception):
    """The candidate gave no usable answer. ``status`` is set if it ended."""

    def __init__(self, fault: str, detail: str, status: int | None = None) -> None:
        super().__init__(detail)
        self.fault, self.status = fault, status


def _ending(status: int) -> str:
    with suppress(ValueError):
        return f"was killed by {signal.Signals(status - 128).name}"
    return f"ended with status {status}"


class Process:
    """A program under a supervisor, which ends it and all its offspring when a pipe closes."""

    def __init__(self, words: Sequence[str], variables: Mapping[str, str]) -> None:
        if os.name != "posix":
            raise ValueError("running a candidate in its own process needs Linux or macOS")
        watched, self._lifeline = os.pipe()
        pipes = os.pipe(), os.pipe(), os.pipe()
        theirs = pipes[0][0], pipes[1][1], pipes[2][1]
        self._input, self._output, self._remarks = pipes[0][1], pipes[1][0], pipes[2][0]
        try:
            self._supervisor = subprocess.Popen(
                [sys.executable, "-I", "-S", _SUPERVISOR, str(watched), *words],
                stdin=theirs[0],
                stdout=theirs[1],
                stderr=theirs[2],
                env={**os.environ, **variables},
                pass_fds=[watched],
                start_new_session=True,  # Ctrl-C must not reach it before it has cleared up.
            )
        finally:
            for descriptor in (watched, *theirs):
                os.close(descriptor)
        os.set_blocking(self._input, False)
        self.answers = 0
        self._last_remarks = b""

    def _failure(self, fault: str, detail: str, status: int | None = None) -> CandidateError:
        if said := self._last_remarks.decode(errors="replace").strip().splitlines():
            detail += f"; it last wrote {' / '.join(said[-2:])[-200:]!r} to standard error"
        return CandidateError(fault, detail, status)

    def exchange(self, request: bytes, timeout: float, longest: int) -> bytes:
        """Send ``request`` and return the line that answers it, of at most ``longest`` bytes."""
        deadline, unsent = time.monotonic() + timeout, memoryview(request)
        received, remarks, self._last_remarks = bytearray(), 0, b""
        with selectors.DefaultSelector() as selector:
            selector.register(self._output, selectors.EVENT_READ)
            selector.register(self._remarks, selectors.EVENT_READ)
            selector.register(self._input, selectors.EVENT_WRITE)
            while selector.get_map() and (left := deadline - time.monotonic()) > 0:
                for key, _ in selector.select(min(left, 60)):
                    if key.fd == self._input:
                        unsent = self._send(unsent)
                        if not unsent:
                            selector.unregister(key.fd)
                    elif not (chunk := os.read(key.fd, _CHUNK)):
                        selector.unregister(key.fd)
                    elif key.fd == self._output:
                        received += chunk
                    else:
                        remarks += len(chunk)
                        self._last_remarks = (self._last_remarks + chunk)[-2000:]
                if len(received) > longest or remarks > _MOST_REMARKS:
                    stream = "output" if len(received) > longest else "error"
                    raise CandidateError("flood", f"flooded its standard {stream}")
                line, ended, rest = bytes(received).lstrip().partition(b"\n")
                if ended or (line and self._output not in selector.get_map()):
                    return self._accept(line, rest, bool(unsent))
        if (left := deadline - time.monotonic()) > 0:
            with suppress(subprocess.TimeoutExpired):
                status = self._supervisor.wait(left)
                raise self._failure("crash", f"{_ending(status)} without answering", status)
        hint = "" if self.answers else " (does it flush its output after each line?)"
        raise self._failure("timeout", f"timed out: no answer within {timeout:g} s{hint}")

    def _send(self, unsent: memoryview) -> memoryview:
        try:
            return unsent[os.write(self._input, unsent[:_CHUNK]) :]
        except BlockingIOError:
            return unsent
        except BrokenPipeError:  # What it has printed, or its exit status, says more.
            return unsent[:0]

    def _accept(self, line: bytes, rest: bytes, unread: bool) -> bytes:
        if rest.strip() or unread:
            fault = "more than one line" if rest.strip() else "before it had read the case"
            start = line[:80].decode(errors="replace")
            raise CandidateError("rubbish", f"printed {fault}, starting {start!r}")
        self.answers += 1
        return line

    def stop(self, patience: float) -> None:
        """Close its input, give it ``patience`` seconds to finish, and end what is left."""
        try:
            os.close(self._input)
            with suppress(subprocess.TimeoutExpired):
                self._supervisor.wait(patience)
        finally:
            os.close(self._lifeline)
            self._supervisor.wait()
            os.close(self._output)
            os.close(self._remarks)
