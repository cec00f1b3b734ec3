"""Four shapes that Wp gives, three of them beside a spline."""

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss


def draw() -> Figure:
    figure = Figure(figsize=(11, 7), layout="constrained")
    bends, rising, convex, peak = figure.subplots(2, 2).flat
    x = np.linspace(0, 1, 100)
    noise = np.random.default_rng(0).normal(0, 0.1, x.size)

    y = np.exp(-x) * np.sin(4 * np.pi * x) + noise
    ss.wp_smooth(x, y, 3).plot(bends)
    bends.set_xlabel("wp_smooth(x, y, 3)")

    panels = [
        (rising, np.tanh(12 * (x - 0.3)) + 1 / (1 + np.exp(30 * (0.75 - x))), 0, 1, 1),
        (convex, 2 * np.exp(-12 * x) + x**2, 0, 2, 1),
        (peak, 1.5 * np.exp(-(((x - 0.4) / 0.08) ** 2)), 1, 1, -1),
    ]
    for ax, truth, count, derivative, sign in panels:
        y = truth + noise
        ax.plot(x, ss.smoothing_spline(x, y).fitted, "--", color="0.3", lw=1, label="spline")
        ss.wp_smooth(x, y, count, derivative=derivative, sign=sign).plot(ax)
        family = "derivative=1, " if derivative == 1 else ""
        ax.set_xlabel(f"wp_smooth(x, y, {count}, {family}sign={sign})")
    return figure
