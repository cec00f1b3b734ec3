"""A Wp curve on [0, 1], as the kernel represents it (see ``wp_model.f90``)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import PPoly

from ...core.results import Frozen
from ...core.validation import Floats
from ...wrappers.modern.wp import Pieces, basis

_SAME_PLACE = 1e-5  # Zeros this close have merged, or have reached an end.


@dataclass(frozen=True, eq=False, repr=False)
class Curve(Frozen):
    """f with ``f^(nu) = sign * prod(x - zeros) * exp(h)``; sign 0 makes it a polynomial."""

    sign: int
    zeros: Floats
    penalty_order: int
    nodes: Floats
    controls: Floats  # (cells, q): the Legendre coefficients of h^(k) in each cell.
    states: Floats  # h to h^(k-1), then f to f^(nu-1), at each node.

    @property
    def derivative(self) -> int:
        return int(self.states.shape[1]) - self.penalty_order

    def crossings(self) -> Floats:
        """The zeros at which f^(nu) really changes sign: not those at an end or in a double."""
        kept: list[float] = []
        for zero in np.sort(self.zeros):
            if kept and zero - kept[-1] < _SAME_PLACE:
                kept.pop()
            elif _SAME_PLACE < zero < 1 - _SAME_PLACE:
                kept.append(zero)
        return np.array(kept)

    def pieces(self) -> Pieces:
        k, widths = self.penalty_order, self.nodes[1:] - self.nodes[:-1]
        rule = basis(self.controls.shape[1], k)
        powers = rule.powers @ self.controls.T
        powers[:k] = self.states[:-1, :k].T
        scale = 1 / np.sqrt(widths)
        for row in powers[k:]:
            row *= scale
            scale = scale / widths
        h, values = np.ascontiguousarray(powers.T), np.ascontiguousarray(self.states[:, k:])
        return Pieces(self.sign, self.zeros, self.nodes, h, values, rule.abscissae, rule.weights)

    def on_mesh(self, nodes: Floats, q: int) -> "Curve":
        """A start with nearly the same h on other cells, which have ``q`` controls each."""
        if q >= self.controls.shape[1] and np.array_equal(nodes, self.nodes):
            controls = np.zeros((nodes.size - 1, q))
            controls[:, : self.controls.shape[1]] = self.controls
            return replace(self, controls=controls)
        k, pieces, widths = self.penalty_order, self.pieces(), nodes[1:] - nodes[:-1]
        h = PPoly.construct_fast(np.ascontiguousarray(pieces.h.T[::-1]), self.nodes)
        rule, roots = basis(q, k), np.sqrt(widths)
        values = h(nodes[:-1, None] + widths[:, None] * rule.abscissae, k)
        controls = (values * rule.weights) @ rule.legendre * roots[:, None]
        states = [h(nodes, j) for j in range(k)]
        # The mean is known exactly, also where an old node lies inside a new cell.
        controls[:, 0] = (states[-1][1:] - states[-1][:-1]) / roots
        states += [pieces.evaluate(nodes, j) for j in range(self.derivative)]
        return Curve(self.sign, self.zeros, k, nodes, controls, np.column_stack(states))

    def evaluate(self, x: Floats, nu: int) -> Floats:
        """The ``nu``-th derivative at the points of a vector in [0, 1]."""
        return self.pieces().evaluate(x, nu)
