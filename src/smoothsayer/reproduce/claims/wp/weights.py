"""Sections 5.1 and 5.2 of the thesis: the optimal weights for a derivative."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ....core.validation import Floats
from ....pascal_port.presmu import LOWRegXp
from ...evidence import Comparison, Drawing, Evidence, exactly, holds, misstatement
from ...registry import Printed, Run, claim

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDEST = 41
_ROUNDING = 1e-11  # Weights are at most 10, and the recurrence to degree 5 loses a few digits.
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Pow: operator.pow,
}


def _evaluate(node: ast.expr, names: Mapping[str, int]) -> int:
    """A polynomial with integer coefficients, written as in Python."""
    match node:
        case ast.Constant(int(number)):
            return number
        case ast.Name(name):
            return names[name]
        case ast.UnaryOp(ast.USub(), operand):
            return -_evaluate(operand, names)
        case ast.BinOp(left, op, right):
            return int(_OPERATORS[type(op)](_evaluate(left, names), _evaluate(right, names)))
    raise ValueError(f"{ast.unparse(node)} is not a polynomial")


def printed_weights(row: Printed, b: int) -> list[Fraction]:
    top, bottom = (ast.parse(row[part], mode="eval").body for part in ("numerator", "denominator"))
    return [
        Fraction(_evaluate(top, {"b": b, "k": k}), _evaluate(bottom, {"b": b}))
        for k in range(-(b // 2), b // 2 + 1)
    ]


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


def _port_matches(m: int, nu: int, b: int, weights: list[Fraction]) -> bool:
    return bool(np.abs(ported_weights(m, nu, b) - np.array(weights, float)).max() < _ROUNDING)


@claim("wp.table5.1")
def table(printed: Printed, run: Run) -> Evidence:
    comparisons = []
    for row in printed["rows"]:  # WP-28
        m, nu = row["m"], row["nu"]
        widths = range((nu + m) | 1, _WIDEST + 1, 2)
        wrong = [b for b in widths if printed_weights(row, b) != exact_weights(m, nu, b)]
        tried = [*widths[:3], 21]
        wrong += [b for b in tried if not _port_matches(m, nu, b, printed_weights(row, b))]
        found = f"exact for b = {widths[0]} to {_WIDEST}; LOWRegXp agrees for b in {tried}"
        comparisons.append(
            holds(
                f"m = {m}, derivative {nu}",
                f"({row['numerator']}) / ({row['denominator']})".replace("**", "^"),
                f"wrong for b in {wrong}" if wrong else found,
                not wrong,
            )
        )
    remark = (
        "Each formula is evaluated in integers, for every k and every odd b that it allows up to "
        f"{_WIDEST}, and must equal the rational solution of (5.11). The ported local regression "
        f"must give the same weights to {_ROUNDING}, as Theorem 5.3 (iii) says."
    )
    return Evidence(comparisons, [remark])


def _text(weights: list[Fraction]) -> str:
    common = math.lcm(*(weight.denominator for weight in weights))
    return f"({', '.join(str(weight * common) for weight in weights)}) / {common}"


def _example(example: Printed) -> Comparison:
    m, nu, b = example["m"], example["nu"], len(example["weights"])
    given = [Fraction(weight, example["over"]) for weight in example["weights"]]
    exact, label = exact_weights(m, nu, b), f"m = {m}, derivative {nu}, b = {b}"
    if "corrected" not in example:
        return exactly(label, _text(given), _text(exact))
    corrected = [Fraction(weight) for weight in example["corrected"]]  # WP-30
    return misstatement(
        label,
        _text(given),
        f"{_text(corrected)}, by (5.11) and by LOWRegXp",
        print_holds=given == exact,
        routes=(corrected == exact, _port_matches(m, nu, b, corrected)),
    )


@claim("wp.weights-example1")
@claim("wp.weights-example2")
def examples(printed: Printed, run: Run) -> Evidence:
    return Evidence([_example(example) for example in printed["examples"]])


def _rounded_exponential(printed: Printed) -> tuple[Floats, Floats]:
    x = np.arange(1, printed["n"] + 1) / printed["n"]
    return x, np.exp(x).round(printed["decimals"])


@claim("wp.second-difference")
def second_difference(printed: Printed, run: Run) -> Evidence:
    x, _ = _rounded_exponential(printed)
    h, divisor = x[0], printed["divisor"]
    ratio = np.diff(np.exp(x), 2) / h**2 / np.exp(x[1:-1])  # Taylor: 1 + h^2/12 + ...
    return Evidence(
        [
            misstatement(  # WP-31
                "the estimate of f''",
                f"second difference over {divisor} h^2",
                f"over h^2; as printed it gives {ratio.mean() / divisor:.4f} times f''",
                print_holds=bool(np.abs(ratio / divisor - 1).max() < h**2),
                routes=(np.abs(ratio - 1).max() < h**2, exact_weights(1, 2, 3) == [1, -2, 1]),
            )
        ]
    )


@claim("wp.fig5.1")
def noisy_derivative(printed: Printed, run: Run) -> Evidence:
    x, y = _rounded_exponential(printed)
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
        for r, colour in zip(radii, (style.MARK, style.SECOND, style.FIT), strict=True):
            ax.plot(x[r:-r], estimates[r], color=colour, linewidth=1.2, label=f"f'' with r = {r}")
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
