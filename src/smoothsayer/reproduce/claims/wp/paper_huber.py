"""Corollary 4: the density of least Fisher information through given points of a distribution."""

from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from ....core.validation import Floats
from ...evidence import Drawing, Evidence, holds
from ...registry import Printed, Run, claim

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KNOTS = np.array([-1.5, -0.5, 0.5, 2.0])
_LEVELS = np.array([0.05, 0.3, 0.75, 0.97])
_STEP = 0.01
_X = np.arange(-8 + _STEP / 2, 8, _STEP)
_PIECE = np.searchsorted(_KNOTS, _X)
_TOLERANCE = 10 * _STEP**2  # Differences on the grid err to second order.


def _least_informative_density() -> Floats:
    """Minimise the sum of f'^2 / f on the grid by Newton's method, knowing nothing of (11)."""
    ones, shape = np.ones(_X.size - 1), (_X.size - 1, _X.size)
    pieces = sparse.csr_matrix((np.full(_X.size, _STEP), (_PIECE, np.arange(_X.size))))
    density = np.exp(-2 * np.hypot(1, _X))
    density *= (np.diff(_LEVELS, prepend=0, append=1) / (pieces @ density))[_PIECE]
    for _ in range(100):
        means = (density[1:] + density[:-1]) / 2
        ratios = np.diff(density) / means
        # Each term is d^2 / m, whose Hessian has rank one.
        factor = sparse.diags([-1 - ratios / 2, 1 - ratios / 2], [0, 1], shape)
        slope = sparse.diags([-ones - ratios / 4, ones - ratios / 4], [0, 1], shape)
        hessian = factor.T @ sparse.diags(1 / means) @ factor
        system = sparse.bmat([[hessian, pieces.T], [pieces, None]], format="csc")
        right = np.append(-slope.T @ ratios, np.zeros(pieces.shape[0]))
        relative = spsolve(system, right)[: _X.size] / density
        density *= 1 + relative / max(1, 2 * np.abs(relative).max())
        if np.abs(relative).max() < 1e-9:
            break
    return np.asarray(density)


def _distance_from_exponentials(x: Floats, root: Floats, rate: complex) -> float:
    """How nearly ``root`` is a exp(rate x) + b exp(-rate x), relative to its size."""
    design = np.exp(np.outer(x - x.mean(), [rate, -rate]))
    nearest = design @ np.linalg.lstsq(design, root.astype(complex), rcond=None)[0]
    return float(np.abs(nearest - root).max() / root.max())


@claim("wp.paper.corollary4")
def _corollary_4(printed: Printed, run: Run) -> Evidence:
    density = _least_informative_density()
    root = np.sqrt(density)
    constants, spreads, corrected, uncorrected = [], [], [], []
    for piece in range(_KNOTS.size + 1):
        x, values = _X[piece == _PIECE], root[piece == _PIECE]
        ratios = np.diff(values, 2) / _STEP**2 / values[1:-1]
        constant = float(np.median(ratios))
        constants.append(constant)
        spreads.append(float(np.ptp(ratios)))
        corrected.append(_distance_from_exponentials(x, values, complex(constant) ** 0.5))
        if constant > 0:
            uncorrected.append(_distance_from_exponentials(x, values, constant))
    slopes = np.abs(np.gradient(density, _STEP))
    far = float(slopes[np.abs(_X) > 7].max() / slopes.max())
    mass_error = np.abs(np.cumsum(np.bincount(_PIECE, density))[:-1] * _STEP - _LEVELS).max()

    def draw(figure: "Figure") -> None:
        from ....plots import style

        ax = figure.subplots()
        ax.plot(_X, density, color=style.FIT, label="density")
        ax.plot(_KNOTS, np.interp(_KNOTS, _X, density), "o", color=style.MARK, label="F is given")
        ax.set_xlim(-5, 5)
        style.draw_legend(ax)

    listed = ", ".join(f"{constant:.3f}" for constant in constants)
    return Evidence(
        [
            holds(
                "equation (11)",
                "(√f)'' / √f is a constant λ in each interval",
                f"λ = {listed}, each within {max(spreads):.0e}",
                max(spreads) < _TOLERANCE,
            ),
            holds(
                "the solution",
                "√f is a exp(√λ x) + b exp(-√λ x)",
                f"within {max(corrected):.0e}",
                max(corrected) < _TOLERANCE,
            ),
            holds(
                "the remark",
                "λ in place of √λ, as in Huber (1974), is wrong",
                f"it misses by {max(uncorrected):.2g}",
                max(uncorrected) > 10 * _TOLERANCE,
                value=max(uncorrected),
            ),
            holds("the tails", "f' tends to 0", f"{far:.0e} of its peak", far < _TOLERANCE),
        ],
        [
            f"The information is minimised directly, on a grid of step {_STEP} from -8 to 8, with "
            f"F = {_LEVELS.tolist()} at x = {_KNOTS.tolist()}. Huber's own text was not consulted."
        ],
        [Drawing("The least informative density through four points of a distribution.", draw)],
        [holds("the constraints", "are met", f"within {mass_error:.0e}", mass_error < 1e-9)],
    )
