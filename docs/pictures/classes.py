"""Three species of penguin, told apart by their bills."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import smoothsayer as ss

DATA = Path(__file__).parents[2] / "examples" / "data"


def draw() -> Figure:
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    plane, line = figure.subplots(1, 2, width_ratios=(3, 2))
    table = np.loadtxt(DATA / "penguins.csv", str, delimiter=",", skiprows=1)
    species, bills = table[:, 0], table[:, 1:].astype(float)
    ss.PosteriorClassifier().fit(bills, species).plot(plane)
    plane.set(xlabel="bill length (mm)", ylabel="bill depth (mm)")
    ss.PosteriorClassifier().fit(bills[:, 0] / bills[:, 1], species).plot(line)
    line.set_xlabel("bill length over depth")
    return figure
