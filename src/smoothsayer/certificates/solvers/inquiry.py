"""What one call of `certify` has solved already."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ...core.validation import Floats

_SOLVED: ContextVar[dict[Hashable, Floats]] = ContextVar("solved")


@contextmanager
def inquiry() -> Iterator[None]:
    token = _SOLVED.set({})
    try:
        yield
    finally:
        _SOLVED.reset(token)


def remembered(key: Hashable, solve: Callable[[], Floats]) -> Floats:
    """Advice examines a column under several options, and need not pay for each proof again."""
    solved = _SOLVED.get({})
    if key not in solved:
        solved[key] = solve()
    return solved[key]
