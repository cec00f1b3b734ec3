"""The cubic spline and its slope, through six years of CO2 at Mauna Loa."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss
from smoothsayer.plots import style

DATA = Path(__file__).parents[2] / "examples" / "data"


def draw() -> Figure:
    co2 = np.genfromtxt(DATA / "co2_weekly.csv", delimiter=",", skip_header=1)[:, 1]
    years = 1958.24 + np.arange(co2.size) * 7 / 365.25
    shown = np.isfinite(co2) & (years > 1996)
    years, co2 = years[shown], co2[shown]

    figure = Figure(figsize=(9, 5.5), layout="constrained")
    curve, slope = figure.subplots(2, sharex=True, height_ratios=[2, 1])
    fit = ss.smoothing_spline(years, co2, lam="auto")
    fit.plot(curve)
    stiff = ss.smoothing_spline(years, co2, df=3)
    curve.plot(years, stiff.fitted, color=style.MARK, linewidth=1.4, label="df = 3")
    style.draw_legend(curve)
    curve.set_ylabel("CO2, ppm")

    grid = np.linspace(years[0], years[-1], 1000)
    slope.axhline(0, color=style.DATA, linewidth=0.6)
    slope.plot(grid, fit(grid, nu=1), color=style.FIT, linewidth=1.4)
    slope.set(xlabel="year", ylabel="slope, ppm a year")
    slope.spines[["top", "right"]].set_visible(False)
    return figure
