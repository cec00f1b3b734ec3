"""The band of a spline, which widens over a gap and misses a narrow peak."""

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss
from smoothsayer.plots import style


def draw() -> Figure:
    rng = np.random.default_rng(0)
    x, grid = np.sort(rng.uniform(0, 10, 120)), np.linspace(0, 10, 1000)
    noise = rng.normal(0, 0.25, x.size)
    panels = {
        "a gap in the data": (np.sin, (x < 4) | (x > 6)),
        "a narrow peak": (lambda at: np.sin(at) + 1.2 * np.exp(-(((at - 6) / 0.15) ** 2)), x >= 0),
    }
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    for ax, (name, (truth, kept)) in zip(figure.subplots(2), panels.items(), strict=True):
        ax.plot(grid, truth(grid), "--", color=style.MARK, linewidth=1, label="true curve")
        ss.smoothing_spline(x[kept], (truth(x) + noise)[kept], lam="auto").plot(ax, band=True)
        ax.set_xlabel(name)
    return figure
