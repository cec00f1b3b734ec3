"""The race of many starts on few bins."""

from collections.abc import Iterable
from operator import sub
from typing import NamedTuple

import numpy as np

from ...core.progress import report
from ...wrappers.modern.wp import Status
from .curve import Curve
from .descent import SCREENING, Solution, minimise
from .problem import Problem
from .shapes import extensions, first_shapes, neighbours
from .starts import LinearModel, Shape

_MAX_ROUNDS = 6  # Of moving a lobe.
_FINALISTS = 4


def binning_margin(problem: Problem) -> float:
    """The share of the objective by which binning may misjudge a solution."""
    return 0.02 + 12 / problem.sample.x.size


class _Places(NamedTuple):
    """A shape as plain numbers, which are quick to compare."""

    sign: int
    zeros: list[float]

    @classmethod
    def of(cls, shape: Shape | Curve) -> "_Places":
        return cls(shape.sign, shape.zeros.tolist())

    def near(self, other: "_Places", share: float) -> bool:
        """Whether no zero differs by more than this share of the mean distance between zeros."""
        if self.sign != other.sign or len(self.zeros) != len(other.zeros):
            return False
        furthest = max(map(abs, map(sub, self.zeros, other.zeros)), default=0)
        return furthest * (len(self.zeros) + 1) <= share


class Field:
    """The solutions found so far for one problem."""

    def __init__(self, problem: Problem, margin: float) -> None:
        self.problem, self._margin = problem, margin
        self.solutions: list[Solution] = []
        self.rival = np.inf  # Solutions above this are not worth following.

    def enter(self, solution: Solution | None) -> None:
        if solution is not None and solution.usable:
            self.solutions.append(solution)
            slack = self._margin * solution.size + self.problem.sample.resolution
            self.rival = min(self.rival, solution.objective + slack)

    def best(self) -> Solution:
        """The simplest of the solutions that tie for the least objective."""
        least = min(self.solutions, key=lambda solution: solution.objective)
        bound = least.objective + 1e-11 * least.size + self.problem.sample.resolution
        return min(
            (solution for solution in self.solutions if solution.objective <= bound),
            key=lambda solution: abs(solution.curve.sign) + solution.curve.zeros.size,
        )

    def finalists(self) -> list[Solution]:
        chosen = [self.best()]
        for solution in sorted(self.solutions, key=lambda solution: solution.objective):
            repeated = any(
                abs(solution.objective - other.objective) <= 2e-3 * other.size
                and _Places.of(solution.curve).near(_Places.of(other.curve), 0.05)
                for other in chosen
            )
            if solution.objective <= self.rival and not repeated:
                chosen.append(solution)
        return chosen[:_FINALISTS]


class Screening:
    """The races for one binned problem. Those for either sign and for both share most starts."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, LinearModel(problem)
        self._polynomial = minimise(problem, self.model.polynomial_start(), SCREENING)
        self._descents: dict[tuple[int, bytes, int], tuple[float, Solution]] = {}
        self._finalists: dict[tuple[int, ...], list[Solution]] = {}

    def finalists(self, signs: tuple[int, ...]) -> list[Solution]:
        if signs not in self._finalists:
            self._finalists[signs] = self._race(signs).finalists()
        return self._finalists[signs]

    def grown_from(self, curve: Curve) -> list[Solution]:
        """The finalists of a short race, in which each start adds a lobe to the curve."""
        field = Field(self.problem, binning_margin(self.problem))
        field.enter(self._polynomial)
        for shape in extensions(self.model, curve):
            field.enter(self._descent(shape, shape.knots, field.rival))
        return field.finalists()

    def _race(self, signs: tuple[int, ...]) -> Field:
        field, held = Field(self.problem, binning_margin(self.problem)), self.problem.zeros
        tried: list[_Places] = []

        def attempt(shapes: Iterable[Shape]) -> None:
            for shape in shapes:
                places = _Places.of(shape)
                if shape.sign not in signs or any(places.near(other, 0.15) for other in tried):
                    continue
                report("trying starting curves", len(tried))
                tried.append(places)
                knots = shape.knots
                for each in (knots,) if held is None else (knots, 0, 2 * knots, 4 * knots):
                    field.enter(self._descent(shape, each, field.rival))

        field.enter(self._polynomial)
        if field.best().size <= self.problem.sample.resolution:
            return field
        attempt(first_shapes(self.model, signs))
        for _ in range(_MAX_ROUNDS if held is None else 0):
            leader = field.best()
            if not leader.curve.sign:
                break
            tried.append(_Places.of(leader.curve))
            attempt(neighbours(self.model, leader.curve))
            if field.best().objective > leader.objective - 1e-3 * leader.size:
                break
        return field

    def _descent(self, shape: Shape, knots: int, rival: float) -> Solution | None:
        """From a start whose h has so many knots; none make it level."""
        key = shape.sign, shape.zeros.tobytes(), knots
        if key in self._descents:
            former_rival, solution = self._descents[key]
            # A rival does nothing but cut a descent short, so these would take the same steps.
            if rival == former_rival or (rival > former_rival and solution.status != Status.OUTRUN):
                return solution
        start = self.model.convex_start(shape, knots) if knots else self.model.level_start(shape)
        if start is None:
            return None
        solution = minimise(self.problem, start, SCREENING, rival)
        self._descents[key] = rival, solution
        return solution
