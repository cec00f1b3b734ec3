"""Fewer coordinates, for samples that cannot determine a thin-plate spline in all of theirs."""

import warnings
from dataclasses import dataclass

import numpy as np

from ..core.results import SmoothingWarning
from ..core.validation import Floats, as_integer
from ..methods.thin_plate.space import lowest_smooth_order, polynomial_count

_FLAT = 1e-10  # A direction with less of the spread than this holds only rounding error.


@dataclass(frozen=True)
class Projection:
    """A map onto leading principal components, or the identity if there are none."""

    centre: Floats
    components: Floats | None

    def __call__(self, points: Floats) -> Floats:
        if self.components is None:
            return points
        # Unlike a matrix product, this rounds each row alike whatever rows come with it.
        return np.asarray(np.einsum("ij,kj->ik", points - self.centre, self.components))


def _terms(m: int | None, d: int) -> int:
    return polynomial_count(lowest_smooth_order(d) if m is None else m, d)


def choose_projection(samples: Floats, m: int | None, standardize: bool) -> Projection:
    """The identity if the samples allow it; else, with a warning, the components that they do."""
    m = None if m is None else as_integer("m", m, at_least=1)
    sites = np.unique(samples, axis=0)
    n, d = sites.shape
    centre, spread = sites.mean(axis=0), sites.std(axis=0)
    varies = np.ptp(sites, axis=0) > 0
    factors = varies / np.where(varies, spread, 1)
    sizes = np.linalg.svd((sites - centre) * factors, compute_uv=False)
    rank = np.count_nonzero(sizes > _FLAT * sizes[0])
    if d == 1 or (rank == d and _terms(m, d) < n):
        return Projection(centre, None)
    # The polynomial part gets at most half of the points, so that something is left to smooth.
    kept = max((count for count in range(1, rank + 1) if 2 * _terms(m, count) <= n), default=1)
    factors = factors if standardize else np.ones(d)
    directions = np.linalg.svd((sites - centre) * factors, full_matrices=False)[2]
    warnings.warn(
        f"{n} distinct samples of rank {rank} do not determine a thin-plate spline in {d} "
        f"dimensions, so it is fitted to their first {kept} principal components",
        SmoothingWarning,
        stacklevel=3,
    )
    return Projection(centre, directions[:kept] * factors)
