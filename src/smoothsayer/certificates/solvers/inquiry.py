"""What lasts for one call of `certify`: who hears of its progress, and what it has solved."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from ...core.validation import Floats

Listener = Callable[[str, int, int | None], None]  # The stage, the steps done, and their total.


@dataclass
class _Inquiry:
    listener: Listener | None
    solved: dict[Hashable, Floats] = field(default_factory=dict)


_CURRENT: ContextVar[_Inquiry | None] = ContextVar("inquiry", default=None)


@contextmanager
def inquiry(listener: Listener | None) -> Iterator[None]:
    token = _CURRENT.set(_Inquiry(listener))
    try:
        yield
    finally:
        _CURRENT.reset(token)


def report(stage: str, done: int = 0, total: int | None = None) -> None:
    current = _CURRENT.get()
    if current is not None and current.listener is not None:
        current.listener(stage, done, total)


def remembered(key: Hashable, solve: Callable[[], Floats]) -> Floats:
    """Advice examines a column under several options, and need not pay for each proof again."""
    solved = (_CURRENT.get() or _Inquiry(None)).solved
    if key not in solved:
        solved[key] = solve()
    return solved[key]
