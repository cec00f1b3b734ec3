"""Sections 5.1 and 5.2 of the thesis: the optimal weights for a derivative."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from ....core.validation import Floats
from ....pascal_port.presmu import LOWRegXp
from ...evidence import Comparison, Drawing, Evidence, Slip, Verdict, holds, unless_failed
from ...formulas import evaluate, formula, identity
from ...registry import Printed, Run, claim

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDEST = 31
_ROUNDING = 1e-11  # Weights are at most 10, and the recurrence to degree 5 loses a few digits.
_DIVISOR = Slip(  # WP-31
    "(y[i + 1] - 2*y[i] + y[i - 1])/(2*h**2)", "(y[i + 1] - 2*y[i] + y[i - 1])/h**2"
)
_FIVE_POINTS = Slip("(2, -1, -2, -1, 2)", "(-1, 16, -30, 16, -1)")  # WP-30


@cache
def exact_weights(m: int, nu: int, b: int) -> list[Fraction]:
    """The weights of Theorem 5.3, from the linear system (5.11) in rational arithmetic."""
    ks, size = range(-(b // 2), b // 2 + 1), nu + m
    rows = [
        [Fraction(sum(k ** (i + j) for k in ks)) for i in range(size)]
        + [Fraction(math.factorial(nu) * (j == nu))]
        for j in range(size)
    ]
    for j in range(size):  # The matrix is positive definite, so no pivot is zero.
        pivot = [entry / rows[j][j] for entry in rows[j]]
        rows = [[a - row[j] * p for a, p in zip(row, pivot, strict=True)] for row in rows]
        rows[j] = pivot
    return [sum((row[-1] * k**j for j, row in enumerate(rows)), Fraction()) for k in ks]


def ported_weights(m: int, nu: int, b: int) -> Floats:
    """The same from LOWRegXp, as its response to a single 1 among zeros."""
    r = b // 2
    x = np.arange(-2.0 * b, 2 * b + 1)  # So long that the windows used are not widened.
    response = LOWRegXp(False, nu, nu + m - 1, r + 0.5, 1, x, (x == 0) * 1.0, 0, 1.0).Fx[nu]
    return np.asarray(response[np.abs(x) <= r][::-1])


def _port_matches(m: int, nu: int, b: int) -> bool:
    exact = np.array(exact_weights(m, nu, b), float)
    return bool(np.abs(ported_weights(m, nu, b) - exact).max() < _ROUNDING)


def _row(m: int, nu: int, numerator: str, denominator: str) -> tuple[Comparison, Comparison]:
    label, widths = f"m = {m}, derivative {nu}", range((nu + m) | 1, _WIDEST + 1, 2)
    cases = [
        {"b": b, "k": k, "w": weight}
        for b in widths
        for k, weight in enumerate(exact_weights(m, nu, b), -(b // 2))
    ]
    agreeing = [b for b in widths[:3] if _port_matches(m, nu, b)]
    return (
        identity(label, f"w*({denominator}) == {numerator}", cases),
        holds(label, "LOWRegXp agrees", f"for b in {agreeing}", len(agreeing) == 3),
    )


@claim("wp.table5.1")
def table(printed: Printed, run: Run) -> Evidence:
    judge = run.shared.setdefault(__name__, cache(_row))
    comparisons, safeguards = zip(*(judge(**row) for row in printed["rows"]), strict=True)  # WP-28
    remark = (
        "The table gives each weight w as a numerator and a denominator. They are evaluated in "
        f"integers, for every k and every odd b that they allow up to {_WIDEST}, against the "
        "rational solution of (5.11). The ported local regression must give the same weights to "
        f"{_ROUNDING}, as Theorem 5.3 (iii) says."
    )
    return Evidence(comparisons, [remark], safeguards=safeguards)


def _listed(numbers: Iterable[object]) -> str:
    return f"({', '.join(map(str, numbers))})"


def _example(example: Printed) -> Comparison:
    m, nu, b = example["m"], example["nu"], len(example["weights"])
    exact = exact_weights(m, nu, b)
    divisor = math.lcm(*(weight.denominator for weight in exact))
    given, found = _listed(example["weights"]), _listed(weight * divisor for weight in exact)
    verdict = unless_failed(given == found)
    if (given, found) == _FIVE_POINTS and _port_matches(m, nu, b):
        verdict = Verdict.ERRATUM
    return Comparison(f"m = {m}, derivative {nu}, b = {b}", given, f"{found} / {divisor}", verdict)


@claim("wp.weights-example1")
@claim("wp.weights-example2")
def examples(printed: Printed, run: Run) -> Evidence:
    remark = (
        "The factors before the vectors are illegible, so only the whole numbers are compared. The "
        "weights are from (5.11) in rational arithmetic; an erratum needs LOWRegXp to agree too."
    )
    return Evidence([_example(example) for example in printed["examples"]], [remark])


@claim("wp.second-difference")
def second_difference(printed: Printed, run: Run) -> Evidence:
    x = np.arange(1, printed["n"] + 1) / printed["n"]
    h, y, inner = x[0], np.exp(x), np.arange(1, x.size - 1)
    routes = y[inner], np.correlate(y, np.array(exact_weights(1, 2, 3), float) / h**2, "valid")

    def misfits(text: str) -> list[float]:
        return [np.abs(evaluate(text, y=y, i=inner, h=h) / route - 1).max() for route in routes]

    remark = (
        "Tried on exp(x) without rounding. The misfit is relative, and may be h^2, since the "
        "estimate errs by h^2/12. The two routes are the true f'' and the weights of (5.11)."
    )
    row = formula("the estimate of f''", printed["estimate"], misfits, h**2, _DIVISOR)
    return Evidence([row], [remark])


@claim("wp.fig5.1")
def noisy_derivative(printed: Printed, run: Run) -> Evidence:
    x = np.arange(1, printed["n"] + 1) / printed["n"]
    y = np.exp(x).round(printed["decimals"])
    h, radii = x[0], (1, 2, 4)
    weights = {r: np.array(exact_weights(1, 2, 2 * r + 1), float) / h**2 for r in radii}
    estimates = {r: np.correlate(y, weights[r], "valid") for r in radii}
    errors = [float(np.std(estimates[r] - np.exp(x[r:-r]))) for r in radii]
    noise = float(np.std(y - np.exp(x)))
    predicted = noise * float(np.linalg.norm(weights[1]))

    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax = figure.subplots()
        style.draw_data(ax, x, y)
        grid = np.linspace(x[0], 1, 200)
        ax.plot(grid, np.exp(grid), ":", color=style.DATA, label="exp(x)")
        for r, colour in zip(radii, (style.MARK, style.SECOND, style.FIT), strict=True):
            label = f"f'' with r = {r}"
            ax.plot(x[r:-r], estimates[r], ".-", color=colour, linewidth=0.5, label=label)
        style.draw_legend(ax)

    return Evidence(
        [
            holds(
                "r = 1",
                "the data look exact, but the estimates of f'' are noisy",
                f"errors of {noise:.5f} in y become {errors[0]:.2f}; (5.7) gives {predicted:.2f}",
                bool(noise < 0.001 * np.ptp(y) and errors[0] > 0.1 * np.ptp(y)),
                value=errors[0],
            ),
            holds(
                "larger r",
                "the optimal weights reduce the variance",
                ", ".join(f"{e:.3f} for r = {r}" for e, r in zip(errors, radii, strict=True)),
                errors[0] > errors[1] > errors[2],
            ),
        ],
        [
            "Errors are standard deviations. We take one below 0.1% of the range of y to be "
            "invisible, and one above 10% to be noisy. The legend did not survive the scan, so the "
            "radii 2 and 4 are our choice."
        ],
        [Drawing("exp(x) to three decimals, and estimates of its second derivative.", draw)],
    )
