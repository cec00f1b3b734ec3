"""Speed, memory and accuracy of `smoothing_spline`, beside its peers."""

import runpy
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from itertools import chain
from pathlib import Path

import numpy as np
from csaps import CubicSmoothingSpline
from harness import best_times, duration, headline, met, peak_megabytes, print_table
from numpy.typing import NDArray
from r_peers import has_r, run_r
from scipy.interpolate import make_smoothing_spline
from whittaker_eilers import WhittakerSmoother

from smoothsayer import SmoothingWarning, smoothing_spline

Floats = NDArray[np.float64]
ORACLES = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "spline" / "oracles.py"))
HEADLINES = {
    ("lam given", 10**6): "spline of a million points, given lam",
    ("GCV", 10**4): "spline of 10,000 points, by GCV",
}
MEMORY_PROGRAM = """
import numpy as np, smoothsayer
x = np.arange({n}.0)
y = np.sin(10 * x / x.size) + 0.1 * np.random.default_rng(0).normal(size=x.size)
smoothsayer.smoothing_spline(x, y, {choice})
"""


def data(n: int, *, even: bool, seed: int = 0) -> tuple[Floats, Floats]:
    """A noisy sine with a mean gap of 1, so that lam = width^4 smooths over `width` points."""
    x, y = ORACLES["noisy_sine"](n, seed, even=even)
    return x * (n / 10), y


def repeated(job: Callable[[], object], times: int = 200) -> None:
    for _ in range(times):
        job()


def peer_row(task: str, n: int, peer: str, times: list[float], target: float = 0) -> list[str]:
    ours, theirs = times
    ratio = f"{theirs / ours:.3g}"
    if name := HEADLINES.get((task, n)):
        ratio = headline(theirs / ours, name, peer)
    verdict = f"{target}: {met(theirs >= target * ours)}" if target else ""
    return [task, f"{n:,}", peer, duration(ours), duration(theirs), ratio, verdict]


def given_lam() -> Iterator[list[str]]:
    x, y = data(100, even=True)
    grid, values = x.tolist(), y.tolist()  # whittaker-eilers reads lists fastest.
    ours, peer = best_times(
        partial(repeated, partial(smoothing_spline, x, y, lam=99)),
        partial(repeated, lambda: WhittakerSmoother(99, 2, 100, x_input=grid).smooth(values)),
        rounds=25,
    )
    yield peer_row("lam given", 100, "whittaker-eilers", [ours / 200, peer / 200], 1)
    for n, target in ((100, 0), (10**4, 0), (10**6, 10)):
        x, y = data(n, even=True)
        times = best_times(
            partial(smoothing_spline, x, y, lam=99),
            partial(CubicSmoothingSpline, x, y, smooth=0.01),
            budget=2,
        )
        yield peer_row("lam given", n, "csaps", times, target)


def by_gcv() -> Iterator[list[str]]:
    for n, target in ((100, 0), (10**4, 100)):
        x, y = data(n, even=True)
        jobs = partial(smoothing_spline, x, y), partial(make_smoothing_spline, x, y)
        yield peer_row("GCV", n, "SciPy", best_times(*jobs, budget=1), target)
    if not has_r():
        return
    cases = {"GCV": data(10**5, even=True), "GCV, random x": data(10**5, even=False)}
    script = 'list(time = min(replicate(5, system.time(smooth.spline(x, y))[["elapsed"]])))'
    answers = run_r(script, [{"x": x, "y": y} for x, y in cases.values()])
    for (task, case), answer in zip(cases.items(), answers, strict=True):
        times = [*best_times(partial(smoothing_spline, *case), rounds=7), float(answer["time"])]
        yield peer_row(task, 10**5, "R's `smooth.spline`", times, 3)


def given_s(n: int = 10**6) -> Iterator[list[str]]:
    x, y = np.arange(n, dtype=float), data(n, even=True)[1]
    for share in (1, 0.9):
        ours = partial(smoothing_spline, x, y, sigma=0.1, s=share * n)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SmoothingWarning)
            times = best_times(ours, partial(ours, engine="faithful"), rounds=3)
        yield peer_row(f"s = {share} n, even x", n, "faithful engine", times, 1)


def against_peers() -> None:
    print(
        "whittaker-eilers penalises differences, and is timed with its set-up. R's default has "
        "about 200 knots, where ours has one at each x. The faithful engine is timed on even x, "
        "since it breaks down on the jittered grid at this size.\n"
    )
    header = ["task", "n", "peer", "ours", "peer's time", "speed ratio", "target"]
    print_table(header, chain(given_lam(), by_gcv(), given_s()))


