"""How near ``lam="auto"`` comes to the best lam, for each order m of the spline."""

import warnings
from itertools import product

import numpy as np
from choices_spline import FIRST_SEED, error
from harness import print_table
from kinds_spline import ERRORS, SIGNALS, Case, draw
from scipy.optimize import minimize_scalar

from smoothsayer import SmoothingWarning, smoothing_spline

ORDERS = (1, 2, 3, 4)
SEEDS = range(FIRST_SEED, FIRST_SEED + 2)


def least_error(case: Case, m: int) -> float:
    def at(log_width: float) -> float:
        lam = case.x.size * np.exp(2 * m * log_width)
        return error(case, smoothing_spline(case.x, case.y, m=m, lam=lam).fitted)

    start = min(range(-12, 2), key=at)
    found = minimize_scalar(at, bounds=(start - 1, start + 1), options={"xatol": 0.03})
    return min(float(found.fun), at(start))


def cell(cases: list[Case], m: int) -> str:
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", SmoothingWarning)
        fits = [smoothing_spline(case.x, case.y, m=m, lam="auto") for case in cases]
    ratios = np.array(
        [
            error(case, fit.fitted) / least_error(case, m)
            for case, fit in zip(cases, fits, strict=True)
        ]
    )
    return f"{np.median(ratios):.2f} / {ratios.max():.1f} ({len(said)})"


def row(errors: str) -> list[str]:
    cases = [
        draw(signal, errors, even=even, seed=seed)
        for signal, even, seed in product(SIGNALS, (True, False), SEEDS)
    ]
    return [errors, *(cell(cases, m) for m in ORDERS)]


if __name__ == "__main__":
    print("## Choosing lam for each order\n")
    print(
        'The root mean square error of the fit with `lam="auto"` over that of the best lam of the '
        f"same order, as median / worst of {2 * len(SEEDS) * len(SIGNALS)} draws, and in brackets "
        "the number that came with a warning. Half have even x. The seeds were not used in tuning. "
        f"The signals are {', '.join(SIGNALS)}.\n"
    )
    print_table(["errors", *(f"m = {m}" for m in ORDERS)], map(row, ERRORS))
