"""How long Ctrl-C can wait in a long call."""

import os
import signal
import subprocess
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from harness import duration, met, print_table

import smoothsayer as ss

TARGET, WATCHED, TICK = 2.0, 8.0, 0.02  # Seconds.
RANDOM = np.random.default_rng(0)
Job = Callable[[], object]


def curve(function: Callable[..., object], n: float, **options: object) -> Job:
    x = np.sort(RANDOM.random(int(n)))
    y = np.sin(9 * x) + RANDOM.normal(0, 0.3, x.size)
    return partial(function, x=x, y=y, **options)


def surface(n: float, **options: object) -> Job:
    x = RANDOM.random((int(n), 2))
    z = np.sin(5 * x[:, 0]) + x[:, 1] + RANDOM.normal(0, 0.3, len(x))
    return partial(ss.thin_plate_spline, x, z, **options)


def many(function: Callable[..., object], **options: object) -> Job:
    y = RANDOM.normal(size=(500, 40_000)).cumsum(axis=0)
    return partial(function, x=np.arange(500.0), y=y, **options)


CALLS: dict[str, Callable[[], Job]] = {
    "monotonic, n = 2,000,000, k = 100": lambda: curve(ss.piecewise_monotonic, 2e6, k=100),
    "monotonic, automatic, a walk of 3,000,000": lambda: partial(
        ss.piecewise_monotonic, RANDOM.normal(size=3_000_000).cumsum(), "auto"
    ),
    "monotonic, faithful, n = 100,000": lambda: curve(
        ss.piecewise_monotonic, 1e5, k=8, engine="faithful"
    ),
    "monotonic, 40,000 series": lambda: many(ss.piecewise_monotonic, k=20),
    "spline, automatic, n = 10,000,000": lambda: curve(ss.smoothing_spline, 1e7, lam="auto"),
    "spline, robust, order 4, n = 3,000,000": lambda: curve(
        ss.smoothing_spline, 3e6, m=4, huber=0.3
    ),
    "spline, increasing, n = 2,000,000": lambda: curve(
        ss.smoothing_spline, 2e6, lam=1.0, shape="increasing"
    ),
    "spline, 40,000 series, two threads": lambda: many(ss.smoothing_spline, workers=2),
    "thin-plate, GCV, n = 7000": lambda: surface(7000),
    "thin-plate, monotone, n = 2000": lambda: surface(2000, monotone=(1, 1)),
    "thin-plate, low rank, n = 3,000,000": lambda: surface(3e6),
    "thin-plate, faithful, n = 2000": lambda: surface(2000, engine="faithful"),
    "Wp, automatic, n = 100,000": lambda: curve(ss.wp_smooth, 1e5),
    "Wp, faithful, n = 250": lambda: curve(
        ss.wp_smooth, 250, n_inflections=2, lam=1e-3, engine="faithful"
    ),
}


def watch(job: Job, seconds: float) -> None:
    """Print how long the job ran, the longest time in which it heard no signal, and its reports."""
    heard, reports = [time.perf_counter()], []

    def hear(*_: object) -> None:
        heard.append(time.perf_counter())
        if heard[-1] - heard[0] > seconds:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, hear)
    signal.setitimer(signal.ITIMER_REAL, TICK, TICK)
    try:
        with ss.progress(lambda stage, done, total: reports.append(stage)):
            job()
    except KeyboardInterrupt:
        pass
    signal.setitimer(signal.ITIMER_REAL, 0)
    heard.append(time.perf_counter())
    print(heard[-1] - heard[0], np.diff(heard).max(), len(reports), flush=True)


def row(name: str) -> list[object]:
    output = subprocess.check_output([sys.executable, __file__, name, str(WATCHED)], text=True)
    watched, deaf, reports = map(float, output.split())
    return [name, duration(watched), duration(deaf), met(deaf <= TARGET), int(reports)]


if __name__ == "__main__":
    if sys.argv[1:]:
        warnings.simplefilter("ignore", ss.SmoothingWarning)
        watch(CALLS[sys.argv[1]](), float(sys.argv[2]))
        os._exit(0)  # A kernel may still be running.
    print("## Ctrl-C\n")
    print(
        f"Each call gets a signal every {duration(TICK)}, and is interrupted after {WATCHED:g} s "
        "if it has not ended.\nThe longest wait is the longest time in which Python could not act "
        f"on one. The target is {TARGET:g} s.\n"
    )
    print_table(["call", "watched for", "longest wait", "target", "reports"], map(row, CALLS))
