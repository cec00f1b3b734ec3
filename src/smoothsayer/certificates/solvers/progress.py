"""How a solver says how far it has come, without a parameter in every function on the way."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int | None], None]  # The stage, the steps done, and their total.
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    token = _LISTENER.set(listener)
    try:
        yield
    finally:
        _LISTENER.reset(token)


def report(stage: str, done: int = 0, total: int | None = None) -> None:
    if (listener := _LISTENER.get()) is not None:
        listener(stage, done, total)
