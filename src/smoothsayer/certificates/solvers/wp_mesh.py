"""Finite elements for Wp on [0, 1]: the k-th derivative of h is a cubic on each cell.

A curve is a row per node: f and its derivatives below nu, h and its derivatives below k, and the
next cell's coefficients of h^(k) in an orthonormal basis, whose squares add up to the penalty.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import Legendre, legendre

from ...core.validation import Floats

TERMS = 4
_ROOTS, _WEIGHTS = legendre.leggauss(7)
GAUSS_POINTS, GAUSS_WEIGHTS = (_ROOTS + 1) / 2, _WEIGHTS / 2


@cache
def _integrated_basis(times: int) -> Floats:
    """The basis integrated from 0, at the Gauss points and at 1."""
    points = np.append(GAUSS_POINTS, 1)
    basis = (Legendre.basis(i, [0, 1]) * math.sqrt(2 * i + 1) for i in range(TERMS))
    return np.column_stack([term.integ(times, lbnd=0)(points) for term in basis])


def powers(distance: Floats, count: int) -> Floats:
    """distance^j / j! for j below ``count``, along a new last axis."""
    return np.stack([distance**j / math.factorial(j) for j in range(count)], axis=-1)


def accumulate(lengths: Floats, increments: Floats, start: Floats) -> Floats:
    """A function and its derivatives at each node: Taylor's shift plus each cell's increments."""
    count = start.size
    shift = powers(lengths, count)
    states = np.zeros((lengths.size + 1, count))
    for j in reversed(range(count)):
        carried = (states[:-1, j + 1 :] * shift[:, 1 : count - j]).sum(axis=1)
        states[:, j] = np.cumsum(np.append(start[j], increments[:, j] + carried))
    return states


def taylor_shift(lengths: Floats, count: int) -> Floats:
    matrix = np.zeros((lengths.size, count, count))
    for j in range(count):
        matrix[:, j, j:] = powers(lengths, count - j)
    return matrix


@dataclass(frozen=True)
class Mesh:
    nodes: Floats
    nu: int
    k: int

    @cached_property
    def lengths(self) -> Floats:
        return np.diff(self.nodes)

    @cached_property
    def points(self) -> Floats:
        """The Gauss points of each cell."""
        return self.nodes[:-1, None] + self.lengths[:, None] * GAUSS_POINTS

    @cached_property
    def h_at_points(self) -> Floats:
        """Takes a node's h entries and coefficients to h at the cell's Gauss points."""
        own = self.lengths[:, None, None] ** (self.k - 0.5) * _integrated_basis(self.k)[:-1]
        return np.concatenate([powers(self.lengths[:, None] * GAUSS_POINTS, self.k), own], axis=2)

    @cached_property
    def h_at_end(self) -> Floats:
        """Takes the same to the next node's h entries."""
        own = [
            self.lengths[:, None] ** (times - 0.5) * _integrated_basis(times)[-1]
            for times in range(self.k, 0, -1)
        ]
        return np.concatenate([taylor_shift(self.lengths, self.k), np.stack(own, axis=1)], axis=2)

    @cached_property
    def quadrature(self) -> Floats:
        """Takes f^(nu) at the Gauss points to the increments of the f entries."""
        kernel = powers(self.lengths[:, None] * (1 - GAUSS_POINTS), self.nu)[:, :, ::-1]
        return (kernel * (self.lengths[:, None] * GAUSS_WEIGHTS)[:, :, None]).transpose(0, 2, 1)

    def h(self, curve: Floats) -> Floats:
        return apply(self.h_at_points, curve[:-1, self.nu :])

    def integrate(self, curve: Floats, factor: Floats) -> Floats:
        """The curve that the first node and the coefficients define, if f^(nu) = factor e^h."""
        nu, k, whole = self.nu, self.k, curve.copy()
        rises = apply(self.h_at_end[:, :, k:], curve[:-1, nu + k :])
        whole[:, nu : nu + k] = accumulate(self.lengths, rises, curve[0, nu : nu + k])
        rises = apply(self.quadrature, factor * np.exp(self.h(whole)))
        whole[:, :nu] = accumulate(self.lengths, rises, curve[0, :nu])
        return whole

    def represent(self, start: Floats, derivative: Callable[[Floats], Floats]) -> Floats:
        """A curve with the given first node and h^(k), still to be integrated."""
        curve = np.zeros((self.nodes.size, self.nu + self.k + TERMS))
        curve[0, : start.size] = start
        moments = (derivative(self.points) * GAUSS_WEIGHTS) @ _integrated_basis(0)[:-1]
        curve[:-1, -TERMS:] = np.sqrt(self.lengths)[:, None] * moments
        return curve

    def refined(self, curve: Floats) -> tuple["Mesh", Floats] | None:
        """The same curve with its unresolved cells halved, or None if there are none.

        The error in f goes as the square of the error in h, so 1e-5 in h leaves about 1e-10.
        """
        last_term = np.abs(curve[:-1, -1]) * self.lengths ** (self.k - 0.5) / 10**self.k
        coarse = (last_term > 1e-5) | (np.ptp(self.h(curve), axis=1) > 1)
        if not coarse.any():
            return None
        middles = (self.nodes[:-1] + self.lengths / 2)[coarse]
        finer = Mesh(np.union1d(self.nodes, middles), self.nu, self.k)
        return finer, self.carried_to(finer, curve)

    def carried_to(self, other: "Mesh", curve: Floats) -> Floats:
        """The curve as nearly as another mesh holds it, still to be integrated."""
        series = curve[:-1, -TERMS:] * np.sqrt((2 * np.arange(TERMS) + 1) / self.lengths[:, None])

        def derivative(points: Floats) -> Floats:
            cell = np.searchsorted(self.nodes[1:-1], points)
            local = 2 * (points - self.nodes[cell]) / self.lengths[cell] - 1
            return np.asarray(np.sum(legendre.legvander(local, TERMS - 1) * series[cell], axis=-1))

        return other.represent(curve[0, : self.nu + self.k], derivative)


def apply(matrices: Floats, vectors: Floats) -> Floats:
    """Each cell's matrix times that cell's vector."""
    return np.asarray(np.einsum("cij,cj->ci", matrices, vectors))
