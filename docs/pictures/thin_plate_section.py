"""A section through a fitted ramp, with its standard errors and its slope."""

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss


def ramp(x: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(12 - 12 * x.sum(axis=1)))


def draw() -> Figure:
    rng = np.random.default_rng(1)
    x = rng.random((100, 2))
    fit = ss.thin_plate_spline(x, ramp(x) + 0.1 * rng.standard_normal(100))
    along = np.linspace(0, 1, 200)
    line = np.column_stack([along, np.full_like(along, 0.5)])
    truth, reach = ramp(line), 1.96 * fit.standard_errors(at=line)

    figure = Figure(figsize=(11, 3.6), layout="constrained")
    values, slopes = figure.subplots(1, 2)
    values.plot(along, fit(line), label="fit")
    band = fit(line) - reach, fit(line) + reach
    values.fill_between(along, *band, alpha=0.2, label="1.96 standard errors")
    values.plot(along, truth, "--", color="black", lw=1, label="truth")
    slopes.plot(along, fit(line, nu=(1, 0)), label="fit, nu=(1, 0)")
    slopes.plot(along, 12 * truth * (1 - truth), "--", color="black", lw=1, label="truth")
    for ax, up in ((values, "z"), (slopes, "slope along x[0]")):
        ax.set(xlabel="x[0], at x[1] = 0.5", ylabel=up)
        ax.legend(loc="upper left")
    return figure
