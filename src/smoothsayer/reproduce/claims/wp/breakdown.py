"""Section 5.5.1 of the thesis: one outlier defeats LOWESS."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ....pascal_port.presmu import LOWRegXp
from ...evidence import Drawing, Evidence, exactly, holds, to_digits
from ...registry import Printed, Run, claim
from .rivals import lowess

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _widest_window(n: int, breaks: Callable[[int], object]) -> int:
    """The last window before the first one that holds up, trying every tenth and then each."""
    held = next(k for k in range(5, n, 10) if not breaks(k))
    return next(k for k in range(max(held - 10, 3), n) if not breaks(k)) - 1


@claim("wp.lowess-breakdown")
def breakdown(printed: Printed, run: Run) -> Evidence:
    n, middle, height = printed["n"], printed["outlier"] - 1, float(printed["height"])
    x = np.arange(1.0, n + 1)
    constant = 1.0 * (x == x[middle])
    rng = np.random.default_rng(run.seed("wp: jitter of 5.5.1", 551))
    jittered = rng.uniform(size=x.size)
    jittered[middle] = height
    widest = _widest_window(n, lambda k: np.abs(lowess(x, constant, k)[0] - constant).max() < 1e-12)
    with_jitter = _widest_window(n, lambda k: lowess(x, jittered, k)[0][middle] == height)
    largest_f = math.ceil(1000 * (widest + 1) / n - 1) / 1000  # A window has int(f n) points.
    weights = lowess(x, jittered, widest, iterations=1)[1]
    robust = LOWRegXp(False, 0, 1, widest / 2, 3, x, jittered, 3, 2.0).Fx[0]

    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax = figure.subplots()
        style.draw_data(ax, x, jittered)
        fitted = lowess(x, jittered, widest)[0]
        ax.plot(x, fitted, color=style.MARK, linewidth=1, label=f"LOWESS, f = {largest_f}")
        ax.plot(x, robust, color=style.FIT, label="LOWRegXp")
        ax.set_yscale("symlog", linthresh=1, linscale=3)
        style.draw_legend(ax)

    return Evidence(
        [
            to_digits("constant data: the largest f that interpolates", printed["f"], largest_f),
            holds(
                "jittered data",
                "the outlier is interpolated for the same f",
                f"for windows of up to {with_jitter} points, against {widest}",
                with_jitter == widest,
                sampled=True,
            ),
            exactly("good points with weight zero", printed["zeroed"], int(sum(weights == 0)) - 1),
            holds(
                "the pre-smoother (5.5.2)",
                "does not break down",
                f"its fit stays between {robust.min():.2f} and {robust.max():.2f}",
                0 < robust.min() < robust.max() < 1,
                sampled=True,
            ),
        ],
        [
            "The largest f is given to three decimals. "
            "LOWESS is written anew, with the customary three robustness steps. The fit at the "
            "outlier alternates from step to step, so an even number hides the breakdown. So does "
            "a version that stops when the median residual is zero, for the constant data."
        ],
        [Drawing("Uniform noise with one gross outlier, on a scale that is linear up to 1.", draw)],
    )
