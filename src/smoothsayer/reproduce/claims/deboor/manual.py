"""What the manual page says of the method, tried on the book's example and on recorded runs."""

import math
from typing import Any

import numpy as np

from ....core.validation import Floats
from ....methods.spline import smoothing_spline
from ....storage import reference
from ....wrappers.published.deboor import smooth
from ...evidence import Evidence, exactly, holds, misstatement, to_digits
from ...registry import Printed, Run, claim
from .example import DY, ROUNDING, X, distance, rounded_values, same_curve

Case = dict[str, Any]
_QUOTIENT_ERROR = 1e-5


def _recorded_searches() -> list[Case]:
    """Runs of the original program, in double precision, that had to search for p."""
    cases = reference.recorded("smooth")["cases"]
    return [c for c in cases if c["precision"] == "double" and c["expected"]["solves"] > 1]


def _matrices(x: Floats) -> tuple[Floats, Floats]:
    """Q and R, dense."""
    h = np.diff(x)
    q = np.diff(np.diff(np.eye(x.size), axis=0) / h[:, None], axis=0).T
    return q, np.diag(2 * (h[:-1] + h[1:])) + np.diag(h[1:-1], 1) + np.diag(h[1:-1], -1)


def _by_the_page(
    x: Floats, y: Floats, dy: Floats, p: float, *, as_printed: bool = False
) -> tuple[Floats, Floats]:
    """u and the fitted values, by a dense solve of the page's system."""
    q, r = _matrices(x)
    weighted = 6 * (1 - p) * dy[:, None] ** 2 * q
    # Q has two rows too many for the sum; the nearest reading of the print drops the outer ones.
    u = np.asarray(np.linalg.solve(q.T @ weighted + p * (q[1:-1] if as_printed else r), q.T @ y))
    return u, y - weighted @ u


def _data(case: Case) -> tuple[Floats, Floats, Floats]:
    return np.array(case["x"]), np.array(case["y"]), np.array(case["dy"])


@claim("deboor.interpolant")
def interpolant(printed: Printed, run: Run) -> Evidence:
    from scipy.interpolate import CubicSpline

    y = rounded_values()
    found = smooth(X, y, DY, 0)
    natural = CubicSpline(X, y, bc_type="natural")
    pieces = np.column_stack([natural(X[:-1], nu) for nu in range(4)])
    return Evidence(
        [exactly("p for s = 0", printed["p"], found.p), exactly("sum reached", 0, found.sfp)],
        safeguards=[same_curve("f to f'''", "SciPy's natural interpolant", found.a[:-1], pieces)],
    )


@claim("deboor.line")
def line(printed: Printed, run: Run) -> Evidence:
    y = rounded_values()
    regression = np.polyval(np.polyfit(X, y, 1), X)
    line_sum = float(np.sum(((y - regression) / DY) ** 2))
    above, below = (smooth(X, y, DY, line_sum * factor) for factor in (1 + 1e-6, 1 - 1e-6))
    return Evidence(
        [
            exactly("p for s just above the line's sum", printed["p"], above.p),
            holds("p for s just below it", "between 0 and 1", f"{below.p:.3g}", 0 < below.p < 1),
        ],
        safeguards=[same_curve("f", "NumPy's least-squares line", above.a[:, 0], regression)],
    )


@claim("deboor.stop")
def stop(printed: Printed, run: Run) -> Evidence:
    y, tolerance = rounded_values(), float(printed["tolerance"])
    # The sums are recomputed from the curves, for bounds up to just below the line's.
    ours = [
        float(np.sum(((y - smooth(X, y, DY, s).a[:, 0]) / DY) ** 2)) / s - 1
        for s in np.logspace(-3, 5, 200).tolist()
    ]
    original = [case["expected"]["sfp"] / case["s"] - 1 for case in _recorded_searches()]
    comparisons = []
    for label, misses in (("bounds on the book's data", ours), ("recorded runs", original)):
        worst = max(map(abs, misses))
        statement, found = f"|sum - s| at most {tolerance} s", f"at most {worst:.5f} s"
        comparisons.append(
            holds(f"{len(misses)} {label}", statement, found, worst <= tolerance, value=worst)
        )
    over = sum(miss > 0 for miss in ours)
    return Evidence(
        comparisons,
        [f"So s is not quite a bound: the sum exceeds it for {over} of the {len(ours)}."],
    )


