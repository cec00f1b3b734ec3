"""Text and progress bars on a screen. Rich loads on first use."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from .progress import Listener

if TYPE_CHECKING:
    from rich.console import Console


def printable(text: str) -> str:
    """``text`` with control characters spelt out, so that it cannot steer a terminal."""
    return "".join(
        char if char.isprintable() or char == "\n" else ascii(char)[1:-1] for char in text
    )


def console(*, stderr: bool = False) -> "Console":
    """A Rich console that reads no markup in strings; style text with `rich.text.Text`."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 120
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, width=width)


@contextmanager
def bar(description: str = "") -> Iterator[Listener]:
    """A listener that draws a bar on standard error, if that is a terminal or a notebook."""
    if not (sys.stderr.isatty() or "ipykernel" in sys.modules):
        yield lambda stage, done, total: None
        return
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    screen = console(stderr=True)
    with Progress(*columns, console=screen, transient=True, redirect_stdout=False) as bars:
        bars.add_task(printable(description), total=None)
        (task,) = bars.tasks

        def draw(stage: str, done: int, total: int | None) -> None:
            # Not by `update`, which can neither forget a total nor go on after one was reached.
            task.description, task.completed, task.total = printable(stage), done, total

        yield draw
