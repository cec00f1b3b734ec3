"""Example 1 of chapter XIV: a cubic B-spline, recovered from values rounded to two decimals."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ....core.validation import Floats
from ....methods.spline import SplineFit, smoothing_spline
from ....wrappers.published.deboor import smooth
from ...evidence import Comparison, Drawing, Evidence, holds, to_digits
from ...registry import Printed, Run, claim

if TYPE_CHECKING:
    from matplotlib.figure import Figure

X = np.arange(61) / 10
DY = 0.005  # The most that rounding to two decimals can change a value.
# CHOL1D's matrix has a condition number of up to 1e7 on these data, whose size is 1.
ROUNDING = 1e-9


def b_spline(x: Floats, nu: int = 0) -> Floats:
    from scipy.interpolate import BSpline

    return np.asarray(BSpline.basis_element([0, 1, 3, 4, 6])(x, nu))


def rounded_values() -> Floats:
    return np.round(b_spline(X), 2)


def distance(ours: object, reference: object) -> float:
    return float(np.abs(np.asarray(ours) - np.asarray(reference)).max())


def same_curve(label: str, statement: str, ours: object, reference: object) -> Comparison:
    apart = distance(ours, reference)
    return holds(label, statement, f"at most {apart:.0e} apart", apart <= ROUNDING)


@claim("deboor.example")
def seven_bounds(printed: Printed, run: Run) -> Evidence:
    y = rounded_values()
    comparisons, safeguards, fits = [], [], {}
    for s, sfp, middle in zip(printed["s"], printed["sfp"], printed["f_at_3"], strict=True):
        found = smooth(X, y, DY, float(s))
        comparisons += [
            to_digits(f"s = {s}: sum reached", sfp, found.sfp),
            to_digits(f"s = {s}: f(3)", middle, found.a[X.size // 2, 0]),
        ]
        fits[s] = smoothing_spline(X, y, sigma=DY, lam=found.lam)
        statement = "both engines give one curve at this p"
        safeguards.append(same_curve(f"s = {s}", statement, found.a[:, 0], fits[s].fitted))
    return Evidence(
        comparisons,
        [
            "The printed values are from Burkardt's published test output for PPPACK in double "
            "precision, not from the book, whose table and figure we have not seen.",
            "The data are the cubic B-spline with knots 0, 1, 3, 4, 6 at x = 0, 0.1, ..., 6, "
            f"rounded to two decimals, with dy = {DY}.",
        ],
        [
            Drawing(
                "The spline and its second derivative for each s, with the B-spline dashed. A "
                "large s flattens the curve; a small one lets the rounding errors into f''.",
                partial(_draw, y, fits),
                (9.0, 8.5),
            )
        ],
        safeguards,
    )


def _draw(y: Floats, fits: dict[str, SplineFit], figure: "Figure") -> None:
    from ....plots import style

    grid = np.linspace(X[0], X[-1], 601)
    rows = figure.subplots(len(fits), 2, sharex=True, sharey="col")
    for row, (s, fit) in zip(rows, fits.items(), strict=True):
        style.draw_data(row[0], X, y)
        row[0].set_ylabel(f"s = {s}")
        for ax, nu in zip(row, (0, 2), strict=True):
            ax.plot(grid, fit(grid, nu), color=style.FIT, linewidth=1.4)
            ax.plot(grid, b_spline(grid, nu), "--", color=style.MARK, linewidth=0.9)
            ax.spines[["top", "right"]].set_visible(False)
    for column, title in enumerate(("f", "f''")):
        rows[0, column].set_title(title)
        rows[-1, column].set_xlabel("x")