def searches(n: int = 10**6) -> None:
    print(f"A search at n = {n:,}, with its fit, in units of the time of one fit at a given lam.\n")
    rows = []
    for layout, even in (("jittered", True), ("random", False)):
        fit = partial(smoothing_spline, *data(n, even=even), sigma=0.1)
        jobs = {
            "GCV": (fit, 8),
            "s = n": (partial(fit, s=n), 4),
            "s = 0.9 n": (partial(fit, s=0.9 * n), 4),
            "df = 50": (partial(fit, df=50), 0),
        }
        one, *times = best_times(
            partial(fit, lam=1e8), *(job for job, _ in jobs.values()), rounds=3
        )
        for (name, (_, most)), time in zip(jobs.items(), times, strict=True):
            target = f"{most}: {met(time <= most * one)}" if most else ""
            rows.append([name, layout, duration(time), f"{time / one:.2g}", target])
    print_table(["search", "x", "time", "fits", "target"], rows)


def growth() -> None:
    print("Microseconds per point, and the peak memory of the whole process.\n")
    rows = []
    for n in (10**4, 10**5, 10**6):
        fit = partial(smoothing_spline, *data(n, even=True))
        jobs = partial(fit, lam=1e8), partial(fit, s=0.0101 * n), fit
        times = best_times(*jobs, partial(fit, lam=1e8, huber=0.1345), rounds=3, budget=1)
        choices = "lam=1e8", "lam=None"
        peaks = [peak_megabytes(MEMORY_PROGRAM.format(n=n, choice=choice)) for choice in choices]
        target = f"300 MB: {met(max(peaks) <= 300)}" if n == 10**6 else ""
        costs = [f"{1e6 * time / n:.2g}" for time in times]
        rows.append([f"{n:,}", *costs, *(f"{peak:.0f} MB" for peak in peaks), target])
    header = ["n", "lam given", "s given", "GCV", "Huber, lam given"]
    print_table([*header, "memory, lam given", "memory, GCV", "target"], rows)


def error(fitted: Callable[[], Floats], exact: Floats) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            worst = np.abs(fitted() - exact).max()
        except (ValueError, RuntimeError):
            return "fails"
    return f"{worst:.0e}" if np.isfinite(worst) else "NaN"


def accuracy_row(n: int, width: float, closeness: float | None) -> list[str]:
    x, y = data(n, even=closeness is not None)
    if closeness is not None:
        x -= x[n // 2]
        x[n // 2 + 1] = closeness
    lam = width**4
    exact = ORACLES["reinsch"](x, y, lam)[:, 0]
    ours = np.abs(smoothing_spline(x, y, lam=lam).fitted - exact).max()
    others = (
        lambda: smoothing_spline(x, y, lam=lam, engine="faithful").fitted,
        lambda: make_smoothing_spline(x, y, lam=lam)(x),
        lambda: CubicSmoothingSpline(x, y, smooth=1 / (1 + lam))(x),
    )
    layout = "random" if closeness is None else f"jittered, one gap of {closeness:g}"
    errors = [error(other, exact) for other in others]
    return [f"{n:,}", layout, f"{width:g}", f"{ours:.0e}", *errors, met(ours <= 1e-10)]


def accuracy() -> None:
    print(
        "The greatest error in the fitted values, against Reinsch's equations in 90 digits. The "
        "signal has size 1, the mean gap is 1, and lam is width^4.\n"
    )
    cases = [
        *((2000, width, None) for width in (0, 0.05, 2, 20)),
        *((2000, 20, closeness) for closeness in (1e-4, 1e-7, 1e-11)),
        *((20000, width, None) for width in (100, 2000)),
        *((10**5, width, None) for width in (0.001, 1000, 10**5, np.inf)),
    ]
    header = ["n", "x", "width", "modern", "faithful", "SciPy", "csaps", "target 1e-10"]
    print_table(header, (accuracy_row(*case) for case in cases))


def chance_minima(draws: int = 200) -> None:
    print(
        f"Of {draws} draws of the noisy sine on random x, those that are nearly interpolated "
        "(df above 0.9 n) at GCV's least score on a grid of lam, and at our choice.\n"
    )
    rows = []
    for n in (20, 50, 200):
        least = ours = 0
        for seed in range(draws):
            fit = partial(smoothing_spline, *data(n, even=False, seed=seed))
            on_grid = (fit(lam=lam) for lam in np.logspace(-14, 8, 45))
            least += min(on_grid, key=lambda found: found.gcv).df > 0.9 * n
            ours += fit().df > 0.9 * n
        rows.append([n, least, ours])
    print_table(["n", "least score", "ours"], rows)


if __name__ == "__main__":
    print("## Smoothing spline\n")
    print(
        f"Beside csaps {version('csaps')}, `make_smoothing_spline` of SciPy {version('scipy')} and "
        f"whittaker-eilers {version('whittaker-eilers')}. "
        "Times are for a sine with normal noise of 0.1 on a jittered grid, checks of the input "
        "included.\n"
    )
    against_peers()
    searches()
    growth()
    accuracy()
    chance_minima()
