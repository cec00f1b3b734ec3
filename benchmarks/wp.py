"""Speed, memory and accuracy of the modern `wp_smooth`."""

import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from harness import best_times, duration, headline, met, peak_megabytes, print_table
from scipy.interpolate import make_smoothing_spline

from smoothsayer import SmoothingWarning, wp_smooth
from smoothsayer.storage.reference import recorded

CASES = recorded("wp")["cases"]
LONG_SERIES = """
import numpy as np, smoothsayer
x = np.linspace(0, 1, {n})
y = np.exp(-x) * np.sin(4 * np.pi * x) + 0.1 * np.random.default_rng(0).normal(size=x.size)
fit = lambda: smoothsayer.wp_smooth(x, y, 3, lam=0.01)
"""


def speed_rows() -> list[list[str]]:
    case = next(case for case in CASES if len(case["x"]) == 108)
    x, y = np.array(case["x"]), np.array(case["y"])
    ours, port, scipy, chosen_lam = best_times(
        partial(wp_smooth, x, y, 3, lam=case["lam"]),
        partial(wp_smooth, x, y, 3, lam=case["lam"], engine="faithful"),
        partial(make_smoothing_spline, x, y),
        partial(wp_smooth, x, y, 3),
        budget=5,
    )
    gain = headline(port / ours, "Wp, 108 points, given lam", "the faithful engine")
    return [
        ["Wp, given lam", duration(ours), "1", "", ""],
        ["faithful engine", duration(port), gain, "≥ 200", met(port >= 200 * ours)],
        ["SciPy's GCV spline", duration(scipy), f"{scipy / ours:.2f}", "≥ 1", met(scipy >= ours)],
        ["Wp, choosing lam", duration(chosen_lam), f"{chosen_lam / ours:.1f}", "", ""],
    ]


def automatic_rows() -> list[list[str]]:
    """Each kind is timed as a whole, since the time depends much on the draw."""
    case = next(case for case in CASES if len(case["x"]) == 108)
    x, rng = np.linspace(0, 1, 108), np.random.default_rng(108)
    noisy = np.exp(-x) * np.sin(4 * np.pi * x) + 0.1 * rng.normal(size=(5, x.size))
    spoiled = noisy + 2 * rng.permuted(np.tile(np.arange(x.size) < 3, (5, 1)), axis=1)
    kinds = {
        "the recorded case": (np.array(case["x"]), np.array([case["y"]]), None),
        "five noisy damped sines": (x, noisy, None),
        "the same with three outliers each, and `huber`": (x, spoiled, 1.345),
        "those outliers under least squares": (x, spoiled, None),
    }
    rows = []
    for name, (x, series, huber) in kinds.items():
        ours, scipy = best_times(
            partial(fit_each, partial(wp_smooth, huber=huber), x, series),
            partial(fit_each, make_smoothing_spline, x, series),
            rounds=9,
            budget=3,
        )
        times = (duration(taken / len(series)) for taken in (ours, scipy))
        rows.append([name, *times, f"{ours / scipy:.1f}", "≤ 5", met(ours <= 5 * scipy)])
    return rows


def fit_each(smoother: Callable[..., object], x: np.ndarray, series: np.ndarray) -> None:
    with warnings.catch_warnings(action="ignore", category=SmoothingWarning):
        for y in series:
            smoother(x, y)


def growth_rows() -> list[list[str]]:
    fits = []
    for n in (10**4, 10**5):
        names: dict[str, object] = {}
        exec(LONG_SERIES.format(n=n), names)  # The same text is run below in a new process.
        fits.append(names["fit"])
    short, long = best_times(*fits, budget=4)
    memory = peak_megabytes(LONG_SERIES.format(n=10**5) + "assert fit().converged")
    ratio = f"{long / short:.1f} ({duration(long)} to {duration(short)})"
    return [
        ["time at n = 100 000 over that at 10 000", ratio, "≤ 15", met(long <= 15 * short)],
        [
            "peak memory of the process, n = 100 000",
            f"{memory:.0f} MB",
            "≤ 300",
            met(memory <= 300),
        ],
    ]


def accuracy_rows() -> list[list[str]]:
    errors = []
    for case in CASES:
        options = {"lam": case["lam"], "huber": case["huber_c"], "scale": case["scale"]}
        fit, expected = partial(wp_smooth, case["x"], case["y"], **options), case["expected"]
        fixed = fit(inflections=case["w"], sign=case["sign"])
        errors.append(
            [
                np.abs(fixed.fitted - expected["f"]).max(),
                abs(fixed.objective - expected["objective"]),
                fit(len(case["w"])).objective - expected["objective"],
            ]
        )
    labels = ("error in a fitted value", "error in the objective", "excess objective, points free")
    return [
        [f"largest {label}", f"{worst:.0e}", "≤ 1e-7", met(worst <= 1e-7)]
        for label, worst in zip(labels, np.max(errors, axis=0), strict=True)
    ]


def main() -> None:
    print("## Wp\n")
    print(
        "Whole fits to the recorded case with 108 rows and outliers: three free inflection points "
        "and least squares. SciPy's is `make_smoothing_spline`.\n"
    )
    print_table(["fit", "time", "over the first", "target", ""], speed_rows())
    print(
        "Choosing both lam and the number of inflection points, for 108 rows. Under least squares, "
        "each outlier draws inflection points of its own, so that many more numbers are tried.\n"
    )
    print_table(["data", "Wp", "SciPy's GCV spline", "ratio", "target", ""], automatic_rows())
    print(
        "Growth on a noisy damped sine with three free inflection points, and accuracy over the "
        f"{len(CASES)} recorded solutions of the boundary value problem.\n"
    )
    print_table(["measure", "found", "target", ""], growth_rows() + accuracy_rows())


if __name__ == "__main__":
    main()
