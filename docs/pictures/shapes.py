"""Splines with and without a shape, at the same lam."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss

EXAMPLES = Path(__file__).parents[2] / "examples"


def draw() -> Figure:
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    speed, distance = np.loadtxt(EXAMPLES / "claims" / "cars.csv", delimiter=",", skiprows=1).T
    co2 = np.genfromtxt(EXAMPLES / "data" / "co2_weekly.csv", delimiter=",", skip_header=1)[:, 1]
    years = 1958.24 + np.arange(co2.size) * 7 / 365.25
    shown = np.isfinite(co2) & (years > 1997)
    panels = [
        (speed, distance, 3, ["increasing", "convex"], "speed, mph", "stopping distance, feet"),
        (years[shown], co2[shown], 1e-3, ["increasing"], "year", "CO2 at Mauna Loa, ppm"),
    ]
    for ax, (x, y, lam, shape, across, up) in zip(figure.subplots(1, 2), panels, strict=True):
        grid = np.linspace(x.min(), x.max(), 800)
        ax.plot(x, y, ".", color="0.6", markersize=4)
        ax.plot(grid, ss.smoothing_spline(x, y, lam=lam)(grid), "--", lw=1, label="no shape")
        shaped = ss.smoothing_spline(x, y, lam=lam, shape=shape)
        ax.plot(grid, shaped(grid), lw=2, label=" and ".join(shape))
        ax.set(xlabel=across, ylabel=up)
        ax.legend(loc="upper left")
    return figure
