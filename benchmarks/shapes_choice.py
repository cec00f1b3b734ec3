"""Under a shape: how well lam is chosen, and how often the standard errors cover the truth."""

import warnings
from pathlib import Path

import numpy as np
from harness import print_table
from numpy.typing import NDArray

from smoothsayer import SmoothingWarning, SplineFit, smoothing_spline

Floats = NDArray[np.float64]
EXAMPLES = Path(__file__).parents[1] / "examples"
DRAWS, FOLDS = 20, 10
CURVES = {
    "sigmoid": (["increasing"], lambda x: np.tanh(10 * (x - 0.5))),
    "two steps": (["increasing"], lambda x: np.tanh(40 * (x[:, None] - [0.3, 0.7])).mean(axis=1)),
    "level, then rising": (["increasing"], lambda x: 5 * np.maximum(x - 0.6, 0)),
    "line": (["increasing"], lambda x: 2 * x),
    "decay": (["convex"], lambda x: 2 * np.exp(-6 * x)),
    "corner": (["convex"], lambda x: 4 * np.abs(x - 0.4)),
    "saturation": (["increasing", "concave"], lambda x: 2 * x / (x + 0.05)),
}
RIVALS = ["no shape", "with the shape", "with GCV of shaped fits"]


def rivals(x: Floats, y: Floats, shape: list[str]) -> list[SplineFit]:
    lams = x.size * np.ptp(x) ** 3 * np.logspace(-9, 0, 13)
    shaped = (smoothing_spline(x, y, lam=lam, shape=shape) for lam in lams)
    best = min(shaped, key=lambda fit: fit.gcv)
    return [smoothing_spline(x, y), smoothing_spline(x, y, shape=shape), best]


def simulated() -> None:
    rng, rows, ratios = np.random.default_rng(2026), [], []
    for name, (shape, curve) in CURVES.items():
        for n in (50, 300):
            errors, covered = [], []
            for _ in range(DRAWS):
                x = rng.uniform(0, 1, n)
                fits = rivals(x, curve(x) + rng.normal(0, 0.25, n), shape)
                misses = [np.abs(fit.fitted - curve(x)) for fit in fits]
                errors.append(np.mean(np.square(misses), axis=1))
                covered.append(np.mean(misses[1] <= 1.96 * fits[1].standard_errors()))
            ratios.append(np.sum(errors, axis=0)[1:] / np.sum(errors, axis=0)[0])
            cells = *(f"{ratio:.2f}" for ratio in ratios[-1]), f"{np.mean(covered):.1%}"
            rows.append([name, ", ".join(shape), n, *cells])
    means = (f"{mean:.2f}" for mean in np.exp(np.log(ratios).mean(axis=0)))
    rows.append(["geometric mean", "", "", *means, ""])
    print_table(["curve", "shape", "n", *RIVALS[1:], "coverage"], rows)


def real() -> None:
    print(f"Real data: the root mean square error of {FOLDS}-fold cross-validation.\n")
    cars = np.loadtxt(EXAMPLES / "claims" / "cars.csv", delimiter=",", skiprows=1).T
    birds = np.loadtxt(EXAMPLES / "data" / "penguins_two_class.csv", str, delimiter=",", skiprows=1)
    co2 = np.genfromtxt(EXAMPLES / "data" / "co2_weekly.csv", delimiter=",", skip_header=1)
    june = co2[np.isfinite(co2[:, 1]) & (co2[:, 0] // 100 % 100 == 6)]
    sets = {
        "stopping distance by speed": (*cars, ["increasing", "convex"]),
        "CO2 in the weeks of June, by year": (june[:, 0] // 10**4, june[:, 1], ["increasing"]),
    }
    for kind in ("Adelie", "Chinstrap"):
        bills = birds[birds[:, 0] == kind, 1:].astype(float).T
        sets[f"{kind} bill depth by length"] = (*bills, ["increasing"])
    rows = []
    for name, (x, y, shape) in sets.items():
        folds = np.random.default_rng(2026).permutation(x.size) % FOLDS
        squares = np.zeros(len(RIVALS))
        for out in (folds == fold for fold in range(FOLDS)):
            squares += [
                np.sum((fit(x[out]) - y[out]) ** 2) for fit in rivals(x[~out], y[~out], shape)
            ]
        rows.append([name, ", ".join(shape), *(f"{e:.4g}" for e in np.sqrt(squares / x.size))])
    print_table(["data", "shape", *RIVALS], rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore", SmoothingWarning)
    print(
        "## Choosing lam under a shape\n\nThe mean square error of the default fit with a shape, "
        "which takes its lam from GCV without the shape, as a share of the error without the "
        "shape. Beside it stands the shaped fit whose own `gcv` is least among 13 lam. Coverage is "
        "the share of rows at which the default fit is within 1.96 standard errors of the truth. "
        f"Each row has {DRAWS} draws of uniform x and normal errors of 0.25.\n"
    )
    simulated()
    real()
