"""Linear constraints on a surface: on its value at a point, or on its rise between two."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ...core.progress import report
from ...core.validation import Floats, Indices, refuse_where
from ...wrappers.modern.thin_plate import Sides
from .problem import Bounds, Observations
from .space import BLOCK_ENTRIES

_NARROWEST = 16
_FARTHEST = 1e6  # Diameters of the data; beyond this the kernel's cancellation leaves no digit.


@dataclass(frozen=True, eq=False, repr=False)
class Constraints:
    """``lower <= f(points) - f(bases) <= upper``, with points and f in a surface's own units.

    A base of NaN stands for none, so that its row bounds the value itself.
    """

    points: Floats
    bases: Floats
    lower: Floats
    upper: Floats

    @classmethod
    def none(cls, d: int) -> "Constraints":
        return cls.on_values(np.empty((0, d)), 0.0, 0.0)

    @classmethod
    def on_values(
        cls, points: Floats, lower: Floats | float, upper: Floats | float
    ) -> "Constraints":
        count = len(points)
        return cls(
            points, np.full_like(points, np.nan), np.full(count, lower), np.full(count, upper)
        )

    @classmethod
    def on_rises(cls, bases: Floats, points: Floats) -> "Constraints":
        return cls(points, bases, np.zeros(len(points)), np.full(len(points), np.inf))

    def __len__(self) -> int:
        return len(self.points)

    def _columns(self) -> tuple[Floats, Floats, Floats, Floats]:
        return self.points, self.bases, self.lower, self.upper

    def __getitem__(self, rows: Indices | NDArray[np.bool_] | slice) -> "Constraints":
        return Constraints(*(column[rows] for column in self._columns()))

    def __add__(self, other: "Constraints") -> "Constraints":
        return Constraints(
            *map(np.concatenate, zip(self._columns(), other._columns(), strict=True))
        )

    @cached_property
    def paired(self) -> Indices:
        """The rows that have a base."""
        return (~np.isnan(self.bases[:, 0])).nonzero()[0]

    def rows(self, function: Callable[[Floats], Floats]) -> Floats:
        """What each constraint bounds, for a ``function`` with a value or a row for each point."""
        rows = function(self.points)
        if self.paired.size:
            rows[self.paired] -= function(self.bases[self.paired])
        return rows

    def among_themselves(self, kernel: Callable[[Floats, Floats], Floats]) -> Floats:
        """The upper triangle of what each constraint bounds of each one's ``kernel``."""
        if len(self) ** 2 <= BLOCK_ENTRIES and not self.paired.size:
            return kernel(self.points, self.points).T
        matrix = np.zeros((len(self), len(self)), order="F")
        width = max(_NARROWEST, BLOCK_ENTRIES // len(self))
        for start in range(0, len(self), width):
            if start:
                report("forming the constraints", start, len(self))
            end = start + width
            rows = partial(self[start:end]._against, kernel)
            matrix[:end, start:end] = self[:end].rows(rows)
        return matrix

    def _against(self, kernel: Callable[[Floats, Floats], Floats], points: Floats) -> Floats:
        return self.rows(lambda own: kernel(own, points)).T

    def pushes(self, forces: Floats) -> tuple[Floats, Floats]:
        """The points on which these ``forces`` act, and the force on each."""
        pushed, pulled = forces.nonzero()[0], self.paired[forces[self.paired] != 0]
        return (
            np.concatenate([self.points[pushed], self.bases[pulled]]),
            np.concatenate([forces[pushed], -forces[pulled]]),
        )


@dataclass(frozen=True, eq=False, repr=False)
class Given:
    """The caller's bounds as one constraint for each distinct point, and the rows of each."""

    data: Observations
    count: int
    constraints: Constraints
    lower_rows: Indices
    upper_rows: Indices

    @classmethod
    def of(cls, data: Observations, bounds: Bounds) -> "Given":
        at = data.space.scaled(bounds.at)
        cause = f"it is more than {_FARTHEST:g} times the data's width away from x"
        refuse_where("at", bounds.at, np.abs(at) > _FARTHEST, cause)
        low, high = bounds.tightest(at)
        with np.errstate(over="ignore"):
            lower = (bounds.lower[low] - data.level) / data.scale
            upper = (bounds.upper[high] - data.level) / data.scale
        return cls(data, len(at), Constraints.on_values(at[low], lower, upper), low, high)

    def active_and_multipliers(self, side: Sides, force: Floats) -> tuple[Indices, Floats]:
        """For the caller's rows, from each constraint's side and its force times the shift.

        Of several bounds at one point, the first of the tightest takes the whole force.
        """
        data, constraints = self.data, self.constraints
        active, multipliers = np.zeros(self.count, np.intp), np.zeros(self.count)
        held = side[: len(constraints)].nonzero()[0]
        equality = constraints.lower[held] == constraints.upper[held]
        at_lower = np.where(equality, force[held] >= 0, side[held] > 0)
        rows = np.where(at_lower, self.lower_rows[held], self.upper_rows[held])
        active[rows] = np.where(at_lower, 1, 2)
        unit = 2 / data.rows * data.scale / data.sigma_unit / data.sigma_unit
        with np.errstate(over="ignore", invalid="ignore"):
            multipliers[rows] = force[held] * unit
        return active, multipliers