@claim("deboor.system")
def system(printed: Printed, run: Run) -> Evidence:
    case = _recorded_searches()[0]
    x, y, dy = _data(case)
    p, original = case["expected"]["p"], [row[0] for row in case["expected"]["a"]]
    minimiser = smoothing_spline(x, y, sigma=dy, lam=(1 - p) / p).fitted
    mended = _by_the_page(x, y, dy, p)[1]
    error = distance(_by_the_page(x, y, dy, p, as_printed=True)[1], minimiser)
    comparison = misstatement(  # SMO-1
        "matrix",
        printed["matrix"],
        "6(1-p) Q'D²Q + p R",
        print_holds=error <= ROUNDING,
        routes=(distance(mended, original) <= ROUNDING, distance(mended, minimiser) <= ROUNDING),
    )
    return Evidence(
        [comparison],
        [
            "Q is not square, so the printed sum does not exist. Without its first and last rows "
            f"it gives values that are off by {error:.2g}, on a signal of size 1.",
            "With R, a dense solve gives both a recorded run of the original program and the "
            "minimiser that the modern engine finds without these matrices.",
        ],
    )


def _newton_step(line_sum: float, derivative: float, s: float) -> float:
    """From q = 0 towards the root of sum(q)^(-1/2) - s^(-1/2)."""
    return 2 * line_sum * (1 - math.sqrt(line_sum / s)) / derivative


def _line_sum_and_roughness(x: Floats, y: Floats, dy: Floats) -> tuple[float, float]:
    """The sum and u'Ru at p = 0."""
    u, fitted = _by_the_page(x, y, dy, 0)
    return float(np.sum(((y - fitted) / dy) ** 2)), float(u @ _matrices(x)[1] @ u)


@claim("deboor.first_step")
def first_step(printed: Printed, run: Run) -> Evidence:
    # A run that stops after its second solve returns the first step as its p.
    case = next(case for case in _recorded_searches() if case["expected"]["solves"] == 2)
    line_sum, roughness = _line_sum_and_roughness(*_data(case))
    by_formula = _newton_step(line_sum, float(printed["derivative_factor"]) * roughness, case["s"])
    p = case["expected"]["p"]

    y = rounded_values()
    line_sum = smoothing_spline(X, y, sigma=DY, lam=math.inf).rss
    q = 1e-13  # The sum falls by about 1e-7 of itself, which leaves six digits in the quotient.
    derivative = (smoothing_spline(X, y, sigma=DY, lam=1 / q).rss - line_sum) / q
    s = 0.995 * line_sum
    ours = smooth(X, y, DY, s)
    ratios = p / (1 - p) / by_formula, 1 / ours.lam / _newton_step(line_sum, derivative, s)
    factor = derivative / _line_sum_and_roughness(X, y, np.full(X.size, DY))[1]
    return Evidence(
        [
            to_digits("derivative of the sum, over u'Ru", printed["derivative_factor"], factor),
            misstatement(  # SMO-2
                "first step",
                printed["step"],
                f"{ratios[0]:.5f} and {ratios[1]:.5f} times that, by two routes",
                print_holds=all(abs(ratio - 1) <= _QUOTIENT_ERROR for ratio in ratios),
                routes=(abs(ratios[0] - 2) <= ROUNDING, abs(ratios[1] - 2) <= _QUOTIENT_ERROR),
            ),
        ],
        [
            "One route sets a recorded run of the original program against the page's formula. "
            "The other sets our SMOOTH against a difference quotient from the modern engine."
        ],
        safeguards=[exactly("solves in our run", 2, ours.solves)],
    )
