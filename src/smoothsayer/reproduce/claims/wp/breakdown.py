"""Section 5.5.1 of the thesis: one outlier defeats LOWESS."""

from typing import TYPE_CHECKING

import numpy as np

from ....pascal_port.presmu import LOWRegXp
from ...evidence import Drawing, Evidence, exactly, holds
from ...registry import Printed, Run, claim
from .rivals import lowess

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@claim("wp.lowess-breakdown")
def breakdown(printed: Printed, run: Run) -> Evidence:
    n, middle, height = printed["n"], printed["outlier"] - 1, float(printed["height"])
    x = np.arange(1.0, n + 1)
    constant = 1.0 * (x == x[middle])
    rng = np.random.default_rng(run.seed("wp: jitter of 5.5.1", 551))
    jittered = rng.uniform(size=x.size)
    jittered[middle] = height
    widest = int(float(printed["f"]) * n)
    windows = [*range(5, widest, 6), widest]
    kept = {k: lowess(x, jittered, k)[0][middle] == height for k in [*windows, widest + 1]}
    exact = [k for k in windows if np.abs(lowess(x, constant, k)[0] - constant).max() < 1e-12]
    weights = lowess(x, jittered, widest, iterations=1)[1]
    robust = LOWRegXp(False, 0, 1, widest / 2, 3, x, jittered, 3, 2.0).Fx[0]

    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax = figure.subplots()
        style.draw_data(ax, x, jittered)
        fitted = lowess(x, jittered, widest)[0]
        ax.plot(x, fitted, color=style.MARK, linewidth=1, label=f"LOWESS, f = {printed['f']}")
        ax.plot(x, robust, color=style.FIT, label="LOWRegXp")
        ax.set_yscale("symlog", linthresh=1, linscale=3)
        style.draw_legend(ax)

    return Evidence(
        [
            holds(
                "constant data",
                f"all are interpolated for f up to {printed['f']}",
                f"for {len(exact)} of {len(windows)} windows up to {widest} points",
                exact == windows,
            ),
            holds(
                "jittered data",
                f"the outlier is interpolated for f up to {printed['f']}",
                f"for {sum(kept[k] for k in windows)} of {len(windows)} windows; "
                f"{'also' if kept[widest + 1] else 'not'} for one of {widest + 1} points",
                all(kept[k] for k in windows) and not kept[widest + 1],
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
            "LOWESS is written anew, with the customary three robustness steps. The fit at the "
            "outlier alternates from step to step, so an even number hides the breakdown. So does "
            "a version that stops when the median residual is zero, for the constant data."
        ],
        [Drawing("Uniform noise with one gross outlier, on a scale that is linear up to 1.", draw)],
    )
