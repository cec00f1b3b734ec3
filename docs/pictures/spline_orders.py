"""The splines of order 1 to 4 with the same degrees of freedom, and how each goes on outside."""

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss
from smoothsayer.plots import style


def draw() -> Figure:
    rng = np.random.default_rng(0)
    x = np.linspace(0, 10, 25) + rng.uniform(-0.15, 0.15, 25)
    y = np.sin(x) + rng.normal(0, 0.15, x.size)
    figure = Figure(figsize=(10, 6), layout="constrained")
    for m, ax in enumerate(figure.subplots(2, 2, sharex=True, sharey=True).flat, start=1):
        fit = ss.smoothing_spline(x, y, m=m, df=8)
        fit.plot(ax)
        for outside in np.linspace(-1.5, x[0]), np.linspace(x[-1], 11.5):
            ax.plot(outside, fit(outside), "--", color=style.FIT, linewidth=1.1)
        ax.set_ylim(-2.2, 1.6)
    return figure
