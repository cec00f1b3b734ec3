"""A few series in one call, by the spline and by piecewise monotonic fits."""

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss


def draw() -> Figure:
    rng = np.random.default_rng(0)
    x, ranks = np.linspace(0, 10, 200), np.arange(5)
    y = np.exp(-((x[:, None] - 3 - ranks) ** 2)) + 0.6 * ranks
    y += rng.normal(size=y.shape) * np.geomspace(0.01, 0.16, ranks.size)
    panels = {
        "smoothing_spline(x, y)": ss.smoothing_spline(x, y),
        "piecewise_monotonic(y, 2, x=x)": ss.piecewise_monotonic(y, 2, x=x),
    }
    figure = Figure(figsize=(9, 6.5), layout="constrained")
    for ax, (name, fits) in zip(figure.subplots(2, sharex=True), panels.items(), strict=True):
        fits.plot(ax).set_title(name, loc="left")
    return figure
