"""The typed calls to the kernel of splines of a given shape, ``fortran/modern/shaped``."""

import numpy as np

from ...core.validation import Floats
from ..extensions import kernel

_LANES = 4  # The intervals in a batch of cones.
_MOVE_SIZE = 8 * _LANES


class NewtonSystem:
    """The arrays that the kernel's routines hand to each other. They document the arguments."""

    def __init__(self, gaps: Floats, lam: float, *, rising: bool) -> None:
        self._kernel = kernel("shaped")
        self._batches = -(-gaps.size // _LANES) if rising else 0
        self.count = 3 * _LANES * self._batches  # Of the products of slacks and multipliers.
        self._given = self._batches, gaps, lam
        # f2py refuses empty arrays.
        self._cones, self._moves = np.empty(1), np.zeros(_MOVE_SIZE * self._batches or 1)
        self._factors = np.empty((4, gaps.size), order="F"), np.empty(6)
        self._change = np.empty((gaps.size + 1, 3), order="F")

    def open_cones(self, slopes: Floats, middles: Floats, product: float) -> None:
        """Start from these slopes at the knots, and middle Bernstein coefficients between them."""
        filling = np.ones(-middles.size % _LANES)
        terms = (np.append(part, filling) for part in (slopes[:-1], middles, slopes[1:]))
        self._cones = self._kernel.shaped_open(self._batches, *terms, product)

    def factor(self, weights: Floats, firmness: Floats, tilt: Floats) -> None:
        self._kernel.shaped_factor(
            *self._given, weights, firmness, tilt, self._cones, *self._factors
        )

    def solve(
        self,
        bends: Floats,
        pulls: Floats,
        pushes: Floats,
        lift: Floats,
        target: float,
        share: float,
    ) -> tuple[Floats, float, float]:
        """The change, which the next call overwrites, with ``fall`` and ``excess``."""
        fall, excess = self._kernel.shaped_solve(
            *self._given, bends, pulls, pushes, lift, self._cones, *self._factors, target, share,
            self._change, self._moves,
        )  # fmt: skip
        return self._change, fall, excess

    def advance(self, length: float) -> float:
        return float(self._kernel.shaped_advance(self._batches, length, self._moves, self._cones))

    def variances(self) -> Floats:
        return np.asarray(self._kernel.shaped_variances(self._given[1], *self._factors))
