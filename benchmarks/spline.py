"""Speed, memory and accuracy of `smoothing_spline`, beside csaps and SciPy."""

import runpy
import warnings
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np
from csaps import CubicSmoothingSpline
from harness import best_times, duration, met, peak_megabytes, print_table
from numpy.typing import NDArray
from scipy.interpolate import make_smoothing_spline

from smoothsayer import smoothing_spline

Floats = NDArray[np.float64]
ORACLES = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "spline" / "oracles.py"))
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


def against_peers() -> None:
    rows = []
    for n in (100, 10**4, 10**6):
        x, y = data(n, even=True)
        ours, peer = best_times(
            partial(smoothing_spline, x, y, lam=99),
            partial(CubicSmoothingSpline, x, y, smooth=0.01),
        )
        target = f"10: {met(peer / ours >= 10)}" if n == 10**6 else ""
        times = duration(ours), duration(peer), f"{peer / ours:.3g}"
        rows.append(["lam given", f"{n:,}", "csaps", *times, target])
    for n in (100, 10**4):
        x, y = data(n, even=True)
        ours, peer = best_times(
            partial(smoothing_spline, x, y), partial(make_smoothing_spline, x, y)
        )
        target = f"100: {met(peer / ours >= 100)}" if n == 10**4 else ""
        times = duration(ours), duration(peer), f"{peer / ours:.3g}"
        rows.append(["GCV", f"{n:,}", "SciPy", *times, target])
    print_table(["task", "n", "peer", "ours", "peer's time", "speed ratio", "target"], rows)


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
        f"Beside csaps {version('csaps')} and `make_smoothing_spline` of SciPy {version('scipy')}. "
        "Times are for a sine with normal noise of 0.1 on a jittered grid, checks of the input "
        "included.\n"
    )
    against_peers()
    growth()
    accuracy()
    chance_minima()
