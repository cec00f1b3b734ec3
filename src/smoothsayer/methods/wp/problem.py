"""The minimisation problem in standard units, its coarser versions, and their meshes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...core.validation import Floats, Indices
from ..common.noise import noise_scale


def subdivide(nodes: Floats, pieces: Indices) -> Floats:
    """Cut each cell into its number of equal ``pieces``, as far as floats can tell them apart."""
    position = np.concatenate([[0], np.cumsum(pieces)])
    if position[-1] == pieces.size:
        return nodes
    return np.unique(np.interp(np.arange(position[-1] + 1), position, nodes))


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows in ascending order of x, which lies in [0, 1]."""

    x: Floats
    y: Floats
    weights: Floats
    trust: Floats  # Near 0 for rows that look like outliers. Only starting values depend on it.
    clip: float  # Where rho turns from quadratic to linear.
    rounding: float  # The error that floating point may have left in y.

    @cached_property
    def site_starts(self) -> Indices:
        """The first row of each distinct x."""
        return np.flatnonzero(np.concatenate([[True], self.x[1:] > self.x[:-1]]))

    @property
    def n_sites(self) -> int:
        return self.site_starts.size

    @cached_property
    def spread(self) -> float:
        """The sum of squares about the median, with outliers clipped; never 0."""
        return float(self.weights @ self.psi(self.y) ** 2) + self.resolution

    @cached_property
    def variance(self) -> float:
        """A first estimate of the variance of an error of weight 1; never 0."""
        scale = noise_scale(self.x, self.y, self.weights, outliers=True)
        return max(scale**2, self.resolution / self.x.size)

    @cached_property
    def resolution(self) -> float:
        """Objectives that differ by less than this cannot be told apart."""
        return float(self.weights.sum()) * self.rounding**2

    def psi(self, residuals: Floats) -> Floats:
        return np.clip(residuals, -self.clip, self.clip)

    def binned(self, bins: int) -> "Sample":
        """About ``bins`` rows that stand for all; the sample itself if it has hardly more sites."""
        if self.n_sites <= 1.5 * bins:
            return self
        if bins not in self._binnings:
            self._binnings[bins] = self._in_bins(bins)
        return self._binnings[bins]

    @cached_property
    def _binnings(self) -> dict[int, "Sample"]:
        return {}

    def _in_bins(self, bins: int) -> "Sample":
        # Bins are even in a blend of rank and x, so that none is very wide or very full.
        blend = (np.linspace(0, 1, self.n_sites) + self.x[self.site_starts]) / 2
        changes = np.flatnonzero(np.diff(np.floor(blend * bins))) + 1
        # The first and last site stay alone, since the curve can bend sharply to meet them.
        starts = self.site_starts[np.union1d(changes, [0, 1, self.n_sites - 1])]
        share = np.maximum(self.weights * self.trust, 1e-250)
        total = np.add.reduceat(share, starts)
        means = np.add.reduceat(share * self.x, starts) / total
        return replace(
            self,
            x=np.maximum.accumulate(np.clip(means, 0, 1)),
            y=np.add.reduceat(share * self.y, starts) / total,
            weights=np.add.reduceat(self.weights, starts),
            trust=np.maximum.reduceat(self.trust, starts),
        )

    def mesh(self, cells: int) -> Floats:
        """Nodes at every site, and between them so that no cell is much wider than 1/cells."""
        sites = self.x[self.site_starts]
        # The odd offset keeps evenly spaced sites, in any units, away from a rounding boundary.
        return subdivide(sites, np.maximum(np.ceil(np.diff(sites) * cells - 0.317), 1).astype(int))

    def first_rows(self, nodes: Floats) -> NDArray[np.intc]:
        """The number of rows before each node, and last the number of all."""
        first = np.empty(nodes.size + 1, np.intc)
        first[:-1], first[-1] = self.x.searchsorted(nodes), self.x.size
        return first


@dataclass(frozen=True, eq=False)
class Problem:
    """Equation (23) of Mächler (1995), with what the caller has fixed."""

    sample: Sample
    derivative: int
    penalty_order: int
    lam: float
    max_zeros: int
    zeros: Floats | None  # Of f^(derivative), when they are held fixed.
    sign: int | None

    @property
    def signs(self) -> tuple[int, ...]:
        return (1, -1) if self.sign is None else (self.sign,)

    @property
    def parameters(self) -> int:
        """How many the smoothest curve has (Corollary 7), counting the zeros."""
        return self.max_zeros + self.derivative + self.penalty_order

    @property
    def coarse_cells(self) -> int:
        """Enough cells to tell rival curves apart."""
        return 16 + 5 * (self.max_zeros + self.derivative)

    @cached_property
    def mesh(self) -> Floats:
        return self.sample.mesh(self.coarse_cells)

    def binned(self, bins: int) -> "Problem":
        return replace(self, sample=self.sample.binned(bins))
