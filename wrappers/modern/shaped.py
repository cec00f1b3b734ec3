"""The typed calls to the kernel of splines of a given shape, ``fortran/modern/shaped``."""

import numpy as np

from ...core.validation import Floats
from ..extensions import kernel


class NewtonSystem:
    """The arrays that the kernel's routines hand to each other. They document the arguments."""

    def __init__(self, gaps: Floats, lam: float) -> None:
        self._gaps, self._lam, self._kernel = gaps, lam, kernel("shaped")
        self._count, self._cones, self._moves = 0, np.empty(1), np.empty(1)  # f2py refuses size 0.
        self._factors = np.empty((4, gaps.size), order="F"), np.empty(6)
        self._change = np.empty((gaps.size + 1, 3), order="F")

    def open_cones(self, ends: Floats, middles: Floats, product: float) -> None:
        self._cones = self._kernel.shaped_open(ends, middles, product)
        self._count, self._moves = middles.size, np.zeros(8 * middles.size)

    def factor(self, weights: Floats, firmness: Floats, tilt: Floats) -> None:
        self._kernel.shaped_factor(
            self._count, self._gaps, self._lam, weights, firmness, tilt, self._cones, *self._factors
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
            self._count, self._gaps, self._lam, bends, pulls, pushes, lift, self._cones,
            *self._factors, target, share, self._change, self._moves,
        )  # fmt: skip
        return self._change, fall, excess

    def advance(self, length: float) -> float:
        return float(self._kernel.shaped_advance(self._count, length, self._moves, self._cones))

    def variances(self) -> Floats:
        return np.asarray(self._kernel.shaped_variances(self._gaps, *self._factors))
