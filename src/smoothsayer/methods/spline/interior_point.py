"""Mehrotra's predictor-corrector method for Huber's loss under a quadratic penalty.

A residual splits as pull + over - under, with |pull| <= c and over, under >= 0. At the minimum,
over * (c - pull) = under * (c + pull) = 0. The method drives those products to zero together,
and each of its Newton steps is a weighted least-squares fit.
"""

from collections.abc import Callable
from typing import Protocol, TypeVar

import numpy as np

from ...core.validation import Floats

_TO_BOUNDARY = 0.995
_SIDES = np.array([[1.0], [-1.0]])


class _HasResiduals(Protocol):
    @property
    def residuals(self) -> Floats: ...


Fit = TypeVar("Fit", bound=_HasResiduals)


class InteriorPoint:
    """The iterate. Row 0 of each array belongs to the bound c, and row 1 to the bound -c."""

    def __init__(self, residuals: Floats, c: float) -> None:
        self._room = np.full((2, residuals.size), c)  # c - pull and c + pull
        self._excess = np.maximum(_SIDES * residuals, 0) + (c + np.abs(residuals).mean())

    def gap(self) -> float:
        """The mean of the products that vanish at the minimum."""
        return float(np.mean(self._room * self._excess))

    def advance(self, solve: Callable[[Floats, Floats], Fit]) -> Fit:
        """Take one step, and return the fit at which it aimed.

        ``solve(shares, pulls)`` fits with the force share * residual + pull from each row.
        """
        room, excess = self._room, self._excess
        pull = (room[1] - room[0]) / 2
        shares = 1 / (1 + (excess / room).sum(axis=0))

        def towards(products: Floats | float) -> tuple[Fit, Floats, Floats, float]:
            aims = products / room
            centre = pull + aims[0] - aims[1]
            fit = solve(shares, pull - shares * centre)
            room_change = -_SIDES * (shares * (fit.residuals - centre))
            excess_change = aims - excess * (1 + room_change / room)
            fastest_fall = -min((room_change / room).min(), (excess_change / excess).min())
            return fit, room_change, excess_change, _TO_BOUNDARY / max(fastest_fall, _TO_BOUNDARY)

        _, room_change, excess_change, length = towards(0.0)
        reached = np.mean((room + length * room_change) * (excess + length * excess_change))
        target = self.gap() * (reached / self.gap()) ** 3
        fit, room_change, excess_change, length = towards(target - room_change * excess_change)
        self._room = room + length * room_change
        self._excess = excess + length * excess_change
        return fit
