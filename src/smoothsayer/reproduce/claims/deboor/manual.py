"""What the manual page says of the method, tried on the book's example and on recorded runs."""

import math
from functools import partial
from typing import Any

import numpy as np

from ....core.validation import Floats
from ....methods.spline import smoothing_spline
from ....storage import reference
from ....wrappers.published.deboor import smooth
from ...evidence import Comparison, Evidence, Slip, exactly, holds, unless_failed
from ...formulas import evaluate, formula
from ...registry import Printed, Run, claim
from .example import DY, ROUNDING, X, distance, rounded_values, same_curve

Case = dict[str, Any]
_QUOTIENT_ERROR = 1e-5
_MATRIX = Slip(  # SMO-1
    "6*(1 - p)*Q.T @ D @ D @ Q + p*Q", "6*(1 - p)*Q.T @ D @ D @ Q + p*R"
)
_STEP = Slip("-g/dg", "-2*g/dg")  # SMO-2


def _recorded_searches() -> list[Case]:
    """Runs of the original program, in double precision, that had to search for p."""
    cases = reference.recorded("smooth")["cases"]
    return [c for c in cases if c["precision"] == "double" and c["expected"]["solves"] > 1]


def _symbols(x: Floats, y: Floats, dy: Floats, p: float, matrix: str) -> dict[str, Any]:
    """The page's symbols, with u from a dense solve of the system that has ``matrix``."""
    h = np.diff(x)
    q = np.diff(np.diff(np.eye(x.size), axis=0) / h[:, None], axis=0).T
    r = np.diag(2 * (h[:-1] + h[1:])) + np.diag(h[1:-1], 1) + np.diag(h[1:-1], -1)
    given = {"Q": q, "R": r, "D": np.diag(dy), "y": y, "p": p}
    return given | {"u": np.linalg.solve(evaluate(matrix, **given), q.T @ y)}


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
        [exactly("p for s = 0", printed["p"], found.p)],
        safeguards=[
            exactly("sum reached", 0, found.sfp),
            same_curve("f to f'''", "SciPy's natural interpolant", found.a[:-1], pieces),
        ],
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
        # A looser tolerance would be kept as well, so the searches must also come near this one.
        verdict = unless_failed(0.75 * tolerance < worst <= tolerance)
        label = f"{len(misses)} {label}: largest |sum - s| / s"
        comparisons.append(Comparison(label, printed["tolerance"], f"{worst:.5f}", verdict, worst))
    over = sum(miss > 0 for miss in ours)
    return Evidence(
        comparisons,
        [
            "The largest miss must be within the tolerance, and above three quarters of it.",
            f"So s is not quite a bound: the sum exceeds it for {over} of the {len(ours)}.",
        ],
    )


@claim("deboor.system")
def system(printed: Printed, run: Run) -> Evidence:
    case = _recorded_searches()[0]
    x, y, dy = _data(case)
    p, original = case["expected"]["p"], np.array(case["expected"]["a"])
    minimiser = smoothing_spline(x, y, sigma=dy, lam=(1 - p) / p)
    symbols = _symbols(x, y, dy, p, _MATRIX.corrected)
    values, bends = (original[:, 0], minimiser.fitted), (original[1:-1, 2], minimiser(x[1:-1], 2))

    def of_matrix(text: str) -> list[float]:
        u = _symbols(x, y, dy, p, text)["u"]
        return [distance(6 * p * u, route) for route in bends]

    def against(routes: tuple[Floats, Floats], text: str) -> list[float]:
        return [distance(evaluate(text, **symbols), route) for route in routes]

    return Evidence(
        [
            formula("matrix", printed["matrix"], of_matrix, ROUNDING, _MATRIX),
            formula("f at the data", printed["values"], partial(against, values), ROUNDING),
            formula("f'' at the data", printed["bends"], partial(against, bends), ROUNDING),
        ],
        [
            "Q is not square, so the printed sum does not exist. The other two formulae are tried "
            "with the corrected matrix.",
            "The two routes are a recorded run of the original program, and the minimiser that the "
            "modern engine finds without these matrices.",
        ],
    )


def _at_the_line(x: Floats, y: Floats, dy: Floats) -> dict[str, Any]:
    """The page's symbols at p = 0, with the sum ``sfq`` there."""
    symbols = _symbols(x, y, dy, 0, _MATRIX.corrected)
    return symbols | {"sfq": float(np.sum((6 * dy * (symbols["Q"] @ symbols["u"])) ** 2))}


@claim("deboor.first_step")
def first_step(printed: Printed, run: Run) -> Evidence:
    y = rounded_values()
    line = _at_the_line(X, y, np.full(X.size, DY))
    q = 1e-13  # The sum falls by about 1e-7 of itself, which leaves six digits in the quotient.
    start, near = (smoothing_spline(X, y, sigma=DY, lam=lam).rss for lam in (math.inf, 1 / q))
    dsfq, dg = (near - start) / q, (near**-0.5 - start**-0.5) / q

    # A run that stops after its second solve returns the first step as its p.
    s = 0.995 * start
    ours = smooth(X, y, DY, s)
    case = next(case for case in _recorded_searches() if case["expected"]["solves"] == 2)
    other, p = _at_the_line(*_data(case)), case["expected"]["p"]
    other_dg = 6 * other["sfq"] ** -1.5 * (other["u"] @ other["R"] @ other["u"])
    steps = [
        (p / (1 - p), {"g": other["sfq"] ** -0.5 - case["s"] ** -0.5, "dg": other_dg}),
        (1 / ours.lam, {"g": start**-0.5 - s**-0.5, "dg": dg}),
    ]

    def judge(
        label: str, key: str, routes: list[tuple[float, Any]], erratum: Slip | None = None
    ) -> Comparison:
        def misfits(text: str) -> list[float]:
            return [abs(evaluate(text, **names) / value - 1) for value, names in routes]

        return formula(label, printed[key], misfits, _QUOTIENT_ERROR, erratum)

    return Evidence(
        [
            judge("dsfq, the derivative of the sum", "dsfq", [(dsfq, line)]),
            judge("dg, the derivative of g", "dg", [(dg, line | {"dsfq": dsfq})]),
            judge("first step", "step", steps, _STEP),
        ],
        [
            "Misfits are relative, and the derivatives are set against difference quotients from "
            "the modern engine. For the step, one route is a recorded run of the original program, "
            "and the other is our SMOOTH against those quotients."
        ],
        safeguards=[exactly("solves in our run", 2, ours.solves)],
    )
