"""What a command tells its user on standard error: remarks, warnings and progress."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from ..core.display import bar, printable
from ..core.progress import interruptibly, listening

Result = TypeVar("Result")

INTERRUPTED = 130


def remark(text: str) -> None:
    print(f"smoothsayer: {printable(text)}", file=sys.stderr)


@contextmanager
def warnings_as_remarks(prefix: str = "") -> Iterator[None]:
    """Show each warning once, as a remark, without Python's file name and source line."""
    shown = set()

    def show(message: Warning | str, *_: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            remark(f"warning: {prefix}{message}")

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        yield


def run_long(description: str, job: Callable[[], Result]) -> Result:
    """Run a job that writes no file, with a bar and with a prompt Ctrl-C."""
    try:
        with (
            bar(description) as draw,
            listening(lambda stage, done, total: draw(f"{description}: {stage}", done, total)),
        ):
            return interruptibly(job)
    except KeyboardInterrupt:
        # A kernel cannot be stopped, and an orderly exit would free the memory under it.
        remark("interrupted")
        sys.stderr.flush()
        os._exit(INTERRUPTED)
