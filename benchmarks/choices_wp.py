"""How well `wp_smooth` chooses when the errors are not independent and of one size."""

import runpy
import warnings
from pathlib import Path

import numpy as np
from harness import print_table

from smoothsayer import smoothing_spline, wp_smooth

PROBLEMS = runpy.run_path(str(Path(__file__).parents[1] / "tests" / "wp" / "problems.py"))
SEEDS = range(10_000, 10_030)  # Clear of those on which the rules were made.


def row(kind: str) -> list[object]:
    misses, errors, warned = [], [], 0
    for seed in SEEDS:
        x, y, truth, count, weights = PROBLEMS["kind_of_draw"](kind, seed)
        with warnings.catch_warnings(record=True, action="always") as said:
            fit = wp_smooth(x, y, weights=weights)
        splines = (smoothing_spline(x, y, weights=weights, df=df) for df in np.geomspace(2, 90, 16))
        errors.append(
            np.linalg.norm(fit.fitted - truth)
            / min(np.linalg.norm(each.fitted - truth) for each in splines)
        )
        misses.append(np.sign(fit.n_inflections - count))
        warned += bool(said)
    ratios = f"{np.median(errors):.2f}, {np.quantile(errors, 0.9):.2f}"
    return [kind, *(misses.count(miss) for miss in (0, -1, 1)), warned, ratios]


if __name__ == "__main__":
    print(
        f"## Choices of Wp\n\n{len(SEEDS)} curves of each kind, with the number and lam left open: "
        "100 to 1000 rows on even or random x, and 0 to 3 inflection points. Autoregressive errors "
        "have a correlation of 0.4 to 0.75, the moving average spans four rows, and the weights "
        "four decades. The last column is the distance from the true curve, over that of the best "
        "smoothing spline, which is chosen with knowledge of the truth.\n"
    )
    print_table(
        ["data", "right number", "too few", "too many", "warned", "error ratio: median, 90%"],
        map(row, ("plain", "weighted", "autoregressive", "moving average", "sharp step")),
    )
