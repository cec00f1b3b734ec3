"""Figs. 2 and 3, redrawn on a draw of our own."""

from typing import TYPE_CHECKING

import numpy as np

from ....methods.monotonic import piecewise_monotonic
from ....wrappers.published.demetriou import l2wpma
from ...evidence import Drawing, Evidence, lost
from ...registry import Printed, Run, claim
from .example import engines_agree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ROUNDING = 1e-12  # Both engines average at most 200 numbers of order 1, in double precision.


@claim("l2wpma.fig2")
@claim("l2wpma.fig3")
def noisy_sine(printed: Printed, run: Run) -> Evidence:
    n, k, noise = printed["n"], printed["k"], printed["noise"]
    x = np.linspace(0, 5, n)
    truth = np.sin(5 * x) - x
    rng = np.random.default_rng(run.seed("l2wpma: noise of Figs. 2 and 3", 863))
    y = truth + rng.uniform(-noise, noise, n)
    fit = piecewise_monotonic(y, k, x=x)

    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax = fit.plot(figure.subplots())
        ax.plot(x, truth, "--", color=style.DATA, linewidth=0.8, label="sin(5x) - x")
        style.draw_legend(ax)

    return Evidence(
        [
            lost(
                f"{n} points, {k} sections", "a picture", f"our draw: objective {fit.objective:.4f}"
            )
        ],
        [
            "The guide gives neither its random numbers nor the range of x, and the OCR text has "
            "no pictures. We follow the caption, with x in [0, 5]."
        ],
        [Drawing(f"The best fit with {k} sections to our own draw of {n} points.", draw)],
        [engines_agree(f"k = {k}", l2wpma(y, k), fit, _ROUNDING)],
    )
