"""Figs. 2.1 to 2.5 of the thesis: two convex curves that the penalties judge differently."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import trapezoid

from ....core.validation import Floats
from ...evidence import Drawing, Evidence, by_two_routes, exactly, holds, to_digits
from ...registry import Printed, Run, claim
from .rivals import sign_changes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BUMP = Polynomial([1, 0, -1]) ** 4
_X = np.linspace(-1, 1.5, 2501)


def _derivative(nu: int, q: float) -> Floats:
    """Of exp(-x) + x + q (1 - x^2)_+^4, the function (2.2) with our guess of its linear term."""
    line = Polynomial([0, 1]).deriv(nu)(_X)
    return np.asarray((-1) ** nu * np.exp(-_X) + line + q * _BUMP.deriv(nu)(_X) * (np.abs(_X) <= 1))


def _panels(q: float) -> dict[str, Floats]:
    f, f1, f2, f3 = (_derivative(nu, q) for nu in range(4))
    return {
        "2.1: f": f,
        "2.2: curvature²": f2**2 / (1 + f1**2) ** 3,
        "2.3: f''², the spline's penalty": f2**2,
        "2.4: (change of log curvature)²": (f3 / f2 - 3 * f1 * f2 / (1 + f1**2)) ** 2,
        "2.5: (f'''/f'')², Wp's penalty": (f3 / f2) ** 2,
    }


@claim("wp.fig2.1-2.5")
def two_convex_curves(printed: Printed, run: Run) -> Evidence:
    q = float(printed["q"])
    bend = 8 * (7 * _X**2 - 1) * np.maximum(1 - _X**2, 0) ** 2  # The printed f'', less exp(-x).
    printed_f2 = np.exp(-_X) + q * bend
    largest_q = float((np.exp(-_X[bend < 0]) / -bend[bend < 0]).min())
    plain, bumpy = _panels(0), _panels(q)
    areas = [trapezoid(bumpy[name], _X) / trapezoid(plain[name], _X) for name in list(plain)[1:]]
    mismatch = float(np.abs(printed_f2 - _derivative(2, q)).max())

    def draw(figure: "Figure") -> None:
        from ....plots import style

        axes = figure.subplot_mosaic("abc;ade").values()
        for ax, name in zip(axes, plain, strict=True):
            ax.plot(_X, plain[name], "--", color=style.DATA, label="q = 0")
            ax.plot(_X, bumpy[name], color=style.FIT, label=f"q = {q}")
            ax.set_title(name, size=9)
            ax.spines[["top", "right"]].set_visible(False)
        figure.axes[0].legend(frameon=False)

    return Evidence(
        [
            to_digits("largest q with f'' > 0", printed["convex_up_to"], largest_q),
            exactly("inflection points of f'", printed["of_f1"], sign_changes(_derivative(3, q))),
            by_two_routes(  # WP-32
                "inflection points of f''",
                printed["of_f2"],
                (sign_changes(_derivative(4, q)), sign_changes(np.diff(printed_f2, 2))),
            ),
            holds(
                "the areas under the curves of Figs. 2.3 and 2.5",
                "differ little for the spline's penalty, and much for Wp's",
                f"ratios of {areas[1]:.3g} and {areas[3]:.3g}",
                areas[1] < 2 and areas[3] > 10,
            ),
        ],
        [
            "Equation (2.2) is lost in the scan, so f is rebuilt from its printed second "
            "derivative. We read a ratio of areas below 2 as little, and one above 10 as much.",
            "Figs. 2.1, 2.2 and 2.4 depend on a linear term that cannot be recovered, so they are "
            "drawn but not judged. With our guess, x, the ratios of areas in the last two are "
            f"{areas[0]:.3g} and {areas[2]:.3g}.",
            "The inflection points of f'' are counted from the fourth derivative of f, and from "
            "second differences of the printed f''.",
        ],
        [Drawing("The two functions (2.2) and four measures of their roughness.", draw, (9, 5))],
        [holds("our f", "has the printed f''", f"to {mismatch:.0e}", mismatch < 1e-12)],
        [
            "The count for f'' rests on one scanned digit and on a function that we rebuilt, so "
            "the scan may be at fault. A fifth could also be the place x = 1, where the fourth "
            "derivative of f jumps but keeps its sign."
        ],
    )
