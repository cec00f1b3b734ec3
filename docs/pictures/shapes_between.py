"""Rising fitted values do not make a rising curve."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss

DATA = Path(__file__).parents[2] / "examples" / "data"


def draw() -> Figure:
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    curves, slopes = figure.subplots(1, 2)
    year, count = np.loadtxt(DATA / "sunspots_yearly.csv", delimiter=",", skiprows=1).T
    shown = (year >= 1804) & (year <= 1816)
    year, total = year[shown], np.cumsum(count[shown])
    grid = np.linspace(year[0], year[-1], 800)
    curves.plot(year, total, "o", color="0.5", markersize=4)
    slopes.axhline(0, color="0.5", lw=0.8)
    for shape, style in ((None, "--"), ("increasing", "-")):
        fit = ss.smoothing_spline(year, total, lam=1e-3, shape=shape)
        curves.plot(grid, fit(grid), style, label=shape or "no shape")
        slopes.plot(grid, fit(grid, 1), style)
    curves.set(xlabel="year", ylabel="running total of sunspot numbers")
    slopes.set(
        xlabel="year", ylabel="slope", xlim=(1808, 1811), ylim=(-1, 4), xticks=range(1808, 1812)
    )
    curves.legend()
    return figure
