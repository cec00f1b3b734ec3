"""A noisy ramp, fitted freely, between bounds, and as a monotone surface."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

import smoothsayer as ss

BOX = {"at": "box", "lower": 0, "upper": 1}
PANELS = {
    "free": {},
    'at="box", lower=0, upper=1': BOX,
    "the same, and monotone=(1, 1)": BOX | {"monotone": (1, 1)},
}


def draw() -> Figure:
    rng = np.random.default_rng(1)
    x = rng.random((100, 2))
    z = 1 / (1 + np.exp(12 - 12 * x.sum(axis=1))) + 0.1 * rng.standard_normal(100)
    mesh = np.meshgrid(*np.linspace(x.min(axis=0), x.max(axis=0), 200).T)
    levels = np.linspace(0, 1, 21)
    levels[[0, -1]] += 1e-3 * np.ptp(z) * np.array([-1, 1])
    colours = colormaps["viridis"].with_extremes(under="0.75", over="tomato")

    figure = Figure(figsize=(11, 3.8), layout="constrained")
    axes = figure.subplots(1, 3, sharey=True)
    for ax, (title, options) in zip(axes, PANELS.items(), strict=True):
        values = ss.thin_plate_spline(x, z, **options)(np.stack(mesh, axis=-1))
        shades = ax.contourf(*mesh, values, levels, cmap=colours, extend="both")
        ax.plot(*x.T, "o", color="black", markeredgecolor="white", markersize=4)
        ax.set(title=title, xlabel="x[0]", aspect="equal")
    axes[0].set_ylabel("x[1]")
    bar = figure.colorbar(shades, ax=axes, label="grey is below 0, and red above 1")
    bar.set_ticks([0, 0.5, 1])
    return figure
