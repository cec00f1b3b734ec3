"""Independent pieces of work, on one thread or several."""

import os
import threading
from collections.abc import Callable, Sequence
from contextvars import copy_context
from typing import Any, TypeVar

from ...core.progress import GLANCE, listening, report
from ...core.validation import as_integer

Piece = TypeVar("Piece")
Result = TypeVar("Result")

_MOST_WORKERS = 1024


def as_workers(workers: Any) -> int:
    """A number of threads; -1 stands for one on each processor that this process may use."""
    count = as_integer("workers", workers, at_most=_MOST_WORKERS)
    if count == -1:
        affinity = getattr(os, "sched_getaffinity", None)
        return len(affinity(0)) if affinity else os.cpu_count() or 1
    if count < 1:
        raise ValueError(f"workers is {count}: it must be at least 1, or -1 for all processors")
    return count


def blocks(count: int, most: int, workers: int = 1) -> list[slice]:
    """Even cuts of ``range(count)``, of ``most`` items at most, that ``workers`` share fairly."""
    pieces = min(count, workers * -(-count // (max(most, 1) * workers)))
    return [slice(count * i // pieces, count * (i + 1) // pieces) for i in range(pieces)]


def in_threads(
    work: Callable[[Piece], Result], pieces: Sequence[Piece], workers: int, stage: str | None = None
) -> list[Result]:
    """``work`` on each of the ``pieces``, with progress reported under ``stage``.

    The error raised is that of the first piece that has one, however the threads are timed.
    """
    abandoned = threading.Event()

    def stop_if_abandoned(*_: object) -> None:
        if abandoned.is_set():
            raise KeyboardInterrupt

    def quietly(piece: Piece) -> Result:
        with listening(stop_if_abandoned):
            return work(piece)

    results: list[Result] = []

    def collect(result: Result) -> None:
        results.append(result)
        if stage:
            report(stage, len(results), len(pieces))

    if min(workers, len(pieces)) <= 1:
        for piece in pieces:
            collect(quietly(piece))
        return results

    from concurrent.futures import ThreadPoolExecutor, wait

    pool = ThreadPoolExecutor(workers)
    try:
        for future in [pool.submit(copy_context().run, quietly, piece) for piece in pieces]:
            while not wait([future], GLANCE).done:
                pass
            collect(future.result())
    finally:
        abandoned.set()
        pool.shutdown(wait=False, cancel_futures=True)
    return results
