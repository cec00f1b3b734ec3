"""Timing, memory and Markdown tables for the benchmark scripts."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence


def best_times(*jobs: Callable[[], object], rounds: int = 5, budget: float = 10.0) -> list[float]:
    """The least wall time of each job. Jobs take turns, so that all meet the same machine.

    A job is not repeated once it has used ``budget`` seconds.
    """
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, taken in zip(jobs, times, strict=True):
            if sum(taken) < budget:
                start = time.perf_counter()
                job()
                taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def peak_megabytes(program: str) -> float:
    """The peak resident memory of a new Python process that runs ``program`` (Linux)."""
    report = "\nprint(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    output = subprocess.check_output([sys.executable, "-c", program + report], text=True)
    return int(output.split()[-1]) * 1024 / 1e6


def duration(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1e3:.3g} ms"


def met(condition: bool) -> str:
    return "met" if condition else "**missed**"


def headline(ratio: float, task: str, peer: str) -> str:
    """The text of a ratio, the peer's time over ours, with a hidden mark that the README takes up.

    ``task`` and ``peer`` are the README's words for the two, and must make sense there alone.
    """
    if any(sign in task + peer for sign in ("|", "--", "\n")):
        raise ValueError(f"{task!r} and {peer!r} must fit in a comment in a cell of a table")
    return f"{float(f'{ratio:.3g}'):g}<!-- headline: {task} / beside: {peer} -->"


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("| " + " | ".join(header) + " |\n|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
    print()
