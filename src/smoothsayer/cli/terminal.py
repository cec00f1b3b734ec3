"""Output for people: remarks and progress on standard error, tables on standard output."""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from rich.console import Console

Result = TypeVar("Result")

INTERRUPTED = 130
_PATIENCE = 0.5  # Seconds of work before a progress bar is worth showing.


def printable(text: str) -> str:
    """``text`` with control characters spelt out, so that it cannot steer a terminal."""
    return "".join(
        char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text
    )


def remark(text: str) -> None:
    print(f"smoothsayer: {printable(text)}", file=sys.stderr)


def console(*, stderr: bool = False) -> "Console":
    """A Rich console that reads no markup in strings; style text with `rich.text.Text`."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 120
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


@contextmanager
def progress() -> Iterator[Callable[[str, int, int | None], None]]:
    """A bar, shown on a terminal only. Call it with (description, done, total or None)."""
    if not sys.stderr.isatty():
        yield lambda description, done, total: None
        return
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    screen = console(stderr=True)
    with Progress(*columns, console=screen, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)
        yield lambda description, done, total: bar.update(
            task, description=printable(description), completed=done, total=total
        )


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
    """Run a job that writes no file, with a bar if it takes long, and with a prompt Ctrl-C.

    Python sees a signal only between its own instructions, so the job gets another thread.
    """
    results: list[Result] = []
    errors: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            results.append(job())
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    try:
        threading.Thread(target=work, daemon=True).start()
        if not done.wait(_PATIENCE):
            with progress() as advance:
                advance(description, 0, None)
                while not done.wait(_PATIENCE):
                    pass
    except KeyboardInterrupt:
        # A kernel cannot be stopped, and an orderly exit would free the memory under it.
        remark("interrupted")
        sys.stderr.flush()
        os._exit(INTERRUPTED)
    if errors:
        raise errors[0]
    return results[0]
