"""Real terrain, surveyed unevenly: where the knots go, and the surface on them."""

import numpy as np
from matplotlib import cbook
from matplotlib.figure import Figure

import smoothsayer as ss
from smoothsayer.plots import style


def draw() -> Figure:
    heights = cbook.get_sample_data("jacksboro_fault_dem.npz")["elevation"][::-1].T
    rng = np.random.default_rng(0)
    towns = np.array([[90, 240], [210, 100], [320, 250]])[rng.integers(3, size=45_000)]
    x = np.vstack([rng.normal(towns, 22), rng.random((5000, 2)) * heights.shape])
    x = x[((x >= 0) & (x < heights.shape)).all(axis=1)]
    fit = ss.thin_plate_spline(x, heights[tuple(x.astype(int).T)], knots=800, df=600)

    figure = Figure(figsize=(11, 4.4), layout="constrained")
    points, surface = figure.subplots(1, 2, sharex=True, sharey=True)
    points.plot(*x.T, ",", color=style.DATA, rasterized=True)
    points.plot(*fit.knots.T, ".", color=style.MARK, markersize=4)
    points.set(title=f"{len(x):,} heights and {len(fit.knots)} knots", xticks=[], yticks=[])
    mesh = np.meshgrid(*(np.arange(0, side, 2.0) for side in heights.shape))
    shades = surface.contourf(*mesh, fit(np.stack(mesh, axis=-1)), levels=14, cmap="viridis")
    figure.colorbar(shades, label="metres")
    surface.set_title("the fit")
    return figure
