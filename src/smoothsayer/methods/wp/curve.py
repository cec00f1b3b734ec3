"""A Wp curve on [0, 1], as the kernel represents it (see ``wp_model.f90``)."""

from dataclasses import dataclass, replace
from math import comb, factorial

import numpy as np
from scipy.interpolate import PPoly

from ...core.results import Frozen
from ...core.validation import Floats
from ...wrappers.modern.wp import basis

_CHUNK = 2**15  # Points evaluated at once, which bounds the memory.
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

    def h(self) -> PPoly:
        k, widths = self.penalty_order, np.diff(self.nodes)
        powers = basis(self.controls.shape[1], k).powers @ self.controls.T
        powers[:k] = self.states[:-1, :k].T
        scale = 1 / np.sqrt(widths)
        for row in powers[k:]:
            row *= scale
            scale = scale / widths
        return PPoly.construct_fast(np.ascontiguousarray(powers[::-1]), self.nodes)

    def on_mesh(self, nodes: Floats, q: int) -> "Curve":
        """A start with nearly the same h on other cells, which have ``q`` controls each."""
        if q >= self.controls.shape[1] and np.array_equal(nodes, self.nodes):
            controls = np.zeros((nodes.size - 1, q))
            controls[:, : self.controls.shape[1]] = self.controls
            return replace(self, controls=controls)
        k, h, widths = self.penalty_order, self.h(), np.diff(nodes)
        rule = basis(q, k)
        values = h(nodes[:-1, None] + widths[:, None] * rule.abscissae, k)
        controls = (values * rule.weights) @ rule.legendre * np.sqrt(widths)[:, None]
        # The mean is known exactly, also where an old node lies inside a new cell.
        controls[:, 0] = np.diff(h(nodes, k - 1)) / np.sqrt(widths)
        states = [h(nodes, j) for j in range(k)]
        states += [self._evaluate(h, nodes, j) for j in range(self.derivative)]
        return Curve(self.sign, self.zeros, k, nodes, controls, np.column_stack(states))

    def evaluate(self, x: Floats, nu: int) -> Floats:
        """The ``nu``-th derivative at the points of a vector in [0, 1]."""
        return self._evaluate(self.h(), x, nu)

    def _evaluate(self, h: PPoly, x: Floats, nu: int) -> Floats:
        values = np.empty(x.size)
        for start in range(0, x.size, _CHUNK):
            part = slice(start, start + _CHUNK)
            if nu < self.derivative:
                values[part] = self._integrated(h, x[part], nu)
            else:
                values[part] = self._differentiated(h, x[part], nu - self.derivative)
        return values

    def _integrated(self, h: PPoly, x: Floats, nu: int) -> Floats:
        """Taylor's formula about the node to the left, with its remainder by quadrature."""
        node = np.searchsorted(self.nodes, x, side="right") - 1
        offset = x - self.nodes[node]
        terms = self.derivative - nu
        values = np.zeros(x.size)
        for j in range(terms):
            values += self.states[node, self.penalty_order + nu + j] * offset**j / factorial(j)
        between = offset > 0
        if between.any():
            rule, offset = basis(self.controls.shape[1], self.penalty_order), offset[between]
            points = x[between, None] - offset[:, None] * rule.abscissae
            kernel = rule.weights * rule.abscissae ** (terms - 1) / factorial(terms - 1)
            values[between] += (self._differentiated(h, points, 0) * kernel).sum(1) * offset**terms
        return values

    def _differentiated(self, h: PPoly, x: Floats, order: int) -> Floats:
        """A derivative of f^(nu), by Leibniz's rule."""
        slopes = [h(x, j) for j in range(1, order + 1)]
        values = [self.sign * np.exp(np.clip(h(x), -700, 400))]
        for j in range(order):
            values.append(sum(comb(j, i) * slopes[i] * values[j - i] for i in range(j + 1)))
        for zero in self.zeros:
            for j in range(order, 0, -1):
                values[j] = values[j] * (x - zero) + j * values[j - 1]
            values[0] = values[0] * (x - zero)
        return np.asarray(values[order])
