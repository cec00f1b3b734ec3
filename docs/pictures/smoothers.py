"""The four smoothers, each on data that suit it."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss

DATA = Path(__file__).parents[2] / "examples" / "data"


def draw() -> Figure:
    figure = Figure(figsize=(11, 7), layout="constrained")
    (cycles, trend), (classes, bends) = figure.subplots(2, 2)

    year, count = np.loadtxt(DATA / "sunspots_yearly.csv", delimiter=",", skiprows=1).T
    ss.piecewise_monotonic(count, "auto", x=year).plot(cycles)
    cycles.set_xlabel("piecewise_monotonic: sunspots by year")

    co2 = np.genfromtxt(DATA / "co2_weekly.csv", delimiter=",", skip_header=1)[:, 1]
    years = 1958.24 + np.arange(co2.size) * 7 / 365.25
    shown = np.isfinite(co2) & (years > 1994)
    ss.smoothing_spline(years[shown], co2[shown], lam="auto").plot(trend)
    trend.set_xlabel("smoothing_spline: CO2 at Mauna Loa, ppm")

    penguins = np.loadtxt(DATA / "penguins_two_class.csv", str, delimiter=",", skiprows=1)
    ss.PosteriorClassifier().fit(penguins[:, 1:].astype(float), penguins[:, 0]).plot(classes)
    classes.set(xlabel="thin_plate_spline in [0, 1]: penguins by bill length and depth", ylabel="")

    x = np.linspace(0, 1, 80)
    y = np.sin(4 * np.pi * x) * np.exp(-x) + np.random.default_rng(0).normal(0, 0.12, x.size)
    ss.wp_smooth(x, y, 3).plot(bends)
    bends.set_xlabel("wp_smooth: a noisy damped sine, three inflection points")
    return figure
