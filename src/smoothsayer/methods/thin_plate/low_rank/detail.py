"""Detail that a fit has missed, as it shows in the sums of its residuals over cells.

Products of two residuals in one cell have a mean of 0 under independent errors, whatever their
variances. So their total estimates the weighted sum of squares of a signal that is left.
"""

import math
from dataclasses import dataclass

import numpy as np

from ....core.validation import Floats
from .cells import Cells

_FINEST = 32_768  # Cells.
_SIGNIFICANT, _STRIKING = 4.0, 6.0  # Standard errors: of all the cells together, and of one.
_ABSORBED = 0.75  # About how much of each degree of freedom the fit takes out of the cells' means.
_FEWEST_AGREEING = 5  # So many residuals must make up a spot, or it could be outliers.
_NEIGHBOURHOOD = 512  # Sites from which the local level of the noise is taken.
_NARROW = 0.2  # Spots that hold a greater share of the sites are everywhere.
_MOST_CANDIDATES = 20_000


@dataclass(frozen=True)
class Spots:
    """Cells whose residuals are plainly not noise: a peak, say, or the edge of a cliff."""

    count: int
    squares: float
    points: Floats  # Sites in them,
    heights: Floats  # and the square of the mean residual round each.


@dataclass(frozen=True)
class Detail:
    """The ``squares`` of the signal, or 0 if they could be chance; and where it is, if narrow."""

    squares: float
    spots: Spots | None

    @property
    def narrow(self) -> bool:
        """Whether most of the signal is in the spots."""
        return self.spots is not None and self.spots.squares > self.squares / 2

    @classmethod
    def of(cls, cells: Cells, residuals: Floats, variance: float, df: float) -> "Detail":
        """A signal counts if it outweighs the error that noise of this ``variance`` causes."""
        count, noise = min(_FINEST, len(residuals) // 2), df * variance
        finest, forces = cells.starts(count), cells.weights * residuals
        sums = np.array(
            [np.add.reduceat(terms, finest) for terms in (forces, forces**2, (forces**2) ** 2)]
        )
        totals, sizes = cells.totals(finest), cells.sizes(finest)
        blocks = cells.starts(max(1, min(count, len(residuals) // _NEIGHBOURHOOD)))
        levels = np.add.reduceat(forces * residuals, blocks) / cells.sizes(blocks)
        local = np.maximum(levels, variance)[np.searchsorted(blocks, finest, "right") - 1]
        parts = np.vstack([sums, totals, totals * local])

        squares, in_spots, found, heights = 0.0, 0.0, 0, np.zeros(len(finest))
        while count > df / 2:
            starts = np.searchsorted(finest, cells.starts(count))
            force, own, fourth, total, expected = np.add.reduceat(parts, starts, axis=1)
            products = (force**2 - own) / total
            excess = float(products.sum()) + _ABSORBED * noise
            error = math.sqrt(max(2 * np.sum((own**2 - fourth) / total**2), 0.0))
            if excess > max(_SIGNIFICANT * error, noise):
                squares = max(squares, excess)
            striking = force**2 > np.maximum(_STRIKING**2 * expected, _FEWEST_AGREEING * own)
            in_spots, found = max(in_spots, products[striking].sum()), found + striking.sum()
            widths = np.diff(starts, append=len(finest))
            heights = np.maximum(heights, np.repeat(striking * (force / total) ** 2, widths))
            count //= 2

        if in_spots <= noise or sizes[heights > 0].sum() > _NARROW * len(residuals):
            return cls(squares, None)
        heights = np.repeat(heights, sizes)
        rows = np.flatnonzero(heights)
        rows = rows[:: 1 + len(rows) // _MOST_CANDIDATES]
        return cls(squares, Spots(int(found), in_spots, cells.points[rows], heights[rows]))
