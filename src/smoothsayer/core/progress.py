"""Long calls: who hears of their progress, and how Ctrl-C ends them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import Any, TypeVar

Result = TypeVar("Result")
Listener = Callable[[str, int, int | None], None]  # The stage, the steps done, and their total.

_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)
GLANCE = 0.1  # Seconds between looks for a signal, which does not end a wait on every system.


def report(stage: str, done: int = 0, total: int | None = None) -> None:
    """Tell the listener, if there is one, how far ``stage`` has come."""
    if (listener := _LISTENER.get()) is not None:
        listener(stage, done, total)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Send the reports of the block to ``listener``. None silences them."""
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


@contextmanager
def progress(listener: Listener | None = None) -> Iterator[None]:
    """Follow the progress of the fits and certificates in a ``with`` block.

    Parameters
    ----------
    listener
        Called now and then with the name of the stage, the steps done, and their total, which is
        None if it is not known. It may be called from another thread, and an exception that it
        raises ends the fit. By default a bar is drawn in the terminal or notebook.

    Yields
    ------
    None
        The results are the same with or without a listener.

    Examples
    --------
    >>> import smoothsayer as ss
    >>> stages = set()
    >>> with ss.progress(lambda stage, done, total: stages.add(stage)):
    ...     verdict = ss.certify("monotonic", [1.0, 2.5, 2.5], y=[1, 3, 2], k=1)
    >>> "checking the column" in stages
    True
    """
    if listener is None:
        from .display import bar

        with bar() as draw, listening(draw):
            yield
    elif callable(listener):
        with listening(listener):
            yield
    else:
        raise ValueError(f"listener is {listener!r}: it must be a function, or None for a bar")


def interruptibly(
    function: Callable[..., Result], /, *arguments: Any, long: bool = True, **keywords: Any
) -> Result:
    """``function(*arguments, **keywords)``, which Ctrl-C can leave at once if it is ``long``.

    Python sees a signal only between its own instructions, so the function, which must release
    the GIL, gets another thread. After Ctrl-C that thread runs on until the function returns or
    next calls `report`, so it must write to nothing that outlives the call.
    """
    if not long or threading.current_thread() is not threading.main_thread():
        return function(*arguments, **keywords)
    results: list[Result] = []
    errors: list[BaseException] = []
    finished, abandoned, listener = threading.Event(), threading.Event(), _LISTENER.get()

    def relay(stage: str, done: int, total: int | None) -> None:
        if abandoned.is_set():
            raise KeyboardInterrupt
        if listener is not None:
            listener(stage, done, total)

    def work() -> None:
        try:
            with listening(relay):
                results.append(function(*arguments, **keywords))
        except BaseException as error:
            errors.append(error)
        finally:
            finished.set()

    try:
        threading.Thread(target=copy_context().run, args=(work,), daemon=True).start()
        while not finished.wait(GLANCE):
            pass
    finally:
        abandoned.set()
    if errors:
        raise errors.pop()
    return results.pop()
