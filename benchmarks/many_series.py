"""Many series in one call, beside SciPy, csaps, whittaker-eilers and a loop; and on two threads."""

import os
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np
from csaps import CubicSmoothingSpline
from harness import best_times, duration, headline, met, print_table
from scipy.interpolate import make_smoothing_spline
from whittaker_eilers import WhittakerSmoother

import smoothsayer as ss

N, COUNT, LOOPED, LAM = 500, 10_000, 1000, 99.0
RANDOM = np.random.default_rng(0)
X = np.arange(N) + RANDOM.uniform(-0.3, 0.3, N)
Y = np.sin(X[:, None] / N * RANDOM.uniform(5, 30, COUNT))
Y += RANDOM.normal(size=Y.shape) * RANDOM.uniform(0.05, 0.5, COUNT)
ROWS = np.ascontiguousarray(Y.T)
spline = partial(ss.smoothing_spline, X)


def given_lam() -> None:
    print(
        "At a given lam. whittaker-eilers penalises differences, which gives nearly the same "
        "curve. It gets lists, which it reads fastest, and factorises once for all.\n"
    )
    lists = ROWS.tolist()

    def whittaker() -> object:
        smoother = WhittakerSmoother(LAM, 2, N, x_input=X.tolist())
        return [smoother.smooth(row) for row in lists]

    rows = []
    for layout, y, axis in (("columns", Y, 0), ("rows", ROWS, 1)):
        peers = {
            "SciPy": partial(make_smoothing_spline, X, y, lam=LAM, axis=axis),
            "csaps": partial(CubicSmoothingSpline, X, y, smooth=1 / (1 + LAM), axis=axis),
        }
        if axis:
            peers["whittaker-eilers"] = whittaker
        ours = partial(spline, y, lam=LAM, axis=axis)
        np.testing.assert_allclose(ours().fitted, peers["SciPy"]()(X), atol=1e-9)
        time, *others = best_times(ours, *peers.values(), rounds=7, budget=1.5)
        for peer, other in zip(peers, others, strict=True):
            ratio, target = (
                f"{other / time:.3g}",
                f"4: {met(other >= 4 * time)}" * (peer == "SciPy"),
            )
            if (peer, axis) == ("SciPy", 0):
                ratio = headline(other / time, "10,000 splines of 500 points, given lam", peer)
            rows.append([layout, peer, duration(time), duration(other), ratio, target])
    print_table(["series in", "peer", "ours", "peer's time", "speed ratio", "target"], rows)


def own_gcv() -> None:
    print(f"Each with its own GCV. The loop is timed on {LOOPED:,} of the series, and scaled up.\n")
    lams: dict[str, Any] = {}
    ours, loop = best_times(
        lambda: lams.update(together=spline(Y).lam[:LOOPED]),
        lambda: lams.update(alone=[spline(y).lam for y in ROWS[:LOOPED]]),
        rounds=3,
    )
    ratio, same = loop * COUNT / LOOPED / ours, np.array_equal(lams["together"], lams["alone"])
    row = duration(ours), duration(ratio * ours), f"{ratio:.3g}", "yes" if same else "no"
    header = ["one call", "a loop of single fits", "speed ratio", "same lam", "target"]
    print_table(header, [[*row, f"10: {met(ratio >= 10 and same)}"]])


def threads_row(name: str, job: Callable[..., ss.Fit], compiled: bool) -> list[str]:
    same = job().fitted.tobytes() == job(workers=2).fitted.tobytes()
    one, two = best_times(job, partial(job, workers=2), rounds=9, budget=2.5)
    target = f"1.6: {met(one >= 1.6 * two and same)}" * compiled
    return [name, duration(one), duration(two), f"{one / two:.3g}", "yes" if same else "no", target]


def threads() -> None:
    print(
        f"`workers=2` on {os.cpu_count()} processors. In the last row the series go one by one, "
        "and mostly through Python, so they stay on one thread. At a given lam, about half the "
        "time goes to filling new memory, which two threads do little faster than one.\n"
    )
    jobs = (
        ("spline, given lam", partial(spline, Y, lam=LAM), True),
        ("spline, GCV", partial(spline, Y), True),
        ("monotonic, k = 8", partial(ss.piecewise_monotonic, Y, 8), True),
        ("spline, REML, 100 series", partial(spline, Y[:, :100], lam="reml"), False),
    )
    header = ["task", "one thread", "two", "speed ratio", "same bits", "target"]
    print_table(header, (threads_row(*job) for job in jobs))


if __name__ == "__main__":
    warnings.simplefilter("ignore", ss.SmoothingWarning)
    print("## Many series\n")
    print(
        f"{COUNT:,} sines of {N} points on one jittered grid, each with its own period and level "
        f"of noise. The peers are SciPy {version('scipy')}, csaps {version('csaps')} and "
        f"whittaker-eilers {version('whittaker-eilers')}.\n"
    )
    given_lam()
    own_gcv()
    threads()
