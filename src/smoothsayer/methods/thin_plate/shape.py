"""What is asked of a surface in the whole box of the data: to be monotone, or to keep bounds."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.progress import report
from ...core.validation import Floats, Indices, as_array
from .problem import Bounds
from .space import BLOCK_ENTRIES, Space

MOST_DIMENSIONS = 4  # In more, no affordable grid is fine enough to find where a surface falls.
_SAME = 1e-9  # Of half the box. No fit can tell coordinates apart that are closer.
_STEEP = 10.0  # The slope of a cliff, in ranges of z for each diameter of the data.


@dataclass(frozen=True)
class Shape:
    """A direction for each coordinate or for none, and bounds in the units of z."""

    monotone: tuple[int, ...] = ()
    lower: float = -math.inf
    upper: float = math.inf

    @classmethod
    def of(cls, options: Mapping[str, Any]) -> "Shape | None":
        """From the options of a call, or None if they ask for nothing."""
        shape = cls(tuple(options.get("monotone") or ()), *map(float, options.get("box") or ()))
        return shape if any(shape.monotone) or shape.bounded else None

    @property
    def bounded(self) -> bool:
        return self.lower > -math.inf or self.upper < math.inf

    @property
    def name(self) -> str:
        return "monotone" if any(self.monotone) else 'at="box"'

    def bounds_at(self, points: Floats) -> Bounds:
        return Bounds(points, np.full(len(points), self.lower), np.full(len(points), self.upper))


def read_monotone(monotone: int | Sequence[int] | None, d: int) -> list[int] | None:
    if monotone is None:
        return None
    meaning = "1 for rising, -1 for falling or 0 for free"
    given = np.atleast_1d(np.array(monotone, dtype=object))
    if given.shape != (d,):
        which = f"each of the {d} coordinates" if d > 1 else "the one coordinate"
        raise ValueError(f"monotone is {monotone!r}: it must give, for {which} of x, {meaning}")
    for axis, direction in enumerate(given):
        number = isinstance(direction, int | float | np.integer | np.floating)
        if not number or isinstance(direction, bool) or direction not in (-1, 0, 1):
            raise ValueError(f"monotone[{axis}] is {direction!r}: it must be {meaning}")
    return [int(direction) for direction in given]


def is_word(at: object) -> bool:
    """Whether ``at`` names a region. Other text may be a number or a date."""
    return isinstance(at, str) and not any(map(str.isdigit, at))


def read_box(at: object, lower: ArrayLike | None, upper: ArrayLike | None) -> list[float]:
    """The lower and the upper bound of ``at="box"``."""
    if at != "box":
        raise ValueError(f'at is {at!r}: it must be points, or "box" for the whole box of x')
    if lower is None and upper is None:
        raise ValueError("lower and upper are both missing: at needs at least one of them")
    box = []
    for name, given, absent in (("lower", lower, -math.inf), ("upper", upper, math.inf)):
        bound = as_array(name, absent if given is None else given, infinite=True)
        if bound.ndim:
            raise ValueError(f'{name} has shape {bound.shape}: with at="box" it must be one number')
        if bound == -absent:
            raise ValueError(f"{name} is {bound}: no value can meet this bound")
        box.append(float(bound))
    if box[0] > box[1]:
        raise ValueError(f"lower is {box[0]} but upper is {box[1]}: lower must not exceed upper")
    return box


def require_possible(shape: Shape, x: Floats, bounds: Bounds, engine: str) -> None:
    if engine == "faithful":
        raise ValueError(
            f'{shape.name} needs engine="modern": DSCOMP, the faithful engine, only bounds the '
            "values at given points"
        )
    if x.shape[1] > MOST_DIMENSIONS:
        raise ValueError(
            f"x has {x.shape[1]} coordinates, but {shape.name} is limited to {MOST_DIMENSIONS}: "
            "in more, the box of the data is too large to search"
        )
    if any(shape.monotone) and len(bounds.at) > 1:
        _require_ordered(bounds, np.array(shape.monotone), _SAME * (x.max(0) / 2 - x.min(0) / 2))


def _opposed(bounds: Bounds) -> Iterator[tuple[Indices, Indices]]:
    """In blocks, a column of rows whose lower bound may exceed the upper bound of some others."""
    floors = np.flatnonzero(bounds.lower > bounds.upper.min(initial=math.inf))
    ceilings = np.flatnonzero(bounds.upper < bounds.lower.max(initial=-math.inf))
    height = max(1, BLOCK_ENTRIES // max(1, len(ceilings)))
    for start in range(0, len(floors), height):
        if start:
            report("checking the bounds", start, len(floors))
        yield floors[start : start + height, None], ceilings


def _require_ordered(bounds: Bounds, directions: Floats, blur: Floats) -> None:
    """Refuse a lower bound that lies above the upper bound of a point further up the slope."""
    for rows, ceilings in _opposed(bounds):
        clash = bounds.lower[rows] > bounds.upper[ceilings]
        for column, direction, least in zip(bounds.at.T, directions, blur, strict=True):
            way = column[ceilings] - column[rows]
            clash &= (direction * way if direction else -np.abs(way)) >= -least
        for floor, ceiling in np.argwhere(clash)[:1]:
            i, j = rows[floor, 0], ceilings[ceiling]
            raise ValueError(
                f"no monotone surface can meet the bounds: it may not fall from at[{i}] = "
                f"{bounds.at[i].tolist()} to at[{j}] = {bounds.at[j].tolist()}, but lower[{i}] is "
                f"{bounds.lower[i]} and upper[{j}] is {bounds.upper[j]}, so they are infeasible"
            )


def find_cliff(shape: Shape, bounds: Bounds, space: Space, z_range: float) -> str | None:
    """Words for the two bounds that force the steepest slope, if that is a cliff.

    A lower bound holds everywhere uphill of its point, and an upper bound everywhere downhill. The
    surface must get from one to the other in the gap between these regions.
    """
    if not any(shape.monotone):
        return None
    at, steepest, words = space.scaled(bounds.at), _STEEP * z_range, None
    for rows, ceilings in _opposed(bounds):
        squares = np.zeros((len(rows), len(ceilings)))
        for column, direction in zip(at.T, shape.monotone, strict=True):
            way = column[ceilings] - column[rows]
            squares += (np.minimum(direction * way, 0) if direction else way) ** 2
        with np.errstate(over="ignore"):
            slopes = (bounds.lower[rows] - bounds.upper[ceilings]) / (np.sqrt(squares) + _SAME)
        floor, ceiling = np.unravel_index(slopes.argmax(), slopes.shape)
        if slopes[floor, ceiling] > steepest:
            steepest, i, j = slopes[floor, ceiling], rows[floor, 0], ceilings[ceiling]
            words = (
                f"a monotone surface needs a cliff to be at least {bounds.lower[i]} at at[{i}] = "
                f"{bounds.at[i].tolist()} and at most {bounds.upper[j]} at at[{j}] = "
                f"{bounds.at[j].tolist()}, so loosen one of these bounds or move them apart"
            )
    return words
