"""The calls to the modern Wp kernels, and the polynomial basis that they work in."""

from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre, Polynomial
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray

from ...core.progress import report
from ...core.validation import Floats
from ..extensions import kernel
from .status import checked

_WORK_AT_A_TIME = 5e7  # Steps times controls times (zeros + 5)^2: about half a second.


class Status(IntEnum):
    """How a descent ended; see ``wp_newton.f90``."""

    CONVERGED = 0
    OUT_OF_STEPS = 1
    STALLED = 2
    FLATTENED = 3
    OUTRUN = 4
    OVERFLOWED = 5


class Basis(NamedTuple):
    """The first q orthonormal Legendre polynomials on [0, 1], and their k-fold integrals."""

    abscissae: Floats  # A Gauss rule with q + 2 points.
    weights: Floats
    legendre: Floats  # (points, q): the polynomials at the abscissae.
    inside: Floats  # (points, q): the integrals at the abscissae.
    at_end: Floats  # (k, q): the integrals and their derivatives at 1.
    powers: Floats  # (q + k, q): the integrals' coefficients, lowest power first.


@cache
def basis(q: int, k: int) -> Basis:
    points, weights = leggauss(q + 2)  # type: ignore[no-untyped-call,unused-ignore]
    abscissae = (points + 1) / 2
    legendre = [Legendre.basis(j, domain=[0, 1]) * np.sqrt(2 * j + 1) for j in range(q)]
    integrals = [member.integ(k, lbnd=0) for member in legendre]
    powers = np.zeros((q + k, q))
    for j, integral in enumerate(integrals):
        powers[k : k + j + 1, j] = integral.convert(kind=Polynomial).coef[k:]
    return Basis(
        abscissae,
        weights / 2,
        np.column_stack([member(abscissae) for member in legendre]),
        np.column_stack([integral(abscissae) for integral in integrals]),
        np.array([[integral.deriv(j)(1.0) for integral in integrals] for j in range(k)]),
        powers,
    )


def _not_empty(zeros: Floats) -> Floats:
    """Older f2py refuses an empty array."""
    return zeros if zeros.size else np.zeros(1)


class Pieces(NamedTuple):
    """A curve on [0, 1] with all that is needed to evaluate it; see ``wp_values.f90``."""

    sign: int
    zeros: Floats
    nodes: Floats
    h: Floats  # (cells, terms): the coefficients of the powers of x - node, lowest first.
    values: Floats  # (nodes, nu): f to f^(nu - 1).
    abscissae: Floats
    weights: Floats

    def evaluate(self, x: Floats, order: int) -> Floats:
        """The derivative of this order at the points of a vector in [0, 1]."""
        if not x.size:
            return np.empty(0)
        node = np.searchsorted(self.nodes, x, side="right").astype(np.intc)
        values: Floats = kernel("wp").wp_evaluate(
            order, self.zeros.size, x, node, self.sign, _not_empty(self.zeros), self.nodes,
            self.h, self.values, self.abscissae, self.weights,
        )  # fmt: skip
        return values


class Descent(NamedTuple):
    zeros: Floats
    controls: Floats  # (cells, q)
    states: Floats  # (cells + 1, k + nu)
    misfit: float
    penalty: float
    size: float  # The objective with clipped residuals, by which tolerances scale.
    steps: int
    status: Status


def descend(
    *,
    nodes: Floats,
    first_row: NDArray[np.intc],
    y: Floats,
    weights: Floats,
    clip: float,
    lam: float,
    penalty_order: int,
    sign: int,
    zeros: Floats,
    movable: bool,
    controls: Floats,
    states: Floats,
    tolerance: float,
    rival: float,
    max_steps: int,
) -> Descent:
    """Newton's method from the start given by ``zeros``, ``controls`` and ``states``."""
    rule, moved = basis(controls.shape[1], penalty_order), _not_empty(zeros)
    stint = max(int(_WORK_AT_A_TIME / (controls.size * (zeros.size + 5) ** 2)), 3)
    pace, steps = np.zeros(3), 0
    while True:
        moved, controls, states, summary, steps, status = kernel("wp").wp_descend(
            zeros.size, movable, nodes, first_row, y, weights, clip, lam, sign,
            rule.abscissae, rule.weights, rule.inside, rule.at_end,
            tolerance, rival, min(steps + stint, max_steps), moved, controls, states, pace, steps,
        )  # fmt: skip
        if status != Status.OUT_OF_STEPS or steps >= max_steps:
            break
        report(f"taking Newton steps on {nodes.size} nodes", steps)
    checked(status, f"a Wp fit on {nodes.size} nodes")
    misfit, penalty, size = summary.tolist()
    return Descent(
        moved[: zeros.size], controls, states, misfit, penalty, size, steps, Status(status)
    )


class Linear(NamedTuple):
    """Least squares for an f^(nu) that is constant on each cell; see ``wp_starts.f90``."""

    nodes: Floats
    design: Floats  # (cells, sites)
    target: Floats
    polynomial: Floats  # (nu, cells + 1)

    def shape_columns(
        self, sign: int, zeros: Floats, position: Floats, knots: int, ridge: float
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """The factor of exp(h), its envelope, a scaled column for each knot, and their norms."""
        factor, envelope, columns, norms = kernel("wp").wp_shape_columns(
            zeros.size, knots, self.nodes, position, self.design, sign, _not_empty(zeros), ridge
        )
        return factor, envelope, columns, norms

    def scaled_start(
        self, factor: Floats, h: Floats, penalty_order: int, roughest: float = np.inf
    ) -> tuple[Floats, Floats, bool]:
        """The controls and states with the best constant added to h, and whether there is one."""
        controls, states, found = kernel("wp").wp_scaled_start(
            penalty_order, *self, factor, h, roughest
        )
        return controls, states, bool(found)


def broken_line(position: Floats, envelope: Floats, heights: Floats) -> Floats:
    """h at the nodes, for these multiples of the fits of `Linear.shape_columns`."""
    h: Floats = kernel("wp").wp_broken_line(position, envelope, heights)
    return h
