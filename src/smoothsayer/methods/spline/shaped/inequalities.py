"""Linear inequalities and their multipliers, along the path of an interior-point method."""

import numpy as np

from ....core.validation import Floats


class Inequalities:
    """Positive slacks and multipliers, whose products are driven to zero together."""

    def __init__(self, slacks: Floats, product: float) -> None:
        self._slacks, self._products = slacks.copy(), np.full(slacks.shape, product)
        self.stiffness: Floats = product / slacks / slacks
        self._second_order = np.zeros(slacks.shape)

    def gap(self) -> float:
        return float(self._products.sum())

    def forces(self, target: float, share: float) -> Floats:
        """The multipliers that would bring each product to ``target`` if the slacks stayed.

        They allow for a ``share`` of the second-order term of the last response.
        """
        self._aims = target - share * self._second_order
        return self._aims / self._slacks

    def respond(self, change: Floats) -> tuple[float, float]:
        """Follow a ``change`` of the slacks under the last forces.

        The results are the greatest share of itself that a slack or multiplier loses, and the sum
        of the second-order terms.
        """
        self._growth = change / self._slacks
        self._multiplier_growth = self._aims / self._products - 1 - self._growth
        self._second_order = self._products * self._growth * self._multiplier_growth
        least = min(self._growth.min(initial=0), self._multiplier_growth.min(initial=0))
        return -float(least), float(self._second_order.sum())

    def advance(self, length: float) -> None:
        factors = 1 + length * self._growth
        self._slacks *= factors
        self._products *= factors * (1 + length * self._multiplier_growth)
        self.stiffness = self._products / self._slacks / self._slacks
