"""What saying the shape buys: the recipes of "Which smoother?" beside a plain spline."""

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss


def draw() -> Figure:
    x, grid = np.linspace(0, 1, 80), np.linspace(0, 1, 400)
    noise = np.random.default_rng(0).normal(0, 0.1, x.size)
    step = np.tanh(8 * (x - 0.5)) + noise
    levelling = 1 - np.exp(-6 * x) + noise
    peak = np.exp(-(((x - 0.4) / 0.12) ** 2)) + noise
    narrow = np.exp(-(((x - 0.4) / 0.08) ** 2)) + noise
    spiked = np.sin(6 * x) + noise
    spiked[5::15] += 4
    panels = {
        "monotone": (step, ss.smoothing_spline(x, step, shape="increasing")),
        "increasing and concave": (
            levelling,
            ss.smoothing_spline(x, levelling, shape=["increasing", "concave"]),
        ),
        "S-shaped": (step, ss.wp_smooth(x, step, 1)),
        "one peak": (peak, ss.wp_smooth(x, peak, 1, derivative=1, sign=-1)),
        "never negative": (narrow, ss.thin_plate_spline(x, narrow, at="box", lower=0)),
        "outliers": (spiked, ss.smoothing_spline(x, spiked, lam="auto", huber=1.345, scale="auto")),
    }
    figure = Figure(figsize=(10, 5.6), layout="constrained")
    for axes, (title, (y, fit)) in zip(figure.subplots(2, 3).flat, panels.items(), strict=True):
        axes.plot(x, y, ".", color="0.65", markersize=4)
        axes.plot(grid, ss.smoothing_spline(x, y)(grid), "--", color="C1", linewidth=1.3)
        axes.plot(grid, fit(grid), color="C0", linewidth=2)
        axes.set(title=title, xticks=[])
    return figure
