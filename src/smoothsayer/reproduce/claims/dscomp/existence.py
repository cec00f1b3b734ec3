"""Theorem 5.2.1: when the penalised likelihood has a minimiser."""

import numpy as np
from scipy.optimize import linprog

from ....methods.classification import log_odds_spline
from ....methods.classification.likelihood import LEAST_MARGIN, separating_margin
from ....methods.thin_plate.problem import Design
from ...evidence import Evidence, holds, misstatement
from ...registry import Printed, Run, claim

# DSC-51: the line x[0] = 0 divides these classes, but for three points on it that alternate.
_POINTS = np.array([[0, 0], [0, 1], [0, 2], [1, 0], [-1, 0]], dtype=float)
_LABELS = np.array([0, 1, 0, 1, 0], dtype=float)


@claim("dscomp.theorem-5.2.1")
def _existence(printed: Printed, run: Run) -> Evidence:
    signs = 2 * _LABELS - 1
    signed = np.column_stack([np.ones(len(signs)), _POINTS]) * signs[:, None]
    strictly = linprog(np.zeros(3), -signed, -np.ones(len(signs)), bounds=(None, None)).success

    # Adding x[0] to any g costs no penalty and lowers the loss of each point off the line, so no g
    # is a minimiser. The second route finds such a polynomial without being told of it.
    margins = signs * _POINTS[:, 0]
    by_inspection = bool(margins.min() >= 0 and margins.max() > 0)
    by_programme = separating_margin(Design.of(_POINTS, 2), _LABELS) > LEAST_MARGIN
    theorem = misstatement(
        "five points in the plane, m = 2",
        "a minimiser exists unless a polynomial strictly separates the samples",
        "none exists either if it separates them but for points on its zero set",
        print_holds=strictly or not (by_inspection or by_programme),
        routes=(by_inspection, by_programme),
    )

    # Moving the middle point across the line restores existence: the score equations are then met.
    moved = _POINTS - 0.1 * np.outer([0, 1, 0, 0, 0], [1, 0])
    residuals = log_odds_spline(moved, _LABELS, lam=0.01).probability(moved) - _LABELS
    score = float(np.abs(residuals @ np.column_stack([np.ones(len(moved)), moved])).max())
    check = holds("with overlap", "the score is zero", f"{score:.0e}", score < 1e-8)
    return Evidence([theorem], safeguards=[check])
