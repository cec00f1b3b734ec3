"""A column of fitted values, how well each is known, and the conditions common to all methods."""

from dataclasses import dataclass, replace

import numpy as np

from ..core.validation import Floats
from ._certificate import Condition, scaled
from .solvers.rows import Rows

EPSILON = float(np.finfo(float).eps)
# A mean of thousands of values with a common offset, summed naively, is this many roundings off.
ROUNDINGS = 64


def spread(y: Floats) -> float:
    """The range of the data, or the size of data that are constant."""
    return float(np.ptp(y) or np.abs(y).max())


def arithmetic_error(y: Floats, tolerance: float, epsilon: float = EPSILON) -> float:
    """What a sound program may be off by: a share of the data's range, and some roundings."""
    return float(tolerance * spread(y) + ROUNDINGS * epsilon * np.abs(y).max())


@dataclass(frozen=True)
class Column:
    values: Floats
    noise: float  # From the arithmetic of the program that computed the values.
    rounding: Floats  # From printing them.

    @property
    def slack(self) -> Floats:
        # The floor keeps ratios finite for data that are all zero.
        return np.maximum(self.noise + self.rounding, 1e-300)

    def widened(self, by: Floats | float) -> "Column":
        return replace(self, rounding=self.rounding + by)

    def misfit(self, exact: Floats) -> Floats:
        return (exact - self.values) / self.slack

    def distance(self, exact: Floats, statement: str, name: str = "distance") -> Condition:
        return scaled(name, statement, exact - self.values, self.slack, np.arange(exact.size))

    def ties(self, rows: Rows) -> list[Condition]:
        if len(rows.sites) == rows.y.size:
            return []
        twin = rows.first[rows.site]
        gap, allowance = self.values - self.values[twin], self.slack + self.slack[twin]
        statement = "rows with the same x have the same fitted value"
        return [scaled("ties", statement, gap, allowance, np.arange(gap.size))]

    def pull(self, rows: Rows, corner: Floats | float = np.inf) -> tuple[Floats, Floats]:
        """The weighted, clipped residual at each site, and its uncertainty."""
        clipped = np.clip(rows.y - self.values, -corner, corner)
        return rows.total(rows.weights * clipped), rows.total(rows.weights * self.slack)


def orthogonality(
    basis: Floats, pull: Floats, doubt: Floats, degree: int, what: str = "residuals"
) -> Condition:
    statement = f"the weighted {what} are orthogonal to polynomials of degree {degree}"
    return scaled("orthogonality", statement, pull @ basis, doubt @ np.abs(basis))
