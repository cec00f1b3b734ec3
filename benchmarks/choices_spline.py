"""How near each rule for the spline's lam comes to the best lam, and how often it warns."""

import warnings
from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
from harness import met, print_table
from kinds_spline import ERRORS, SIGNALS, SIZES, Case, Floats, draw
from r_peers import has_r, run_r
from scipy.optimize import minimize_scalar

from smoothsayer import smoothing_spline

RULES = ("auto", "gcv", "loo", "reml")
FIRST_SEED = 1000  # The rules were tuned on seeds below 100.
SMOOTH_DRAWS, HARD_DRAWS, QUIET_DRAWS = 30, 10, 300
PEERS = """
list(
  smooth.spline = predict(smooth.spline(x, y), x)$y,
  mgcv = fitted(mgcv::gam(y ~ s(x, bs = "cr", k = 30), method = "REML"))
)
"""


def cases(signals: Iterable[str], errors: str, even: bool, count: int) -> list[Case]:
    seeds = range(FIRST_SEED, FIRST_SEED + count)
    return [draw(signal, errors, even=even, seed=seed) for signal in signals for seed in seeds]


def fit(case: Case, lam: Any) -> tuple[Floats, bool]:
    """The fitted values, and whether they came with a warning."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        return smoothing_spline(case.x, case.y, lam=lam).fitted, bool(said)


def error(case: Case, fitted: Floats) -> float:
    return float(np.sqrt(np.mean((fitted - case.truth) ** 2)))


def least_error(case: Case) -> float:
    def at(decade: float) -> float:
        return error(case, fit(case, 10.0**decade)[0])

    start = min(range(-18, 4), key=at)
    found = minimize_scalar(at, bounds=(start - 1, start + 1), options={"xatol": 0.03})
    return min(float(found.fun), at(start))


def ratios(drawn: list[Case], rules: Iterable[str]) -> tuple[Floats, list[Floats]]:
    """The least error of each case, and for each rule its errors over those."""
    least = np.array([least_error(case) for case in drawn])
    return least, [[error(case, fit(case, rule)[0]) for case in drawn] / least for rule in rules]


def summary(values: Floats) -> str:
    return "{:.2f} / {:.2f}".format(*np.quantile(values, [0.5, 0.9]))


def target(values: Floats) -> str:
    return met(bool(np.all(np.quantile(values, [0.5, 0.9]) <= [1.2, 1.8])))


def smooth_signals() -> None:
    with_r = has_r("mgcv")
    print(
        f"Smooth signals, {SMOOTH_DRAWS} draws to a row. R's `smooth.spline` has its defaults, and "
        "`mgcv::gam` has 30 knots and REML, so they are not splines of quite the same kind."
        + ("\n" if with_r else " R is not installed here.\n")
    )
    kinds = list(product(ERRORS, (True, False)))
    drawn = [case for kind in kinds for case in cases(["smooth"], *kind, SMOOTH_DRAWS)]
    least, columns = ratios(drawn, RULES)
    peers = ["smooth.spline", "mgcv"] * with_r
    if with_r:
        found = run_r(PEERS, [{"x": case.x, "y": case.y} for case in drawn])
        pairs = list(zip(drawn, found, strict=True))
        columns += [[error(case, fits[peer]) for case, fits in pairs] / least for peer in peers]
    by_kind = np.reshape(columns, (len(columns), len(kinds), -1)).swapaxes(0, 1)
    rows = (
        [errors, "even" if even else "uneven", *map(summary, values), target(values[0])]
        for (errors, even), values in zip(kinds, by_kind, strict=True)
    )
    print_table(["errors", "x", *RULES, *peers, "target"], rows)


def hard_signals() -> None:
    signals = [signal for signal in SIGNALS if signal != "smooth"]
    print(
        f"Signals that can pass for correlated noise, {HARD_DRAWS} draws of each to a row: "
        f"{', '.join(signals)}.\n"
    )
    rows = []
    for errors, even in product(ERRORS, (True, False)):
        _, (auto, gcv) = ratios(cases(signals, errors, even, HARD_DRAWS), ("auto", "gcv"))
        cells = summary(auto), f"{auto.max():.1f}", summary(gcv), f"{gcv.max():.1f}", target(auto)
        rows.append([errors, "even" if even else "uneven", *cells])
    print_table(["errors", "x", "auto", "worst", "gcv", "worst", "target"], rows)


def false_alarms() -> None:
    print(f"Warnings in {QUIET_DRAWS} fits of smooth signals with independent errors.\n")
    drawn = [
        case
        for even in (True, False)
        for case in cases(["smooth"], "independent", even, QUIET_DRAWS // 2)
    ]
    shares = [np.mean([fit(case, rule)[1] for case in drawn]) for rule in RULES]
    row = [*(f"{share:.1%}" for share in shares), f"2%: {met(bool(max(shares) <= 0.02))}"]
    print_table([*RULES, "target"], [row])


if __name__ == "__main__":
    print("## Choosing lam for the spline\n")
    print(
        "The root mean square error of a rule's fit over that of the best lam, as median / 90th "
        'percentile. The target for `"auto"` is 1.2 / 1.8. '
        f"There are {SIZES[0]} to {SIZES[-1]} points, and the seeds were not used in tuning. "
        "`benchmarks/kinds_spline.py` makes the data.\n"
    )
    smooth_signals()
    hard_signals()
    false_alarms()
