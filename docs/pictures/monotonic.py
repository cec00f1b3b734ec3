"""The same noisy bands with too few sections and with the number that "auto" finds."""

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss


def draw() -> Figure:
    x = np.linspace(0, 10, 300)
    bands = 9 * np.exp(-(((x - 2) / 0.8) ** 2)) + 6 * np.exp(-(((x - 5) / 0.2) ** 2))
    y = np.random.default_rng(0).normal(bands + 4 * np.exp(-((x - 7.5) ** 2)), 0.4)
    figure = Figure(figsize=(11, 3.8), layout="constrained")
    few, chosen = figure.subplots(1, 2, sharey=True)
    ss.piecewise_monotonic(y, 2, x=x).plot(few).set_xlabel("k = 2: one rise and one fall")
    fit = ss.piecewise_monotonic(y, "auto", x=x)
    fit.plot(chosen).set_xlabel(f'k = "auto" finds {fit.k} sections')
    return figure
